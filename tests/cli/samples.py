"""Small files with known verdicts."""

LAMP = """\
automaton Lamp {
  inputs press
  states Off, On
  output lit = On
  table (press) {
         0    1
    Off  Off  On
    On   On   Off
  }
  invariant stays: Off & !press => next(Off)
  reachable lights: On
}
"""

LAYOUT = """\
layout {
  track W between boundary and T
  track T between W and E
  track E between T and boundary
  signal HW entry from W to T
  signal XE exit from T to E
  signal HE entry from E to T
  signal XW exit from T to W
}
"""

ROUTES = """\
route East from HW to XE {
  sections  T
  conflicts West
}
route West from HE to XW {
  sections  T
  conflicts East
}
"""

FILES = {
    "good.ilk": LAMP,
    "bad.ilk": LAMP.replace("Off & !press", "Off"),
    "broken.ilk": LAMP.replace("lights: On", "lights: Onn"),
    "doubtful.ilk": LAMP.replace("Off, On", "Off, On, Dim").replace("On   Off\n", "On   Off\n    Dim  Dim  Dim\n"),
    "halt.ilk": LAYOUT + ROUTES,
    "head-on.ilk": LAYOUT + ROUTES.replace("  conflicts West\n", "").replace("  conflicts East\n", ""),
}
