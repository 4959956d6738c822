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
  (= goal.0.0 7.0095)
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
  (= goal.0.0 (+ (* 0.74001597 g0 g1) (* 0.894426617 f0.0) (* 0.11803327125 (let ((root (+ y1@0 (* (- 0.8) y2@0) (* (- (/ 200000000 94426617)) local.0)))) (* root root))) (* 0.0188853234 (let ((root (+ y2@0 (* (/ 250000000 94426617) local.0)))) (* root root))) (* (/ 12511994849 9442661700000000) (let ((root local.0)) (* root root))) 0.0000006581385))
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
  (= goal.1.0 (+ (* 0.3777111 f0.0) (* 0.472138875 (let ((root (+ y1@0 (* (- 0.8) y2@0) (/ 4000000 3777111)))) (* root root))) (* 0.07554222 (let ((root (+ y2@0 (/ 20000000 3777111)))) (* root root))) (/ 4376361885901 75542220000000000)))
  (= goal.2.0 (+ (* 0.3777111 f0.0) (* 0.472138875 (let ((root (+ y1@0 (* (- 0.8) y2@0) (- (/ 4000000 3777111))))) (* root root))) (* 0.07554222 (let ((root (+ y2@0 (- (/ 20000000 3777111))))) (* root root))) (/ 4376361885901 75542220000000000)))
  (= goal.3.0 (+ (* 0.422294 f0.0) (* 0.5278675 (let ((root (+ y1@0 (* (- 0.8) y2@0)))) (* root root))) (* 0.0844588 (let ((root (+ y2@0 (/ 1250000 211147)))) (* root root))) (/ 14166937429 211147000000000)))
  (= goal.4.0 (+ (* 0.422294 f0.0) (* 0.5278675 (let ((root (+ y1@0 (* (- 0.8) y2@0)))) (* root root))) (* 0.0844588 (let ((root (+ y2@0 (- (/ 1250000 211147))))) (* root root))) (/ 14166937429 211147000000000)))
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
;   fact 5: -3.525 <= y1 <= 3.525
;   fact 6: -3.27416 <= 1.6*y1 - 0.8*y2 <= 3.27416
;   fact 7: -2.87416 <= 1.76*y1 - 1.28*y2 <= 2.87416
;   fact 8: -2.43416 <= 1.536*y1 - 1.408*y2 <= 2.43416
;   fact 9: -2.05016 <= 1.0496*y1 - 1.2288*y2 <= 2.05016
;   fact 10: -1.78776 <= 0.45056*y1 - 0.83968*y2 <= 1.78776
;   fact 11: -1.67512 <= -0.118784*y1 - 0.360448*y2 <= 1.67512
;   fact 12: -1.64542 <= 0.095027*y2 - 0.550502*y1 <= 1.64542
;   fact 13: -1.50776 <= 0.4404*y2 - 0.78578*y1 <= 1.50776
;   fact 14: -1.31128 <= 0.62862*y2 - 0.81685*y1 <= 1.31128
;   fact 15: -1.10706 <= 0.65348*y2 - 0.67834*y1 <= 1.10706
;   fact 16: -0.93745 <= 0.542672*y2 - 0.43186*y1 <= 0.93745
;   fact 17: -0.82948 <= 0.345488*y2 - 0.148304*y1 <= 0.82948
;   fact 18: -0.7924 <= 0.108202*y1 + 0.118643*y2 <= 0.7924
;   fact 19: -0.76534 <= 0.291766*y1 - 0.086562*y2 <= 0.76534
;   fact 20: -0.69239 <= 0.380264*y1 - 0.233413*y2 <= 0.69239
;   fact 21: -0.59732 <= 0.375009*y1 - 0.304211*y2 <= 0.59732
;   fact 22: -0.50356 <= 0.295803*y1 - 0.300007*y2 <= 0.50356
;   fact 23: -0.4296 <= 0.173278*y1 - 0.236642*y2 <= 0.4296
;   fact 24: -0.38627 <= 0.040603*y1 - 0.138622*y2 <= 0.38627
;   fact 25: -0.37611 <= -0.073657*y1 - 0.0324824*y2 <= 0.37611
;   fact 26: -0.35769 <= 0.058926*y2 - 0.150334*y1 <= 0.35769
;   fact 27: -0.3201 <= 0.120267*y2 - 0.181608*y1 <= 0.3201
;   fact 28: -0.27469 <= 0.145286*y2 - 0.170306*y1 <= 0.27469
;   fact 29: -0.23211 <= 0.136245*y2 - 0.127204*y1 <= 0.23211
;   fact 30: -0.2003 <= 0.101763*y2 - 0.067281*y1 <= 0.2003
;   fact 31: -0.18347 <= 0.0538248*y2 - 0.0058866*y1 <= 0.18347
;   fact 32: -0.18199 <= 0.0444062*y1 + 0.0047093*y2 <= 0.18199
;   fact 33: -0.17088 <= 0.075759*y1 - 0.035525*y2 <= 0.17088
;   fact 34: -0.15193 <= 0.085689*y1 - 0.060607*y2 <= 0.15193
;   fact 35: -0.1305 <= 0.076495*y1 - 0.068551*y2 <= 0.1305
;   fact 36: -0.11137 <= 0.053841*y1 - 0.061196*y2 <= 0.11137
;   fact 37: -0.0979 <= 0.0249496*y1 - 0.0430728*y2 <= 0.0979
;   fact 38: -0.09166 <= -0.0031534*y1 - 0.0199597*y2 <= 0.09166
;   fact 39: -0.09087 <= 0.0025227*y2 - 0.0250051*y1 <= 0.09087
;   fact 40: -0.08461 <= 0.0200041*y2 - 0.0374855*y1 <= 0.08461
;   fact 41: -0.07523 <= 0.0299884*y2 - 0.0399727*y1 <= 0.07523
;   fact 42: -0.06523 <= 0.0319782*y2 - 0.0339679*y1 <= 0.06523
;   fact 43: -0.05673 <= 0.0271743*y2 - 0.0223704*y1 <= 0.05673
;   fact 44: -0.05113 <= 0.0178963*y2 - 0.0086183*y1 <= 0.05113
;   fact 45: -0.04897 <= 0.004107*y1 + 0.0068946*y2 <= 0.04897
;   fact 46: -0.04794 <= 0.0134658*y1 - 0.0032856*y2 <= 0.04794
;   fact 47: -0.04457 <= 0.0182597*y1 - 0.0107726*y2 <= 0.04457
;   fact 48: -0.04 <= 0.0184429*y1 - 0.0146078*y2 <= 0.04
;   fact 49: -0.03538 <= 0.0149008*y1 - 0.0147543*y2 <= 0.03538
;   fact 50: -0.03165 <= 0.009087*y1 - 0.0119206*y2 <= 0.03165
;   fact 51: -0.02937 <= 0.0026186*y1 - 0.0072696*y2 <= 0.02937

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_NRA)
(define-fun y1@1 () Real 0) ; line 2: 0
(define-fun goal.5.0 () Real (+ y1@1 3.525))
(define-fun goal.5.1 () Real (+ (* (- 1) y1@1) 3.525))
(define-fun y2@1 () Real 0) ; line 2: 0
(define-fun goal.6.0 () Real (+ (* 1.6 y1@1) (* (- 0.8) y2@1) 3.27416))
(define-fun goal.6.1 () Real (+ (* (- 1.6) y1@1) (* 0.8 y2@1) 3.27416))
(define-fun goal.7.0 () Real (+ (* 1.76 y1@1) (* (- 1.28) y2@1) 2.87416))
(define-fun goal.7.1 () Real (+ (* (- 1.76) y1@1) (* 1.28 y2@1) 2.87416))
(define-fun goal.8.0 () Real (+ (* 1.536 y1@1) (* (- 1.408) y2@1) 2.43416))
(define-fun goal.8.1 () Real (+ (* (- 1.536) y1@1) (* 1.408 y2@1) 2.43416))
(define-fun goal.9.0 () Real (+ (* 1.0496 y1@1) (* (- 1.2288) y2@1) 2.05016))
(define-fun goal.9.1 () Real (+ (* (- 1.0496) y1@1) (* 1.2288 y2@1) 2.05016))
(define-fun goal.10.0 () Real (+ (* 0.45056 y1@1) (* (- 0.83968) y2@1) 1.78776))
(define-fun goal.10.1 () Real (+ (* (- 0.45056) y1@1) (* 0.83968 y2@1) 1.78776))
(define-fun goal.11.0 () Real (+ (* (- 0.118784) y1@1) (* (- 0.360448) y2@1) 1.67512))
(define-fun goal.11.1 () Real (+ (* 0.118784 y1@1) (* 0.360448 y2@1) 1.67512))
(define-fun goal.12.0 () Real (+ (* (- 0.550502) y1@1) (* 0.095027 y2@1) 1.64542))
(define-fun goal.12.1 () Real (+ (* 0.550502 y1@1) (* (- 0.095027) y2@1) 1.64542))
(define-fun goal.13.0 () Real (+ (* (- 0.78578) y1@1) (* 0.4404 y2@1) 1.50776))
(define-fun goal.13.1 () Real (+ (* 0.78578 y1@1) (* (- 0.4404) y2@1) 1.50776))
(define-fun goal.14.0 () Real (+ (* (- 0.81685) y1@1) (* 0.62862 y2@1) 1.31128))
(define-fun goal.14.1 () Real (+ (* 0.81685 y1@1) (* (- 0.62862) y2@1) 1.31128))
(define-fun goal.15.0 () Real (+ (* (- 0.67834) y1@1) (* 0.65348 y2@1) 1.10706))
(define-fun goal.15.1 () Real (+ (* 0.67834 y1@1) (* (- 0.65348) y2@1) 1.10706))
(define-fun goal.16.0 () Real (+ (* (- 0.43186) y1@1) (* 0.542672 y2@1) 0.93745))
(define-fun goal.16.1 () Real (+ (* 0.43186 y1@1) (* (- 0.542672) y2@1) 0.93745))
(define-fun goal.17.0 () Real (+ (* (- 0.148304) y1@1) (* 0.345488 y2@1) 0.82948))
(define-fun goal.17.1 () Real (+ (* 0.148304 y1@1) (* (- 0.345488) y2@1) 0.82948))
(define-fun goal.18.0 () Real (+ (* 0.108202 y1@1) (* 0.118643 y2@1) 0.7924))
(define-fun goal.18.1 () Real (+ (* (- 0.108202) y1@1) (* (- 0.118643) y2@1) 0.7924))
(define-fun goal.19.0 () Real (+ (* 0.291766 y1@1) (* (- 0.086562) y2@1) 0.76534))
(define-fun goal.19.1 () Real (+ (* (- 0.291766) y1@1) (* 0.086562 y2@1) 0.76534))
(define-fun goal.20.0 () Real (+ (* 0.380264 y1@1) (* (- 0.233413) y2@1) 0.69239))
(define-fun goal.20.1 () Real (+ (* (- 0.380264) y1@1) (* 0.233413 y2@1) 0.69239))
(define-fun goal.21.0 () Real (+ (* 0.375009 y1@1) (* (- 0.304211) y2@1) 0.59732))
(define-fun goal.21.1 () Real (+ (* (- 0.375009) y1@1) (* 0.304211 y2@1) 0.59732))
(define-fun goal.22.0 () Real (+ (* 0.295803 y1@1) (* (- 0.300007) y2@1) 0.50356))
(define-fun goal.22.1 () Real (+ (* (- 0.295803) y1@1) (* 0.300007 y2@1) 0.50356))
(define-fun goal.23.0 () Real (+ (* 0.173278 y1@1) (* (- 0.236642) y2@1) 0.4296))
(define-fun goal.23.1 () Real (+ (* (- 0.173278) y1@1) (* 0.236642 y2@1) 0.4296))
(define-fun goal.24.0 () Real (+ (* 0.040603 y1@1) (* (- 0.138622) y2@1) 0.38627))
(define-fun goal.24.1 () Real (+ (* (- 0.040603) y1@1) (* 0.138622 y2@1) 0.38627))
(define-fun goal.25.0 () Real (+ (* (- 0.073657) y1@1) (* (- 0.0324824) y2@1) 0.37611))
(define-fun goal.25.1 () Real (+ (* 0.073657 y1@1) (* 0.0324824 y2@1) 0.37611))
(define-fun goal.26.0 () Real (+ (* (- 0.150334) y1@1) (* 0.058926 y2@1) 0.35769))
(define-fun goal.26.1 () Real (+ (* 0.150334 y1@1) (* (- 0.058926) y2@1) 0.35769))
(define-fun goal.27.0 () Real (+ (* (- 0.181608) y1@1) (* 0.120267 y2@1) 0.3201))
(define-fun goal.27.1 () Real (+ (* 0.181608 y1@1) (* (- 0.120267) y2@1) 0.3201))
(define-fun goal.28.0 () Real (+ (* (- 0.170306) y1@1) (* 0.145286 y2@1) 0.27469))
(define-fun goal.28.1 () Real (+ (* 0.170306 y1@1) (* (- 0.145286) y2@1) 0.27469))
(define-fun goal.29.0 () Real (+ (* (- 0.127204) y1@1) (* 0.136245 y2@1) 0.23211))
(define-fun goal.29.1 () Real (+ (* 0.127204 y1@1) (* (- 0.136245) y2@1) 0.23211))
(define-fun goal.30.0 () Real (+ (* (- 0.067281) y1@1) (* 0.101763 y2@1) 0.2003))
(define-fun goal.30.1 () Real (+ (* 0.067281 y1@1) (* (- 0.101763) y2@1) 0.2003))
(define-fun goal.31.0 () Real (+ (* (- 0.0058866) y1@1) (* 0.0538248 y2@1) 0.18347))
(define-fun goal.31.1 () Real (+ (* 0.0058866 y1@1) (* (- 0.0538248) y2@1) 0.18347))
(define-fun goal.32.0 () Real (+ (* 0.0444062 y1@1) (* 0.0047093 y2@1) 0.18199))
(define-fun goal.32.1 () Real (+ (* (- 0.0444062) y1@1) (* (- 0.0047093) y2@1) 0.18199))
(define-fun goal.33.0 () Real (+ (* 0.075759 y1@1) (* (- 0.035525) y2@1) 0.17088))
(define-fun goal.33.1 () Real (+ (* (- 0.075759) y1@1) (* 0.035525 y2@1) 0.17088))
(define-fun goal.34.0 () Real (+ (* 0.085689 y1@1) (* (- 0.060607) y2@1) 0.15193))
(define-fun goal.34.1 () Real (+ (* (- 0.085689) y1@1) (* 0.060607 y2@1) 0.15193))
(define-fun goal.35.0 () Real (+ (* 0.076495 y1@1) (* (- 0.068551) y2@1) 0.1305))
(define-fun goal.35.1 () Real (+ (* (- 0.076495) y1@1) (* 0.068551 y2@1) 0.1305))
(define-fun goal.36.0 () Real (+ (* 0.053841 y1@1) (* (- 0.061196) y2@1) 0.11137))
(define-fun goal.36.1 () Real (+ (* (- 0.053841) y1@1) (* 0.061196 y2@1) 0.11137))
(assert (not (and true
  (= goal.5.0 3.525)
  (= goal.5.1 3.525)
  (= goal.6.0 3.27416)
  (= goal.6.1 3.27416)
  (= goal.7.0 2.87416)
  (= goal.7.1 2.87416)
  (= goal.8.0 2.43416)
  (= goal.8.1 2.43416)
  (= goal.9.0 2.05016)
  (= goal.9.1 2.05016)
  (= goal.10.0 1.78776)
  (= goal.10.1 1.78776)
  (= goal.11.0 1.67512)
  (= goal.11.1 1.67512)
  (= goal.12.0 1.64542)
  (= goal.12.1 1.64542)
  (= goal.13.0 1.50776)
  (= goal.13.1 1.50776)
  (= goal.14.0 1.31128)
  (= goal.14.1 1.31128)
  (= goal.15.0 1.10706)
  (= goal.15.1 1.10706)
  (= goal.16.0 0.93745)
  (= goal.16.1 0.93745)
  (= goal.17.0 0.82948)
  (= goal.17.1 0.82948)
  (= goal.18.0 0.7924)
  (= goal.18.1 0.7924)
  (= goal.19.0 0.76534)
  (= goal.19.1 0.76534)
  (= goal.20.0 0.69239)
  (= goal.20.1 0.69239)
  (= goal.21.0 0.59732)
  (= goal.21.1 0.59732)
  (= goal.22.0 0.50356)
  (= goal.22.1 0.50356)
  (= goal.23.0 0.4296)
  (= goal.23.1 0.4296)
  (= goal.24.0 0.38627)
  (= goal.24.1 0.38627)
  (= goal.25.0 0.37611)
  (= goal.25.1 0.37611)
  (= goal.26.0 0.35769)
  (= goal.26.1 0.35769)
  (= goal.27.0 0.3201)
  (= goal.27.1 0.3201)
  (= goal.28.0 0.27469)
  (= goal.28.1 0.27469)
  (= goal.29.0 0.23211)
  (= goal.29.1 0.23211)
  (= goal.30.0 0.2003)
  (= goal.30.1 0.2003)
  (= goal.31.0 0.18347)
  (= goal.31.1 0.18347)
  (= goal.32.0 0.18199)
  (= goal.32.1 0.18199)
  (= goal.33.0 0.17088)
  (= goal.33.1 0.17088)
  (= goal.34.0 0.15193)
  (= goal.34.1 0.15193)
  (= goal.35.0 0.1305)
  (= goal.35.1 0.1305)
  (= goal.36.0 0.11137)
  (= goal.36.1 0.11137)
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
  (>= 0.11137 0)
)))
(check-sat)
(reset)

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_NRA)
(define-fun y1@1 () Real 0) ; line 2: 0
(define-fun y2@1 () Real 0) ; line 2: 0
(define-fun goal.37.0 () Real (+ (* 0.0249496 y1@1) (* (- 0.0430728) y2@1) 0.0979))
(define-fun goal.37.1 () Real (+ (* (- 0.0249496) y1@1) (* 0.0430728 y2@1) 0.0979))
(define-fun goal.38.0 () Real (+ (* (- 0.0031534) y1@1) (* (- 0.0199597) y2@1) 0.09166))
(define-fun goal.38.1 () Real (+ (* 0.0031534 y1@1) (* 0.0199597 y2@1) 0.09166))
(define-fun goal.39.0 () Real (+ (* (- 0.0250051) y1@1) (* 0.0025227 y2@1) 0.09087))
(define-fun goal.39.1 () Real (+ (* 0.0250051 y1@1) (* (- 0.0025227) y2@1) 0.09087))
(define-fun goal.40.0 () Real (+ (* (- 0.0374855) y1@1) (* 0.0200041 y2@1) 0.08461))
(define-fun goal.40.1 () Real (+ (* 0.0374855 y1@1) (* (- 0.0200041) y2@1) 0.08461))
(define-fun goal.41.0 () Real (+ (* (- 0.0399727) y1@1) (* 0.0299884 y2@1) 0.07523))
(define-fun goal.41.1 () Real (+ (* 0.0399727 y1@1) (* (- 0.0299884) y2@1) 0.07523))
(define-fun goal.42.0 () Real (+ (* (- 0.0339679) y1@1) (* 0.0319782 y2@1) 0.06523))
(define-fun goal.42.1 () Real (+ (* 0.0339679 y1@1) (* (- 0.0319782) y2@1) 0.06523))
(define-fun goal.43.0 () Real (+ (* (- 0.0223704) y1@1) (* 0.0271743 y2@1) 0.05673))
(define-fun goal.43.1 () Real (+ (* 0.0223704 y1@1) (* (- 0.0271743) y2@1) 0.05673))
(define-fun goal.44.0 () Real (+ (* (- 0.0086183) y1@1) (* 0.0178963 y2@1) 0.05113))
(define-fun goal.44.1 () Real (+ (* 0.0086183 y1@1) (* (- 0.0178963) y2@1) 0.05113))
(define-fun goal.45.0 () Real (+ (* 0.004107 y1@1) (* 0.0068946 y2@1) 0.04897))
(define-fun goal.45.1 () Real (+ (* (- 0.004107) y1@1) (* (- 0.0068946) y2@1) 0.04897))
(define-fun goal.46.0 () Real (+ (* 0.0134658 y1@1) (* (- 0.0032856) y2@1) 0.04794))
(define-fun goal.46.1 () Real (+ (* (- 0.0134658) y1@1) (* 0.0032856 y2@1) 0.04794))
(define-fun goal.47.0 () Real (+ (* 0.0182597 y1@1) (* (- 0.0107726) y2@1) 0.04457))
(define-fun goal.47.1 () Real (+ (* (- 0.0182597) y1@1) (* 0.0107726 y2@1) 0.04457))
(define-fun goal.48.0 () Real (+ (* 0.0184429 y1@1) (* (- 0.0146078) y2@1) 0.04))
(define-fun goal.48.1 () Real (+ (* (- 0.0184429) y1@1) (* 0.0146078 y2@1) 0.04))
(define-fun goal.49.0 () Real (+ (* 0.0149008 y1@1) (* (- 0.0147543) y2@1) 0.03538))
(define-fun goal.49.1 () Real (+ (* (- 0.0149008) y1@1) (* 0.0147543 y2@1) 0.03538))
(define-fun goal.50.0 () Real (+ (* 0.009087 y1@1) (* (- 0.0119206) y2@1) 0.03165))
(define-fun goal.50.1 () Real (+ (* (- 0.009087) y1@1) (* 0.0119206 y2@1) 0.03165))
(define-fun goal.51.0 () Real (+ (* 0.0026186 y1@1) (* (- 0.0072696) y2@1) 0.02937))
(define-fun goal.51.1 () Real (+ (* (- 0.0026186) y1@1) (* 0.0072696 y2@1) 0.02937))
(assert (not (and true
  (= goal.37.0 0.0979)
  (= goal.37.1 0.0979)
  (= goal.38.0 0.09166)
  (= goal.38.1 0.09166)
  (= goal.39.0 0.09087)
  (= goal.39.1 0.09087)
  (= goal.40.0 0.08461)
  (= goal.40.1 0.08461)
  (= goal.41.0 0.07523)
  (= goal.41.1 0.07523)
  (= goal.42.0 0.06523)
  (= goal.42.1 0.06523)
  (= goal.43.0 0.05673)
  (= goal.43.1 0.05673)
  (= goal.44.0 0.05113)
  (= goal.44.1 0.05113)
  (= goal.45.0 0.04897)
  (= goal.45.1 0.04897)
  (= goal.46.0 0.04794)
  (= goal.46.1 0.04794)
  (= goal.47.0 0.04457)
  (= goal.47.1 0.04457)
  (= goal.48.0 0.04)
  (= goal.48.1 0.04)
  (= goal.49.0 0.03538)
  (= goal.49.1 0.03538)
  (= goal.50.0 0.03165)
  (= goal.50.1 0.03165)
  (= goal.51.0 0.02937)
  (= goal.51.1 0.02937)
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
  (>= 0.02937 0)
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
(define-fun goal.5.0 () Real (+ y1@1 3.525))
(define-fun f6.0 () Real (+ (* 1.6 y1@0) (* (- 0.8) y2@0) 3.27416))
(define-fun g0 () Real (+ local.0 1)) ; line 4: non_det(-1, 1)
(define-fun goal.5.1 () Real (+ (* (- 1) y1@1) 3.525))
(define-fun f6.1 () Real (+ (* (- 1.6) y1@0) (* 0.8 y2@0) 3.27416))
(define-fun g1 () Real (+ (* (- 1) local.0) 1)) ; line 4: non_det(-1, 1)
(define-fun y2@1 () Real y1@0) ; line 6: y1
(define-fun goal.6.0 () Real (+ (* 1.6 y1@1) (* (- 0.8) y2@1) 3.27416))
(define-fun f7.0 () Real (+ (* 1.76 y1@0) (* (- 1.28) y2@0) 2.87416))
(define-fun goal.6.1 () Real (+ (* (- 1.6) y1@1) (* 0.8 y2@1) 3.27416))
(define-fun f7.1 () Real (+ (* (- 1.76) y1@0) (* 1.28 y2@0) 2.87416))
(define-fun goal.7.0 () Real (+ (* 1.76 y1@1) (* (- 1.28) y2@1) 2.87416))
(define-fun f8.0 () Real (+ (* 1.536 y1@0) (* (- 1.408) y2@0) 2.43416))
(define-fun goal.7.1 () Real (+ (* (- 1.76) y1@1) (* 1.28 y2@1) 2.87416))
(define-fun f8.1 () Real (+ (* (- 1.536) y1@0) (* 1.408 y2@0) 2.43416))
(define-fun goal.8.0 () Real (+ (* 1.536 y1@1) (* (- 1.408) y2@1) 2.43416))
(define-fun f9.0 () Real (+ (* 1.0496 y1@0) (* (- 1.2288) y2@0) 2.05016))
(define-fun goal.8.1 () Real (+ (* (- 1.536) y1@1) (* 1.408 y2@1) 2.43416))
(define-fun f9.1 () Real (+ (* (- 1.0496) y1@0) (* 1.2288 y2@0) 2.05016))
(define-fun goal.9.0 () Real (+ (* 1.0496 y1@1) (* (- 1.2288) y2@1) 2.05016))
(define-fun f10.0 () Real (+ (* 0.45056 y1@0) (* (- 0.83968) y2@0) 1.78776))
(define-fun goal.9.1 () Real (+ (* (- 1.0496) y1@1) (* 1.2288 y2@1) 2.05016))
(define-fun f10.1 () Real (+ (* (- 0.45056) y1@0) (* 0.83968 y2@0) 1.78776))
(define-fun goal.10.0 () Real (+ (* 0.45056 y1@1) (* (- 0.83968) y2@1) 1.78776))
(define-fun f11.0 () Real (+ (* (- 0.118784) y1@0) (* (- 0.360448) y2@0) 1.67512))
(define-fun goal.10.1 () Real (+ (* (- 0.45056) y1@1) (* 0.83968 y2@1) 1.78776))
(define-fun f11.1 () Real (+ (* 0.118784 y1@0) (* 0.360448 y2@0) 1.67512))
(define-fun goal.11.0 () Real (+ (* (- 0.118784) y1@1) (* (- 0.360448) y2@1) 1.67512))
(define-fun f12.0 () Real (+ (* (- 0.550502) y1@0) (* 0.095027 y2@0) 1.64542))
(define-fun f2.0 () Real (+ (* (- 1) y1@0) 5.29515))
(define-fun f3.0 () Real (+ y2@0 5.92016))
(define-fun goal.11.1 () Real (+ (* 0.118784 y1@1) (* 0.360448 y2@1) 1.67512))
(define-fun f12.1 () Real (+ (* 0.550502 y1@0) (* (- 0.095027) y2@0) 1.64542))
(define-fun f1.0 () Real (+ y1@0 5.29515))
(define-fun f4.0 () Real (+ (* (- 1) y2@0) 5.92016))
(define-fun goal.12.0 () Real (+ (* (- 0.550502) y1@1) (* 0.095027 y2@1) 1.64542))
(define-fun f13.0 () Real (+ (* (- 0.78578) y1@0) (* 0.4404 y2@0) 1.50776))
(define-fun goal.12.1 () Real (+ (* 0.550502 y1@1) (* (- 0.095027) y2@1) 1.64542))
(define-fun f13.1 () Real (+ (* 0.78578 y1@0) (* (- 0.4404) y2@0) 1.50776))
(define-fun goal.13.0 () Real (+ (* (- 0.78578) y1@1) (* 0.4404 y2@1) 1.50776))
(define-fun f14.0 () Real (+ (* (- 0.81685) y1@0) (* 0.62862 y2@0) 1.31128))
(define-fun goal.13.1 () Real (+ (* 0.78578 y1@1) (* (- 0.4404) y2@1) 1.50776))
(define-fun f14.1 () Real (+ (* 0.81685 y1@0) (* (- 0.62862) y2@0) 1.31128))
(define-fun goal.14.0 () Real (+ (* (- 0.81685) y1@1) (* 0.62862 y2@1) 1.31128))
(define-fun f15.0 () Real (+ (* (- 0.67834) y1@0) (* 0.65348 y2@0) 1.10706))
(define-fun goal.14.1 () Real (+ (* 0.81685 y1@1) (* (- 0.62862) y2@1) 1.31128))
(define-fun f15.1 () Real (+ (* 0.67834 y1@0) (* (- 0.65348) y2@0) 1.10706))
(define-fun goal.15.0 () Real (+ (* (- 0.67834) y1@1) (* 0.65348 y2@1) 1.10706))
(define-fun f16.0 () Real (+ (* (- 0.43186) y1@0) (* 0.542672 y2@0) 0.93745))
(define-fun goal.15.1 () Real (+ (* 0.67834 y1@1) (* (- 0.65348) y2@1) 1.10706))
(define-fun f16.1 () Real (+ (* 0.43186 y1@0) (* (- 0.542672) y2@0) 0.93745))
(define-fun goal.16.0 () Real (+ (* (- 0.43186) y1@1) (* 0.542672 y2@1) 0.93745))
(define-fun f17.0 () Real (+ (* (- 0.148304) y1@0) (* 0.345488 y2@0) 0.82948))
(define-fun goal.16.1 () Real (+ (* 0.43186 y1@1) (* (- 0.542672) y2@1) 0.93745))
(define-fun f17.1 () Real (+ (* 0.148304 y1@0) (* (- 0.345488) y2@0) 0.82948))
(define-fun goal.17.0 () Real (+ (* (- 0.148304) y1@1) (* 0.345488 y2@1) 0.82948))
(define-fun f18.0 () Real (+ (* 0.108202 y1@0) (* 0.118643 y2@0) 0.7924))
(define-fun goal.17.1 () Real (+ (* 0.148304 y1@1) (* (- 0.345488) y2@1) 0.82948))
(define-fun f18.1 () Real (+ (* (- 0.108202) y1@0) (* (- 0.118643) y2@0) 0.7924))
(define-fun goal.18.0 () Real (+ (* 0.108202 y1@1) (* 0.118643 y2@1) 0.7924))
(define-fun f19.0 () Real (+ (* 0.291766 y1@0) (* (- 0.086562) y2@0) 0.76534))
(define-fun goal.18.1 () Real (+ (* (- 0.108202) y1@1) (* (- 0.118643) y2@1) 0.7924))
(define-fun f19.1 () Real (+ (* (- 0.291766) y1@0) (* 0.086562 y2@0) 0.76534))
(define-fun goal.19.0 () Real (+ (* 0.291766 y1@1) (* (- 0.086562) y2@1) 0.76534))
(define-fun f20.0 () Real (+ (* 0.380264 y1@0) (* (- 0.233413) y2@0) 0.69239))
(define-fun goal.19.1 () Real (+ (* (- 0.291766) y1@1) (* 0.086562 y2@1) 0.76534))
(define-fun f20.1 () Real (+ (* (- 0.380264) y1@0) (* 0.233413 y2@0) 0.69239))
(define-fun goal.20.0 () Real (+ (* 0.380264 y1@1) (* (- 0.233413) y2@1) 0.69239))
(define-fun f21.0 () Real (+ (* 0.375009 y1@0) (* (- 0.304211) y2@0) 0.59732))
(define-fun goal.20.1 () Real (+ (* (- 0.380264) y1@1) (* 0.233413 y2@1) 0.69239))
(define-fun f21.1 () Real (+ (* (- 0.375009) y1@0) (* 0.304211 y2@0) 0.59732))
(define-fun goal.21.0 () Real (+ (* 0.375009 y1@1) (* (- 0.304211) y2@1) 0.59732))
(define-fun f22.0 () Real (+ (* 0.295803 y1@0) (* (- 0.300007) y2@0) 0.50356))
(define-fun goal.21.1 () Real (+ (* (- 0.375009) y1@1) (* 0.304211 y2@1) 0.59732))
(define-fun f22.1 () Real (+ (* (- 0.295803) y1@0) (* 0.300007 y2@0) 0.50356))
(define-fun goal.22.0 () Real (+ (* 0.295803 y1@1) (* (- 0.300007) y2@1) 0.50356))
(define-fun f23.0 () Real (+ (* 0.173278 y1@0) (* (- 0.236642) y2@0) 0.4296))
(define-fun goal.22.1 () Real (+ (* (- 0.295803) y1@1) (* 0.300007 y2@1) 0.50356))
(define-fun f23.1 () Real (+ (* (- 0.173278) y1@0) (* 0.236642 y2@0) 0.4296))
(define-fun goal.23.0 () Real (+ (* 0.173278 y1@1) (* (- 0.236642) y2@1) 0.4296))
(define-fun f24.0 () Real (+ (* 0.040603 y1@0) (* (- 0.138622) y2@0) 0.38627))
(define-fun goal.23.1 () Real (+ (* (- 0.173278) y1@1) (* 0.236642 y2@1) 0.4296))
(define-fun f24.1 () Real (+ (* (- 0.040603) y1@0) (* 0.138622 y2@0) 0.38627))
(define-fun goal.24.0 () Real (+ (* 0.040603 y1@1) (* (- 0.138622) y2@1) 0.38627))
(define-fun f25.0 () Real (+ (* (- 0.073657) y1@0) (* (- 0.0324824) y2@0) 0.37611))
(define-fun goal.24.1 () Real (+ (* (- 0.040603) y1@1) (* 0.138622 y2@1) 0.38627))
(define-fun f25.1 () Real (+ (* 0.073657 y1@0) (* 0.0324824 y2@0) 0.37611))
(define-fun goal.25.0 () Real (+ (* (- 0.073657) y1@1) (* (- 0.0324824) y2@1) 0.37611))
(define-fun f26.0 () Real (+ (* (- 0.150334) y1@0) (* 0.058926 y2@0) 0.35769))
(define-fun goal.25.1 () Real (+ (* 0.073657 y1@1) (* 0.0324824 y2@1) 0.37611))
(define-fun f26.1 () Real (+ (* 0.150334 y1@0) (* (- 0.058926) y2@0) 0.35769))
(define-fun goal.26.0 () Real (+ (* (- 0.150334) y1@1) (* 0.058926 y2@1) 0.35769))
(define-fun f27.0 () Real (+ (* (- 0.181608) y1@0) (* 0.120267 y2@0) 0.3201))
(define-fun goal.26.1 () Real (+ (* 0.150334 y1@1) (* (- 0.058926) y2@1) 0.35769))
(define-fun f27.1 () Real (+ (* 0.181608 y1@0) (* (- 0.120267) y2@0) 0.3201))
(define-fun goal.27.0 () Real (+ (* (- 0.181608) y1@1) (* 0.120267 y2@1) 0.3201))
(define-fun f28.0 () Real (+ (* (- 0.170306) y1@0) (* 0.145286 y2@0) 0.27469))
(define-fun goal.27.1 () Real (+ (* 0.181608 y1@1) (* (- 0.120267) y2@1) 0.3201))
(define-fun f28.1 () Real (+ (* 0.170306 y1@0) (* (- 0.145286) y2@0) 0.27469))
(define-fun goal.28.0 () Real (+ (* (- 0.170306) y1@1) (* 0.145286 y2@1) 0.27469))
(define-fun f29.0 () Real (+ (* (- 0.127204) y1@0) (* 0.136245 y2@0) 0.23211))
(define-fun goal.28.1 () Real (+ (* 0.170306 y1@1) (* (- 0.145286) y2@1) 0.27469))
(define-fun f29.1 () Real (+ (* 0.127204 y1@0) (* (- 0.136245) y2@0) 0.23211))
(define-fun goal.29.0 () Real (+ (* (- 0.127204) y1@1) (* 0.136245 y2@1) 0.23211))
(define-fun f30.0 () Real (+ (* (- 0.067281) y1@0) (* 0.101763 y2@0) 0.2003))
(define-fun goal.29.1 () Real (+ (* 0.127204 y1@1) (* (- 0.136245) y2@1) 0.23211))
(define-fun f30.1 () Real (+ (* 0.067281 y1@0) (* (- 0.101763) y2@0) 0.2003))
(define-fun goal.30.0 () Real (+ (* (- 0.067281) y1@1) (* 0.101763 y2@1) 0.2003))
(define-fun f31.0 () Real (+ (* (- 0.0058866) y1@0) (* 0.0538248 y2@0) 0.18347))
(define-fun goal.30.1 () Real (+ (* 0.067281 y1@1) (* (- 0.101763) y2@1) 0.2003))
(define-fun f31.1 () Real (+ (* 0.0058866 y1@0) (* (- 0.0538248) y2@0) 0.18347))
(define-fun goal.31.0 () Real (+ (* (- 0.0058866) y1@1) (* 0.0538248 y2@1) 0.18347))
(define-fun f32.0 () Real (+ (* 0.0444062 y1@0) (* 0.0047093 y2@0) 0.18199))
(define-fun goal.31.1 () Real (+ (* 0.0058866 y1@1) (* (- 0.0538248) y2@1) 0.18347))
(define-fun f32.1 () Real (+ (* (- 0.0444062) y1@0) (* (- 0.0047093) y2@0) 0.18199))
(define-fun goal.32.0 () Real (+ (* 0.0444062 y1@1) (* 0.0047093 y2@1) 0.18199))
(define-fun f33.0 () Real (+ (* 0.075759 y1@0) (* (- 0.035525) y2@0) 0.17088))
(define-fun goal.32.1 () Real (+ (* (- 0.0444062) y1@1) (* (- 0.0047093) y2@1) 0.18199))
(define-fun f33.1 () Real (+ (* (- 0.075759) y1@0) (* 0.035525 y2@0) 0.17088))
(define-fun goal.33.0 () Real (+ (* 0.075759 y1@1) (* (- 0.035525) y2@1) 0.17088))
(define-fun f34.0 () Real (+ (* 0.085689 y1@0) (* (- 0.060607) y2@0) 0.15193))
(define-fun goal.33.1 () Real (+ (* (- 0.075759) y1@1) (* 0.035525 y2@1) 0.17088))
(define-fun f34.1 () Real (+ (* (- 0.085689) y1@0) (* 0.060607 y2@0) 0.15193))
(define-fun goal.34.0 () Real (+ (* 0.085689 y1@1) (* (- 0.060607) y2@1) 0.15193))
(define-fun f35.0 () Real (+ (* 0.076495 y1@0) (* (- 0.068551) y2@0) 0.1305))
(define-fun goal.34.1 () Real (+ (* (- 0.085689) y1@1) (* 0.060607 y2@1) 0.15193))
(define-fun f35.1 () Real (+ (* (- 0.076495) y1@0) (* 0.068551 y2@0) 0.1305))
(define-fun goal.35.0 () Real (+ (* 0.076495 y1@1) (* (- 0.068551) y2@1) 0.1305))
(define-fun f36.0 () Real (+ (* 0.053841 y1@0) (* (- 0.061196) y2@0) 0.11137))
(define-fun goal.35.1 () Real (+ (* (- 0.076495) y1@1) (* 0.068551 y2@1) 0.1305))
(define-fun f36.1 () Real (+ (* (- 0.053841) y1@0) (* 0.061196 y2@0) 0.11137))
(define-fun goal.36.0 () Real (+ (* 0.053841 y1@1) (* (- 0.061196) y2@1) 0.11137))
(define-fun f37.0 () Real (+ (* 0.0249496 y1@0) (* (- 0.0430728) y2@0) 0.0979))
(define-fun goal.36.1 () Real (+ (* (- 0.053841) y1@1) (* 0.061196 y2@1) 0.11137))
(define-fun f37.1 () Real (+ (* (- 0.0249496) y1@0) (* 0.0430728 y2@0) 0.0979))
(assert (not (and true
  (= goal.5.0 (+ f6.0 (* 0.25 g0) 0.00084))
  (= goal.5.1 (+ f6.1 (* 0.25 g1) 0.00084))
  (= goal.6.0 (+ f7.0 (* 0.4 g0)))
  (= goal.6.1 (+ f7.1 (* 0.4 g1)))
  (= goal.7.0 (+ f8.0 (* 0.44 g0)))
  (= goal.7.1 (+ f8.1 (* 0.44 g1)))
  (= goal.8.0 (+ f9.0 (* 0.384 g0)))
  (= goal.8.1 (+ f9.1 (* 0.384 g1)))
  (= goal.9.0 (+ f10.0 (* 0.2624 g0)))
  (= goal.9.1 (+ f10.1 (* 0.2624 g1)))
  (= goal.10.0 (+ f11.0 (* 0.11264 g0)))
  (= goal.10.1 (+ f11.1 (* 0.11264 g1)))
  (= goal.11.0 (+ f12.0 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.029696 g1) 0.000000697908))
  (= goal.11.1 (+ f12.1 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.029696 g0) 0.000000697908))
  (= goal.12.0 (+ f13.0 (* 0.0000038 f1.0) (* 0.0000016 f3.0) (* 0.1376255 g1) 0.000004906174))
  (= goal.12.1 (+ f13.1 (* 0.0000038 f2.0) (* 0.0000016 f4.0) (* 0.1376255 g0) 0.000004906174))
  (= goal.13.0 (+ f14.0 (* 0.000002 f1.0) (* 0.000004 f3.0) (* 0.196445 g1) 0.00000072906))
  (= goal.13.1 (+ f14.1 (* 0.000002 f2.0) (* 0.000004 f4.0) (* 0.196445 g0) 0.00000072906))
  (= goal.14.0 (+ f15.0 (* 0.2042125 g1) 0.0000075))
  (= goal.14.1 (+ f15.1 (* 0.2042125 g0) 0.0000075))
  (= goal.15.0 (+ f16.0 (* 0.000004 f2.0) (* 0.169585 g1) 0.0000038194))
  (= goal.15.1 (+ f16.1 (* 0.000004 f1.0) (* 0.169585 g0) 0.0000038194))
  (= goal.16.0 (+ f17.0 (* 0.107965 g1) 0.000005))
  (= goal.16.1 (+ f17.1 (* 0.107965 g0) 0.000005))
  (= goal.17.0 (+ f18.0 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.037076 g1) 0.000000697908))
  (= goal.17.1 (+ f18.1 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.037076 g0) 0.000000697908))
  (= goal.18.0 (+ f19.0 (* 0.0000002 f1.0) (* 0.0000004 f3.0) (* 0.0270505 g0) 0.000006072906))
  (= goal.18.1 (+ f19.1 (* 0.0000002 f2.0) (* 0.0000004 f4.0) (* 0.0270505 g1) 0.000006072906))
  (= goal.19.0 (+ f20.0 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.0729415 g0) 0.000005197908))
  (= goal.19.1 (+ f20.1 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.0729415 g1) 0.000005197908))
  (= goal.20.0 (+ f21.0 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.095066 g0) 0.000000697908))
  (= goal.20.1 (+ f21.1 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.095066 g1) 0.000000697908))
  (= goal.21.0 (+ f22.0 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.09375225 g0) 0.000004447908))
  (= goal.21.1 (+ f22.1 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.09375225 g1) 0.000004447908))
  (= goal.22.0 (+ f23.0 (* 0.0000002 f2.0) (* 0.0000004 f4.0) (* 0.07395075 g0) 0.000005822906))
  (= goal.22.1 (+ f23.1 (* 0.0000002 f1.0) (* 0.0000004 f3.0) (* 0.07395075 g1) 0.000005822906))
  (= goal.23.0 (+ f24.0 (* 0.0000002 f2.0) (* 0.0000004 f4.0) (* 0.0433195 g0) 0.000007072906))
  (= goal.23.1 (+ f24.1 (* 0.0000002 f1.0) (* 0.0000004 f3.0) (* 0.0433195 g1) 0.000007072906))
  (= goal.24.0 (+ f25.0 (* 0.0000002 f2.0) (* 0.01015075 g0) 0.00000819097))
  (= goal.24.1 (+ f25.1 (* 0.0000002 f1.0) (* 0.01015075 g1) 0.00000819097))
  (= goal.25.0 (+ f26.0 (* 0.0000004 f1.0) (* 0.0000004 f4.0) (* 0.01841425 g1) 0.000001263876))
  (= goal.25.1 (+ f26.1 (* 0.0000004 f2.0) (* 0.0000004 f3.0) (* 0.01841425 g0) 0.000001263876))
  (= goal.26.0 (+ f27.0 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.0375835 g1) 0.000003197908))
  (= goal.26.1 (+ f27.1 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.0375835 g0) 0.000003197908))
  (= goal.27.0 (+ f28.0 (* 0.0000002 f1.0) (* 0.0000004 f3.0) (* 0.045402 g1) 0.000004572906))
  (= goal.27.1 (+ f28.1 (* 0.0000002 f2.0) (* 0.0000004 f4.0) (* 0.045402 g0) 0.000004572906))
  (= goal.28.0 (+ f29.0 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.0425765 g1) 0.000000197908))
  (= goal.28.1 (+ f29.1 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.0425765 g0) 0.000000197908))
  (= goal.29.0 (+ f30.0 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.031801 g1) 0.000005697908))
  (= goal.29.1 (+ f30.1 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.031801 g0) 0.000005697908))
  (= goal.30.0 (+ f31.0 (* 0.01682025 g1) 0.00000975))
  (= goal.30.1 (+ f31.1 (* 0.01682025 g0) 0.00000975))
  (= goal.31.0 (+ f32.0 (* 0.00000004 f1.0) (* 0.00000002 f4.0) (* 0.00147165 g1) 0.0000080197908))
  (= goal.31.1 (+ f32.1 (* 0.00000004 f2.0) (* 0.00000002 f3.0) (* 0.00147165 g0) 0.0000080197908))
  (= goal.32.0 (+ f33.0 (* 0.00000022 f1.0) (* 0.00000004 f3.0) (* 0.01110155 g0) 0.0000070482606))
  (= goal.32.1 (+ f33.1 (* 0.00000022 f2.0) (* 0.00000004 f4.0) (* 0.01110155 g1) 0.0000070482606))
  (= goal.33.0 (+ f34.0 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.01893975 g0) 0.000006947908))
  (= goal.33.1 (+ f34.1 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.01893975 g1) 0.000006947908))
  (= goal.34.0 (+ f35.0 (* 0.0000004 f1.0) (* 0.0000002 f4.0) (* 0.02142225 g0) 0.000004447908))
  (= goal.34.1 (+ f35.1 (* 0.0000004 f2.0) (* 0.0000002 f3.0) (* 0.02142225 g1) 0.000004447908))
  (= goal.35.0 (+ f36.0 (* 0.01912375 g0) 0.00000625))
  (= goal.35.1 (+ f36.1 (* 0.01912375 g1) 0.00000625))
  (= goal.36.0 (+ f37.0 (* 0.01346025 g0) 0.00000975))
  (= goal.36.1 (+ f37.1 (* 0.01346025 g1) 0.00000975))
)))
(check-sat)
(reset)

; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const any Real)
(declare-const f6.0 Real)
(declare-const g0 Real) ; line 4: non_det(-1, 1)
(declare-const f6.1 Real)
(declare-const g1 Real) ; line 4: non_det(-1, 1)
(declare-const f7.0 Real)
(declare-const f7.1 Real)
(declare-const f8.0 Real)
(declare-const f8.1 Real)
(declare-const f9.0 Real)
(declare-const f9.1 Real)
(declare-const f10.0 Real)
(declare-const f10.1 Real)
(declare-const f11.0 Real)
(declare-const f11.1 Real)
(declare-const f12.0 Real)
(declare-const f2.0 Real)
(declare-const f3.0 Real)
(declare-const f12.1 Real)
(declare-const f1.0 Real)
(declare-const f4.0 Real)
(declare-const f13.0 Real)
(declare-const f13.1 Real)
(declare-const f14.0 Real)
(declare-const f14.1 Real)
(declare-const f15.0 Real)
(declare-const f15.1 Real)
(declare-const f16.0 Real)
(declare-const f16.1 Real)
(declare-const f17.0 Real)
(declare-const f17.1 Real)
(declare-const f18.0 Real)
(declare-const f18.1 Real)
(declare-const f19.0 Real)
(declare-const f19.1 Real)
(declare-const f20.0 Real)
(declare-const f20.1 Real)
(declare-const f21.0 Real)
(declare-const f21.1 Real)
(declare-const f22.0 Real)
(declare-const f22.1 Real)
(declare-const f23.0 Real)
(declare-const f23.1 Real)
(declare-const f24.0 Real)
(declare-const f24.1 Real)
(declare-const f25.0 Real)
(declare-const f25.1 Real)
(declare-const f26.0 Real)
(declare-const f26.1 Real)
(declare-const f27.0 Real)
(declare-const f27.1 Real)
(declare-const f28.0 Real)
(declare-const f28.1 Real)
(declare-const f29.0 Real)
(declare-const f29.1 Real)
(declare-const f30.0 Real)
(declare-const f30.1 Real)
(declare-const f31.0 Real)
(declare-const f31.1 Real)
(declare-const f32.0 Real)
(declare-const f32.1 Real)
(declare-const f33.0 Real)
(declare-const f33.1 Real)
(declare-const f34.0 Real)
(declare-const f34.1 Real)
(declare-const f35.0 Real)
(declare-const f35.1 Real)
(declare-const f36.0 Real)
(declare-const f36.1 Real)
(declare-const f37.0 Real)
(declare-const f37.1 Real)
(assert (not (and true true
  (>= 0.000000197908 0)
  (=> (>= f1.0 0) (>= (* 0.00000004 f1.0) 0))
  (=> (>= f10.0 0) (>= (* 1 f10.0) 0))
  (=> (>= f10.1 0) (>= (* 1 f10.1) 0))
  (=> (>= f11.0 0) (>= (* 1 f11.0) 0))
  (=> (>= f11.1 0) (>= (* 1 f11.1) 0))
  (=> (>= f12.0 0) (>= (* 1 f12.0) 0))
  (=> (>= f12.1 0) (>= (* 1 f12.1) 0))
  (=> (>= f13.0 0) (>= (* 1 f13.0) 0))
  (=> (>= f13.1 0) (>= (* 1 f13.1) 0))
  (=> (>= f14.0 0) (>= (* 1 f14.0) 0))
  (=> (>= f14.1 0) (>= (* 1 f14.1) 0))
  (=> (>= f15.0 0) (>= (* 1 f15.0) 0))
  (=> (>= f15.1 0) (>= (* 1 f15.1) 0))
  (=> (>= f16.0 0) (>= (* 1 f16.0) 0))
  (=> (>= f16.1 0) (>= (* 1 f16.1) 0))
  (=> (>= f17.0 0) (>= (* 1 f17.0) 0))
  (=> (>= f17.1 0) (>= (* 1 f17.1) 0))
  (=> (>= f18.0 0) (>= (* 1 f18.0) 0))
  (=> (>= f18.1 0) (>= (* 1 f18.1) 0))
  (=> (>= f19.0 0) (>= (* 1 f19.0) 0))
  (=> (>= f19.1 0) (>= (* 1 f19.1) 0))
  (=> (>= f2.0 0) (>= (* 0.00000004 f2.0) 0))
  (=> (>= f20.0 0) (>= (* 1 f20.0) 0))
  (=> (>= f20.1 0) (>= (* 1 f20.1) 0))
  (=> (>= f21.0 0) (>= (* 1 f21.0) 0))
  (=> (>= f21.1 0) (>= (* 1 f21.1) 0))
  (=> (>= f22.0 0) (>= (* 1 f22.0) 0))
  (=> (>= f22.1 0) (>= (* 1 f22.1) 0))
  (=> (>= f23.0 0) (>= (* 1 f23.0) 0))
  (=> (>= f23.1 0) (>= (* 1 f23.1) 0))
  (=> (>= f24.0 0) (>= (* 1 f24.0) 0))
  (=> (>= f24.1 0) (>= (* 1 f24.1) 0))
  (=> (>= f25.0 0) (>= (* 1 f25.0) 0))
  (=> (>= f25.1 0) (>= (* 1 f25.1) 0))
  (=> (>= f26.0 0) (>= (* 1 f26.0) 0))
  (=> (>= f26.1 0) (>= (* 1 f26.1) 0))
  (=> (>= f27.0 0) (>= (* 1 f27.0) 0))
  (=> (>= f27.1 0) (>= (* 1 f27.1) 0))
  (=> (>= f28.0 0) (>= (* 1 f28.0) 0))
  (=> (>= f28.1 0) (>= (* 1 f28.1) 0))
  (=> (>= f29.0 0) (>= (* 1 f29.0) 0))
  (=> (>= f29.1 0) (>= (* 1 f29.1) 0))
  (=> (>= f3.0 0) (>= (* 0.00000002 f3.0) 0))
  (=> (>= f30.0 0) (>= (* 1 f30.0) 0))
  (=> (>= f30.1 0) (>= (* 1 f30.1) 0))
  (=> (>= f31.0 0) (>= (* 1 f31.0) 0))
  (=> (>= f31.1 0) (>= (* 1 f31.1) 0))
  (=> (>= f32.0 0) (>= (* 1 f32.0) 0))
  (=> (>= f32.1 0) (>= (* 1 f32.1) 0))
  (=> (>= f33.0 0) (>= (* 1 f33.0) 0))
  (=> (>= f33.1 0) (>= (* 1 f33.1) 0))
  (=> (>= f34.0 0) (>= (* 1 f34.0) 0))
  (=> (>= f34.1 0) (>= (* 1 f34.1) 0))
  (=> (>= f35.0 0) (>= (* 1 f35.0) 0))
  (=> (>= f35.1 0) (>= (* 1 f35.1) 0))
  (=> (>= f36.0 0) (>= (* 1 f36.0) 0))
  (=> (>= f36.1 0) (>= (* 1 f36.1) 0))
  (=> (>= f37.0 0) (>= (* 1 f37.0) 0))
  (=> (>= f37.1 0) (>= (* 1 f37.1) 0))
  (=> (>= f4.0 0) (>= (* 0.00000002 f4.0) 0))
  (=> (>= f6.0 0) (>= (* 1 f6.0) 0))
  (=> (>= f6.1 0) (>= (* 1 f6.1) 0))
  (=> (>= f7.0 0) (>= (* 1 f7.0) 0))
  (=> (>= f7.1 0) (>= (* 1 f7.1) 0))
  (=> (>= f8.0 0) (>= (* 1 f8.0) 0))
  (=> (>= f8.1 0) (>= (* 1 f8.1) 0))
  (=> (>= f9.0 0) (>= (* 1 f9.0) 0))
  (=> (>= f9.1 0) (>= (* 1 f9.1) 0))
  (=> (>= g0 0) (>= (* 0.00147165 g0) 0))
  (=> (>= g1 0) (>= (* 0.00147165 g1) 0))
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
(define-fun goal.37.0 () Real (+ (* 0.0249496 y1@1) (* (- 0.0430728) y2@1) 0.0979))
(define-fun f38.0 () Real (+ (* (- 0.0031534) y1@0) (* (- 0.0199597) y2@0) 0.09166))
(define-fun f2.0 () Real (+ (* (- 1) y1@0) 5.29515))
(define-fun f3.0 () Real (+ y2@0 5.92016))
(define-fun g0 () Real (+ local.0 1)) ; line 4: non_det(-1, 1)
(define-fun goal.37.1 () Real (+ (* (- 0.0249496) y1@1) (* 0.0430728 y2@1) 0.0979))
(define-fun f38.1 () Real (+ (* 0.0031534 y1@0) (* 0.0199597 y2@0) 0.09166))
(define-fun f1.0 () Real (+ y1@0 5.29515))
(define-fun f4.0 () Real (+ (* (- 1) y2@0) 5.92016))
(define-fun g1 () Real (+ (* (- 1) local.0) 1)) ; line 4: non_det(-1, 1)
(define-fun goal.38.0 () Real (+ (* (- 0.0031534) y1@1) (* (- 0.0199597) y2@1) 0.09166))
(define-fun f39.0 () Real (+ (* (- 0.0250051) y1@0) (* 0.0025227 y2@0) 0.09087))
(define-fun goal.38.1 () Real (+ (* 0.0031534 y1@1) (* 0.0199597 y2@1) 0.09166))
(define-fun f39.1 () Real (+ (* 0.0250051 y1@0) (* (- 0.0025227) y2@0) 0.09087))
(define-fun goal.39.0 () Real (+ (* (- 0.0250051) y1@1) (* 0.0025227 y2@1) 0.09087))
(define-fun f40.0 () Real (+ (* (- 0.0374855) y1@0) (* 0.0200041 y2@0) 0.08461))
(define-fun goal.39.1 () Real (+ (* 0.0250051 y1@1) (* (- 0.0025227) y2@1) 0.09087))
(define-fun f40.1 () Real (+ (* 0.0374855 y1@0) (* (- 0.0200041) y2@0) 0.08461))
(define-fun goal.40.0 () Real (+ (* (- 0.0374855) y1@1) (* 0.0200041 y2@1) 0.08461))
(define-fun f41.0 () Real (+ (* (- 0.0399727) y1@0) (* 0.0299884 y2@0) 0.07523))
(define-fun goal.40.1 () Real (+ (* 0.0374855 y1@1) (* (- 0.0200041) y2@1) 0.08461))
(define-fun f41.1 () Real (+ (* 0.0399727 y1@0) (* (- 0.0299884) y2@0) 0.07523))
(define-fun goal.41.0 () Real (+ (* (- 0.0399727) y1@1) (* 0.0299884 y2@1) 0.07523))
(define-fun f42.0 () Real (+ (* (- 0.0339679) y1@0) (* 0.0319782 y2@0) 0.06523))
(define-fun goal.41.1 () Real (+ (* 0.0399727 y1@1) (* (- 0.0299884) y2@1) 0.07523))
(define-fun f42.1 () Real (+ (* 0.0339679 y1@0) (* (- 0.0319782) y2@0) 0.06523))
(define-fun goal.42.0 () Real (+ (* (- 0.0339679) y1@1) (* 0.0319782 y2@1) 0.06523))
(define-fun f43.0 () Real (+ (* (- 0.0223704) y1@0) (* 0.0271743 y2@0) 0.05673))
(define-fun goal.42.1 () Real (+ (* 0.0339679 y1@1) (* (- 0.0319782) y2@1) 0.06523))
(define-fun f43.1 () Real (+ (* 0.0223704 y1@0) (* (- 0.0271743) y2@0) 0.05673))
(define-fun goal.43.0 () Real (+ (* (- 0.0223704) y1@1) (* 0.0271743 y2@1) 0.05673))
(define-fun f44.0 () Real (+ (* (- 0.0086183) y1@0) (* 0.0178963 y2@0) 0.05113))
(define-fun goal.43.1 () Real (+ (* 0.0223704 y1@1) (* (- 0.0271743) y2@1) 0.05673))
(define-fun f44.1 () Real (+ (* 0.0086183 y1@0) (* (- 0.0178963) y2@0) 0.05113))
(define-fun goal.44.0 () Real (+ (* (- 0.0086183) y1@1) (* 0.0178963 y2@1) 0.05113))
(define-fun f45.0 () Real (+ (* 0.004107 y1@0) (* 0.0068946 y2@0) 0.04897))
(define-fun goal.44.1 () Real (+ (* 0.0086183 y1@1) (* (- 0.0178963) y2@1) 0.05113))
(define-fun f45.1 () Real (+ (* (- 0.004107) y1@0) (* (- 0.0068946) y2@0) 0.04897))
(define-fun goal.45.0 () Real (+ (* 0.004107 y1@1) (* 0.0068946 y2@1) 0.04897))
(define-fun f46.0 () Real (+ (* 0.0134658 y1@0) (* (- 0.0032856) y2@0) 0.04794))
(define-fun goal.45.1 () Real (+ (* (- 0.004107) y1@1) (* (- 0.0068946) y2@1) 0.04897))
(define-fun f46.1 () Real (+ (* (- 0.0134658) y1@0) (* 0.0032856 y2@0) 0.04794))
(define-fun goal.46.0 () Real (+ (* 0.0134658 y1@1) (* (- 0.0032856) y2@1) 0.04794))
(define-fun f47.0 () Real (+ (* 0.0182597 y1@0) (* (- 0.0107726) y2@0) 0.04457))
(define-fun goal.46.1 () Real (+ (* (- 0.0134658) y1@1) (* 0.0032856 y2@1) 0.04794))
(define-fun f47.1 () Real (+ (* (- 0.0182597) y1@0) (* 0.0107726 y2@0) 0.04457))
(define-fun goal.47.0 () Real (+ (* 0.0182597 y1@1) (* (- 0.0107726) y2@1) 0.04457))
(define-fun f48.0 () Real (+ (* 0.0184429 y1@0) (* (- 0.0146078) y2@0) 0.04))
(define-fun goal.47.1 () Real (+ (* (- 0.0182597) y1@1) (* 0.0107726 y2@1) 0.04457))
(define-fun f48.1 () Real (+ (* (- 0.0184429) y1@0) (* 0.0146078 y2@0) 0.04))
(define-fun goal.48.0 () Real (+ (* 0.0184429 y1@1) (* (- 0.0146078) y2@1) 0.04))
(define-fun f49.0 () Real (+ (* 0.0149008 y1@0) (* (- 0.0147543) y2@0) 0.03538))
(define-fun goal.48.1 () Real (+ (* (- 0.0184429) y1@1) (* 0.0146078 y2@1) 0.04))
(define-fun f49.1 () Real (+ (* (- 0.0149008) y1@0) (* 0.0147543 y2@0) 0.03538))
(define-fun goal.49.0 () Real (+ (* 0.0149008 y1@1) (* (- 0.0147543) y2@1) 0.03538))
(define-fun f50.0 () Real (+ (* 0.009087 y1@0) (* (- 0.0119206) y2@0) 0.03165))
(define-fun goal.49.1 () Real (+ (* (- 0.0149008) y1@1) (* 0.0147543 y2@1) 0.03538))
(define-fun f50.1 () Real (+ (* (- 0.009087) y1@0) (* 0.0119206 y2@0) 0.03165))
(define-fun goal.50.0 () Real (+ (* 0.009087 y1@1) (* (- 0.0119206) y2@1) 0.03165))
(define-fun f51.0 () Real (+ (* 0.0026186 y1@0) (* (- 0.0072696) y2@0) 0.02937))
(define-fun goal.50.1 () Real (+ (* (- 0.009087) y1@1) (* 0.0119206 y2@1) 0.03165))
(define-fun f51.1 () Real (+ (* (- 0.0026186) y1@0) (* 0.0072696 y2@0) 0.02937))
(define-fun goal.51.0 () Real (+ (* 0.0026186 y1@1) (* (- 0.0072696) y2@1) 0.02937))
(define-fun goal.51.1 () Real (+ (* (- 0.0026186) y1@1) (* 0.0072696 y2@1) 0.02937))
(assert (not (and true
  (= goal.37.0 (+ f38.0 (* 0.00000004 f2.0) (* 0.00000002 f3.0) (* 0.0062374 g0) 0.0000022697908))
  (= goal.37.1 (+ f38.1 (* 0.00000004 f1.0) (* 0.00000002 f4.0) (* 0.0062374 g1) 0.0000022697908))
  (= goal.38.0 (+ f39.0 (* 0.00000004 f2.0) (* 0.00000002 f3.0) (* 0.00078835 g1) 0.0000013197908))
  (= goal.38.1 (+ f39.1 (* 0.00000004 f1.0) (* 0.00000002 f4.0) (* 0.00078835 g0) 0.0000013197908))
  (= goal.39.0 (+ f40.0 (* 0.00000004 f1.0) (* 0.00000002 f4.0) (* 0.006251275 g1) 0.0000083947908))
  (= goal.39.1 (+ f40.1 (* 0.00000004 f2.0) (* 0.00000002 f3.0) (* 0.006251275 g0) 0.0000083947908))
  (= goal.40.0 (+ f41.0 (* 0.009371375 g1) 0.000008625))
  (= goal.40.1 (+ f41.1 (* 0.009371375 g0) 0.000008625))
  (= goal.41.0 (+ f42.0 (* 0.00000002 f2.0) (* 0.00000004 f4.0) (* 0.009993175 g1) 0.0000064822906))
  (= goal.41.1 (+ f42.1 (* 0.00000002 f1.0) (* 0.00000004 f3.0) (* 0.009993175 g0) 0.0000064822906))
  (= goal.42.0 (+ f43.0 (* 0.00000004 f2.0) (* 0.00000002 f3.0) (* 0.008491975 g1) 0.0000076947908))
  (= goal.42.1 (+ f43.1 (* 0.00000004 f1.0) (* 0.00000002 f4.0) (* 0.008491975 g0) 0.0000076947908))
  (= goal.43.0 (+ f44.0 (* 0.00000004 f2.0) (* 0.00000002 f3.0) (* 0.0055926 g1) 0.0000070697908))
  (= goal.43.1 (+ f44.1 (* 0.00000004 f1.0) (* 0.00000002 f4.0) (* 0.0055926 g0) 0.0000070697908))
  (= goal.44.0 (+ f45.0 (* 0.00000002 f1.0) (* 0.00000004 f3.0) (* 0.002154575 g1) 0.0000050822906))
  (= goal.44.1 (+ f45.1 (* 0.00000002 f2.0) (* 0.00000004 f4.0) (* 0.002154575 g0) 0.0000050822906))
  (= goal.45.0 (+ f46.0 (* 0.00102675 g0) 0.00000325))
  (= goal.45.1 (+ f46.1 (* 0.00102675 g1) 0.00000325))
  (= goal.46.0 (+ f47.0 (* 0.00000002 f2.0) (* 0.00000004 f4.0) (* 0.00336645 g0) 0.0000032072906))
  (= goal.46.1 (+ f47.1 (* 0.00000002 f1.0) (* 0.00000004 f3.0) (* 0.00336645 g1) 0.0000032072906))
  (= goal.47.0 (+ f48.0 (* 0.00000002 f1.0) (* 0.00000004 f3.0) (* 0.004564925 g0) 0.0000047322906))
  (= goal.47.1 (+ f48.1 (* 0.00000002 f2.0) (* 0.00000004 f4.0) (* 0.004564925 g1) 0.0000047322906))
  (= goal.48.0 (+ f49.0 (* 0.00000004 f1.0) (* 0.00000002 f4.0) (* 0.004610725 g0) 0.0000089447908))
  (= goal.48.1 (+ f49.1 (* 0.00000004 f2.0) (* 0.00000002 f3.0) (* 0.004610725 g1) 0.0000089447908))
  (= goal.49.0 (+ f50.0 (* 0.00000002 f2.0) (* 0.00000004 f4.0) (* 0.0037252 g0) 0.0000044572906))
  (= goal.49.1 (+ f50.1 (* 0.00000002 f1.0) (* 0.00000004 f3.0) (* 0.0037252 g1) 0.0000044572906))
  (= goal.50.0 (+ f51.0 (* 0.00227175 g0) 0.00000825))
  (= goal.50.1 (+ f51.1 (* 0.00227175 g1) 0.00000825))
  (= goal.51.0 (+ (* 0.00307984 f2.0) (* 0.00209488 f4.0) (* 0.00065465 g0) 0.0000051104432))
  (= goal.51.1 (+ (* 0.00307984 f1.0) (* 0.00209488 f3.0) (* 0.00065465 g1) 0.0000051104432))
)))
(check-sat)
(reset)

; Witness, part 2: each term of those sums has the sign that its goal needs.
; Only the signs of the premises matter, so they are free here, and `any` stands for any polynomial.
; Of the terms that share their premises, the one with the least weight is shown.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const any Real)
(declare-const f38.0 Real)
(declare-const f2.0 Real)
(declare-const f3.0 Real)
(declare-const g0 Real) ; line 4: non_det(-1, 1)
(declare-const f38.1 Real)
(declare-const f1.0 Real)
(declare-const f4.0 Real)
(declare-const g1 Real) ; line 4: non_det(-1, 1)
(declare-const f39.0 Real)
(declare-const f39.1 Real)
(declare-const f40.0 Real)
(declare-const f40.1 Real)
(declare-const f41.0 Real)
(declare-const f41.1 Real)
(declare-const f42.0 Real)
(declare-const f42.1 Real)
(declare-const f43.0 Real)
(declare-const f43.1 Real)
(declare-const f44.0 Real)
(declare-const f44.1 Real)
(declare-const f45.0 Real)
(declare-const f45.1 Real)
(declare-const f46.0 Real)
(declare-const f46.1 Real)
(declare-const f47.0 Real)
(declare-const f47.1 Real)
(declare-const f48.0 Real)
(declare-const f48.1 Real)
(declare-const f49.0 Real)
(declare-const f49.1 Real)
(declare-const f50.0 Real)
(declare-const f50.1 Real)
(declare-const f51.0 Real)
(declare-const f51.1 Real)
(assert (not (and true true
  (>= 0.0000013197908 0)
  (=> (>= f1.0 0) (>= (* 0.00000002 f1.0) 0))
  (=> (>= f2.0 0) (>= (* 0.00000002 f2.0) 0))
  (=> (>= f3.0 0) (>= (* 0.00000002 f3.0) 0))
  (=> (>= f38.0 0) (>= (* 1 f38.0) 0))
  (=> (>= f38.1 0) (>= (* 1 f38.1) 0))
  (=> (>= f39.0 0) (>= (* 1 f39.0) 0))
  (=> (>= f39.1 0) (>= (* 1 f39.1) 0))
  (=> (>= f4.0 0) (>= (* 0.00000002 f4.0) 0))
  (=> (>= f40.0 0) (>= (* 1 f40.0) 0))
  (=> (>= f40.1 0) (>= (* 1 f40.1) 0))
  (=> (>= f41.0 0) (>= (* 1 f41.0) 0))
  (=> (>= f41.1 0) (>= (* 1 f41.1) 0))
  (=> (>= f42.0 0) (>= (* 1 f42.0) 0))
  (=> (>= f42.1 0) (>= (* 1 f42.1) 0))
  (=> (>= f43.0 0) (>= (* 1 f43.0) 0))
  (=> (>= f43.1 0) (>= (* 1 f43.1) 0))
  (=> (>= f44.0 0) (>= (* 1 f44.0) 0))
  (=> (>= f44.1 0) (>= (* 1 f44.1) 0))
  (=> (>= f45.0 0) (>= (* 1 f45.0) 0))
  (=> (>= f45.1 0) (>= (* 1 f45.1) 0))
  (=> (>= f46.0 0) (>= (* 1 f46.0) 0))
  (=> (>= f46.1 0) (>= (* 1 f46.1) 0))
  (=> (>= f47.0 0) (>= (* 1 f47.0) 0))
  (=> (>= f47.1 0) (>= (* 1 f47.1) 0))
  (=> (>= f48.0 0) (>= (* 1 f48.0) 0))
  (=> (>= f48.1 0) (>= (* 1 f48.1) 0))
  (=> (>= f49.0 0) (>= (* 1 f49.0) 0))
  (=> (>= f49.1 0) (>= (* 1 f49.1) 0))
  (=> (>= f50.0 0) (>= (* 1 f50.0) 0))
  (=> (>= f50.1 0) (>= (* 1 f50.1) 0))
  (=> (>= f51.0 0) (>= (* 1 f51.0) 0))
  (=> (>= f51.1 0) (>= (* 1 f51.1) 0))
  (=> (>= g0 0) (>= (* 0.00065465 g0) 0))
  (=> (>= g1 0) (>= (* 0.00065465 g1) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 52: -3.525 <= y2 <= 3.525

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_LRA)
(define-fun y2@1 () Real 0) ; line 2: 0
(define-fun goal.52.0 () Real (+ y2@1 3.525))
(define-fun goal.52.1 () Real (+ (* (- 1) y2@1) 3.525))
(assert (or false
  (not (>= goal.52.0 0))
  (not (>= goal.52.1 0))
))
(check-sat)
(reset)

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_LRA)
(declare-const y1@0 Real)
(define-fun f5.0 () Real (+ y1@0 3.525))
(define-fun y2@1 () Real y1@0) ; line 6: y1
(define-fun goal.52.0 () Real (+ y2@1 3.525))
(define-fun f5.1 () Real (+ (* (- 1) y1@0) 3.525))
(define-fun goal.52.1 () Real (+ (* (- 1) y2@1) 3.525))
(assert (or false
  (and (>= f5.0 0) (not (>= goal.52.0 0)))
  (and (>= f5.1 0) (not (>= goal.52.1 0)))
))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the result of the assignment on line 4:
;   fact 53: -1 <= u <= 1
; At the result of the assignment on line 5:
;   fact 54: -3.525 <= y <= 3.525
; At the result of the assignment on line 6:
;   fact 55: -3.525 <= y1 <= 3.525
;   fact 56: -3.525 <= y2 <= 3.525

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the head of the loop on line 3 to the result of the assignment on line 4 (edge 0).
(set-logic QF_LRA)
(declare-const local.0 Real) ; line 4: non_det(-1, 1)
(define-fun g0 () Real (+ local.0 1)) ; line 4: non_det(-1, 1)
(define-fun u@1 () Real local.0) ; line 4: non_det(-1, 1)
(define-fun goal.53.0 () Real (+ u@1 1))
(define-fun g1 () Real (+ (* (- 1) local.0) 1)) ; line 4: non_det(-1, 1)
(define-fun goal.53.1 () Real (+ (* (- 1) u@1) 1))
(assert (or false
  (and (>= g0 0) (not (>= goal.53.0 0)))
  (and (>= g1 0) (not (>= goal.53.1 0)))
))
(check-sat)
(reset)

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the head of the loop on line 3 to the result of the assignment on line 5 (edge 0).
(set-logic QF_LRA)
(declare-const local.0 Real) ; line 4: non_det(-1, 1)
(define-fun g0 () Real (+ local.0 1)) ; line 4: non_det(-1, 1)
(declare-const y1@0 Real)
(declare-const y2@0 Real)
(define-fun f6.0 () Real (+ (* 1.6 y1@0) (* (- 0.8) y2@0) 3.27416))
(define-fun y@1 () Real (+ (* 1.6 y1@0) (* (- 0.8) y2@0) (* 0.25 local.0))) ; line 5: 0.25*u + 1.6*y1 - 0.8*y2
(define-fun goal.54.0 () Real (+ y@1 3.525))
(define-fun g1 () Real (+ (* (- 1) local.0) 1)) ; line 4: non_det(-1, 1)
(define-fun f6.1 () Real (+ (* (- 1.6) y1@0) (* 0.8 y2@0) 3.27416))
(define-fun goal.54.1 () Real (+ (* (- 1) y@1) 3.525))
(assert (or false
  (and (>= g0 0) (>= f6.0 0) (not (>= goal.54.0 0)))
  (and (>= g1 0) (>= f6.1 0) (not (>= goal.54.1 0)))
))
(check-sat)
(reset)

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the head of the loop on line 3 to the result of the assignment on line 6 (edge 0).
(set-logic QF_LRA)
(declare-const local.0 Real) ; line 4: non_det(-1, 1)
(define-fun g0 () Real (+ local.0 1)) ; line 4: non_det(-1, 1)
(declare-const y1@0 Real)
(declare-const y2@0 Real)
(define-fun f6.0 () Real (+ (* 1.6 y1@0) (* (- 0.8) y2@0) 3.27416))
(define-fun y1@1 () Real (+ (* 1.6 y1@0) (* (- 0.8) y2@0) (* 0.25 local.0))) ; line 6: y
(define-fun goal.55.0 () Real (+ y1@1 3.525))
(define-fun g1 () Real (+ (* (- 1) local.0) 1)) ; line 4: non_det(-1, 1)
(define-fun f6.1 () Real (+ (* (- 1.6) y1@0) (* 0.8 y2@0) 3.27416))
(define-fun goal.55.1 () Real (+ (* (- 1) y1@1) 3.525))
(define-fun f5.0 () Real (+ y1@0 3.525))
(define-fun y2@1 () Real y1@0) ; line 6: y1
(define-fun goal.56.0 () Real (+ y2@1 3.525))
(define-fun f5.1 () Real (+ (* (- 1) y1@0) 3.525))
(define-fun goal.56.1 () Real (+ (* (- 1) y2@1) 3.525))
(assert (or false
  (and (>= g0 0) (>= f6.0 0) (not (>= goal.55.0 0)))
  (and (>= g1 0) (>= f6.1 0) (not (>= goal.55.1 0)))
  (and (>= f5.0 0) (not (>= goal.56.0 0)))
  (and (>= f5.1 0) (not (>= goal.56.1 0)))
))
(check-sat)
(reset)

