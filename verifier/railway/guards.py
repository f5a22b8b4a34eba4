"""Which points and signals must guard the flank of a move."""

from collections import defaultdict
from collections.abc import Iterator

from verifier.diagnostics import Diagnostic, warning
from verifier.railway.joints import Port
from verifier.railway.plan import Plan
from verifier.railway.station import Guard, Setting
from verifier.spelling import quoted


def open_flanks(plan: Plan, protected: Setting) -> list[Port]:
    """The ports of a point by which a stray vehicle could run into a move over it."""
    if plan.elements[protected.name].kind != "point":
        return []  # which side of a slip is open depends on the move, not on the position
    return [(protected.name, "reverse" if protected.position == "normal" else "normal")]


def nearest_guards(plan: Plan, flank: Port) -> Iterator[Setting]:
    """On each way outwards from the flank, the first point that can turn a vehicle away or signal that can stop it."""
    for guard in _guards_outwards(plan, flank, stop_at_first=True):
        if guard.name != flank[0] or guard.position == "stop":
            yield guard


def _guards_outwards(plan: Plan, flank: Port, *, stop_at_first: bool) -> Iterator[Setting]:
    # Visits are by heading, not by element: a loop leads back over the same track the other way, with other guards.
    pending, seen = [flank], {flank}
    for port in pending:
        entry = plan.across(port)
        if entry is None:
            continue
        moves, element = plan.moves_from[entry], plan.elements[entry[0]]
        guards = []
        if entry in plan.stop_signals:
            guards.append(Setting(plan.signals[plan.stop_signals[entry]].name, "stop"))
        if len(moves) == 1 and moves[0].position:
            guards.append(Setting(element.name, "reverse" if moves[0].position == "normal" else "normal"))
        yield from guards[-1:] if stop_at_first else guards
        if not (guards and stop_at_first):
            pending += [move.exit for move in moves if move.exit not in seen]
            seen.update(move.exit for move in moves)


def required_guards(plan: Plan) -> dict[Setting, list[Setting]]:
    """For each point in each position, what must guard it: as declared, and as found by `guard auto`."""
    required: dict[Setting, dict[Setting, None]] = defaultdict(dict)
    for guard in plan.layout.guards:
        required[guard.protects][guard.guard] = None
        if mended := _mended(plan, guard):
            required[guard.protects][mended] = None  # saying that a point guards a flank does not make it do so
    for point in plan.points if plan.layout.auto_guards else ():
        for protected in (Setting(plan.elements[point].name, "normal"), Setting(plan.elements[point].name, "reverse")):
            for flank in open_flanks(plan, protected):
                required[protected].update(dict.fromkeys(nearest_guards(plan, flank)))
    return {protected: list(guards) for protected, guards in required.items()}


def _mended(plan: Plan, guard: Guard) -> Setting | None:
    """The other position of a guard point that, lying as declared, leads vehicles straight into the flank."""
    for flank in open_flanks(plan, guard.protects):
        nearest = list(nearest_guards(plan, flank))
        for other in nearest if guard.guard not in nearest else ():
            if other.name == guard.guard.name and "stop" not in (other.position, guard.guard.position):
                return other
    return None


def doubtful_guards(plan: Plan) -> Iterator[Diagnostic]:
    for guard in plan.layout.guards:
        place, flanks = guard.guard.name.place, open_flanks(plan, guard.protects)
        protected = f"{quoted(guard.protects.name)} {guard.protects.position}"
        if mended := _mended(plan, guard):
            message = f"{guard.guard} does not guard {guard.protects}: it leads vehicles into that flank"
            yield warning(
                "false-guard", message, place, f"guard {quoted(mended.name)} {mended.position} protects {protected}"
            )
        elif flanks and not any(guard.guard in _guards_outwards(plan, f, stop_at_first=False) for f in flanks):
            nearest = ", ".join(str(each) for flank in flanks for each in nearest_guards(plan, flank))
            mend = f"the nearest guards are {nearest}" if nearest else "no point or signal lies on that flank"
            yield warning(
                "false-guard", f"{guard.guard} keeps no vehicle from the flank of {guard.protects}", place, mend
            )
