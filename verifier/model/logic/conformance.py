"""Logic against table: it clears no signal, moves no point and locks no route where the table forbids it.

The logic is judged on what it was told in the cycle, and by the rows as they are written.
"""

from collections.abc import Iterator, Mapping
from functools import partial

from verifier.engine.circuit import Lit
from verifier.engine.replay import Valuation
from verifier.model.logic.controller import Controller, overlap_lock
from verifier.model.logic.monitors import History
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.locking import LIES, Clearance, Machine, RouteLocks, opposite
from verifier.railway.conflicts import listed_conflicts

Flaws = list[tuple[str, Lit]]

_PROPERTY = "table-conformance"


class Conformance(Principle):
    def __init__(self, controller: Controller, histories: Mapping[str, History]) -> None:
        super().__init__(controller.railway)
        self._controller, self._histories, self._sensed = controller, histories, controller.senses.read
        self._conflicts = listed_conflicts(self.builder.station.routes)

    def check(self) -> None:
        for signal in self.plan.stop_signals.values():
            self._check_signal(signal)
        for machine in dict.fromkeys(map(self.plan.machine, self.points)):
            self._forbid(machine[0], self.points[machine[0]].site, list(self._throws(machine)), ())
        for route in self.locking.routes.values():
            self._forbid(route.name, route.site, [*self._unasked_locks(route), *self._adopted(route)], (route.name,))
            self._add_lemmas(route)

    def _add_lemmas(self, route: RouteLocks) -> None:
        """The layout's own speak of a route's last lock, but a logic may let a cancelled route go piece by piece."""
        circuit, routes, first = self.circuit, self.locking.routes, route.locks[0]
        on_it = (self.trains.on[move.element] for move in route.path if move.section != route.open_berth)
        self.builder.implication(route.site, circuit.and_(first, route.entered ^ 1), circuit.none(on_it))
        foul = (
            other.claims[check.section]
            for other in (routes[name] for name in sorted(self._conflicts[route.name] - {route.name}))
            for check in (*route.row.fouling, *other.row.fouling)
            if check.section in route.claims and check.section in other.claims
        )
        self.builder.implication(route.site, first, circuit.none(foul))

    def _forbid(self, subject: str, site: str, flaws: Flaws, routes: tuple[str, ...]) -> None:
        bad = self.circuit.any(literal for _, literal in flaws)
        self.builder.forbid_step(_PROPERTY, (subject,), site, bad, lambda step: Finding(_first(flaws, step), routes))

    def _check_signal(self, signal: str) -> None:
        circuit, after = self.circuit, self.system.after
        rows = [
            (route, after(route.locks[clearance.gate]), list(self._objections(route, clearance)))
            for route, clearance in self.locking.clearances[signal]
        ]
        allowed = circuit.any(circuit.and_(held, circuit.none(each for _, each in flaws)) for _, held, flaws in rows)
        bad = circuit.and_(self._controller.output(signal, "proceed"), allowed ^ 1)
        site = self.railway.signals[signal].site
        self.builder.forbid_step(_PROPERTY, (signal,), site, bad, partial(_explain_signal, signal, rows))

    def _objections(self, route: RouteLocks, clearance: Clearance) -> Iterator[tuple[str, Lit]]:
        row, sensed, after, told = route.row, self._sensed, self.system.after, self._controller.output
        for section, lock in list(zip(row.sections, route.locks, strict=True))[clearance.step :]:
            yield f"section {section} is not locked", after(lock) ^ 1
            if section != route.open_berth:
                yield f"section {section} is occupied", sensed(section, "occupied")
        if row.overlap:
            yield "its overlap is not locked", after(overlap_lock(self.railway, route)) ^ 1
            for section in row.overlap.sections:
                yield f"section {section} of its overlap is occupied", sensed(section, "occupied")
        for hold in route.holds:
            if hold.step >= clearance.step:
                point, position = hold.setting.name, hold.setting.position
                yield f"point {point} is not detected {position}", sensed(point, position) ^ 1
        for guard in row.flank:
            if guard.position == "stop":
                yield f"signal {guard.name}, which guards its flank, is cleared", told(guard.name, "proceed")
        for name in sorted(self._conflicts[route.name] - {route.name}):
            yield f"route {name}, which conflicts with it, is locked", self._in_the_way(route, clearance, name)
        for crossing in self.plan.layout.crossings:
            if (
                crossing.name in row.crossings
                and route.last_step_in(self.plan.section_of(crossing.track)) >= clearance.step
            ):
                yield f"level crossing {crossing.name} is not closed", sensed(crossing.name, "closed") ^ 1
        yield "a section that fouls it is occupied", sensed(route.name, "unfouled") ^ 1
        yield "what its row `requires` is not so", sensed(route.name, "requires") ^ 1
        if clearance.step == 0:
            yield "a train has entered it since it was set", after(route.entered)
        if self.railway.signals[clearance.signal].has("white"):
            kind = (
                "a shunt route, and is signalled for a train"
                if route.shunt
                else "a train route, and is signalled for a shunt move"
            )
            yield f"it is {kind}", told(clearance.signal, "shunt") ^ route.shunt

    def _in_the_way(self, route: RouteLocks, clearance: Clearance, name: str) -> Lit:
        """As under the table, a conflict is waited for on the sections that they share or, with none, altogether."""
        other, behind = self.locking.routes[name], route.row.sections[: clearance.step]
        shared = [section for section in route.claims if section in other.claims]
        claims = [other.claims[section] for section in shared if section not in behind] if shared else other.locks[-1:]
        return self.system.after(self.circuit.any(claims))

    def _throws(self, machine: Machine) -> Iterator[tuple[str, Lit]]:
        circuit, after = self.circuit, self.system.after
        for position in LIES:
            command, other_way = self.locking.commands[machine, position], opposite(position)
            thrown = circuit.and_(after(command), command ^ 1)
            called = f"the logic calls point {' with '.join(machine)} {position} while"
            held = after(self.locking.held[machine, other_way])
            yield f"{called} a route holds it {other_way}", circuit.and_(thrown, held)
            for section in dict.fromkeys(map(self.plan.section_of, machine)):
                yield f"{called} section {section} is occupied", circuit.and_(thrown, self._sensed(section, "occupied"))

    def _unasked_locks(self, route: RouteLocks) -> Iterator[tuple[str, Lit]]:
        """Locks keep trains out, so a logic that could take them as it pleased could pass for safe."""
        circuit, after = self.circuit, self.system.after
        asked = circuit.or_(self._histories[route.name].asked, route.request)
        wanted = circuit.or_(asked, route.locks[0])
        locks = {f"section {section}": lock for section, lock in route.section_locks.items()}
        for what, lock in (locks | {"the overlap": overlap_lock(self.railway, route)}).items():
            words = f"the logic locks {what} for route {route.name}, which has not been requested"
            yield words, circuit.and_(after(lock), lock ^ 1, wanted ^ 1)

    def _adopted(self, route: RouteLocks) -> Iterator[tuple[str, Lit]]:
        """A train is taken to run at sight, or to run through, by the locks under it. They must be its own."""
        if route.shunt or route.row.via:
            for move, lock in zip(route.path, route.path_locks, strict=True):
                words = f"a train runs onto section {move.section}, which the logic has locked for route {route.name}"
                unsignalled = self.circuit.and_(self.trains.enters(move.entry), lock, route.cleared ^ 1)
                yield f"{words} without clearing its signal", unsignalled


def _first(flaws: Flaws, step: Valuation) -> str:
    return next(words for words, literal in flaws if step[literal])


def _explain_signal(signal: str, rows: list[tuple[RouteLocks, Lit, Flaws]], step: Valuation) -> Finding:
    for route, held, flaws in rows:
        if step[held]:
            return Finding(
                f"the logic clears signal {signal} for route {route.name}, but {_first(flaws, step)}", (route.name,)
            )
    return Finding(f"the logic clears signal {signal} with no route locked from it")
