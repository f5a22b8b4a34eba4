"""Texts that use every statement of the language, and a short way to compare diagnostics."""

STATION = """\
station Sample

caveat "The overlaps are derived."

layout {
  track L0             between boundary and P1
  point P1       in S1 toe L0 normal T1 reverse T2
  track T1             between P1 and D
  track T2             between P1 and X
  diamond D      in S2 between T1 and L1, T3 and Y
  slip X               between T2 and buffer, buffer and buffer
  single slip Y  in S2 between D and buffer, buffer and buffer
  track T3             between D and boundary out
  track L1             between D and boundary

  signal N    entry   from L0 to P1.toe
  signal N1   exit    from T1 to D
  signal Far  distant from L0 to P1
  signal Stop shunt   from T3 to boundary
  signal "1-3" exit   from T2 to P1

  guard auto
  guard "1-3" stop protects P1 normal
  paired X, Y
  section X fouls P1 normal unless Y reverse
  overrun N1 into S2

  crossing X1 on T1
  line East at L1 with staff
  callon N
}

timing {
  cycle    0.1 s
  stopping 30s
}

fault trailing
fault loss_of_shunt ac on S1, T1
fault false_proceed 1.2s

bind Lamp to signals N, N1

route A from N to L1 {
  shunt
  diverging
  via       N1
  points    P1+
  sections  S1, T1,
            S2
  sections  L1
  flank     X-, "1-3" stop
  fouling   X unless Y reverse, T2
  overlap   T3, Y normal for 60 s
  approach  L0 for 180 s
  release   S2
  crossings X1
  requires  East.outward & !East.staff_out
  conflicts auto, B
}

route B from N to N1

assume !T3.occupied
invariant dark: N.call_on => !next(N.proceed)
reachable both: A.set & X1.closed
"""

AUTOMATON = """\
automaton Lamp {
  inputs on, off
  states Dark, Lit
  initial Dark

  output y = Lit

  dontcare y = on & off

  wire on = ordered

  table (on, off) {
          1-   else
    Dark  Lit  Dark
    Lit   -    Dark
  }

  encoding (Q) {
    Dark = 0
    Lit  = 1
  }

  equations e {
    on   -> Lit
    Dark -> !y
  }

  flipflops f {
    set   Q = on
    reset Q = !on
  }

  pla p (on, Q) -> (y, set Q, reset Q) {
    1-  010
    -1  100
  }

  assume at_most_one(on, off)
  invariant lights: on => next(Lit)
}
"""


def said(diagnostics):
    return [f"{d.place.line}:{d.place.column} {d.code}: {d.message} | {d.mend}" for d in diagnostics]
