; The proof obligations of a program, written by pilat-check.
; Every (check-sat) below answers unsat:   z3 FILE   or   cvc5 FILE
;
; A fact is a formula that holds whenever a run is at some locations of the program.
; An edge is one path between two locations. Each query is about one edge, and names:
;   x@0       the variable x where the edge starts
;   x@1       x where the edge ends
;   x.old2@0  x when the second loop was entered
;   local.3   a value chosen or computed along the edge
;   g4        the polynomial of guard 4 of the edge
;   f5.1      the polynomial of clause 1 of fact 5, where the edge starts
;   goal.5.1  the same polynomial, where the edge ends
; A clause with several atoms has one more number, for the atom.
;
; The program:
;    1 | // A two-pole resonator, driven by any signal between -1 and 1.
;    2 | (y1, y2) = (0, 0);
;    3 | while * do
;    4 |   u = non_det(-1, 1);
;    5 |   y = 0.25*u + 1.6*y1 - 0.8*y2;
;    6 |   (y1, y2) = (y, y1);
;    7 | done

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 0: 1.25*y1^2 - 2*y1*y2 + y2^2 <= 7.0095

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_NRA)
(define-fun y1@1 () Real 0) ; line 2: 0
(define-fun y2@1 () Real 0) ; line 2: 0
(define-fun goal.0.0 () Real (+ (* (+ (* (- 1.25) y1@1) (* 2 y2@1)) y1@1) (* (* (- 1) y2@1) y2@1) 7.0095))
(assert (not (and true
  (= goal.0.0 (+ 0 0
    7.0095
  ))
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
  (>= 7.0095 0)
)))
(check-sat)
(reset)

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const y1@0 Real)
(declare-const y2@0 Real)
(declare-const local.0 Real) ; line 4: non_det(-1, 1)
(define-fun y1@1 () Real (+ (* 1.6 y1@0) (* (- 0.8) y2@0) (* 0.25 local.0))) ; line 6: y
(define-fun y2@1 () Real y1@0) ; line 6: y1
(define-fun goal.0.0 () Real (+ (* (+ (* (- 1.25) y1@1) (* 2 y2@1)) y1@1) (* (* (- 1) y2@1) y2@1) 7.0095))
(define-fun g0 () Real (+ local.0 1)) ; line 4: non_det(-1, 1)
(define-fun g1 () Real (+ (* (- 1) local.0) 1)) ; line 4: non_det(-1, 1)
(define-fun f0.0 () Real (+ (* (+ (* (- 1.25) y1@0) (* 2 y2@0)) y1@0) (* (* (- 1) y2@0) y2@0) 7.0095))
(assert (not (and true
  (= goal.0.0 (+ 0 0
    (* 0.74001597 g0 g1)
    (* 0.894426617 f0.0)
    (* 0.11803327125 (let ((root (+ y1@0 (* (- 0.8) y2@0) (* (- (/ 200000000 94426617)) local.0)))) (* root root)))
    (* 0.0188853234 (let ((root (+ y2@0 (* (/ 250000000 94426617) local.0)))) (* root root)))
    (* (/ 12511994849 9442661700000000) (let ((root local.0)) (* root root)))
    0.0000006581385
  ))
)))
(check-sat)
(reset)

; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const any Real)
(declare-const g0 Real) ; line 4: non_det(-1, 1)
(declare-const g1 Real) ; line 4: non_det(-1, 1)
(declare-const f0.0 Real)
(assert (not (and true true
  (>= 0.0000006581385 0)
  (>= (* (/ 12511994849 9442661700000000) any any) 0)
  (=> (>= f0.0 0) (>= (* 0.894426617 f0.0) 0))
  (=> (and (>= g0 0) (>= g1 0)) (>= (* 0.74001597 g0 g1) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; These facts follow from earlier ones at the same locations.
; At the head of the loop on line 3:
;   fact 1: y1 >= -5.29515
;   fact 2: y1 <= 5.29515
;   fact 3: y2 >= -5.92016
;   fact 4: y2 <= 5.92016

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are at the head of the loop on line 3.
(set-logic QF_NRA)
(declare-const y1@0 Real)
(define-fun goal.1.0 () Real (+ y1@0 5.29515))
(declare-const y2@0 Real)
(define-fun f0.0 () Real (+ (* (+ (* (- 1.25) y1@0) (* 2 y2@0)) y1@0) (* (* (- 1) y2@0) y2@0) 7.0095))
(define-fun goal.2.0 () Real (+ (* (- 1) y1@0) 5.29515))
(define-fun goal.3.0 () Real (+ y2@0 5.92016))
(define-fun goal.4.0 () Real (+ (* (- 1) y2@0) 5.92016))
(assert (not (and true
  (= goal.1.0 (+ 0 0
    (* 0.3777111 f0.0)
    (* 0.472138875 (let ((root (+ y1@0 (* (- 0.8) y2@0) (/ 4000000 3777111)))) (* root root)))
    (* 0.07554222 (let ((root (+ y2@0 (/ 20000000 3777111)))) (* root root)))
    (/ 4376361885901 75542220000000000)
  ))
  (= goal.2.0 (+ 0 0
    (* 0.3777111 f0.0)
    (* 0.472138875 (let ((root (+ y1@0 (* (- 0.8) y2@0) (- (/ 4000000 3777111))))) (* root root)))
    (* 0.07554222 (let ((root (+ y2@0 (- (/ 20000000 3777111))))) (* root root)))
    (/ 4376361885901 75542220000000000)
  ))
  (= goal.3.0 (+ 0 0
    (* 0.422294 f0.0)
    (* 0.5278675 (let ((root (+ y1@0 (* (- 0.8) y2@0)))) (* root root)))
    (* 0.0844588 (let ((root (+ y2@0 (/ 1250000 211147)))) (* root root)))
    (/ 14166937429 211147000000000)
  ))
  (= goal.4.0 (+ 0 0
    (* 0.422294 f0.0)
    (* 0.5278675 (let ((root (+ y1@0 (* (- 0.8) y2@0)))) (* root root)))
    (* 0.0844588 (let ((root (+ y2@0 (- (/ 1250000 211147))))) (* root root)))
    (/ 14166937429 211147000000000)
  ))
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
  (>= (/ 4376361885901 75542220000000000) 0)
  (>= (* 0.07554222 any any) 0)
  (=> (>= f0.0 0) (>= (* 0.3777111 f0.0) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 5: y1 >= -4.98613
;   fact 6: y1 <= 4.98613
;   fact 7: y2 >= -4.98613
;   fact 8: y2 <= 4.98613

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_LRA)
(define-fun y1@1 () Real 0) ; line 2: 0
(define-fun goal.5.0 () Real (+ y1@1 4.98613))
(define-fun goal.6.0 () Real (+ (* (- 1) y1@1) 4.98613))
(define-fun y2@1 () Real 0) ; line 2: 0
(define-fun goal.7.0 () Real (+ y2@1 4.98613))
(define-fun goal.8.0 () Real (+ (* (- 1) y2@1) 4.98613))
(assert (or false
  (not (>= goal.5.0 0))
  (not (>= goal.6.0 0))
  (not (>= goal.7.0 0))
  (not (>= goal.8.0 0))
))
(check-sat)
(reset)

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_LRA)
(declare-const y1@0 Real)
(define-fun f5.0 () Real (+ y1@0 4.98613))
(define-fun y2@1 () Real y1@0) ; line 6: y1
(define-fun goal.7.0 () Real (+ y2@1 4.98613))
(define-fun f6.0 () Real (+ (* (- 1) y1@0) 4.98613))
(define-fun goal.8.0 () Real (+ (* (- 1) y2@1) 4.98613))
(assert (or false
  (and (>= f5.0 0) (not (>= goal.7.0 0)))
  (and (>= f6.0 0) (not (>= goal.8.0 0)))
))
(check-sat)
(reset)

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const y1@0 Real)
(declare-const y2@0 Real)
(declare-const local.0 Real) ; line 4: non_det(-1, 1)
(define-fun y1@1 () Real (+ (* 1.6 y1@0) (* (- 0.8) y2@0) (* 0.25 local.0))) ; line 6: y
(define-fun goal.5.0 () Real (+ y1@1 4.98613))
(define-fun g0 () Real (+ local.0 1)) ; line 4: non_det(-1, 1)
(define-fun g1 () Real (+ (* (- 1) local.0) 1)) ; line 4: non_det(-1, 1)
(define-fun f5.0 () Real (+ y1@0 4.98613))
(define-fun f6.0 () Real (+ (* (- 1) y1@0) 4.98613))
(define-fun f2.0 () Real (+ (* (- 1) y1@0) 5.29515))
(define-fun f1.0 () Real (+ y1@0 5.29515))
(define-fun f7.0 () Real (+ y2@0 4.98613))
(define-fun f8.0 () Real (+ (* (- 1) y2@0) 4.98613))
(define-fun f4.0 () Real (+ (* (- 1) y2@0) 5.92016))
(define-fun f3.0 () Real (+ y2@0 5.92016))
(define-fun f0.0 () Real (+ (* (+ (* (- 1.25) y1@0) (* 2 y2@0)) y1@0) (* (* (- 1) y2@0) y2@0) 7.0095))
(define-fun goal.6.0 () Real (+ (* (- 1) y1@1) 4.98613))
(assert (not (and true
  (= goal.5.0 (+ 0 0
    (* 0.12502197 g0 g1)
    (* 0.000000365 f5.0 f6.0)
    (* 0.000000354 f5.0 f2.0)
    (* 0.000000171 f6.0 f1.0)
    (* 0.000000078 f7.0 f8.0)
    (* 0.00000007 f7.0 f4.0)
    (* 0.000000048 f8.0 f3.0)
    (* 0.000000166 f1.0 f2.0)
    (* 0.000000044 f3.0 f4.0)
    (* 0.33785916 f0.0)
    (* 0.422325006 (let ((root (+ y1@0 (* (- (/ 56309860 70387501)) y2@0) (/ 79999997172467 42232500600000)))) (* root root)))
    (* (/ 23781384280209 351937505000000) (let ((root (+ y2@0 (/ 1689288528463571309687 475627685604180000000)))) (* root root)))
    (* 0.12502197 (let ((root (+ local.0 (/ 12500000 12502197)))) (* root root)))
    (/ 9544725591158662857441453290737346569 198213034135917412782000000000000000000000)
  ))
  (= goal.6.0 (+ 0 0
    (* 0.12502197 g0 g1)
    (* 0.000000365 f5.0 f6.0)
    (* 0.000000171 f5.0 f2.0)
    (* 0.000000354 f6.0 f1.0)
    (* 0.000000078 f7.0 f8.0)
    (* 0.000000048 f7.0 f4.0)
    (* 0.00000007 f8.0 f3.0)
    (* 0.000000166 f1.0 f2.0)
    (* 0.000000044 f3.0 f4.0)
    (* 0.33785916 f0.0)
    (* 0.422325006 (let ((root (+ y1@0 (* (- (/ 56309860 70387501)) y2@0) (- (/ 79999997172467 42232500600000))))) (* root root)))
    (* (/ 23781384280209 351937505000000) (let ((root (+ y2@0 (- (/ 1689288528463571309687 475627685604180000000))))) (* root root)))
    (* 0.12502197 (let ((root (+ local.0 (- (/ 12500000 12502197))))) (* root root)))
    (/ 9544725591158662857441453290737346569 198213034135917412782000000000000000000000)
  ))
)))
(check-sat)
(reset)

; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const any Real)
(declare-const g0 Real) ; line 4: non_det(-1, 1)
(declare-const g1 Real) ; line 4: non_det(-1, 1)
(declare-const f5.0 Real)
(declare-const f6.0 Real)
(declare-const f2.0 Real)
(declare-const f1.0 Real)
(declare-const f7.0 Real)
(declare-const f8.0 Real)
(declare-const f4.0 Real)
(declare-const f3.0 Real)
(declare-const f0.0 Real)
(assert (not (and true true
  (>= (/ 9544725591158662857441453290737346569 198213034135917412782000000000000000000000) 0)
  (>= (* (/ 23781384280209 351937505000000) any any) 0)
  (=> (>= f0.0 0) (>= (* 0.33785916 f0.0) 0))
  (=> (and (>= f1.0 0) (>= f2.0 0)) (>= (* 0.000000166 f1.0 f2.0) 0))
  (=> (and (>= f3.0 0) (>= f4.0 0)) (>= (* 0.000000044 f3.0 f4.0) 0))
  (=> (and (>= f5.0 0) (>= f2.0 0)) (>= (* 0.000000171 f5.0 f2.0) 0))
  (=> (and (>= f5.0 0) (>= f6.0 0)) (>= (* 0.000000365 f5.0 f6.0) 0))
  (=> (and (>= f6.0 0) (>= f1.0 0)) (>= (* 0.000000171 f6.0 f1.0) 0))
  (=> (and (>= f7.0 0) (>= f4.0 0)) (>= (* 0.000000048 f7.0 f4.0) 0))
  (=> (and (>= f7.0 0) (>= f8.0 0)) (>= (* 0.000000078 f7.0 f8.0) 0))
  (=> (and (>= f8.0 0) (>= f3.0 0)) (>= (* 0.000000048 f8.0 f3.0) 0))
  (=> (and (>= g0 0) (>= g1 0)) (>= (* 0.12502197 g0 g1) 0))
)))
(check-sat)
(reset)

