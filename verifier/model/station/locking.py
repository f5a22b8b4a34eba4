"""The state of the interlocking: what each route holds, and which way each point is being driven.

This only names the latches. The table-driven logic, or a station's own, gives them their next values.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from verifier.engine.circuit import FALSE, TRUE, Lit
from verifier.engine.replay import Valuation
from verifier.model.station.builder import Builder
from verifier.railway.paths import Path
from verifier.railway.station import Position, Route, Setting

Machine = tuple[str, ...]  # a point, or a pair that works as one
LIES: tuple[Position, Position] = ("normal", "reverse")


def opposite(position: Position) -> Position:
    return "reverse" if position == "normal" else "normal"


class Hold(NamedTuple):
    """While `lock` is true the route keeps a point as set. Signals up to the row's section `step` depend on it.

    `relied_on` is true from the moment that one of those signals clears.
    """

    setting: Setting
    lock: Lit
    step: int
    relied_on: Lit


@dataclass(frozen=True)
class Clearance:
    """While `given`, the route calls for proceed at one of its signals, which reads into the row's section `step`."""

    signal: str
    step: int
    given: Lit

    @property
    def gate(self) -> int:
        """The step whose lock shows that the train has not yet wholly passed the signal."""
        return max(self.step - 1, 0)


class RouteLocks:
    """`locks` follow the row's sections; a row with none still has one, for being set.

    `cleared`: its signal has been called to proceed since it was set. `entered`: and its first section then occupied.
    `claims` are what a listed conflict waits for, by section. `path_locks` are by move of the layout's path: a section
    that the row forgets counts as held for as long as the one before it.
    """

    def __init__(self, builder: Builder, row: Route) -> None:
        system, circuit = builder.system, builder.circuit
        self._builder, self.row, self.name = builder, row, str(row.name)
        self.path: Path = builder.paths[row.name] or ()
        self.site = builder.site_of_signal(row.start)
        self.shunt = builder.plan.is_shunt(row)
        self.request = system.input(f"{row.name}.request", exclusive=True)
        self.cancel = system.input(f"{row.name}.cancel", exclusive=True)
        self.buttons = [self.request, self.cancel]
        self.locks = [system.latch(f"{row.name}.lock {n} {s}") for n, s in enumerate(row.sections or ("",), 1)]
        self.cleared, self.entered = system.latch(f"{row.name}.cleared"), system.latch(f"{row.name}.entered")
        self.claims: dict[str, Lit] = {}
        for section, lock in zip(row.sections, self.locks, strict=False):
            self.claims[section] = circuit.or_(self.claims.get(section, FALSE), lock)
        self.section_locks = dict(self.claims)
        self.clearances = self._clearances()
        self.path_locks = self._path_locks()
        self.holds = [self.hold(each, self.last_step_in(builder.plan.section_of(each.name))) for each in row.points]
        self.workings: list[Lit] = []  # the gates of its own cycle, as a hint to the prover
        # Principles add to the rest.
        self.lingering: list[Lit] = []  # what the route may still hold when its sections are released
        self.open_berth: str | None = None  # a last section that need not be clear
        self.beyond_clear = TRUE  # what else stays free of trains while one is running to the route's end
        self.barred = FALSE  # when its signals must not show proceed, whatever the track

    def sites(self) -> set[str]:
        """Every section in which something bears on this route."""
        plan, row = self._builder.plan, self.row
        points = (plan.section_of(point) for hold in self.holds for point in plan.machine(hold.setting.name))
        ways = (move.section for move in (*plan.approach(row.start), *self.path))
        crossings = (plan.section_of(each.track) for each in plan.layout.crossings if each.name in row.crossings)
        return {self.site, *self.claims, *points, *ways, *crossings, *([row.release] if row.release else ())}

    def claim(self, section: str, lock: Lit) -> None:
        self.claims[section] = self._builder.circuit.or_(self.claims.get(section, FALSE), lock)

    def last_step_in(self, section: str) -> int:
        """The last place of the section in the row or, if the row does not have it, the row's last."""
        steps = [step for step, listed in enumerate(self.row.sections) if listed == section]
        return steps[-1] if steps else len(self.locks) - 1

    def hold(self, setting: Setting, step: int) -> Hold:
        return Hold(setting, self.locks[step], step, self._builder.circuit.and_(self.locks[step], self.cleared))

    def _clearances(self) -> list[Clearance]:
        plan, system, row = self._builder.plan, self._builder.system, self.row
        clearances = [Clearance(row.start, 0, system.latch(f"{row.name}.clears {row.start}"))]
        for signal in row.via:
            joint = plan.section_of(plan.signal_ports[signal][0]), self._builder.site_of_signal(signal)
            later = range(clearances[-1].step + 1, len(row.sections))
            if step := next((n for n in later if row.sections[n - 1 : n + 1] == joint), None):
                clearances.append(Clearance(signal, step, system.latch(f"{row.name}.clears {signal} at {step}")))
        return clearances

    def _path_locks(self) -> list[Lit]:
        sections, locks = self.row.sections, []
        step = 0
        for move in self.path:
            if move.section in sections[step:]:
                step = sections.index(move.section, step)
                locks.append(self.locks[step])
            else:
                locks.append(self.section_locks.get(move.section, self.locks[step]))
        return locks


class Locking:
    """The cached views are for use once the principles have added their holds and claims."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self.routes: dict[str, RouteLocks] = {}
        for row in builder.station.routes:
            builder.deadline.check()
            self.routes[row.name] = RouteLocks(builder, row)
        self.commands: dict[tuple[Machine, Position], Lit] = {
            (machine, position): builder.system.latch(f"{'+'.join(machine)}.to_{position}")
            for machine in dict.fromkeys(map(builder.plan.machine, builder.plan.points))
            for position in LIES
        }
        self.clearances: dict[str, list[tuple[RouteLocks, Clearance]]] = {name: [] for name in builder.plan.signals}
        self.workings: dict[str, list[Lit]] = defaultdict(list)  # likewise, the gates that lock each section
        self.users: dict[str, dict[str, Lit]] = {element: {} for element in builder.plan.elements}
        for route in self.routes.values():
            for clearance in route.clearances:
                self.clearances[clearance.signal].append((route, clearance))
            for move, lock in zip(route.path, route.path_locks, strict=True):
                users = self.users[move.element]  # by the layout's paths, whatever the rows list
                users[route.name] = builder.circuit.or_(users.get(route.name, FALSE), lock)

    def command(self, point: str, position: Position) -> Lit:
        return self.commands[self._builder.plan.machine(point), position]

    def in_use(self, element: str) -> Lit:
        """Some route whose path lies over the element still holds it."""
        return self._builder.circuit.any(self.users[element].values())

    @cached_property
    def claimants(self) -> dict[str, dict[str, Lit]]:
        """By section, each route that can claim it, and when it does."""
        claimants: dict[str, dict[str, Lit]] = {section: {} for section in self._builder.plan.sections}
        for route in self.routes.values():
            for section, claim in route.claims.items():
                claimants[section][route.name] = claim
        return claimants

    @cached_property
    def holders(self) -> dict[str, dict[str, Lit]]:
        """By section, each route whose row has it lock the section for its train, and when it does."""
        holders: dict[str, dict[str, Lit]] = {section: {} for section in self._builder.plan.sections}
        for route in self.routes.values():
            for section, lock in route.section_locks.items():
                holders[section][route.name] = lock
        return holders

    @cached_property
    def holds(self) -> dict[tuple[Machine, Position], list[Hold]]:
        holds = defaultdict(list)
        for route in self.routes.values():
            for hold in route.holds:
                holds[self._builder.plan.machine(hold.setting.name), hold.setting.position].append(hold)
        return {key: holds[key] for key in self.commands}

    @cached_property
    def held(self) -> dict[tuple[Machine, Position], Lit]:
        return {key: self._builder.circuit.any(hold.lock for hold in holds) for key, holds in self.holds.items()}

    def holding(self, valuation: Valuation, section: str) -> tuple[str, ...]:
        return tuple(name for name, lock in self.holders[section].items() if valuation[lock])
