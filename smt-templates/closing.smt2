
; ====================================================================================
; The facts above show each assumed range. Until a run first leaves one, it follows the edges,
; and by these facts it then does not leave it. So the facts hold without that assumption.
(set-logic QF_LRA)
(declare-const value Real)
(assert (or false
{{steps}}
))
(check-sat)
(reset)
