; One step of a transition system. In it, sN is a latch, xN an input and gN a gate.
; initial.sN is a latch's first value, if it has one, and next.sN its value when the step is over.
; Every step of a run, the last included, satisfies each allowed.N.
(set-info :smt-lib-version 2.6)
(set-logic QF_UF)
(declare-const s0 Bool) ; Gate.shut
(declare-const s1 Bool) ; Gate.ajar
(declare-const s2 Bool) ; Gate.open
(declare-const s3 Bool) ; Gate.jammed
(declare-const x0 Bool) ; push
(define-fun initial.s0 () Bool true)
(define-fun initial.s1 () Bool false)
(define-fun initial.s2 () Bool false)
(define-fun initial.s3 () Bool false)
(define-fun g0 () Bool (and (not s0) (not s1)))
(define-fun g1 () Bool (and (not g0) (not x0)))
(define-fun next.s0 () Bool g1)
(define-fun g2 () Bool (and s0 x0))
(define-fun g3 () Bool (and s2 (not x0)))
(define-fun g4 () Bool (and (not g3) (not g2)))
(define-fun next.s1 () Bool (not g4))
(define-fun g5 () Bool (and (not s1) (not s2)))
(define-fun g6 () Bool (and (not g5) x0))
(define-fun next.s2 () Bool g6)
(define-fun next.s3 () Bool s3)
(define-fun allowed.0 () Bool true)
(define-fun target.0 () Bool s2) ; sometimes: reachable Gate opens
(define-fun target.1 () Bool s3) ; never: invariant Gate free
; The invariant is the conjunction of every invariant.N. This file follows the system's.
(define-fun g7 () Bool (and s0 s1))
(define-fun g8 () Bool (and g0 (not s2)))
(define-fun g9 () Bool (and (not g8) s3))
(define-fun g10 () Bool (and (not g0) s2))
(define-fun g11 () Bool (and (not g10) (not g9) (not g7)))
(define-fun g12 () Bool (and (not s0) (not s1) (not s2) (not s3)))
(define-fun g13 () Bool (and (not g12) g11))
(define-fun invariant.0 () Bool g13)
(define-fun invariant.1 () Bool (not s3))
; Consecution: every allowed step keeps the invariant.
(define-fun s0.after () Bool next.s0)
(define-fun s1.after () Bool next.s1)
(define-fun s2.after () Bool next.s2)
(define-fun s3.after () Bool next.s3)
(define-fun g0.after () Bool (and (not s0.after) (not s1.after)))
(define-fun g7.after () Bool (and s0.after s1.after))
(define-fun g8.after () Bool (and g0.after (not s2.after)))
(define-fun g9.after () Bool (and (not g8.after) s3.after))
(define-fun g10.after () Bool (and (not g0.after) s2.after))
(define-fun g11.after () Bool (and (not g10.after) (not g9.after) (not g7.after)))
(define-fun g12.after () Bool (and (not s0.after) (not s1.after) (not s2.after) (not s3.after)))
(define-fun g13.after () Bool (and (not g12.after) g11.after))
(assert invariant.0)
(assert invariant.1)
(assert allowed.0)
(assert (not (and true true g13.after (not s3.after))))
(check-sat)
(exit)
