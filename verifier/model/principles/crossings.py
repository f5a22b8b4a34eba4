"""Level crossings. A crossing is closed whenever a train is on it or has authority over it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from verifier.engine.circuit import FALSE, Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.devices import Device
from verifier.model.station.locking import RouteLocks
from verifier.model.station.railway import Railway
from verifier.model.station.table_logic import TableLogic


@dataclass(frozen=True)
class _Crossing:
    name: str
    track: str
    site: str
    device: Device
    command: Lit
    closed: Lit
    stuck: Lit  # the output that proves it closed
    routes: list[tuple[RouteLocks, Lit]]  # the rows that list it, each with the lock that keeps it closed


class Crossings(Principle):
    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        catalogue, self._crossings = railway.catalogue, []
        self._left_standing: dict[str, Lit] = {}  # by crossing: a train has been at it since the start
        for each in self.plan.layout.crossings:
            site = self.plan.section_of(each.track)
            automaton = catalogue.bound("crossings", each.name) or catalogue.default("level_crossing.ilk")
            device = catalogue.device("crossings", each.name, site, automaton)
            routes = [(r, self._keeps(r, site)) for r in self.locking.routes.values() if each.name in r.row.crossings]
            command, closed = self.system.latch(f"{each.name}.close"), device.outputs["closed"]
            stuck = self.builder.fault_input(each.name, "fail_to_prove", site, "stuck_output")
            self._crossings.append(_Crossing(each.name, each.track, site, device, command, closed, stuck, routes))
            railway.indicators[each.name, "closed"] = closed
            railway.commands[each.name, "close"] = command

    def _keeps(self, route: RouteLocks, site: str) -> Lit:
        """The lock of the crossing's section, be that on the route or in its overlap."""
        return self.circuit.or_(route.locks[route.last_step_in(site)], route.claims.get(site, FALSE))

    def move(self) -> None:
        for each in self._crossings:
            arrives = self.builder.input(f"{each.name}.come_down", each.site, hastens=True)
            each.device.step({"close": each.command}.__getitem__, ("closed",), arrives)
            placed = [self.trains.appears[p] for p in self.trains.placed_on if p[0] in self._tracks_near(each)]
            if placed:
                self._left_standing[each.name] = standing = self.system.latch(f"{each.name}.left standing")
                still_there = self.circuit.and_(standing, self.system.after(self.trains.on_section(each.site)))
                self.system.next[standing] = self.circuit.any([still_there, *placed])

    def _tracks_near(self, crossing: _Crossing) -> list[str]:
        """Those from which a train can come onto it with no signal, and without leaving its section."""
        stretch = self.plan.stretch(self.plan.ports(crossing.track)[0])
        return [move.element for move in stretch if move.section == crossing.site]

    def interlock(self, table: TableLogic) -> None:
        circuit = self.circuit
        for each in self._crossings:
            occupied = self.system.after(self.railway.sections[each.site].clear) ^ 1
            self.system.next[each.command] = circuit.any(
                [*(lock for _, lock in each.routes), circuit.and_(each.command, occupied)]
            )
            for route, _ in each.routes:
                logic = table.routes[route.name]
                logic.proved_up_to.append((route.last_step_in(each.site), circuit.and_(each.closed, each.command)))
                logic.may_clear.append(each.stuck ^ 1)

    def check(self) -> None:
        builder, circuit = self.builder, self.circuit
        for each in self._crossings:
            authority = circuit.any(map(self.railway.authority, self.plan.moves_on(each.track)))
            came_by_route = self._left_standing.get(each.name, FALSE) ^ 1
            bad = circuit.and_(circuit.or_(authority, self._under_a_train(each)), each.closed ^ 1, came_by_route)
            builder.forbid_state("crossing", (each.name,), each.site, bad, partial(self._explain, each), lemma=False)
            overlaps = self.railway.overlap_relied_on
            relied_on = (circuit.and_(lock, overlaps.get(route.name, route.cleared)) for route, lock in each.routes)
            near = circuit.any([self._under_a_train(each), *(self.trains.on[t] for t in self._tracks_near(each))])
            needed = circuit.any([circuit.and_(near, came_by_route), *relied_on])
            builder.implication(each.site, needed, each.closed, each.command)

    def _under_a_train(self, crossing: _Crossing) -> Lit:
        noses = (nose for _, nose in self.trains.noses.get(crossing.track, ()))
        return self.circuit.any([self.trains.on[crossing.track], *noses])

    def _explain(self, crossing: _Crossing, state: Valuation) -> Finding:
        train = "is on" if state[self._under_a_train(crossing)] else "may run over"
        return Finding(
            f"a train {train} level crossing {crossing.name}, which is not closed",
            self.locking.holding(state, crossing.site),
        )

    def events(self, before: Valuation, after: Valuation) -> Iterable[str]:
        for each in self._crossings:
            if before[each.closed] != after[each.closed]:
                yield f"level crossing {each.name} {'closes' if after[each.closed] else 'opens'} to the road"
            if before[each.stuck]:
                yield f"the output of level crossing {each.name} sticks"

    def assumptions(self) -> Iterable[str]:
        if self._crossings:
            yield "A level crossing that is closed is clear of road traffic."
        if self._left_standing:
            yield f"{', '.join(self._left_standing)} need not be closed for a train that stands there from the start."
