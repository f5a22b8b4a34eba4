"""The signals on the ground. They answer within the interlocking's cycle, so an aspect never lags its command."""

from collections.abc import Callable

from verifier.engine.circuit import FALSE, Lit
from verifier.engine.replay import Valuation
from verifier.model.station.builder import Builder
from verifier.model.station.devices import Catalogue
from verifier.railway.timing import outlasts

_DEFAULTS = {"shunt": "signal_shunt.ilk", "distant": "signal_distant.ilk"}

_ASPECTS = {
    "white": "white",
    "flashing": "two yellows, the upper flashing",
    "two_yellows": "two yellows",
    "green": "green",
    "yellow_green": "yellow with green",
    "yellow": "yellow",
    "proceed": "proceed",
}


class Signal:
    """`proceed` is what a driver takes for leave to pass: the true aspect, or a false one that lasts."""

    def __init__(self, builder: Builder, catalogue: Catalogue, name: str) -> None:
        self._builder, self.name = builder, name
        self.site = builder.site_of_signal(name)
        self.kind = builder.plan.signals[name].kind
        bound = catalogue.bound("signals", name, by_name_only=self.kind in _DEFAULTS)
        automaton = bound or catalogue.default(_DEFAULTS.get(self.kind, "signal_two_aspect.ilk"))
        self.device = catalogue.device("signals", name, self.site, automaton)
        self.stuck = builder.fault_input(name, "stick", self.site, "stuck_output")
        self.false_proceed = builder.system.latch(f"{name}.false_proceed") if self._misleads() else FALSE
        self.fault_inputs = {self.stuck} - {FALSE}
        self.proceed = builder.circuit.or_(self.shows("proceed"), self.false_proceed)
        self.open_for_trains = builder.circuit.and_(self.shows("proceed"), self.shows("white") ^ 1)

    def _misleads(self) -> bool:
        timing, fault = self._builder.station.timing, self._builder.fault(self.name, "false_proceed")
        if self.kind == "distant" or not fault or not fault.limit:
            return False
        return timing.reaction is None or not outlasts(timing, timing.reaction, fault.limit)

    def shows(self, aspect: str) -> Lit:
        return self.device.outputs.get(aspect, FALSE)

    def has(self, aspect: str) -> bool:
        return aspect in self.device.outputs

    def step(self, wire: Callable[[str], Lit]) -> None:
        builder = self._builder
        self.device.step(wire)
        if self.false_proceed != FALSE:
            builder.system.next[self.false_proceed] = happens = builder.input(f"{self.name}.show_proceed", self.site)
            self.fault_inputs.add(happens)

    def aspect(self, valuation: Valuation) -> str | None:
        """None is stop."""
        false = "a false proceed" if valuation[self.false_proceed] else None
        return next((words for output, words in _ASPECTS.items() if valuation[self.shows(output)]), false)
