; The floor of the benchmark: one direct query, that x^2 + y^2 <= 14.9 is inductive for the noisy
; rotation in "Synthesizing invariants by solving solvable loops" (de Oliveira, Bensalem, Prevosto).
(set-logic QF_NRA)
(declare-const x Real)
(declare-const y Real)
(declare-const noise Real)
(define-fun next-x () Real (+ (* 0.68 (- x y)) noise))
(define-fun next-y () Real (+ (* 0.68 (+ x y)) noise))
(assert (<= (- 0.1) noise 0.1))
(assert (<= (+ (* x x) (* y y)) 14.9))
(assert (> (+ (* next-x next-x) (* next-y next-y)) 14.9))
(check-sat)
