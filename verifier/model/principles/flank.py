"""Flank protection. While a train has authority over a point or diamond, its guards keep other vehicles away.

A guard is a point that turns them aside or a signal that stops them. A paired point is a guard of its partner, in the
same position.
"""

from collections import defaultdict
from functools import cached_property, partial

from verifier.engine.circuit import TRUE, Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.railway import Railway
from verifier.model.station.table_logic import TableLogic
from verifier.railway.plan import Move
from verifier.railway.station import Position, Setting


class Flank(Principle):
    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._held_at_stop: dict[str, list[Lit]] = defaultdict(list)
        for route in self.locking.routes.values():
            for setting in route.row.flank:
                if setting.position == "stop":
                    self._held_at_stop[setting.name].append(route.locks[-1])
                else:
                    route.holds.append(route.hold(setting, len(route.locks) - 1))

    def _set_from(self, signal: str) -> Lit:
        """Some route could still clear the signal."""
        return self.circuit.any(route.locks[clearance.gate] for route, clearance in self.locking.clearances[signal])

    def interlock(self, table: TableLogic) -> None:
        for logic in table.routes.values():
            row = logic.route.row
            logic.may_set += [self._set_from(each.name) ^ 1 for each in row.flank if each.position == "stop"]
            for clearance in logic.route.clearances:
                logic.may_set.append(self.circuit.none(self._held_at_stop.get(clearance.signal, ())))

    def check(self) -> None:
        for signal, holds in self._held_at_stop.items():
            self.builder.implication(
                self.railway.signals[signal].site, self.circuit.any(holds), self._set_from(signal) ^ 1
            )
        for element in self.plan.elements:
            by_position: dict[Position | None, list[Move]] = defaultdict(list)
            for move in self.plan.moves_on(element):
                if self._with_partner(move, self.builder.requirements.guards.of(move)):
                    by_position[move.position].append(move)
            for position, moves in by_position.items():
                bad = self.circuit.any(map(self._exposed, moves))
                subject, site = (element, position) if position else (element,), self.plan.section_of(element)
                self.builder.forbid_state("flank", subject, site, bad, partial(self._explain, moves), lemma=False)

    @cached_property
    def _moved_out(self) -> dict[Move, list[tuple[Lit, list[Setting]]]]:
        """Guards further out, which serve in place of a move's own while it is locked for a path that needs them."""
        guards, moved = self.builder.requirements.guards, defaultdict(list)
        for route in self.locking.routes.values() if self.plan.layout.auto_guards else ():
            for move, lock, instead in zip(route.path, route.path_locks, guards.along(route.path), strict=True):
                if instead != guards.of(move):
                    moved[move].append((lock, instead))
        return moved

    def _ways_to_guard(self, move: Move) -> list[tuple[Lit, list[Setting]]]:
        ways = [*self._moved_out.get(move, ()), (TRUE, self.builder.requirements.guards.of(move))]
        return [(allowed, self._with_partner(move, guards)) for allowed, guards in ways]

    def _with_partner(self, move: Move, guards: list[Setting]) -> list[Setting]:
        if move.position and (partner := self.plan.partners.get(move.element)):
            return [*guards, Setting(self.plan.elements[partner].name, move.position)]
        return guards

    def _exposed(self, move: Move) -> Lit:
        circuit = self.circuit
        ways = (circuit.all([allowed, *map(self._guarding, guards)]) for allowed, guards in self._ways_to_guard(move))
        return circuit.and_(self.railway.authority(move), circuit.none(ways))

    def _guarding(self, guard: Setting) -> Lit:
        if guard.position == "stop":
            return self.trains.may_pass[guard.name] ^ 1
        return self.points[guard.name].lies[guard.position]

    def _explain(self, moves: list[Move], state: Valuation) -> Finding:
        move = next(move for move in moves if state[self._exposed(move)])
        guards = next(guards for allowed, guards in self._ways_to_guard(move) if state[allowed])
        guard = next(guard for guard in guards if not state[self._guarding(guard)])
        if guard.position == "stop":
            flaw = f"a train may pass signal {guard.name}"
        else:
            flaw = f"point {guard.name} {self.points[guard.name].describe(state)} and must lie {guard.position}"
        protected = self.plan.setting(move) or move.element
        routes = self.locking.holding(state, move.section)
        return Finding(f"a train may run over {protected} with its flank open: {flaw}", routes)
