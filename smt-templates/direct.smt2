; Direct query: no state satisfies a step's premises and breaks its goal.
; {{route}}
(set-logic {{logic}})
{{symbols}}
(assert (or false
{{steps}}
))
(check-sat)
(reset)

