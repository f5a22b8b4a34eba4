"""The points on the ground: where they lie, and what the interlocking is told of that."""

from verifier.engine.circuit import FALSE, TRUE, Lit
from verifier.engine.replay import Valuation
from verifier.model.station.builder import Builder
from verifier.model.station.clock import Clock, Window
from verifier.model.station.devices import Catalogue
from verifier.model.station.indication import Indication
from verifier.model.station.locking import LIES, Locking, opposite
from verifier.railway.plan import Move
from verifier.railway.station import Position


class Point:
    """`lies` is the truth. `detected` is what the interlocking believes: one position shown, and not the other."""

    def __init__(self, builder: Builder, clock: Clock, catalogue: Catalogue, name: str) -> None:
        self._builder, self.name = builder, name
        self.site = site = builder.plan.section_of(name)
        self._faults = {
            "lose_detection": builder.fault_input(name, "lose_detection", site, "lost_detection", "stuck_output"),
            "trail": builder.fault_input(name, "trail", site, "trailing"),
        }
        faults = [wire for wire, literal in self._faults.items() if literal != FALSE]
        self.fault_inputs = {self._faults[wire] for wire in faults}
        automaton = catalogue.bound("points", name) or catalogue.default(
            "point_fallible.ilk" if faults else "point.ilk"
        )
        self.device = catalogue.device("points", name, site, automaton, faults)
        outputs = self.device.outputs
        self.lies = {position: outputs[position] for position in LIES}
        self.failed, self.trailed = outputs["failed"], outputs.get("trailed", FALSE)
        self.proved = {position: outputs.get(f"detected_{position}", outputs[position]) for position in LIES}
        self.falsely_shown: dict[Position, Lit] = {}
        self.indications = {position: self._indication(clock, position) for position in LIES}
        self.detected = {
            position: builder.circuit.and_(indication.believed, self.indications[opposite(position)].shown ^ 1)
            for position, indication in self.indications.items()
        }

    def _indication(self, clock: Clock, position: Position) -> Indication:
        builder, name = self._builder, f"{self.name} {position}"
        shown, window = self.proved[position], None
        if (fault := builder.fault(self.name, "false_detection")) and fault.limit:
            self.falsely_shown[position] = wrong = builder.system.latch(f"{name}.falsely_shown")
            shown, window = builder.circuit.or_(shown, wrong), Window("false detection", wrong, fault.limit)
        delay = builder.station.timing.detection_delay
        return Indication(
            builder,
            clock,
            name,
            f"detection delay of {name}",
            self.site,
            shown,
            initially=position == "normal",
            delay=delay,
            wrong=window,
        )

    def step(self, locking: Locking, occupied: Lit) -> None:
        builder, circuit = self._builder, self._builder.circuit
        wires = {f"to_{position}": locking.command(self.name, position) for position in LIES} | self._faults
        if wires["trail"] != FALSE:
            # No interlocking can save a train from a point that is trailed in front of it or under it.
            held = (locking.held[builder.plan.machine(self.name), position] for position in LIES)
            wires["trail"] = circuit.and_(wires["trail"], circuit.none([occupied, locking.in_use(self.name), *held]))
        self.device.step(wires.__getitem__, LIES, builder.input(f"{self.name}.arrive", self.site, hastens=True))
        for position, wrong in self.falsely_shown.items():
            happens = builder.input(f"{self.name}.show_{position}", self.site)
            self.fault_inputs.add(happens)
            truly = builder.system.after(self.lies[position])
            builder.system.next[wrong] = circuit.and_(happens, truly ^ 1, wires["trail"] ^ 1)
        for indication in self.indications.values():
            indication.step()

    def state(self, valuation: Valuation) -> str:
        states = {
            "normal": self.lies["normal"],
            "reverse": self.lies["reverse"],
            "failed": self.failed,
            "trailed": self.trailed,
        }
        return next((word for word, literal in states.items() if valuation[literal]), "moving")

    def describe(self, valuation: Valuation) -> str:
        state = self.state(valuation)
        return f"lies {state}" if state in LIES else "has failed" if state == "failed" else f"is {state}"


class Points(dict[str, Point]):
    def __init__(self, builder: Builder, clock: Clock, catalogue: Catalogue) -> None:
        super().__init__({name: Point(builder, clock, catalogue, name) for name in builder.plan.points})
        self._builder = builder

    def lie_for(self, move: Move) -> Lit:
        return self[move.element].lies[move.position] if move.position else TRUE

    def detected(self, point: str, position: Position) -> Lit:
        """Paired points are detected together."""
        return self._builder.circuit.all(self[name].detected[position] for name in self._builder.plan.machine(point))
