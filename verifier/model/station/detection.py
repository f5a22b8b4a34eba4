"""Train detection: which sections are occupied, and which the interlocking believes to be clear."""

from verifier.engine.circuit import FALSE, TRUE, Lit
from verifier.model.station.builder import Builder
from verifier.model.station.clock import Clock, Window
from verifier.model.station.devices import Catalogue, Device
from verifier.model.station.indication import Indication


class Section:
    """Detection is perfect unless a fault is declared for the section or an automaton bound to it."""

    def __init__(self, builder: Builder, clock: Clock, catalogue: Catalogue, name: str, occupied: Lit) -> None:
        self._builder, self.name, self.occupied = builder, name, occupied
        self._faults = {
            "fail": builder.fault_input(name, "fail", name, "false_occupancy", "stuck_output"),
            "lose_shunt": builder.fault_input(name, "lose_shunt", name, "loss_of_shunt"),
        }
        faults = [wire for wire, literal in self._faults.items() if literal != FALSE]
        self.fault_inputs = {self._faults[wire] for wire in faults}
        automaton = catalogue.bound("sections", name) or (catalogue.default("track_circuit.ilk") if faults else None)
        self.device = catalogue.device("sections", name, name, automaton, faults) if automaton else None
        self.shown_clear = self.device.outputs["clear"] if self.device else occupied ^ 1
        self.loss_of_shunt: Window | None = None
        if (fault := builder.fault(name, "loss_of_shunt")) and fault.limit:
            # The limit is the fault's. An automaton that shows clear under a train of its own accord has none.
            losing = builder.system.latch(f"{name}.losing shunt")
            builder.system.next[losing] = self._faults["lose_shunt"]
            unseen = builder.circuit.and_(self.shown_clear, occupied, losing)
            self.loss_of_shunt = Window("loss of shunt", unseen, fault.limit)
        delay = builder.station.timing.clear_delay
        self._indication = Indication(
            builder,
            clock,
            f"{name} clear",
            f"clear delay of {name}",
            name,
            self.shown_clear,
            initially=True,
            delay=delay,
            wrong=self.loss_of_shunt,
        )
        self.clear = self._indication.believed
        builder.implication(name, self._indication.untested, occupied ^ 1)
        if self.device:
            self._add_state_lemmas(self.device)

    def _add_state_lemmas(self, device: Device) -> None:
        for train, truth in ((FALSE, self.occupied), (TRUE, self.occupied ^ 1)):
            for state in device.kind.states_never_entered("train", train):
                self._builder.implication(self.name, device.instance.states[state], truth)

    def step(self) -> None:
        if self.device:
            self.device.step(({"train": self._builder.system.after(self.occupied)} | self._faults).__getitem__)
        self._indication.step()
