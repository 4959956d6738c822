; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; {{route}}
(set-logic QF_NRA)
(declare-const any Real)
{{symbols}}
(assert (not (and true true
{{steps}}
)))
(check-sat)
(reset)

