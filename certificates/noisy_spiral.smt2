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
;    1 | // A point spirals inwards while one disturbance pushes both coordinates.
;    2 | (x, y) = (non_det(-1, 1), non_det(-1, 1));
;    3 | while * do
;    4 |   push = non_det(-0.2, 0.2);
;    5 |   (x, y) = (0.6*x - 0.7*y + push, 0.7*x + 0.6*y + push);
;    6 | done

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 0: x^2 + y^2 <= 13.134

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_NRA)
(declare-const local.0 Real) ; line 2: non_det(-1, 1)
(define-fun x@1 () Real local.0) ; line 2: non_det(-1, 1)
(declare-const local.1 Real) ; line 2: non_det(-1, 1)
(define-fun y@1 () Real local.1) ; line 2: non_det(-1, 1)
(define-fun goal.0.0 () Real (+ (* (* (- 1) x@1) x@1) (* (* (- 1) y@1) y@1) 13.134))
(define-fun g0 () Real (+ local.0 1)) ; line 2: non_det(-1, 1)
(define-fun g1 () Real (+ (* (- 1) local.0) 1)) ; line 2: non_det(-1, 1)
(define-fun g2 () Real (+ local.1 1)) ; line 2: non_det(-1, 1)
(define-fun g3 () Real (+ (* (- 1) local.1) 1)) ; line 2: non_det(-1, 1)
(assert (not (and true
  (= goal.0.0 (+ 0 0
    (* 1 g0 g1)
    (* 1 g2 g3)
    11.134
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
(declare-const g0 Real) ; line 2: non_det(-1, 1)
(declare-const g1 Real) ; line 2: non_det(-1, 1)
(declare-const g2 Real) ; line 2: non_det(-1, 1)
(declare-const g3 Real) ; line 2: non_det(-1, 1)
(assert (not (and true true
  (>= 11.134 0)
  (=> (and (>= g0 0) (>= g1 0)) (>= (* 1 g0 g1) 0))
  (=> (and (>= g2 0) (>= g3 0)) (>= (* 1 g2 g3) 0))
)))
(check-sat)
(reset)

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const x@0 Real)
(declare-const y@0 Real)
(declare-const local.0 Real) ; line 4: non_det(-0.2, 0.2)
(define-fun x@1 () Real (+ (* 0.6 x@0) (* (- 0.7) y@0) local.0)) ; line 5: 0.6*x - 0.7*y + push
(define-fun y@1 () Real (+ (* 0.7 x@0) (* 0.6 y@0) local.0)) ; line 5: 0.7*x + 0.6*y + push
(define-fun goal.0.0 () Real (+ (* (* (- 1) x@1) x@1) (* (* (- 1) y@1) y@1) 13.134))
(define-fun g0 () Real (+ local.0 0.2)) ; line 4: non_det(-0.2, 0.2)
(define-fun g1 () Real (+ (* (- 1) local.0) 0.2)) ; line 4: non_det(-0.2, 0.2)
(define-fun f0.0 () Real (+ (* (* (- 1) x@0) x@0) (* (* (- 1) y@0) y@0) 13.134))
(assert (not (and true
  (= goal.0.0 (+ 0 0
    (* 25.628164 g0 g1)
    (* 0.921948448 f0.0)
    (* 0.071948448 (let ((root (+ x@0 (* (- (/ 3125000 172953)) local.0)))) (* root root)))
    (* 0.071948448 (let ((root (+ y@0 (* (/ 3125000 2248389) local.0)))) (* root root)))
    (* (/ 76006949 562097250000) (let ((root local.0)) (* root root)))
    0.000002523968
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
(declare-const g0 Real) ; line 4: non_det(-0.2, 0.2)
(declare-const g1 Real) ; line 4: non_det(-0.2, 0.2)
(declare-const f0.0 Real)
(assert (not (and true true
  (>= 0.000002523968 0)
  (>= (* (/ 76006949 562097250000) any any) 0)
  (=> (>= f0.0 0) (>= (* 0.921948448 f0.0) 0))
  (=> (and (>= g0 0) (>= g1 0)) (>= (* 25.628164 g0 g1) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; These facts follow from earlier ones at the same locations.
; At the head of the loop on line 3:
;   fact 1: x >= -3.62413
;   fact 2: x <= 3.62413
;   fact 3: y >= -3.62413
;   fact 4: y <= 3.62413

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are at the head of the loop on line 3.
(set-logic QF_NRA)
(declare-const x@0 Real)
(define-fun goal.1.0 () Real (+ x@0 3.62413))
(declare-const y@0 Real)
(define-fun f0.0 () Real (+ (* (* (- 1) x@0) x@0) (* (* (- 1) y@0) y@0) 13.134))
(define-fun goal.2.0 () Real (+ (* (- 1) x@0) 3.62413))
(define-fun goal.3.0 () Real (+ y@0 3.62413))
(define-fun goal.4.0 () Real (+ (* (- 1) y@0) 3.62413))
(assert (not (and true
  (= goal.1.0 (+ 0 0
    (* 0.137967 f0.0)
    (* 0.137967 (let ((root (+ x@0 (/ 500000 137967)))) (* root root)))
    (* 0.137967 (let ((root y@0)) (* root root)))
    (/ 3028939537 68983500000000)
  ))
  (= goal.2.0 (+ 0 0
    (* 0.137967 f0.0)
    (* 0.137967 (let ((root (+ x@0 (- (/ 500000 137967))))) (* root root)))
    (* 0.137967 (let ((root y@0)) (* root root)))
    (/ 3028939537 68983500000000)
  ))
  (= goal.3.0 (+ 0 0
    (* 0.137967 f0.0)
    (* 0.137967 (let ((root x@0)) (* root root)))
    (* 0.137967 (let ((root (+ y@0 (/ 500000 137967)))) (* root root)))
    (/ 3028939537 68983500000000)
  ))
  (= goal.4.0 (+ 0 0
    (* 0.137967 f0.0)
    (* 0.137967 (let ((root x@0)) (* root root)))
    (* 0.137967 (let ((root (+ y@0 (- (/ 500000 137967))))) (* root root)))
    (/ 3028939537 68983500000000)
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
  (>= (/ 3028939537 68983500000000) 0)
  (>= (* 0.137967 any any) 0)
  (=> (>= f0.0 0) (>= (* 0.137967 f0.0) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 5: x >= -3.54128
;   fact 6: x <= 3.54128
;   fact 7: y >= -3.54128
;   fact 8: y <= 3.54128

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_LRA)
(declare-const local.0 Real) ; line 2: non_det(-1, 1)
(define-fun g0 () Real (+ local.0 1)) ; line 2: non_det(-1, 1)
(define-fun x@1 () Real local.0) ; line 2: non_det(-1, 1)
(define-fun goal.5.0 () Real (+ x@1 3.54128))
(define-fun g1 () Real (+ (* (- 1) local.0) 1)) ; line 2: non_det(-1, 1)
(define-fun goal.6.0 () Real (+ (* (- 1) x@1) 3.54128))
(declare-const local.1 Real) ; line 2: non_det(-1, 1)
(define-fun g2 () Real (+ local.1 1)) ; line 2: non_det(-1, 1)
(define-fun y@1 () Real local.1) ; line 2: non_det(-1, 1)
(define-fun goal.7.0 () Real (+ y@1 3.54128))
(define-fun g3 () Real (+ (* (- 1) local.1) 1)) ; line 2: non_det(-1, 1)
(define-fun goal.8.0 () Real (+ (* (- 1) y@1) 3.54128))
(assert (or false
  (and (>= g0 0) (not (>= goal.5.0 0)))
  (and (>= g1 0) (not (>= goal.6.0 0)))
  (and (>= g2 0) (not (>= goal.7.0 0)))
  (and (>= g3 0) (not (>= goal.8.0 0)))
))
(check-sat)
(reset)

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const x@0 Real)
(declare-const y@0 Real)
(declare-const local.0 Real) ; line 4: non_det(-0.2, 0.2)
(define-fun x@1 () Real (+ (* 0.6 x@0) (* (- 0.7) y@0) local.0)) ; line 5: 0.6*x - 0.7*y + push
(define-fun goal.5.0 () Real (+ x@1 3.54128))
(define-fun g0 () Real (+ local.0 0.2)) ; line 4: non_det(-0.2, 0.2)
(define-fun g1 () Real (+ (* (- 1) local.0) 0.2)) ; line 4: non_det(-0.2, 0.2)
(define-fun f5.0 () Real (+ x@0 3.54128))
(define-fun f6.0 () Real (+ (* (- 1) x@0) 3.54128))
(define-fun f2.0 () Real (+ (* (- 1) x@0) 3.62413))
(define-fun f1.0 () Real (+ x@0 3.62413))
(define-fun f7.0 () Real (+ y@0 3.54128))
(define-fun f8.0 () Real (+ (* (- 1) y@0) 3.54128))
(define-fun f4.0 () Real (+ (* (- 1) y@0) 3.62413))
(define-fun f3.0 () Real (+ y@0 3.62413))
(define-fun f0.0 () Real (+ (* (* (- 1) x@0) x@0) (* (* (- 1) y@0) y@0) 13.134))
(define-fun goal.6.0 () Real (+ (* (- 1) x@1) 3.54128))
(define-fun y@1 () Real (+ (* 0.7 x@0) (* 0.6 y@0) local.0)) ; line 5: 0.7*x + 0.6*y + push
(define-fun goal.7.0 () Real (+ y@1 3.54128))
(define-fun goal.8.0 () Real (+ (* (- 1) y@1) 3.54128))
(assert (not (and true
  (= goal.5.0 (+ 0 0
    (* 2.496628 g0 g1)
    (* 0.000000051 f5.0 f6.0)
    (* 0.000000051 f5.0 f2.0)
    (* 0.000000053 f6.0 f1.0)
    (* 0.000000108 f7.0 f8.0)
    (* 0.000000101 f7.0 f4.0)
    (* 0.000000107 f8.0 f3.0)
    (* 0.000000052 f1.0 f2.0)
    (* 0.0000001 f3.0 f4.0)
    (* 0.127142252 f0.0)
    (* 0.127142459 (let ((root (+ x@0 (/ 6000000001657 2542849180000)))) (* root root)))
    (* 0.127142668 (let ((root (+ y@0 (- (/ 6999999995029 2542853360000))))) (* root root)))
    (* 2.496628 (let ((root (+ local.0 (/ 125000 624157)))) (* root root)))
    (/ 3382234269834993805716005098656270917 100896423682227163640840000000000000000000)
  ))
  (= goal.6.0 (+ 0 0
    (* 2.496628 g0 g1)
    (* 0.000000051 f5.0 f6.0)
    (* 0.000000053 f5.0 f2.0)
    (* 0.000000051 f6.0 f1.0)
    (* 0.000000108 f7.0 f8.0)
    (* 0.000000107 f7.0 f4.0)
    (* 0.000000101 f8.0 f3.0)
    (* 0.000000052 f1.0 f2.0)
    (* 0.0000001 f3.0 f4.0)
    (* 0.127142252 f0.0)
    (* 0.127142459 (let ((root (+ x@0 (- (/ 6000000001657 2542849180000))))) (* root root)))
    (* 0.127142668 (let ((root (+ y@0 (/ 6999999995029 2542853360000)))) (* root root)))
    (* 2.496628 (let ((root (+ local.0 (- (/ 125000 624157))))) (* root root)))
    (/ 3382234269834993805716005098656270917 100896423682227163640840000000000000000000)
  ))
  (= goal.7.0 (+ 0 0
    (* 2.496628 g0 g1)
    (* 0.000000108 f5.0 f6.0)
    (* 0.000000107 f5.0 f2.0)
    (* 0.000000101 f6.0 f1.0)
    (* 0.000000051 f7.0 f8.0)
    (* 0.000000051 f7.0 f4.0)
    (* 0.000000053 f8.0 f3.0)
    (* 0.0000001 f1.0 f2.0)
    (* 0.000000052 f3.0 f4.0)
    (* 0.127142252 f0.0)
    (* 0.127142668 (let ((root (+ x@0 (/ 6999999995029 2542853360000)))) (* root root)))
    (* 0.127142459 (let ((root (+ y@0 (/ 6000000001657 2542849180000)))) (* root root)))
    (* 2.496628 (let ((root (+ local.0 (/ 125000 624157)))) (* root root)))
    (/ 3382234269834993805716005098656270917 100896423682227163640840000000000000000000)
  ))
  (= goal.8.0 (+ 0 0
    (* 2.496628 g0 g1)
    (* 0.000000108 f5.0 f6.0)
    (* 0.000000101 f5.0 f2.0)
    (* 0.000000107 f6.0 f1.0)
    (* 0.000000051 f7.0 f8.0)
    (* 0.000000053 f7.0 f4.0)
    (* 0.000000051 f8.0 f3.0)
    (* 0.0000001 f1.0 f2.0)
    (* 0.000000052 f3.0 f4.0)
    (* 0.127142252 f0.0)
    (* 0.127142668 (let ((root (+ x@0 (- (/ 6999999995029 2542853360000))))) (* root root)))
    (* 0.127142459 (let ((root (+ y@0 (- (/ 6000000001657 2542849180000))))) (* root root)))
    (* 2.496628 (let ((root (+ local.0 (- (/ 125000 624157))))) (* root root)))
    (/ 3382234269834993805716005098656270917 100896423682227163640840000000000000000000)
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
(declare-const g0 Real) ; line 4: non_det(-0.2, 0.2)
(declare-const g1 Real) ; line 4: non_det(-0.2, 0.2)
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
  (>= (/ 3382234269834993805716005098656270917 100896423682227163640840000000000000000000) 0)
  (>= (* 0.127142459 any any) 0)
  (=> (>= f0.0 0) (>= (* 0.127142252 f0.0) 0))
  (=> (and (>= f1.0 0) (>= f2.0 0)) (>= (* 0.000000052 f1.0 f2.0) 0))
  (=> (and (>= f3.0 0) (>= f4.0 0)) (>= (* 0.000000052 f3.0 f4.0) 0))
  (=> (and (>= f5.0 0) (>= f2.0 0)) (>= (* 0.000000051 f5.0 f2.0) 0))
  (=> (and (>= f5.0 0) (>= f6.0 0)) (>= (* 0.000000051 f5.0 f6.0) 0))
  (=> (and (>= f6.0 0) (>= f1.0 0)) (>= (* 0.000000051 f6.0 f1.0) 0))
  (=> (and (>= f7.0 0) (>= f4.0 0)) (>= (* 0.000000051 f7.0 f4.0) 0))
  (=> (and (>= f7.0 0) (>= f8.0 0)) (>= (* 0.000000051 f7.0 f8.0) 0))
  (=> (and (>= f8.0 0) (>= f3.0 0)) (>= (* 0.000000051 f8.0 f3.0) 0))
  (=> (and (>= g0 0) (>= g1 0)) (>= (* 2.496628 g0 g1) 0))
)))
(check-sat)
(reset)

