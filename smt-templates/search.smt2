; Search: is there a run along at most {{depth}} edges that breaks the goal?
; Its model is only a suggestion, which is then checked in exact arithmetic.
(set-logic {{logic}})
{{symbols}}
(assert (and true
{{steps}}
))
(check-sat)
