"""Seeded random layouts. Ports are joined by lot, so loops, reversing loops and rings come of themselves."""

import random

from verifier.railway.station import PORTS

_KINDS = ["point"] * 5 + ["diamond", "slip", "single slip"]

_TIMING = """
timing {
  cycle 0.1 s
  braking 120 s
  stopping 30 s
  reaction 1 s
  artificial_release 180 s
  clear_delay 2 s
  detection_delay 1 s
}
"""
_FAULTS = ("false_occupancy", "lost_detection", "trailing", "stuck_output", "loss_of_shunt", "false_detection")


def random_layout(seed, *, principles=False):
    """A station with no routes. With `principles` it has guards, pairs, overruns, crossings, timers and faults too."""
    return _Layout(random.Random(seed), principles).text()


class _Layout:
    def __init__(self, chance, principles):
        self._chance, self._principles = chance, principles
        self._kinds = {f"P{n}": chance.choice(_KINDS) for n in range(1, chance.randint(2, 5) + 1)}
        self._meets, self._lines, self._tracks = {}, [], 0
        ports = [f"{name}.{port}" for name, kind in self._kinds.items() for port in PORTS[kind]]
        chance.shuffle(ports)
        self._end(ports.pop(), "boundary")
        while ports:
            if len(ports) == 1 or chance.random() < 0.4:
                self._end(ports.pop(), chance.choice(["boundary", "boundary", "boundary out", "buffer"]))
            else:
                self._join(ports.pop(), ports.pop())

    def _sometimes(self, often, line):
        if self._principles and self._chance.random() < often:
            self._lines.append(line)

    def _run_of_track(self, one, other):
        """One or two tracks, of which the first and the last are returned."""
        names = [f"T{self._tracks + n}" for n in range(1, self._chance.choice([1, 1, 2]) + 1)]
        self._tracks += len(names)
        beside = [one, *(f"{name}.b" for name in names)], [*(f"{name}.a" for name in names), other]
        for n, name in enumerate(names):
            self._lines.append(f"track {name} between {beside[0][n]} and {beside[1][n + 1]}")
        self._meets[one], self._meets[other] = f"{names[0]}.a", f"{names[-1]}.b"
        return names[0], names[-1]

    def _signal(self, port, kind):
        name = f"S{self._meets[port].replace('.', '')}"
        self._lines.append(f"signal {name} {kind} from {self._meets[port]} to {port}")
        return name

    def _end(self, port, terminus):
        _, last = self._run_of_track(port, terminus)
        if terminus == "boundary":
            self._sometimes(0.3, f"callon {self._signal(port, 'entry')}")
            self._sometimes(0.5, f"line L{last} at {last} with staff")
        elif terminus == "buffer":
            self._signal(port, self._chance.choice(["exit", "shunt"]))

    def _join(self, one, other):
        chance, (first, second) = self._chance, (port.split(".")[0] for port in (one, other))
        if first != second and chance.random() < 0.35:
            self._meets[one], self._meets[other] = other, one
            crossover = one.endswith("reverse") and other.endswith("reverse")
            if crossover and not any(line.startswith("paired") for line in self._lines):
                self._sometimes(0.7, f"paired {first}, {second}")
            if self._kinds[first] == "point" and not one.endswith("toe"):
                unless = f" unless {second} normal" if self._kinds[second] == "point" else ""
                lie = "normal" if one.endswith("reverse") else "reverse"
                self._sometimes(0.7, f"section {second} fouls {first} {lie}{unless}")
            return
        track, last = self._run_of_track(one, other)
        signalled = [port for port in (one, other) if chance.random() < 0.7]
        for port in signalled:
            kind = chance.choice(["exit", "exit", "exit", "shunt"])
            signal = self._signal(port, kind)
            if kind == "exit":
                self._sometimes(0.5, f"overrun {signal} into {port.split('.')[0]}")
        if track == last or not signalled:
            self._sometimes(0.3, f"crossing X{track} on {track}")

    def text(self):
        elements = []
        for name, kind in self._kinds.items():
            ends = [self._meets[f"{name}.{port}"] for port in PORTS[kind]]
            joins = "toe {} normal {} reverse {}" if kind == "point" else "between {} and {}, {} and {}"
            elements.append(f"{kind} {name} {joins.format(*ends)}")
        self._sometimes(0.6, "guard auto")
        text = "layout {\n" + "".join(f"  {line}\n" for line in (*elements, *self._lines)) + "}\n"
        if self._principles:
            text += _TIMING + "".join(f"fault {fault}\n" for fault in _FAULTS if self._chance.random() < 0.4)
        return text
