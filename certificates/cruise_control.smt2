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
;    1 | // A PI controller holds a speed against a changing slope, through an engine that lags.
;    2 | (speed, integral, force, distance) = (0, 0, 0, 0);
;    3 | while * do
;    4 |   error = non_det(20, 30) - speed;
;    5 |   integral = integral + 0.1*error;
;    6 |   force = 0.6*force + 0.4*(0.9*error + 0.3*integral);
;    7 |   speed = 0.98*speed + 0.1*force + non_det(-0.05, 0.05);
;    8 |   distance = distance + 0.1*speed;
;    9 | done

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 0: 0.00131513*(speed - 25)^2 - 0.00162362*(speed - 25)*(integral - 16.667) + 0.00219165*(speed - 25)*(f...

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_NRA)
(define-fun speed@1 () Real 0) ; line 2: 0
(define-fun integral@1 () Real 0) ; line 2: 0
(define-fun force@1 () Real 0) ; line 2: 0
(define-fun goal.0.0 () Real (+ (* (+ (* (- 0.00131513) speed@1) (* 0.00162362 integral@1) (* (- 0.00219165) force@1) 0.04965387546) speed@1) (* (+ (* (- 0.00091048) integral@1) (* 0.00146348 force@1) (- 0.01755795968)) integral@1) (* (+ (* (- 0.00141259) force@1) 0.04452532884) force@1) 0.31286249164328))
(assert (not (and true
  (= goal.0.0 (+ 0 0
    0.31286249164328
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
  (>= 0.31286249164328 0)
)))
(check-sat)
(reset)

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const speed@0 Real)
(declare-const integral@0 Real)
(declare-const force@0 Real)
(declare-const local.0 Real) ; line 4: non_det(20, 30)
(declare-const local.1 Real) ; line 7: non_det(-0.05, 0.05)
(define-fun speed@1 () Real (+ (* 0.9428 speed@0) (* 0.012 integral@0) (* 0.06 force@0) (* 0.0372 local.0) local.1)) ; line 7: 0.98*speed + 0.1*force + non_det(-0.05, 0.05)
(define-fun integral@1 () Real (+ (* (- 0.1) speed@0) integral@0 (* 0.1 local.0))) ; line 5: integral + 0.1*error
(define-fun force@1 () Real (+ (* (- 0.372) speed@0) (* 0.12 integral@0) (* 0.6 force@0) (* 0.372 local.0))) ; line 6: 0.6*force + 0.4*(0.9*error + 0.3*integral)
(define-fun goal.0.0 () Real (+ (* (+ (* (- 0.00131513) speed@1) (* 0.00162362 integral@1) (* (- 0.00219165) force@1) 0.04965387546) speed@1) (* (+ (* (- 0.00091048) integral@1) (* 0.00146348 force@1) (- 0.01755795968)) integral@1) (* (+ (* (- 0.00141259) force@1) 0.04452532884) force@1) 0.31286249164328))
(define-fun g0 () Real (+ local.0 (- 20))) ; line 4: non_det(20, 30)
(define-fun g1 () Real (+ (* (- 1) local.0) 30)) ; line 4: non_det(20, 30)
(define-fun g2 () Real (+ local.1 0.05)) ; line 7: non_det(-0.05, 0.05)
(define-fun g3 () Real (+ (* (- 1) local.1) 0.05)) ; line 7: non_det(-0.05, 0.05)
(define-fun f0.0 () Real (+ (* (+ (* (- 0.00131513) speed@0) (* 0.00162362 integral@0) (* (- 0.00219165) force@0) 0.04965387546) speed@0) (* (+ (* (- 0.00091048) integral@0) (* 0.00146348 force@0) (- 0.01755795968)) integral@0) (* (+ (* (- 0.00141259) force@0) 0.04452532884) force@0) 0.31286249164328))
(assert (not (and true
  (= goal.0.0 (+ 0 0
    (* 0.00064711822 g0 g1)
    (* 0.2444312 g2 g3)
    (* 0.9813148 f0.0)
    (* 0.0005870154124648 (let ((root (+ speed@0 (* (- (/ 366359204195 733769265581)) integral@0) (* (/ 152736902925 133412593742) force@0) (* (- (/ 239535962826 733769265581)) local.0) (* (- (/ 1141798330000 733769265581)) local.1) (- (/ 2090004430380851 146753853116200))))) (* root root)))
    (* (/ 1480026761283062608171 183442316395250000000000000) (let ((root (+ integral@0 (* (- (/ 4845807411923552169931 2960053522566125216342)) force@0) (* (/ 9540446132659456772038 1480026761283062608171) local.0) (* (/ 38241154280442302290000 1480026761283062608171) local.1) (- (/ 251062186817247233661709897 1480026761283062608171000))))) (* root root)))
    (* (/ 1118039114191472989007966184029 370006690320765652042750000000000000) (let ((root (+ force@0 (* (- (/ 5121611365327171538563812948566 1118039114191472989007966184029)) local.0) (* (/ 240731514293844526195535946220000 1118039114191472989007966184029) local.1) (/ 6122682661915127653105567775223169 55901955709573649450398309201450)))) (* root root)))
    (* (/ 1348860901825168045624430341666111219571 139754889273934123625995773003625000000000000) (let ((root (+ local.0 (* (/ 134587423975080446644854614839476616680000 1348860901825168045624430341666111219571) local.1) (- (/ 3372963479193169657797696295553355194515303 134886090182516804562443034166611121957100))))) (* root root)))
    (* (/ 3551243958037018345505883542231789468277649 26977218036503360912488606833322224391420000000) (let ((root (+ local.1 (/ 90027280376990753121801123528260909827747641 3551243958037018345505883542231789468277649000)))) (* root root)))
    (/ 167364334904423450720141867157992056621905937453431 1775621979018509172752941771115894734138824500000000000000)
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
(declare-const g0 Real) ; line 4: non_det(20, 30)
(declare-const g1 Real) ; line 4: non_det(20, 30)
(declare-const g2 Real) ; line 7: non_det(-0.05, 0.05)
(declare-const g3 Real) ; line 7: non_det(-0.05, 0.05)
(declare-const f0.0 Real)
(assert (not (and true true
  (>= (/ 167364334904423450720141867157992056621905937453431 1775621979018509172752941771115894734138824500000000000000) 0)
  (>= (* (/ 1118039114191472989007966184029 370006690320765652042750000000000000) any any) 0)
  (=> (>= f0.0 0) (>= (* 0.9813148 f0.0) 0))
  (=> (and (>= g0 0) (>= g1 0)) (>= (* 0.00064711822 g0 g1) 0))
  (=> (and (>= g2 0) (>= g3 0)) (>= (* 0.2444312 g2 g3) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; These facts follow from earlier ones at the same locations.
; At the head of the loop on line 3:
;   fact 1: speed >= -25.4622
;   fact 2: speed <= 75.4627
;   fact 3: integral >= -30.538
;   fact 4: integral <= 63.8724
;   fact 5: force >= -37.7342
;   fact 6: force <= 47.7343

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are at the head of the loop on line 3.
(set-logic QF_NRA)
(declare-const speed@0 Real)
(define-fun goal.1.0 () Real (+ speed@0 25.4622))
(declare-const integral@0 Real)
(declare-const force@0 Real)
(define-fun f0.0 () Real (+ (* (+ (* (- 0.00131513) speed@0) (* 0.00162362 integral@0) (* (- 0.00219165) force@0) 0.04965387546) speed@0) (* (+ (* (- 0.00091048) integral@0) (* 0.00146348 force@0) (- 0.01755795968)) integral@0) (* (+ (* (- 0.00141259) force@0) 0.04452532884) force@0) 0.31286249164328))
(define-fun goal.2.0 () Real (+ (* (- 1) speed@0) 75.4627))
(define-fun goal.3.0 () Real (+ integral@0 30.538))
(define-fun goal.4.0 () Real (+ (* (- 1) integral@0) 63.8724))
(define-fun goal.5.0 () Real (+ force@0 37.7342))
(define-fun goal.6.0 () Real (+ (* (- 1) force@0) 47.7343))
(assert (not (and true
  (= goal.1.0 (+ 0 0
    (* 28.079575 f0.0)
    (* 0.03692829146975 (let ((root (+ speed@0 (* (- (/ 81181 131513)) integral@0) (* (/ 219165 263026) force@0) (- (/ 788519440039459 147713165879000))))) (* root root)))
    (* (/ 6046813895426929 526052000000000000) (let ((root (+ integral@0 (* (- (/ 1454630659 10767281726)) force@0) (/ 65664293873588366857 6046813895426929000)))) (* root root)))
    (* (/ 297520376541786851987 21534563452000000000000) (let ((root (+ force@0 (- (/ 9561459814708934259935 297520376541786851987))))) (* root root)))
    (/ 308703703329635496220959287 1190081506167147407948000000000)
  ))
  (= goal.2.0 (+ 0 0
    (* 28.07985 f0.0)
    (* 0.0369286531305 (let ((root (+ speed@0 (* (- (/ 81181 131513)) integral@0) (* (/ 219165 263026) force@0) (- (/ 2394273374835481 73857306261000))))) (* root root)))
    (* (/ 3023436557738211 263026000000000000) (let ((root (+ integral@0 (* (- (/ 1454630659 10767281726)) force@0) (- (/ 129530326572316705237 3023436557738211000))))) (* root root)))
    (* (/ 148761645168007235433 10767281726000000000000) (let ((root (+ force@0 (/ 3293120740159963822835 148761645168007235433)))) (* root root)))
    (/ 75313758974481676380228549 99174430112004823622000000000)
  ))
  (= goal.3.0 (+ 0 0
    (* 26.26711 f0.0)
    (* 0.0345446643743 (let ((root (+ speed@0 (* (- (/ 81181 131513)) integral@0) (* (/ 219165 263026) force@0) (- (/ 2482693773 131513000))))) (* root root)))
    (* (/ 14141268674891593 1315130000000000000) (let ((root (+ integral@0 (* (- (/ 1454630659 10767281726)) force@0) (/ 431424710877913191969 14141268674891593000)))) (* root root)))
    (* (/ 695790486311183025179 53836408630000000000000) (let ((root (+ force@0 (/ 157624215944084874105 695790486311183025179)))) (* root root)))
    (/ 2151033480971542822776361543 6957904863111830251790000000000)
  ))
  (= goal.4.0 (+ 0 0
    (* 26.26734 f0.0)
    (* 0.0345449668542 (let ((root (+ speed@0 (* (- (/ 81181 131513)) integral@0) (* (/ 219165 263026) force@0) (- (/ 2482693773 131513000))))) (* root root)))
    (* (/ 7070696249315721 657565000000000000) (let ((root (+ integral@0 (* (- (/ 1454630659 10767281726)) force@0) (- (/ 441853634625547989407 7070696249315721000))))) (* root root)))
    (* (/ 347898289395011295963 26918204315000000000000) (let ((root (+ force@0 (- (/ 3557779770725056479815 347898289395011295963))))) (* root root)))
    (/ 1233573540864181915153610887 1739491446975056479815000000000)
  ))
  (= goal.5.0 (+ 0 0
    (* 23.77935 f0.0)
    (* 0.0312729365655 (let ((root (+ speed@0 (* (- (/ 81181 131513)) integral@0) (* (/ 219165 263026) force@0) (- (/ 2482693773 131513000))))) (* root root)))
    (* (/ 2560389607111581 263026000000000000) (let ((root (+ integral@0 (* (- (/ 1454630659 10767281726)) force@0) (- (/ 86092565616121 5383640863000))))) (* root root)))
    (* (/ 125978423211870891543 10767281726000000000000) (let ((root (+ force@0 (/ 4753748746940645542285 125978423211870891543)))) (* root root)))
    (/ 107684988631768219624838927 251956846423741783086000000000)
  ))
  (= goal.6.0 (+ 0 0
    (* 23.7794 f0.0)
    (* 0.031273002322 (let ((root (+ speed@0 (* (- (/ 81181 131513)) integral@0) (* (/ 219165 263026) force@0) (- (/ 2482693773 131513000))))) (* root root)))
    (* (/ 640098747688111 65756500000000000) (let ((root (+ integral@0 (* (- (/ 1454630659 10767281726)) force@0) (- (/ 86092565616121 5383640863000))))) (* root root)))
    (* (/ 31494672025563805133 2691820431500000000000) (let ((root (+ force@0 (- (/ 1503383575877819025665 31494672025563805133))))) (* root root)))
    (/ 8305086328330928351910247 15747336012781902566500000000)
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
  (>= (/ 308703703329635496220959287 1190081506167147407948000000000) 0)
  (>= (* (/ 2560389607111581 263026000000000000) any any) 0)
  (=> (>= f0.0 0) (>= (* 23.77935 f0.0) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 7: speed >= -1.44605
;   fact 8: speed <= 51.4467
;   fact 9: integral >= -26.5473
;   fact 10: integral <= 59.8816
;   fact 11: force >= -30.9346
;   fact 12: force <= 40.9345

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_LRA)
(define-fun speed@1 () Real 0) ; line 2: 0
(define-fun goal.7.0 () Real (+ speed@1 1.44605))
(define-fun goal.8.0 () Real (+ (* (- 1) speed@1) 51.4467))
(define-fun integral@1 () Real 0) ; line 2: 0
(define-fun goal.9.0 () Real (+ integral@1 26.5473))
(define-fun goal.10.0 () Real (+ (* (- 1) integral@1) 59.8816))
(define-fun force@1 () Real 0) ; line 2: 0
(define-fun goal.11.0 () Real (+ force@1 30.9346))
(define-fun goal.12.0 () Real (+ (* (- 1) force@1) 40.9345))
(assert (or false
  (not (>= goal.7.0 0))
  (not (>= goal.8.0 0))
  (not (>= goal.9.0 0))
  (not (>= goal.10.0 0))
  (not (>= goal.11.0 0))
  (not (>= goal.12.0 0))
))
(check-sat)
(reset)

; Witness, part 1: each goal equals a sum of weighted products of premises and squares.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_NRA)
(declare-const speed@0 Real)
(declare-const integral@0 Real)
(declare-const force@0 Real)
(declare-const local.0 Real) ; line 4: non_det(20, 30)
(declare-const local.1 Real) ; line 7: non_det(-0.05, 0.05)
(define-fun speed@1 () Real (+ (* 0.9428 speed@0) (* 0.012 integral@0) (* 0.06 force@0) (* 0.0372 local.0) local.1)) ; line 7: 0.98*speed + 0.1*force + non_det(-0.05, 0.05)
(define-fun goal.7.0 () Real (+ speed@1 1.44605))
(define-fun g0 () Real (+ local.0 (- 20))) ; line 4: non_det(20, 30)
(define-fun g1 () Real (+ (* (- 1) local.0) 30)) ; line 4: non_det(20, 30)
(define-fun g2 () Real (+ local.1 0.05)) ; line 7: non_det(-0.05, 0.05)
(define-fun g3 () Real (+ (* (- 1) local.1) 0.05)) ; line 7: non_det(-0.05, 0.05)
(define-fun f7.0 () Real (+ speed@0 1.44605))
(define-fun f8.0 () Real (+ (* (- 1) speed@0) 51.4467))
(define-fun f2.0 () Real (+ (* (- 1) speed@0) 75.4627))
(define-fun f1.0 () Real (+ speed@0 25.4622))
(define-fun f9.0 () Real (+ integral@0 26.5473))
(define-fun f10.0 () Real (+ (* (- 1) integral@0) 59.8816))
(define-fun f4.0 () Real (+ (* (- 1) integral@0) 63.8724))
(define-fun f3.0 () Real (+ integral@0 30.538))
(define-fun f11.0 () Real (+ force@0 30.9346))
(define-fun f12.0 () Real (+ (* (- 1) force@0) 40.9345))
(define-fun f6.0 () Real (+ (* (- 1) force@0) 47.7343))
(define-fun f5.0 () Real (+ force@0 37.7342))
(define-fun f0.0 () Real (+ (* (+ (* (- 0.00131513) speed@0) (* 0.00162362 integral@0) (* (- 0.00219165) force@0) 0.04965387546) speed@0) (* (+ (* (- 0.00091048) integral@0) (* 0.00146348 force@0) (- 0.01755795968)) integral@0) (* (+ (* (- 0.00141259) force@0) 0.04452532884) force@0) 0.31286249164328))
(define-fun goal.8.0 () Real (+ (* (- 1) speed@1) 51.4467))
(define-fun integral@1 () Real (+ (* (- 0.1) speed@0) integral@0 (* 0.1 local.0))) ; line 5: integral + 0.1*error
(define-fun goal.9.0 () Real (+ integral@1 26.5473))
(define-fun goal.10.0 () Real (+ (* (- 1) integral@1) 59.8816))
(define-fun force@1 () Real (+ (* (- 0.372) speed@0) (* 0.12 integral@0) (* 0.6 force@0) (* 0.372 local.0))) ; line 6: 0.6*force + 0.4*(0.9*error + 0.3*integral)
(define-fun goal.11.0 () Real (+ force@1 30.9346))
(define-fun goal.12.0 () Real (+ (* (- 1) force@1) 40.9345))
(assert (not (and true
  (= goal.7.0 (+ 0 0
    (* 0.0037207076 g0 g1)
    (* 10.002393 g2 g3)
    (* 0.009404136403 f7.0 f8.0)
    (* 0.005073841339 f7.0 f2.0)
    (* 0.000000000035 f8.0 f1.0)
    (* 0.000000000171 f9.0 f10.0)
    (* 0.000000000163 f9.0 f4.0)
    (* 0.000000000076 f10.0 f3.0)
    (* 0.00000000004 f11.0 f12.0)
    (* 0.000000000035 f11.0 f6.0)
    (* 0.000000000031 f12.0 f5.0)
    (* 0.000000000024 f1.0 f2.0)
    (* 0.000000000072 f3.0 f4.0)
    (* 0.000000000027 f5.0 f6.0)
    (* 1.522278989 f0.0)
    (* 0.01647997256780357 (let ((root (+ speed@0 (* (- (/ 17654304372287 235428179540051)) integral@0) (* (/ 47661467803455 470856359080102) force@0) (/ 153223394088524929 235428179540051000)))) (* root root)))
    (* (/ 30448743474410021159472721489 23542817954005100000000000000000) (let ((root (+ integral@0 (* (- (/ 46559264574450533200666509677 60897486948820042318945442978)) force@0) (/ 474819632165535357990426969455337 30448743474410021159472721489000)))) (* root root)))
    (* (/ 3731482728267864820207205549538176659102663 3044874347441002115947272148900000000000000000) (let ((root (+ force@0 (/ 31800878699747120393357518404234613674207155 3731482728267864820207205549538176659102663)))) (* root root)))
    (* 0.0037207076 (let ((root (+ local.0 (- (/ 186044225 9301769))))) (* root root)))
    (* 10.002393 (let ((root (+ local.1 (/ 500000 10002393)))) (* root root)))
    (/ 77928649387854603515548146074943751170644493072771061686907261358004301 34717696322951993582263272151509223160872943127986645687100000000000000000000)
  ))
  (= goal.8.0 (+ 0 0
    (* 0.003722135 g0 g1)
    (* 10.00836 g2 g3)
    (* 0.0094064875 f7.0 f8.0)
    (* 0.00000000114 f7.0 f2.0)
    (* 0.00507218122 f8.0 f1.0)
    (* 0.0000000057 f9.0 f10.0)
    (* 0.00000000251 f9.0 f4.0)
    (* 0.00000000544 f10.0 f3.0)
    (* 0.00000000129 f11.0 f12.0)
    (* 0.000000001 f11.0 f6.0)
    (* 0.00000000113 f12.0 f5.0)
    (* 0.00000000078 f1.0 f2.0)
    (* 0.00000000239 f3.0 f4.0)
    (* 0.00000000087 f5.0 f6.0)
    (* 1.52233439 f0.0)
    (* 0.0164807382663207 (let ((root (+ speed@0 (* (- (/ 12358462811459 164807382663207)) integral@0) (* (/ 11121413886145 109871588442138) force@0) (- (/ 2700864179528118449 54935794221069000))))) (* root root)))
    (* (/ 2131615825206680933356720223 1648073826632070000000000000000) (let ((root (+ integral@0 (* (- (/ 3259422716734533361605299139 4263231650413361866713440446)) force@0) (- (/ 87998709096675145095270079514241 2131615825206680933356720223000))))) (* root root)))
    (* (/ 26124116418154004516282206117459885732291 21316158252066809333567202230000000000000000) (let ((root (+ force@0 (- (/ 967664344634105160789051802164476528311205 52248232836308009032564412234919771464582))))) (* root root)))
    (* 0.003722135 (let ((root (+ local.0 (- (/ 22330675 744427))))) (* root root)))
    (* 10.00836 (let ((root (+ local.1 (- (/ 12500 250209))))) (* root root)))
    (/ 1252861270938056527679806135415281866397248151742422352175909630073 24329694651026807802073461639229693359362293962158565000000000000000000)
  ))
  (= goal.9.0 (+ 0 0
    (* 0.010000447 g0 g1)
    (* 0.0000000006 f7.0 f8.0)
    (* 0.0000000003 f7.0 f2.0)
    (* 0.0000000003 f8.0 f1.0)
    (* 0.0044598971 f9.0 f10.0)
    (* 0.0038728955 f9.0 f4.0)
    (* 0.0000000011 f10.0 f3.0)
    (* 0.0000000004 f11.0 f12.0)
    (* 0.0000000003 f11.0 f6.0)
    (* 0.0000000003 f12.0 f5.0)
    (* 0.00000000015 f1.0 f2.0)
    (* 0.000000001 f3.0 f4.0)
    (* 0.0000000002 f5.0 f6.0)
    (* 6.0792011 f0.0)
    (* 0.007994941092643 (let ((root (+ speed@0 (* (- (/ 4935156244991 7994941092643)) integral@0) (* (/ 701235846885 841572746594) force@0) (- (/ 200927980908252503 7994941092643000))))) (* root root)))
    (* (/ 86516362734558630864356423 7994941092643000000000000000) (let ((root (+ integral@0 (* (- (/ 5375844863800632336525739 173032725469117261728712846)) force@0) (/ 2260389442717151947159964480359 86516362734558630864356423000)))) (* root root)))
    (* (/ 261808554605137175796624598796582653359 86516362734558630864356423000000000000000) (let ((root (+ force@0 (/ 3535646286750828362176557180705867997900 261808554605137175796624598796582653359)))) (* root root)))
    (* 0.010000447 (let ((root (+ local.0 (- (/ 200011175 10000447))))) (* root root)))
    (/ 478543501712298094083044592133041853909589098204023669386939 5236405148950560508567654158322977212072102946000000000000000000)
  ))
  (= goal.10.0 (+ 0 0
    (* 0.01000085 g0 g1)
    (* 0.0000000006 f7.0 f8.0)
    (* 0.0000000003 f7.0 f2.0)
    (* 0.0000000003 f8.0 f1.0)
    (* 0.0044598446 f9.0 f10.0)
    (* 0.0000000011 f9.0 f4.0)
    (* 0.0038728613 f10.0 f3.0)
    (* 0.0000000004 f11.0 f12.0)
    (* 0.0000000003 f11.0 f6.0)
    (* 0.0000000003 f12.0 f5.0)
    (* 0.0000000002 f1.0 f2.0)
    (* 0.000000001 f3.0 f4.0)
    (* 0.0000000002 f5.0 f6.0)
    (* 6.0794574 f0.0)
    (* 0.007995278210462 (let ((root (+ speed@0 (* (- (/ 2467682155947 3997639105231)) integral@0) (* (/ 6662021405355 7995278210462) force@0) (- (/ 50467172651202601 3997639105231000))))) (* root root)))
    (* (/ 21630039159825983637158447 1998819552615500000000000000) (let ((root (+ integral@0 (* (- (/ 1344074652626514608553171 43260078319651967274316894)) force@0) (- (/ 1279421595748811355743398487399 21630039159825983637158447000))))) (* root root)))
    (* (/ 32728880006239309841574659782238279067 10815019579912991818579223500000000000000) (let ((root (+ force@0 (- (/ 3077057202608563365505229492196401774495 130915520024957239366298639128953116268))))) (* root root)))
    (* 0.01000085 (let ((root (+ local.0 (- (/ 6000425 200017))))) (* root root)))
    (/ 446627160905840547442205462787653608310492666819111092613 2618532956883187214632895490265581545657655600000000000000000)
  ))
  (= goal.11.0 (+ 0 0
    (* 0.037187162 g0 g1)
    (* 0.0027655616 f7.0 f8.0)
    (* 0.0000000007 f7.0 f2.0)
    (* 0.0015728504 f8.0 f1.0)
    (* 0.0000000006 f9.0 f10.0)
    (* 0.0000000006 f9.0 f4.0)
    (* 0.0000000005 f10.0 f3.0)
    (* 0.0041118801 f11.0 f12.0)
    (* 0.0033310012 f11.0 f6.0)
    (* 0.0000000017 f12.0 f5.0)
    (* 0.0000000005 f1.0 f2.0)
    (* 0.0000000005 f3.0 f4.0)
    (* 0.0000000016 f5.0 f6.0)
    (* 3.875606 f0.0)
    (* 0.00943533891878 (let ((root (+ speed@0 (* (- (/ 157312785343 471766945939)) integral@0) (* (/ 424698594495 943533891878) force@0) (- (/ 2323714197818043 58970868242375))))) (* root root)))
    (* (/ 58488038335212359946167 23588347296950000000000000) (let ((root (+ integral@0 (* (- (/ 66979564635676556337131 116976076670424719892334)) force@0) (- (/ 88316608051600441580508783 7311004791901544993270875))))) (* root root)))
    (* (/ 29808290017537676443286187978788603 2924401916760617997308350000000000000) (let ((root (+ force@0 (/ 3689180400185728891378697980353642381 119233160070150705773144751915154412)))) (* root root)))
    (* 0.037187162 (let ((root (+ local.0 (- (/ 371839525 18593581))))) (* root root)))
    (/ 163052957527958528251885922544626911298233494562971550589 1108485709825156415000067284729664343514686000000000000000000)
  ))
  (= goal.12.0 (+ 0 0
    (* 0.03718737 g0 g1)
    (* 0.0027655952 f7.0 f8.0)
    (* 0.0015728704 f7.0 f2.0)
    (* 0.0000000007 f8.0 f1.0)
    (* 0.0000000006 f9.0 f10.0)
    (* 0.0000000005 f9.0 f4.0)
    (* 0.0000000006 f10.0 f3.0)
    (* 0.0041118808 f11.0 f12.0)
    (* 0.0000000017 f11.0 f6.0)
    (* 0.0033310095 f12.0 f5.0)
    (* 0.0000000005 f1.0 f2.0)
    (* 0.0000000005 f3.0 f4.0)
    (* 0.0000000016 f5.0 f6.0)
    (* 3.8756025 f0.0)
    (* 0.009435387915825 (let ((root (+ speed@0 (* (- (/ 41950038207 125805172211)) integral@0) (* (/ 113252856255 251610344422) force@0) (- (/ 500925883906031 125805172211000))))) (* root root)))
    (* (/ 12477533887868915221301 5032206888440000000000000) (let ((root (+ integral@0 (* (- (/ 1299011088382738712163 2268642525067075494782)) force@0) (- (/ 193759193754296713650414667 12477533887868915221301000))))) (* root root)))
    (* (/ 462483783862514268721149460440493 45372850501341509895640000000000000) (let ((root (+ force@0 (- (/ 37868831739794274861104323465051997 924967567725028537442298920880986))))) (* root root)))
    (* 0.03718737 (let ((root (+ local.0 (- (/ 37189475 1239579))))) (* root root)))
    (/ 2348292415907658652468926179202037994924949857352179 11943441381593991139731119312986789009312500000000000000)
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
(declare-const g0 Real) ; line 4: non_det(20, 30)
(declare-const g1 Real) ; line 4: non_det(20, 30)
(declare-const g2 Real) ; line 7: non_det(-0.05, 0.05)
(declare-const g3 Real) ; line 7: non_det(-0.05, 0.05)
(declare-const f7.0 Real)
(declare-const f8.0 Real)
(declare-const f2.0 Real)
(declare-const f1.0 Real)
(declare-const f9.0 Real)
(declare-const f10.0 Real)
(declare-const f4.0 Real)
(declare-const f3.0 Real)
(declare-const f11.0 Real)
(declare-const f12.0 Real)
(declare-const f6.0 Real)
(declare-const f5.0 Real)
(declare-const f0.0 Real)
(assert (not (and true true
  (>= (/ 77928649387854603515548146074943751170644493072771061686907261358004301 34717696322951993582263272151509223160872943127986645687100000000000000000000) 0)
  (>= (* (/ 3731482728267864820207205549538176659102663 3044874347441002115947272148900000000000000000) any any) 0)
  (=> (>= f0.0 0) (>= (* 1.522278989 f0.0) 0))
  (=> (and (>= f1.0 0) (>= f2.0 0)) (>= (* 0.000000000024 f1.0 f2.0) 0))
  (=> (and (>= f10.0 0) (>= f3.0 0)) (>= (* 0.000000000076 f10.0 f3.0) 0))
  (=> (and (>= f11.0 0) (>= f12.0 0)) (>= (* 0.00000000004 f11.0 f12.0) 0))
  (=> (and (>= f11.0 0) (>= f6.0 0)) (>= (* 0.000000000035 f11.0 f6.0) 0))
  (=> (and (>= f12.0 0) (>= f5.0 0)) (>= (* 0.000000000031 f12.0 f5.0) 0))
  (=> (and (>= f3.0 0) (>= f4.0 0)) (>= (* 0.000000000072 f3.0 f4.0) 0))
  (=> (and (>= f5.0 0) (>= f6.0 0)) (>= (* 0.000000000027 f5.0 f6.0) 0))
  (=> (and (>= f7.0 0) (>= f2.0 0)) (>= (* 0.0000000003 f7.0 f2.0) 0))
  (=> (and (>= f7.0 0) (>= f8.0 0)) (>= (* 0.0000000006 f7.0 f8.0) 0))
  (=> (and (>= f8.0 0) (>= f1.0 0)) (>= (* 0.000000000035 f8.0 f1.0) 0))
  (=> (and (>= f9.0 0) (>= f10.0 0)) (>= (* 0.000000000171 f9.0 f10.0) 0))
  (=> (and (>= f9.0 0) (>= f4.0 0)) (>= (* 0.000000000163 f9.0 f4.0) 0))
  (=> (and (>= g0 0) (>= g1 0)) (>= (* 0.0037207076 g0 g1) 0))
  (=> (and (>= g2 0) (>= g3 0)) (>= (* 10.002393 g2 g3) 0))
)))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 13: abs(speed - 0.78536*integral + 0.167039*force - 12.7459) <= 12.746

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_LRA)
(define-fun speed@1 () Real 0) ; line 2: 0
(define-fun integral@1 () Real 0) ; line 2: 0
(define-fun force@1 () Real 0) ; line 2: 0
(define-fun goal.13.0 () Real (+ (* (- 1) speed@1) (* 0.78536 integral@1) (* (- 0.167039) force@1) 25.4919))
(define-fun goal.13.1 () Real (+ speed@1 (* (- 0.78536) integral@1) (* 0.167039 force@1) 0.0001))
(assert (or false
  (not (>= goal.13.0 0))
  (not (>= goal.13.1 0))
))
(check-sat)
(reset)

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_LRA)
(declare-const local.0 Real) ; line 4: non_det(20, 30)
(define-fun g1 () Real (+ (* (- 1) local.0) 30)) ; line 4: non_det(20, 30)
(declare-const local.1 Real) ; line 7: non_det(-0.05, 0.05)
(define-fun g3 () Real (+ (* (- 1) local.1) 0.05)) ; line 7: non_det(-0.05, 0.05)
(declare-const speed@0 Real)
(define-fun f7.0 () Real (+ speed@0 1.44605))
(declare-const integral@0 Real)
(define-fun f10.0 () Real (+ (* (- 1) integral@0) 59.8816))
(declare-const force@0 Real)
(define-fun f13.0 () Real (+ (* (- 1) speed@0) (* 0.78536 integral@0) (* (- 0.167039) force@0) 25.4919))
(define-fun speed@1 () Real (+ (* 0.9428 speed@0) (* 0.012 integral@0) (* 0.06 force@0) (* 0.0372 local.0) local.1)) ; line 7: 0.98*speed + 0.1*force + non_det(-0.05, 0.05)
(define-fun integral@1 () Real (+ (* (- 0.1) speed@0) integral@0 (* 0.1 local.0))) ; line 5: integral + 0.1*error
(define-fun force@1 () Real (+ (* (- 0.372) speed@0) (* 0.12 integral@0) (* 0.6 force@0) (* 0.372 local.0))) ; line 6: 0.6*force + 0.4*(0.9*error + 0.3*integral)
(define-fun goal.13.0 () Real (+ (* (- 1) speed@1) (* 0.78536 integral@1) (* (- 0.167039) force@1) 25.4919))
(define-fun g0 () Real (+ local.0 (- 20))) ; line 4: non_det(20, 30)
(define-fun g2 () Real (+ local.1 0.05)) ; line 7: non_det(-0.05, 0.05)
(define-fun f8.0 () Real (+ (* (- 1) speed@0) 51.4467))
(define-fun f9.0 () Real (+ integral@0 26.5473))
(define-fun f13.1 () Real (+ speed@0 (* (- 0.78536) integral@0) (* 0.167039 force@0) 0.0001))
(define-fun goal.13.1 () Real (+ speed@1 (* (- 0.78536) integral@1) (* 0.167039 force@1) 0.0001))
(assert (or false
  (and (>= g1 0) (>= g3 0) (>= f7.0 0) (>= f10.0 0) (>= f13.0 0) (not (>= goal.13.0 0)))
  (and (>= g0 0) (>= g2 0) (>= f8.0 0) (>= f9.0 0) (>= f13.1 0) (not (>= goal.13.1 0)))
))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 14: abs(speed - 0.39089*integral + 0.193639*force - 19.4534) <= 19.4535

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_LRA)
(define-fun speed@1 () Real 0) ; line 2: 0
(define-fun integral@1 () Real 0) ; line 2: 0
(define-fun force@1 () Real 0) ; line 2: 0
(define-fun goal.14.0 () Real (+ (* (- 1) speed@1) (* 0.39089 integral@1) (* (- 0.193639) force@1) 38.9069))
(define-fun goal.14.1 () Real (+ speed@1 (* (- 0.39089) integral@1) (* 0.193639 force@1) 0.0001))
(assert (or false
  (not (>= goal.14.0 0))
  (not (>= goal.14.1 0))
))
(check-sat)
(reset)

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_LRA)
(declare-const local.0 Real) ; line 4: non_det(20, 30)
(define-fun g1 () Real (+ (* (- 1) local.0) 30)) ; line 4: non_det(20, 30)
(declare-const local.1 Real) ; line 7: non_det(-0.05, 0.05)
(define-fun g3 () Real (+ (* (- 1) local.1) 0.05)) ; line 7: non_det(-0.05, 0.05)
(declare-const speed@0 Real)
(define-fun f8.0 () Real (+ (* (- 1) speed@0) 51.4467))
(declare-const integral@0 Real)
(define-fun f9.0 () Real (+ integral@0 26.5473))
(declare-const force@0 Real)
(define-fun f14.0 () Real (+ (* (- 1) speed@0) (* 0.39089 integral@0) (* (- 0.193639) force@0) 38.9069))
(define-fun speed@1 () Real (+ (* 0.9428 speed@0) (* 0.012 integral@0) (* 0.06 force@0) (* 0.0372 local.0) local.1)) ; line 7: 0.98*speed + 0.1*force + non_det(-0.05, 0.05)
(define-fun integral@1 () Real (+ (* (- 0.1) speed@0) integral@0 (* 0.1 local.0))) ; line 5: integral + 0.1*error
(define-fun force@1 () Real (+ (* (- 0.372) speed@0) (* 0.12 integral@0) (* 0.6 force@0) (* 0.372 local.0))) ; line 6: 0.6*force + 0.4*(0.9*error + 0.3*integral)
(define-fun goal.14.0 () Real (+ (* (- 1) speed@1) (* 0.39089 integral@1) (* (- 0.193639) force@1) 38.9069))
(define-fun g0 () Real (+ local.0 (- 20))) ; line 4: non_det(20, 30)
(define-fun g2 () Real (+ local.1 0.05)) ; line 7: non_det(-0.05, 0.05)
(define-fun f7.0 () Real (+ speed@0 1.44605))
(define-fun f10.0 () Real (+ (* (- 1) integral@0) 59.8816))
(define-fun f14.1 () Real (+ speed@0 (* (- 0.39089) integral@0) (* 0.193639 force@0) 0.0001))
(define-fun goal.14.1 () Real (+ speed@1 (* (- 0.39089) integral@1) (* 0.193639 force@1) 0.0001))
(assert (or false
  (and (>= g1 0) (>= g3 0) (>= f8.0 0) (>= f9.0 0) (>= f14.0 0) (not (>= goal.14.0 0)))
  (and (>= g0 0) (>= g2 0) (>= f7.0 0) (>= f10.0 0) (>= f14.1 0) (not (>= goal.14.1 0)))
))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 15: abs(speed - 0.336031*integral + 0.813591*force - 23.4674) <= 23.4675

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_LRA)
(define-fun speed@1 () Real 0) ; line 2: 0
(define-fun integral@1 () Real 0) ; line 2: 0
(define-fun force@1 () Real 0) ; line 2: 0
(define-fun goal.15.0 () Real (+ (* (- 1) speed@1) (* 0.336031 integral@1) (* (- 0.813591) force@1) 46.9349))
(define-fun goal.15.1 () Real (+ speed@1 (* (- 0.336031) integral@1) (* 0.813591 force@1) 0.0001))
(assert (or false
  (not (>= goal.15.0 0))
  (not (>= goal.15.1 0))
))
(check-sat)
(reset)

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_LRA)
(declare-const local.0 Real) ; line 4: non_det(20, 30)
(define-fun g1 () Real (+ (* (- 1) local.0) 30)) ; line 4: non_det(20, 30)
(declare-const local.1 Real) ; line 7: non_det(-0.05, 0.05)
(define-fun g3 () Real (+ (* (- 1) local.1) 0.05)) ; line 7: non_det(-0.05, 0.05)
(declare-const speed@0 Real)
(define-fun f8.0 () Real (+ (* (- 1) speed@0) 51.4467))
(declare-const integral@0 Real)
(define-fun f9.0 () Real (+ integral@0 26.5473))
(declare-const force@0 Real)
(define-fun f15.0 () Real (+ (* (- 1) speed@0) (* 0.336031 integral@0) (* (- 0.813591) force@0) 46.9349))
(define-fun speed@1 () Real (+ (* 0.9428 speed@0) (* 0.012 integral@0) (* 0.06 force@0) (* 0.0372 local.0) local.1)) ; line 7: 0.98*speed + 0.1*force + non_det(-0.05, 0.05)
(define-fun integral@1 () Real (+ (* (- 0.1) speed@0) integral@0 (* 0.1 local.0))) ; line 5: integral + 0.1*error
(define-fun force@1 () Real (+ (* (- 0.372) speed@0) (* 0.12 integral@0) (* 0.6 force@0) (* 0.372 local.0))) ; line 6: 0.6*force + 0.4*(0.9*error + 0.3*integral)
(define-fun goal.15.0 () Real (+ (* (- 1) speed@1) (* 0.336031 integral@1) (* (- 0.813591) force@1) 46.9349))
(define-fun g0 () Real (+ local.0 (- 20))) ; line 4: non_det(20, 30)
(define-fun g2 () Real (+ local.1 0.05)) ; line 7: non_det(-0.05, 0.05)
(define-fun f7.0 () Real (+ speed@0 1.44605))
(define-fun f10.0 () Real (+ (* (- 1) integral@0) 59.8816))
(define-fun f15.1 () Real (+ speed@0 (* (- 0.336031) integral@0) (* 0.813591 force@0) 0.0001))
(define-fun goal.15.1 () Real (+ speed@1 (* (- 0.336031) integral@1) (* 0.813591 force@1) 0.0001))
(assert (or false
  (and (>= g1 0) (>= g3 0) (>= f8.0 0) (>= f9.0 0) (>= f15.0 0) (not (>= goal.15.0 0)))
  (and (>= g0 0) (>= g2 0) (>= f7.0 0) (>= f10.0 0) (>= f15.1 0) (not (>= goal.15.1 0)))
))
(check-sat)
(reset)

; ====================================================================================
; By induction: every edge into these facts' locations establishes them.
; At the head of the loop on line 3:
;   fact 16: speed >= 0
;   fact 17: speed <= 47.8474
;   fact 18: integral >= -10.9426
;   fact 19: integral <= 44.5378
;   fact 20: force >= -18.5416
;   fact 21: force <= 29.8016

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are on the way from the start of the program to the head of the loop on line 3 (edge 0).
(set-logic QF_LRA)
(define-fun speed@1 () Real 0) ; line 2: 0
(define-fun goal.16.0 () Real speed@1)
(define-fun goal.17.0 () Real (+ (* (- 1) speed@1) 47.8474))
(define-fun integral@1 () Real 0) ; line 2: 0
(define-fun goal.18.0 () Real (+ integral@1 10.9426))
(define-fun goal.19.0 () Real (+ (* (- 1) integral@1) 44.5378))
(define-fun force@1 () Real 0) ; line 2: 0
(define-fun goal.20.0 () Real (+ force@1 18.5416))
(define-fun goal.21.0 () Real (+ (* (- 1) force@1) 29.8016))
(assert (or false
  (not (>= goal.16.0 0))
  (not (>= goal.17.0 0))
  (not (>= goal.18.0 0))
  (not (>= goal.19.0 0))
  (not (>= goal.20.0 0))
  (not (>= goal.21.0 0))
))
(check-sat)
(reset)

; Direct query: no state satisfies a step's premises and breaks its goal.
; The goals are after one iteration of the loop on line 3 (edge 1).
(set-logic QF_LRA)
(declare-const local.0 Real) ; line 4: non_det(20, 30)
(define-fun g0 () Real (+ local.0 (- 20))) ; line 4: non_det(20, 30)
(declare-const local.1 Real) ; line 7: non_det(-0.05, 0.05)
(define-fun g2 () Real (+ local.1 0.05)) ; line 7: non_det(-0.05, 0.05)
(declare-const speed@0 Real)
(declare-const integral@0 Real)
(declare-const force@0 Real)
(define-fun f15.1 () Real (+ speed@0 (* (- 0.336031) integral@0) (* 0.813591 force@0) 0.0001))
(define-fun f16.0 () Real speed@0)
(define-fun f18.0 () Real (+ integral@0 10.9426))
(define-fun f20.0 () Real (+ force@0 18.5416))
(define-fun speed@1 () Real (+ (* 0.9428 speed@0) (* 0.012 integral@0) (* 0.06 force@0) (* 0.0372 local.0) local.1)) ; line 7: 0.98*speed + 0.1*force + non_det(-0.05, 0.05)
(define-fun goal.16.0 () Real speed@1)
(define-fun g1 () Real (+ (* (- 1) local.0) 30)) ; line 4: non_det(20, 30)
(define-fun g3 () Real (+ (* (- 1) local.1) 0.05)) ; line 7: non_det(-0.05, 0.05)
(define-fun f15.0 () Real (+ (* (- 1) speed@0) (* 0.336031 integral@0) (* (- 0.813591) force@0) 46.9349))
(define-fun f17.0 () Real (+ (* (- 1) speed@0) 47.8474))
(define-fun f19.0 () Real (+ (* (- 1) integral@0) 44.5378))
(define-fun f21.0 () Real (+ (* (- 1) force@0) 29.8016))
(define-fun goal.17.0 () Real (+ (* (- 1) speed@1) 47.8474))
(define-fun f13.0 () Real (+ (* (- 1) speed@0) (* 0.78536 integral@0) (* (- 0.167039) force@0) 25.4919))
(define-fun integral@1 () Real (+ (* (- 0.1) speed@0) integral@0 (* 0.1 local.0))) ; line 5: integral + 0.1*error
(define-fun goal.18.0 () Real (+ integral@1 10.9426))
(define-fun f13.1 () Real (+ speed@0 (* (- 0.78536) integral@0) (* 0.167039 force@0) 0.0001))
(define-fun goal.19.0 () Real (+ (* (- 1) integral@1) 44.5378))
(define-fun force@1 () Real (+ (* (- 0.372) speed@0) (* 0.12 integral@0) (* 0.6 force@0) (* 0.372 local.0))) ; line 6: 0.6*force + 0.4*(0.9*error + 0.3*integral)
(define-fun goal.20.0 () Real (+ force@1 18.5416))
(define-fun goal.21.0 () Real (+ (* (- 1) force@1) 29.8016))
(assert (or false
  (and (>= g0 0) (>= g2 0) (>= f15.1 0) (>= f16.0 0) (>= f18.0 0) (>= f20.0 0) (not (>= goal.16.0 0)))
  (and (>= g1 0) (>= g3 0) (>= f15.0 0) (>= f17.0 0) (>= f19.0 0) (>= f21.0 0) (not (>= goal.17.0 0)))
  (and (>= g0 0) (>= f13.0 0) (>= f17.0 0) (>= f18.0 0) (>= f20.0 0) (not (>= goal.18.0 0)))
  (and (>= g1 0) (>= f13.1 0) (>= f16.0 0) (>= f19.0 0) (>= f21.0 0) (not (>= goal.19.0 0)))
  (and (>= g0 0) (>= f13.0 0) (>= f17.0 0) (>= f18.0 0) (>= f20.0 0) (not (>= goal.20.0 0)))
  (and (>= g1 0) (>= f13.1 0) (>= f16.0 0) (>= f19.0 0) (>= f21.0 0) (not (>= goal.21.0 0)))
))
(check-sat)
(reset)

