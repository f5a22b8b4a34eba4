"""Flank protection. While a train has authority over a point, the points and signals that guard it keep others away.

A paired point is a guard of its partner, in the same position.
"""

from collections import defaultdict
from functools import partial

from verifier.engine.circuit import Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.locking import LIES
from verifier.model.station.railway import Railway
from verifier.model.station.table_logic import TableLogic
from verifier.railway.station import Setting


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
        for point in self.points.values():
            name = self.plan.elements[point.name].name
            for position in LIES:
                protected = Setting(name, position)
                guards = list(self.builder.requirements.guards.get(protected, ()))
                if partner := self.plan.partners.get(name):
                    guards.append(Setting(self.plan.elements[partner].name, position))
                if guards:
                    bad = self.circuit.and_(
                        self.railway.authority_over(protected), self.circuit.all(map(self._guarding, guards)) ^ 1
                    )
                    explain = partial(self._explain, protected, guards)
                    self.builder.forbid_state("flank", (point.name, position), point.site, bad, explain, lemma=False)

    def _guarding(self, guard: Setting) -> Lit:
        if guard.position == "stop":
            return self.trains.may_pass[guard.name] ^ 1
        return self.points[guard.name].lies[guard.position]

    def _explain(self, protected: Setting, guards: list[Setting], state: Valuation) -> Finding:
        guard = next(guard for guard in guards if not state[self._guarding(guard)])
        if guard.position == "stop":
            flaw = f"a train may pass signal {guard.name}"
        else:
            flaw = f"point {guard.name} {self.points[guard.name].describe(state)} and must lie {guard.position}"
        routes = self.locking.holding(state, self.points[protected.name].site)
        return Finding(f"a train may run over {protected} with its flank open: {flaw}", routes)
