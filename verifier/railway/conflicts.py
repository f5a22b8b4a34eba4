"""Which rows of a table conflict, judged by what the rows themselves say."""

from collections import defaultdict
from collections.abc import Sequence

from verifier.railway.station import FoulingCheck, Route, Setting


def leads_into(route: Route, onward: Route) -> bool:
    """Whether a train at the end of one route goes on by the other, which may therefore use its overlap."""
    return route.end == onward.start or route.end in onward.via


def lifts(route: Route, check: FoulingCheck) -> bool:
    """Whether the route holds the point that takes the fouling away."""
    held: tuple[Setting, ...] = (*route.points, *route.flank)
    if route.overlap and check.section in route.overlap.sections:
        held = route.overlap.points  # the rest are given up when the train arrives, and it may slide on after that
    return check.unless in held


def conflicts_among(routes: Sequence[Route]) -> dict[str, set[str]]:
    """Routes conflict if they share a section, or one runs or may slide over the other's overlap or fouling section."""
    running: dict[str, list[Route]] = defaultdict(list)
    overlapping: dict[str, list[Route]] = defaultdict(list)
    for route in routes:
        for section in route.sections:
            running[section].append(route)
        for section in route.overlap.sections if route.overlap else ():
            overlapping[section].append(route)
    names = {section: {route.name for route in users} for section, users in running.items()}
    conflicts: dict[str, set[str]] = {
        route.name: set().union(*(names[section] for section in route.sections)) for route in routes
    }
    for route in routes:
        others = [
            other
            for check in route.fouling
            for other in (*running.get(check.section, ()), *overlapping.get(check.section, ()))
            if not lifts(other, check)
        ]
        for section in route.overlap.sections if route.overlap else ():
            others += [o for o in running.get(section, ()) if not leads_into(route, o)]
            others += [o for o in overlapping[section] if not leads_into(route, o) and not leads_into(o, route)]
        for other in others:
            conflicts[route.name].add(other.name)
            conflicts[other.name].add(route.name)
    for name, others_names in conflicts.items():
        others_names.discard(name)
    return conflicts


def listed_conflicts(routes: Sequence[Route]) -> dict[str, set[str]]:
    """What each row lists, with `auto` written out."""
    automatic = conflicts_among(routes) if any(route.auto_conflicts for route in routes) else {}
    return {
        route.name: set(route.conflicts).union(automatic[route.name] if route.auto_conflicts else ())
        for route in routes
    }
