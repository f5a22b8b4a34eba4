"""The interlocking that a route table describes. It does what each row says and no more.

A route is set on request when its sections are clear, its points lie right or are free to move, and no conflict that it
lists holds what they share. Its signal clears while its points are detected and its sections clear, and drops for good
once a train enters. Sections are released one by one behind the train. Principles add conditions to each of these.

All that it takes from the layout is wiring: which section a point lies in or a signal reads into, which points are
paired, and which sections are plain track.
"""

from collections import defaultdict

from verifier.engine.circuit import FALSE, TRUE, Lit
from verifier.model.station.locking import Clearance, Hold, Machine, RouteLocks, opposite
from verifier.model.station.railway import Railway
from verifier.model.station.route_lemmas import add_train_in_route_lemma
from verifier.railway.conflicts import listed_conflicts
from verifier.railway.station import Position


class RouteLogic:
    """One route's cycle. Principles add to the lists; `TableLogic.step` then works out the rest."""

    def __init__(self, railway: Railway, route: RouteLocks) -> None:
        system, circuit, sections = railway.builder.system, railway.builder.circuit, route.row.sections
        self.route = route
        self.clear = [system.after(railway.sections[section].clear) for section in sections] or [TRUE]
        entering = circuit.and_(route.cleared, route.locks[0], self.clear[0] ^ 1)
        self.entered = circuit.or_(route.entered, entering)
        route.workings += entering, self.entered
        self.cancelling = circuit.and_(route.cancel, route.locks[0], self.entered ^ 1)
        self.may_set: list[Lit] = []
        self.proved: list[Lit] = []  # predicates of the railway's latches that its signals need
        self.proved_up_to: list[tuple[int, Lit]] = []  # and those that only the signals up to a step need
        self.may_clear: list[Lit] = []  # and anything else that they need
        self.may_cancel: list[Lit] = []  # at once
        self.may_release: list[Lit] = []
        self.may_release_first: list[Lit] = []
        self.withdrawals: list[Lit] = []  # other ways in which the whole route is given up
        self.release_as_one: Lit | None = None  # takes the place of sectional release
        self.sets = self.withdrawn = FALSE
        self.kept: list[Lit] = []  # by lock: it is held before this cycle and after it


class TableLogic:
    def __init__(self, railway: Railway) -> None:
        self._railway, self._builder = railway, railway.builder
        self._system, self._circuit = railway.builder.system, railway.builder.circuit
        self.routes = {name: RouteLogic(railway, route) for name, route in railway.locking.routes.items()}
        self._conflicts = listed_conflicts(railway.builder.station.routes)
        self._passed = {section: self._passed_latch(section) for section in self._builder.plan.sections}
        self._available = {key: self._point_available(*key) for key in railway.locking.commands}
        self._unlisted: set[str] = set()  # routes that some row shares a section with, and does not list
        self._all_claims = {s: self._circuit.any(c.values()) for s, c in railway.locking.claimants.items()}

    def step(self) -> None:
        calls: dict[tuple[Machine, Position], list[Lit]] = defaultdict(list)
        for logic in self.routes.values():
            self._builder.deadline.check()
            first_gate = len(self._circuit.gates)
            logic.sets = self._sets(logic)
            self._lock(logic)
            self._clear(logic)
            logic.route.workings += logic.cancelling, *range(2 * first_gate, 2 * len(self._circuit.gates), 2)
            for hold in logic.route.holds:
                calls[self._builder.plan.machine(hold.setting.name), hold.setting.position].append(logic.sets)
        # A command stays until the point is detected, even if its route is cancelled: dropping it fails the point.
        for (machine, position), command in self._railway.locking.commands.items():
            arrived = self._system.after(self._railway.points.detected(machine[0], position))
            self._system.next[command] = self._circuit.and_(
                self._circuit.any([command, *calls[machine, position]]), arrived ^ 1
            )
        for name in sorted(self._unlisted):
            add_train_in_route_lemma(self._railway, self.routes[name].route, self._passed)

    def _passed_latch(self, section: str) -> Lit:
        """The section has been occupied since it was locked."""
        system, circuit = self._system, self._circuit
        locked = circuit.any(self._railway.locking.holders[section].values())
        if locked == FALSE:
            return FALSE
        passed = system.latch(f"{section}.passed")
        occupied = system.after(self._railway.sections[section].clear) ^ 1
        system.next[passed] = circuit.and_(locked, circuit.or_(passed, occupied))
        return passed

    def _point_available(self, machine: Machine, position: Position) -> Lit:
        railway, circuit, after = self._railway, self._circuit, self._system.after
        commands, held = railway.locking.commands, railway.locking.held
        clear = (after(railway.sections[railway.points[point].site].clear) for point in machine)
        free = circuit.all([held[machine, position] ^ 1, *clear])
        right = circuit.or_(after(railway.points.detected(machine[0], position)), commands[machine, position])
        other_way = circuit.or_(commands[machine, opposite(position)], held[machine, opposite(position)])
        return circuit.and_(other_way ^ 1, circuit.or_(right, free))

    def _sets(self, logic: RouteLogic) -> Lit:
        route, machine = logic.route, self._builder.plan.machine
        clear = logic.clear[:-1] if route.open_berth else logic.clear
        points = (self._available[machine(hold.setting.name), hold.setting.position] for hold in route.holds)
        blockers = [route.locks[-1], *route.lingering, *self._conflicting_claims(route)]
        return self._circuit.all([route.request, *clear, *points, *(each ^ 1 for each in blockers), *logic.may_set])

    def _conflicting_claims(self, route: RouteLocks) -> list[Lit]:
        """What the listed conflicts hold of this route's sections. One that shares none is waited for altogether."""
        locking = self._railway.locking
        listed = self._conflicts[route.name] | {route.name}  # itself, so that a full list is one gate shared by all
        apart, claims = set(listed), []
        for section in route.claims:
            claimants = locking.claimants[section]
            apart.difference_update(claimants)
            if claimants.keys() <= listed:
                claims.append(self._all_claims[section])
            else:
                self._unlisted.update(
                    locking.holders[section].keys() - listed if section in route.section_locks else ()
                )
                claims.append(self._circuit.any(claim for name, claim in claimants.items() if name in listed))
            locking.workings[section] += route.request, claims[-1], claimants[route.name]
        return claims + [locking.routes[name].locks[-1] for name in sorted(apart)]

    def _lock(self, logic: RouteLogic) -> None:
        system, circuit, route = self._system, self._circuit, logic.route
        logic.withdrawn = circuit.any([circuit.all([logic.cancelling, *logic.may_cancel]), *logic.withdrawals])
        may_release = circuit.all(logic.may_release)
        way_behind_free = circuit.all([logic.entered, *logic.may_release_first])
        detected: dict[int, list[Lit]] = defaultdict(list)
        for hold in route.holds[: len(route.row.points)]:
            detected[hold.step].append(system.after(self._in_position(hold)))
        for step, lock in enumerate(route.locks):
            if logic.release_as_one is not None:
                released = circuit.all([logic.release_as_one, logic.entered, may_release, *logic.may_release_first])
            else:
                released = circuit.all([way_behind_free, may_release, self._left(logic, step), *detected[step]])
            kept = circuit.and_(lock, released ^ 1)
            logic.kept.append(circuit.and_(kept, logic.withdrawn ^ 1))
            system.next[lock] = circuit.or_(logic.sets, logic.kept[-1])
            way_behind_free = kept ^ 1
            for section in route.row.sections[step : step + 1]:
                self._railway.locking.workings[section] += kept, logic.kept[-1], logic.sets, system.next[lock]

    def _left(self, logic: RouteLogic, step: int) -> Lit:
        """The train has been through the section or, for a berth, is on it: occupancy guards it from then on."""
        sections = logic.route.row.sections
        if not sections:
            return FALSE
        been_there = self._circuit.and_(self._passed[sections[step]], logic.clear[step])
        if step == len(sections) - 1 and self._builder.plan.is_plain(sections[step]):
            return self._circuit.or_(been_there, logic.clear[step] ^ 1)
        return been_there

    def _in_position(self, hold: Hold) -> Lit:
        return self._railway.points.detected(hold.setting.name, hold.setting.position)

    def _clear(self, logic: RouteLogic) -> None:
        system, circuit, route = self._system, self._circuit, logic.route
        first = route.clearances[0]
        for clearance in route.clearances:
            ready = self._ready(logic, clearance)
            turn = logic.entered ^ 1 if clearance is first else circuit.or_(route.cleared, system.next[first.given])
            conditions = [logic.kept[clearance.gate], turn, system.after(ready), *logic.may_clear]
            system.next[clearance.given] = circuit.all(conditions)
            self._builder.implication(route.site, clearance.given, ready)
        lasting = logic.kept[-1]
        system.next[route.cleared] = circuit.and_(circuit.or_(route.cleared, system.next[first.given]), lasting)
        system.next[route.entered] = circuit.and_(logic.entered, lasting)

    def _ready(self, logic: RouteLogic, clearance: Clearance) -> Lit:
        route, sections = logic.route, self._railway.sections
        ahead = route.row.sections[clearance.step : -1 if route.open_berth else None]
        points = (self._in_position(hold) for hold in route.holds if hold.step >= clearance.step)
        others = (predicate for step, predicate in logic.proved_up_to if step >= clearance.step)
        return self._circuit.all([*(sections[section].clear for section in ahead), *points, *others, *logic.proved])
