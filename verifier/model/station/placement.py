"""Where trains must be put at the start, so that no route is proved safe for want of a train to use it."""

from collections.abc import Iterable

from verifier.railway.joints import Port
from verifier.railway.paths import Path
from verifier.railway.plan import Plan


def reached_from(plan: Plan, paths: Iterable[Path], sources: Iterable[Port]) -> set[Port]:
    """The ports by which a train can come into an element, passing signals only along the paths."""
    beyond: dict[Port, set[Port]] = {}
    for path in paths:
        beyond.setdefault(path[0].entry, set()).update(move.entry for move in path)
    reached = set(sources)
    pending = list(reached)
    while pending:
        for move in plan.moves_from[pending.pop()]:
            entry = plan.across(move.exit)
            onward = set() if entry is None else beyond.get(entry, set()) if move.exit in plan.stop_signals else {entry}
            turned = {move.exit} if plan.stretch(move.entry) and plan.is_berth(move.exit) else set()
            pending += (onward | turned) - reached
            reached |= onward | turned
    return reached


def starting_places(plan: Plan, paths: Iterable[Path]) -> list[Port]:
    """The tracks before those route signals that no train from a boundary can come to: a depot, or a closed circuit."""
    listed = list(paths)
    reached = reached_from(plan, listed, plan.entrances)
    signals = dict.fromkeys(port for path in listed if (port := plan.across(path[0].entry)))
    entries = (move.entry for port in signals for move in plan.moves_to[port])
    return [entry for entry in entries if plan.stretch(entry) and entry not in reached]
