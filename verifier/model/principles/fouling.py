"""Fouling. While a train has authority over a point, nothing stands foul of it on a neighbouring section.

The row's `fouling` keeps its signal at stop while the section is occupied. Keeping trains out of it afterwards is the
job of the row's conflicts, for which the section counts as the route's own.
"""

from functools import partial

from verifier.engine.circuit import FALSE, Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.railway import Railway
from verifier.model.station.table_logic import TableLogic
from verifier.railway import station
from verifier.railway.conflicts import lifts
from verifier.railway.station import Setting


class Fouling(Principle):
    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        for route in self.locking.routes.values():
            for check in route.row.fouling:
                route.claim(check.section, route.locks[-1])

    def interlock(self, table: TableLogic) -> None:
        for logic in table.routes.values():
            for check in logic.route.row.fouling:
                lifted = FALSE
                if unless := check.unless:
                    lifted = self.points.detected(unless.name, unless.position)
                logic.proved.append(self.circuit.or_(self.railway.sections[check.section].clear, lifted))

    def _foul(self, section: str, unless: Setting | None, own: Lit) -> Lit:
        """`own`: the section is still locked for the very train that has the point."""
        lifted = self.points[unless.name].lies[unless.position] if unless else FALSE
        return self.circuit.and_(self.trains.occupy(section), lifted ^ 1, own ^ 1)

    def _runs_over(self, route: str, section: str) -> Lit:
        return self.circuit.any(self.locking.users[each].get(route, FALSE) for each in self.plan.sections[section])

    def check(self) -> None:
        builder, circuit, routes = self.builder, self.circuit, self.locking.routes
        for fouling in self.plan.layout.foulings:
            users = self.locking.users[fouling.move.name].items()
            own = circuit.any(circuit.and_(lock, self._runs_over(name, fouling.section)) for name, lock in users)
            foul = self._foul(fouling.section, fouling.unless, own)
            bad = circuit.and_(self.railway.authority_over(fouling.move), foul)
            subject = (fouling.section, fouling.move.name, fouling.move.position)
            site = self.points[fouling.move.name].site
            builder.forbid_state("fouling", subject, site, bad, partial(self._explain, fouling), lemma=False)
        for route in routes.values():
            for check in route.row.fouling:
                holders = self.locking.holders[check.section].items()
                intruders = (
                    lock for name, lock in holders if name != route.name and not lifts(routes[name].row, check)
                )
                sliding = (
                    other.claims[check.section]
                    for other in map(routes.__getitem__, self.locking.claimants[check.section])
                    if other is not route and other.row.overlap and check.section in other.row.overlap.sections
                    if not lifts(other.row, check)
                )
                builder.implication(route.site, route.locks[-1], circuit.none([*intruders, *sliding]))
                foul = self._foul(check.section, check.unless, self._runs_over(route.name, check.section))
                builder.implication(route.site, route.cleared, foul ^ 1)

    def _explain(self, fouling: station.Fouling, state: Valuation) -> Finding:
        routes = self.locking.holding(state, self.points[fouling.move.name].site)
        message = f"a train may run over {fouling.move} while another stands foul of it on {fouling.section}"
        return Finding(message, (*routes, *self.locking.holding(state, fouling.section)))
