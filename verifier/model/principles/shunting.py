"""Shunt routes. A shunt move runs at sight, so it may enter an occupied berth and couple to what stands there.

It holds its sections like any route, so the table must list its conflicts with train routes, and `no-conflict` checks
that it does. `aspect-locked` allows the berth to be occupied only under a white aspect.
"""

from collections.abc import Iterable

from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.locking import RouteLocks
from verifier.model.station.railway import Railway
from verifier.railway.plan import Move, Plan


def may_be_occupied(plan: Plan, route: RouteLocks, move: Move) -> bool:
    return route.shunt and plan.ends_at(move, route.row.end) and plan.is_single_track(move.section)


class Shunting(Principle):
    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        for route in self.locking.routes.values():
            route.open_berth = self.plan.open_berth(route.row)
            if route.path and may_be_occupied(self.plan, route, route.path[-1]):
                entry = route.path[-1].entry
                self.trains.at_sight[entry] = self.circuit.or_(self.trains.at_sight[entry], route.path_locks[-1])

    def events(self, before: Valuation, after: Valuation) -> Iterable[str]:
        for entry, at_sight in self.trains.at_sight.items():
            if before[at_sight] and before[self.trains.enters(entry)] and before[self.trains.on[entry[0]]]:
                yield f"the shunt move comes up to the train on {entry[0]}"

    def assumptions(self) -> Iterable[str]:
        if self.trains.at_sight:
            yield "A shunt move runs at sight: it waits for a train to draw wholly onto its berth, and couples safely."
