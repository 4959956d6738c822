
; No value of the knobs is outside every cell, and no range of a part has a value that breaks a fact.
(set-logic QF_LRA)
(declare-const value Real)
{{knobs}}
(assert (or
  (not (or false
{{cells}}
  ))
  false
{{steps}}
))
(check-sat)
(reset)
