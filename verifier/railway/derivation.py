"""The table that a layout calls for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from verifier.diagnostics import Name
from verifier.expression import Expression, Operation, Reference
from verifier.railway.conflicts import conflicts_among
from verifier.railway.guards import required_guards
from verifier.railway.paths import Path, overlap_path, paths_from, sections_of, signals_passed
from verifier.railway.plan import Plan
from verifier.railway.station import Approach, FoulingCheck, Overlap, Route, Setting, Station
from verifier.railway.timing import shortest_to_outlast


class Requirements:
    """What the layout and the trains' timing ask of the row for a path."""

    def __init__(self, station: Station, plan: Plan) -> None:
        self._station, self._plan = station, plan
        self.guards = required_guards(plan)
        self.overruns = {str(each.signal): frozenset(each.sections) for each in plan.layout.overruns}

    @cached_property
    def _foulings(self) -> dict[Setting, list[FoulingCheck]]:
        checks = defaultdict(list)
        for fouling in self._plan.layout.foulings:
            checks[fouling.move].append(FoulingCheck(fouling.section, fouling.unless))
        return checks

    def is_shunt(self, route: Route) -> bool:
        return route.shunt or self._plan.signals[route.start].kind == "shunt"

    def row(self, route: Route, path: Path) -> Route:
        """The complete row, less conflicts. Of `route` it takes the name, the ends, the kind and the overlap's lie."""
        plan = self._plan
        points = _settings(plan, path)
        held = {(machine, s.position) for s in points for machine in plan.machine(s.name)}
        guards = dict.fromkeys(guard for setting in points for guard in self.guards.get(setting, ()))
        elements, sections = {move.element for move in path}, sections_of(path)
        checks = dict.fromkeys(check for setting in points for check in self._foulings.get(setting, ()))
        return Route(
            name=route.name,
            start=route.start,
            end=route.end,
            points=points,
            sections=_names(sections),
            flank=tuple(guard for guard in guards if (guard.name, guard.position) not in held),
            via=_names(signals_passed(plan, path)),
            shunt=route.shunt,
            diverging=not self.is_shunt(route) and any(setting.position == "reverse" for setting in points),
            fouling=tuple(check for check in checks if check.section not in sections),
            overlap=self._overlap(route),
            approach=self._approach(route),
            crossings=tuple(crossing.name for crossing in plan.layout.crossings if crossing.track in elements),
            requires=self._conditions(route, path),
        )

    def _overlap(self, route: Route) -> Overlap | None:
        timing = self._station.timing
        if route.end not in self.overruns or self.is_shunt(route) or timing.stopping is None:
            return None
        path = overlap_path(self._plan, route, self.overruns[route.end])
        time = shortest_to_outlast(timing, timing.stopping)
        return Overlap(_names(sections_of(path)), _settings(self._plan, path), time) if path else None

    def _approach(self, route: Route) -> Approach | None:
        timing = self._station.timing
        if timing.braking is None or self.is_shunt(route):
            return None
        sections = dict.fromkeys(move.section for move in self._plan.approach(route.start))
        return Approach(_names(sections), shortest_to_outlast(timing, timing.braking))

    def _conditions(self, route: Route, path: Path) -> Expression | None:
        layout = self._plan.layout
        terms: list[Expression] = []
        for line in layout.lines if not self.is_shunt(route) else ():
            if line.track == path[-1].element and self._plan.terminus(path[-1].exit) not in (None, "buffer"):
                terms += [Reference(line.name, Name("outward")), Reference(line.name, Name("block_clear"))]
                terms += [Operation("not", (Reference(line.name, Name("staff_out")),))] if line.staff else []
        for signal in layout.call_ons:
            if signal == route.start or signal in signals_passed(self._plan, path):
                terms.append(Operation("not", (Reference(signal, Name("call_on")),)))
        return Operation("and", tuple(terms)) if len(terms) > 1 else next(iter(terms), None)


def _names(texts: Iterable[str]) -> tuple[Name, ...]:
    return tuple(map(Name, texts))


def _settings(plan: Plan, path: Path) -> tuple[Setting, ...]:
    return tuple(dict.fromkeys(filter(None, map(plan.setting, path))))


def with_conflicts(routes: Sequence[Route]) -> tuple[Route, ...]:
    conflicts = conflicts_among(routes)
    order = {str(route.name): number for number, route in enumerate(routes)}
    return tuple(replace(r, conflicts=_names(sorted(conflicts[r.name], key=order.__getitem__))) for r in routes)


def contradiction(plan: Plan, route: Route) -> str | None:
    """Why the row could never clear its signal, if it asks for two things at once."""
    positions: dict[tuple[str, ...], Setting] = {}
    for setting in (*route.points, *route.flank, *(route.overlap.points if route.overlap else ())):
        if setting.position == "stop":
            if setting.name == route.start or setting.name in route.via:
                return f"it needs its own signal {setting.name} at stop"
        elif (other := positions.setdefault(plan.machine(setting.name), setting)).position != setting.position:
            return f"it needs both {other} and {setting}"
    return None


def derive_routes(station: Station) -> tuple[tuple[Route, ...], list[str]]:
    """A row for every path from a signal to the next, and a sentence for each path that can have none."""
    plan = Plan(station.layout)
    requirements = Requirements(station, plan)
    routes, left_out = [], []
    taken: Counter[str] = Counter()
    for start in plan.stop_signals.values():
        for path in paths_from(plan, start):
            end = plan.stop_signals.get(path[-1].exit, path[-1].element)
            name = stem = f"{start}_{end}"
            while taken[name]:
                taken[stem] += 1
                name = f"{stem}_{taken[stem]}"
            way = f"the way from {start} to {end} over {', '.join(sections_of(path))}"
            if path[-1].exit not in plan.stop_signals and plan.elements[end].kind != "track":
                left_out.append(f"{way} has no route: it leaves the layout at a point, with no track to end on")
                continue
            row = requirements.row(Route(Name(name), Name(start), Name(end)), path)
            if reason := contradiction(plan, row):
                left_out.append(f"{way} has no route: {reason}")
            else:
                taken[name] += 1
                routes.append(row)
    return with_conflicts(routes), left_out
