; The proof obligations of a program, written by pilat-check.
; Every (check-sat) below answers unsat:   z3 FILE   or   cvc5 FILE
;
; A fact is a formula that holds whenever a run is at some locations of the program.
; An edge is one path between two locations. Each query is about one edge, and names:
;   x@0       the variable x where the edge starts
;   x@1       x where the edge ends
;   x@old2@0  x when the second loop was entered
;   local.3   a value chosen or computed along the edge
;   g4        the polynomial of guard 4 of the edge
;   f5.1      the polynomial of clause 1 of fact 5, where the edge starts
;   goal.5.1  the same polynomial, where the edge ends
; A clause with several atoms has one more number, for the atom.
;
; A variable a[1] is written a<1>, and one with letters beyond ASCII by its number, as variable$7.
; A rounding error is a local, with its bounds among the guards.
;
; The arithmetic: exact real numbers.
; What is taken for granted:
;   none
; The ranges that the bounds of rounding errors rest on. The last query shows that the facts prove them:
;   none
;
; The program:
;    1 | // Adds up 1, 4, 9, ...
;    2 | (n, total) = (0, 0);
;    3 | while n < limit do
;    4 |   n = n + 1;
;    5 |   total = total + n^2;
;    6 | done

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 0: 6*total == 2*n^3 + 3*n^2 + n

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_NRA)
(define-fun n@1 () Real 0) ; line 2: 0
(define-fun total@1 () Real 0) ; line 2: 0
(define-fun goal.0.0 () Real (+ (* (+ (* (+ (* (- 2) n@1) (- 3)) n@1) (- 1)) n@1) (* 6 total@1)))
(assert (not (and true
  (= goal.0.0 0)
)))
(check-sat)
(reset)

; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_NRA)
(declare-const any Real)

(assert (not (and true true

)))
(check-sat)
(reset)

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const n@0 Real)
(define-fun n@1 () Real (+ n@0 1)) ; line 4: n + 1
(declare-const total@0 Real)
(define-fun total@1 () Real (+ (* (+ n@0 2) n@0) total@0 1)) ; line 5: total + n^2
(define-fun goal.0.0 () Real (+ (* (+ (* (+ (* (- 2) n@1) (- 3)) n@1) (- 1)) n@1) (* 6 total@1)))
(define-fun f0.0 () Real (+ (* (+ (* (+ (* (- 2) n@0) (- 3)) n@0) (- 1)) n@0) (* 6 total@0)))
(assert (not (and true
  (= goal.0.0 f0.0)
)))
(check-sat)
(reset)

; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const any Real)
(declare-const f0.0 Real)
(assert (not (and true true
  (=> (= f0.0 0) (= (* 1 f0.0) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; These facts follow from earlier ones at the same locations.
; At the head of the loop on line 3:
;   fact 1: 6*total == 2*n^3 + 3*n^2 + n

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are at the head of the loop on line 3.
(set-logic QF_NRA)
(declare-const n@0 Real)
(declare-const total@0 Real)
(define-fun goal.1.0 () Real (+ (* (+ (* (+ (* (- 2) n@0) (- 3)) n@0) (- 1)) n@0) (* 6 total@0)))
(define-fun f0.0 () Real (+ (* (+ (* (+ (* (- 2) n@0) (- 3)) n@0) (- 1)) n@0) (* 6 total@0)))
(assert (not (and true
  (= goal.1.0 f0.0)
)))
(check-sat)
(reset)

; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; The goals are at the head of the loop on line 3.
(set-logic QF_NRA)
(declare-const any Real)
(declare-const f0.0 Real)
(assert (not (and true true
  (=> (= f0.0 0) (= (* 1 f0.0) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 2: n >= 0
;   fact 3: total >= 0

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_LRA)
(define-fun n@1 () Real 0) ; line 2: 0
(define-fun goal.2.0 () Real n@1)
(define-fun total@1 () Real 0) ; line 2: 0
(define-fun goal.3.0 () Real total@1)
(assert (or false
  (not (>= goal.2.0 0))
  (not (>= goal.3.0 0))
))
(check-sat)
(reset)

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const n@0 Real)
(define-fun n@1 () Real (+ n@0 1)) ; line 4: n + 1
(define-fun goal.2.0 () Real n@1)
(define-fun f2.0 () Real n@0)
(declare-const total@0 Real)
(define-fun total@1 () Real (+ (* (+ n@0 2) n@0) total@0 1)) ; line 5: total + n^2
(define-fun goal.3.0 () Real total@1)
(define-fun f3.0 () Real total@0)
(assert (not (and true
  (= goal.2.0 (+ f2.0 1))
  (= goal.3.0 (+ (* 2 f2.0) f3.0 (* f2.0 f2.0) 1))
)))
(check-sat)
(reset)

; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const any Real)
(declare-const f2.0 Real)
(declare-const f3.0 Real)
(assert (not (and true true
  (>= 1 0)
  (=> (>= f2.0 0) (>= (* 1 f2.0) 0))
  (=> (and (>= f2.0 0) (>= f2.0 0)) (>= (* 1 f2.0 f2.0) 0))
  (=> (>= f3.0 0) (>= (* 1 f3.0) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the result of the assignment on line 4:
;   fact 4: n >= 1

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the head of the loop on line 3 to the result of the assignment on line 4 (edge 0).
(set-logic QF_LRA)
(declare-const n@0 Real)
(define-fun f2.0 () Real n@0)
(define-fun n@1 () Real (+ n@0 1)) ; line 4: n + 1
(define-fun goal.4.0 () Real (+ n@1 (- 1)))
(assert (or false
  (and (>= f2.0 0) (not (>= goal.4.0 0)))
))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the result of the assignment on line 5:
;   fact 5: total >= 1

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are on the way from the head of the loop on line 3 to the result of the assignment on line 5 (edge 0).
(set-logic QF_NRA)
(declare-const n@0 Real)
(declare-const total@0 Real)
(define-fun total@1 () Real (+ (* (+ n@0 2) n@0) total@0 1)) ; line 5: total + n^2
(define-fun goal.5.0 () Real (+ total@1 (- 1)))
(define-fun f2.0 () Real n@0)
(define-fun f3.0 () Real total@0)
(assert (not (and true
  (= goal.5.0 (+ (* 2 f2.0) f3.0 (* f2.0 f2.0)))
)))
(check-sat)
(reset)

; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; The goals are on the way from the head of the loop on line 3 to the result of the assignment on line 5 (edge 0).
(set-logic QF_NRA)
(declare-const any Real)
(declare-const f2.0 Real)
(declare-const f3.0 Real)
(assert (not (and true true
  (=> (>= f2.0 0) (>= (* 2 f2.0) 0))
  (=> (and (>= f2.0 0) (>= f2.0 0)) (>= (* 1 f2.0 f2.0) 0))
  (=> (>= f3.0 0) (>= (* 1 f3.0) 0))
)))
(check-sat)
(reset)

