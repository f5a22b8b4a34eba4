"""Small correct stations, from which the tests take protections away."""

# One point, with a platform and a siding beyond it.
FORK = """
layout {
  track West between boundary and P
  point P toe West normal Main reverse Side
  track Main between P and boundary out
  track Side between P and buffer
  signal H entry from West to P
}
route ToMain from H to Main {
  points P normal
  sections P, Main
  conflicts auto
}
route ToSide from H to Side {
  points P reverse
  sections P, Side
  conflicts auto
}
"""

# Two lines, and a crossover from A to B.
CROSSOVER = """
layout {
  track A1 between boundary and P
  point P toe A1 normal A2 reverse Q
  track A2 between P and boundary out
  track B1 between boundary and Q
  point Q toe B2 normal B1 reverse P
  track B2 between Q and boundary out
  signal A entry from A1 to P
  signal B entry from B1 to Q
}
route AlongA from A to A2 {
  points P normal
  sections P, A2
  conflicts auto
}
route AlongB from B to B2 {
  points Q normal
  sections Q, B2
  conflicts auto
}
route Across from A to B2 {
  points P reverse, Q reverse
  sections P, Q, B2
  conflicts auto
}
"""

# A platform whose starting signal stands just short of a junction.
PLATFORM = """
layout {
  track West between boundary and Platform
  track Platform between West and P
  track Branch between boundary and P
  point P toe East normal Platform reverse Branch
  track East between P and boundary out
  signal H entry from West to Platform
  signal X exit from Platform to P
  signal B entry from Branch to P
}
route In from H to X {
  sections Platform
  conflicts auto
}
route Out from X to East {
  points P normal
  sections P, East
  conflicts auto
}
route Join from B to East {
  points P reverse
  sections P, East
  conflicts auto
}
"""

# Three signals in a row, and a distant signal before them.
PLAIN_LINE = """
layout {
  track T0 between boundary and T1
  track T1 between T0 and T2
  track T2 between T1 and T3
  track T3 between T2 and T4
  track T4 between T3 and boundary out
  signal D distant from T0 to T1
  signal S1 block from T1 to T2
  signal S2 block from T2 to T3
  signal S3 block from T3 to T4
}
route R1 from S1 to S2 { sections T2 }
route R2 from S2 to S3 { sections T3 }
route R3 from S3 to T4 { sections T4 }
"""


def amended(text, *layout, **rows):
    """With more lines in the layout, and in the named routes."""
    for name, line in rows.items():
        start = text.index("{", text.index(f"route {name} ")) + 1
        text = f"{text[:start]}\n  {line}\n{text[start:]}"
    return text + ("layout {\n" + "\n".join(layout) + "\n}\n" if layout else "")


def timing(**seconds):
    return "timing {\n  cycle 0.1 s\n" + "".join(f"  {name} {time} s\n" for name, time in seconds.items()) + "}\n"
