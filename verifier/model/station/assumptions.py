"""What a station's proof takes for granted, in sentences."""

from collections.abc import Iterator

from verifier.model.station.railway import Railway
from verifier.railway.station import Fault, FaultKind

_ALWAYS = (
    "The layout is as the file describes it. The interlocking in the field is not examined.",
    "Any number of trains, of any length, obey the signals, never divide and never roll away.",
    "A train comes in at a boundary only when the track is clear and unlocked up to its first signal.",
    "A train turns round only when wholly on one track, with a signal or the end of the track then before it, "
    "and not part-way along a route.",
    "The interlocking runs a cycle between any two events on the ground, and takes one request in a cycle.",
    "Each device behaves as its automaton says. A point may take any time to move.",
)

_FAULTS: dict[FaultKind, str] = {
    "false_occupancy": "a section may show occupied with no train, at any time",
    "lost_detection": "a point may lose its detection, at any time",
    "trailing": "a point may be trailed while no route holds it and its section is clear",
    "stuck_output": "a fail-safe output may stick at any time, and then reads as false",
    "loss_of_shunt": "a section that has detected a train may then show clear under it",
    "false_detection": "a point may be shown detected while it lies the other way or between",
    "false_proceed": "a stop signal may show proceed in place of stop",
}


def assumptions(railway: Railway) -> Iterator[str]:
    station, plan = railway.builder.station, railway.builder.plan
    yield from _ALWAYS
    if any(signal.kind == "shunt" for signal in plan.signals.values()):
        cleared = "" if station.logic else " A route clears those on its way, whether or not its row lists them."
        yield f"A shunt signal at stop holds every train.{cleared}"
    if outbound := [port[0] for port, other in plan.joints.items() if other == "boundary out"]:
        yield f"No train comes in by {', '.join(outbound)}."
    if tracks := ", ".join(dict.fromkeys(element for element, _ in railway.trains.placed_on)):
        yield f"At the start, trains may stand on {tracks}: the table brings none there from a boundary."
    yield from map(_fault, station.faults)
    yield "No other device fails." if station.faults else "No device fails: no fault is declared."
    kinds = {fault.kind for fault in station.faults}
    if kinds >= {"trailing", "false_detection"}:
        yield "A point is not falsely shown detected at the very moment that it is trailed."
    if "false_proceed" in kinds and station.timing.reaction:
        yield (
            f"A driver acts on a proceed aspect only once it has shown for {station.timing.reaction} s. "
            "Where a false one prolongs a true one, the braking time allows for that."
        )


def _fault(fault: Fault) -> str:
    limit = f", for up to {fault.limit} s" if fault.limit else ""
    where = f" ({', '.join(fault.targets)})" if fault.targets else ""
    return f"Fault assumed: {_FAULTS[fault.kind]}{limit}{where}."
