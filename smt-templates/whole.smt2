
; Some of these facts bound an integer by a whole number. The goal of x <= k is then x < k + 1.
; No integer meets such a goal and breaks its fact.
(set-logic QF_LIA)
(declare-const whole Int)
(assert (or false
{{steps}}
))
(check-sat)
(reset)
