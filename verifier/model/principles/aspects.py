"""Aspects. Each signal's automaton is told about its route and the signal ahead, and must promise no more than is so.

Green, yellow with green and a flashing yellow need the next signal open. Where a signal has yellow with green, plain
green needs the next two. A diverging route shows two yellows on a signal that has them, and a shunt route white.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from itertools import dropwhile

from verifier.engine.circuit import FALSE, TRUE, Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.locking import Clearance, RouteLocks
from verifier.model.station.railway import Railway
from verifier.model.station.signals import Signal
from verifier.railway.joints import Port
from verifier.railway.plan import Move


class SignalWiring:
    """The wires of every signal in this cycle, from what the routes now call for."""

    def __init__(self, railway: Railway) -> None:
        self._railway, self._circuit, self._plan = railway, railway.builder.circuit, railway.builder.plan
        self._wire = cache(self._wire_uncached)

    def step(self) -> None:
        for name, signal in self._railway.signals.items():
            signal.step(partial(self._wire, name))

    def _wire_uncached(self, name: str, wire: str) -> Lit:
        railway, circuit = self._railway, self._circuit
        signal = railway.signals[name]
        if signal.kind == "distant":
            return circuit.and_(self._repeated(name), signal.stuck ^ 1) if wire == "next_open" else FALSE
        conditions: Mapping[str, Callable[[RouteLocks, Clearance], Lit]] = {
            "clear": lambda route, _: FALSE if route.shunt else TRUE,
            "shunt": lambda route, _: TRUE if route.shunt else FALSE,
            "diverging": lambda route, _: TRUE if route.row.diverging else FALSE,
            "next_open": partial(self._ahead, self._stays_open, railway.open_beyond),
            "next_green": partial(self._ahead, self._stays_green, {}),
        }
        given = railway.builder.system.next
        calls = (
            circuit.and_(given[c.given], conditions[wire](route, c)) for route, c in railway.locking.clearances[name]
        )
        return circuit.and_(circuit.any(calls), signal.stuck ^ 1)

    def _ahead(
        self, state: Callable[[str], Lit], beyond: Mapping[Port, Lit], route: RouteLocks, clearance: Clearance
    ) -> Lit:
        signals, end = self._railway.signals, route.row.end
        later = [each.signal for each in route.clearances if each.step > clearance.step]
        for name in (*later, end) if end in signals else later:
            if signals[name].kind != "shunt":
                return state(name)
        if end in signals:
            return FALSE
        return self._railway.builder.system.after(
            self._circuit.any(beyond.get(p, FALSE) for p in self._plan.ports(end))
        )

    def _stays_open(self, name: str) -> Lit:
        """Shown in the last cycle and called for in this one, so that a signal falls in the same cycle as the next."""
        return self._circuit.and_(self._railway.signals[name].open_for_trains, self._wire(name, "clear"))

    def _stays_green(self, name: str) -> Lit:
        green = _two_open(self._railway, self._railway.signals[name])
        return self._circuit.and_(self._stays_open(name), green, self._wire(name, "next_open"))

    def _repeated(self, distant: str) -> Lit:
        railway, after = self._railway, self._railway.builder.system.after

        def detected(move: Move) -> Lit:
            return after(railway.points.detected(move.element, move.position)) if move.position else TRUE

        return _at_next_signal(railway, distant, detected, self._stays_open, {})


def _two_open(railway: Railway, signal: Signal) -> Lit:
    return railway.builder.circuit.or_(signal.shows("green"), signal.shows("yellow_green"))


def _at_next_signal(
    railway: Railway, start: str, admits: Callable[[Move], Lit], state: Callable[[str], Lit], beyond: Mapping[Port, Lit]
) -> Lit:
    """The state of the next signal for trains or, where the way ends first, of what lies beyond."""
    plan = railway.builder.plan

    def arrival(move: Move) -> Lit | None:
        ahead = plan.stop_signals.get(move.exit)
        return state(ahead) if ahead and plan.signals[ahead].kind != "shunt" else beyond.get(move.exit)

    return railway.way_ahead(start, admits, arrival)


class Aspects(Principle):
    def check(self) -> None:
        for name, signal in self.railway.signals.items():
            if signal.kind != "shunt" and (flaws := self._flaws(signal)):
                bad = self.circuit.any(flaws.values())
                self.builder.forbid_state(
                    "aspect-sequence", (name,), signal.site, bad, partial(self._explain, signal, flaws)
                )
                self._add_lemmas(signal)

    def _flaws(self, signal: Signal) -> dict[str, Lit]:
        railway, circuit, signals = self.railway, self.circuit, self.railway.signals
        ahead = partial(_at_next_signal, railway, signal.name, self.points.lie_for)
        clearances = self.locking.clearances[signal.name]
        flaws = {}
        promise = circuit.or_(_two_open(railway, signal), signal.shows("flashing"))
        if promise != FALSE:
            next_open = ahead(lambda name: signals[name].open_for_trains, railway.open_beyond)
            flaws["but the next signal is not open"] = circuit.and_(promise, next_open ^ 1)
        if signal.has("yellow_green"):
            two_open = ahead(lambda name: _two_open(railway, signals[name]), {})
            flaws["but the next two signals are not both open"] = circuit.and_(signal.shows("green"), two_open ^ 1)
        if signal.has("two_yellows"):
            diverging = circuit.any(r.locks[c.gate] for r, c in clearances if self._diverges(r, signal.name))
            flaws["for a diverging route"] = circuit.and_(
                signal.open_for_trains, signal.shows("two_yellows") ^ 1, diverging
            )
        if signal.has("white"):
            shunting = circuit.any(r.locks[c.gate] for r, c in clearances if r.shunt)
            flaws["for a shunt route"] = circuit.and_(signal.open_for_trains, shunting)
            flaws["for a train route"] = circuit.and_(signal.shows("white"), shunting ^ 1)
        elif starting := [r.locks[0] for r, c in clearances if r.shunt and c.step == 0]:
            # Else a stray `shunt` would excuse a row its overlap, though the driver is told to run as a train.
            flaws["for a shunt route: it has no white"] = circuit.and_(signal.open_for_trains, circuit.any(starting))
        return flaws

    def _diverges(self, route: RouteLocks, signal: str) -> bool:
        """Whether its path lies over a point reverse, between this signal and the next for trains."""
        first = self.plan.across(self.plan.signal_ports[signal])
        for move in dropwhile(lambda move: move.entry != first, route.path):
            if move.position == "reverse":
                return True
            if (ahead := self.plan.stop_signals.get(move.exit)) and self.plan.signals[ahead].kind != "shunt":
                break
        return False

    def _add_lemmas(self, signal: Signal) -> None:
        """An automaton may remember which kind of route opened it."""
        circuit, clearances = self.circuit, self.locking.clearances[signal.name]
        if signal.has("white"):
            self.builder.implication(
                signal.site, signal.shows("white"), circuit.any(c.given for r, c in clearances if r.shunt)
            )
            self.builder.implication(
                signal.site, signal.open_for_trains, circuit.any(c.given for r, c in clearances if not r.shunt)
            )

    def _explain(self, signal: Signal, flaws: dict[str, Lit], state: Valuation) -> Finding:
        flaw = next(words for words, literal in flaws.items() if state[literal])
        routes = tuple(route.name for route in self.railway.routes_clearing(signal.name, state))
        return Finding(
            f"signal {signal.name} shows {signal.aspect(state)} {flaw}", routes, signal.device.kind.automaton.name.place
        )
