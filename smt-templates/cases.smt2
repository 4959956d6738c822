; The cases into which each goal below is split leave nothing out.
; {{route}}
(set-logic QF_LRA)
{{symbols}}
(assert (or false
{{steps}}
))
(check-sat)
(reset)

