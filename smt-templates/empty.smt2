
{{fact}}
; {{cause}}
; The list of ways to break it is empty.
(set-logic QF_LRA)
(assert (or false false))
(check-sat)
(reset)
