; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; {{route}}
(set-logic QF_NRA)
{{symbols}}
(assert (not (and true
{{steps}}
)))
(check-sat)
(reset)

