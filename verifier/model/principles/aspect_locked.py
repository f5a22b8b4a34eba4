"""A signal shows proceed only while the track ahead is locked for it, detected and clear, up to the route's end."""

from functools import partial

from verifier.engine.circuit import Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.principles.shunting import may_be_occupied
from verifier.model.station.builder import Finding
from verifier.model.station.locking import LIES, RouteLocks
from verifier.model.station.signals import Signal
from verifier.railway.plan import Move


class AspectLocked(Principle):
    def check(self) -> None:
        circuit = self.circuit
        for name in self.plan.stop_signals.values():
            signal, clearances = self.railway.signals[name], self.locking.clearances[name]
            justified = circuit.any(
                circuit.and_(self.railway.locked_to_end(name, r, partial(self._safe, signal, r)), r.barred ^ 1)
                for r, _ in clearances
            )
            bad = circuit.and_(signal.proceed, justified ^ 1)
            explain = partial(self._explain, signal)
            own_logic = bool(self.builder.station.logic)  # the table's lemmas imply the property; a stranger's may not
            self.builder.forbid_state("aspect-locked", (name,), signal.site, bad, explain, lemma=own_logic)
            self.builder.implication(signal.site, signal.proceed, circuit.any(each.given for _, each in clearances))

    def _safe(self, signal: Signal, route: RouteLocks, move: Move) -> Lit:
        clear = self.railway.sections[move.section].occupied ^ 1
        if may_be_occupied(self.plan, route, move):
            clear = self.circuit.or_(clear, signal.shows("white"))
        return self.circuit.and_(clear, self.points[move.element].detected[move.position]) if move.position else clear

    def _explain(self, signal: Signal, state: Valuation) -> Finding:
        shows = f"signal {signal.name} shows {signal.aspect(state)}"
        routes = self.railway.routes_clearing(signal.name, state)
        if not routes:
            return Finding(f"{shows} with no route cleared from it", place=signal.device.kind.automaton.name.place)
        route = routes[0]
        return Finding(f"{shows} for route {route.name}, but {self._flaw(signal, route, state)}", (route.name,))

    def _flaw(self, signal: Signal, route: RouteLocks, state: Valuation) -> str:
        for move, lies in self.railway.as_the_points_lie(signal.name, state):
            point = self.points.get(move.element)
            if point and point.state(state) not in LIES:
                return f"point {point.name} {point.describe(state)}"
            if point and (not lies or (route.path and move not in route.path)):
                return f"point {point.name} {point.describe(state)}, which takes a train off the way to {route.row.end}"
            if route.name not in self.locking.holding(state, move.section):
                return f"section {move.section} is not locked for it"
            if state[self._safe(signal, route, move)] and self.plan.ends_at(move, route.row.end):
                return "an artificial release is running"
            if point and move.position and not state[point.detected[move.position]]:
                return f"point {point.name} is not detected {move.position}"
            if not state[self._safe(signal, route, move)]:
                return f"section {move.section} is occupied"
        return f"the track ahead does not lead to {route.row.end}"
