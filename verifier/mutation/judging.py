"""Checks each changed table as a job of its own."""

import pickle
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from verifier.checking import check
from verifier.diagnostics import NOWHERE, InputError, Name, Place, error
from verifier.engine.settings import Deadline, OutOfTime, Settings, no_progress
from verifier.engine.workers import run_jobs
from verifier.mutation.changes import Change, changes, written_out
from verifier.railway.station import Route
from verifier.railway.validation import validate
from verifier.results import FileResult, Mutant
from verifier.specification import Reading, Specification
from verifier.spelling import unknown_name

_SECONDS_TO_HAND_IN = 2.5  # after the deadline, for the jobs to say that they ran out of time
_OUT_OF_TIME = "time ran out"


def mutants(
    specification: Specification, settings: Settings, routes: Sequence[str] = (), *, proved: bool = False
) -> list[Mutant]:
    """In the table's order, for the named `routes` or for all. Those left when time runs out are undecided.

    Raises `InputError` unless the station itself is proved. Say `proved` only if all its properties just have been.
    """
    place = _place_of(specification)
    rows = chosen_rows(specification, routes, place)
    if (
        not proved
        and (verdict := check(place.file, Reading(specification), for_mutation(settings)).result.verdict) != "proved"
    ):
        message = f"the station must be proved before its table is mutated, but its verdict is `{verdict}`"
        raise InputError(error("not-proved", message, place, "verify it, and mend what is reported"))
    assert specification.station
    pending = [change for row in rows for change in changes(row)]
    # Pickled once, as there may be thousands of jobs. The end is by the wall clock, as a job may wait long in a queue.
    original = pickle.dumps(replace(specification, station=written_out(specification.station), caveats=()))
    seconds = settings.deadline.remaining()
    alone = replace(
        for_mutation(settings), jobs=1, scheduler=None, progress=no_progress, certify=False, first_violation=True
    )
    jobs = [(original, change, alone, time.time() + seconds) for change in pending]
    try:
        return run_jobs("Mutants", _judge, jobs, replace(settings, deadline=Deadline(seconds + _SECONDS_TO_HAND_IN)))
    except OutOfTime:
        return [_undecided(change, _OUT_OF_TIME) for change in pending]


def for_mutation(settings: Settings) -> Settings:
    """The queries are many and small, and a SAT solver starts on one far sooner than z3."""
    return replace(settings, solver="cadical") if settings.solver == "auto" else settings


def chosen_rows(specification: Specification, routes: Sequence[str], place: Place) -> list[Route]:
    """Raises `InputError` if there is no table, or no such route in it."""
    station = specification.station
    if not station or not station.routes:
        mend = "name a file that has a layout and its routes"
        raise InputError(error("no-table", "this file has no route table to mutate", place, mend))
    known = frozenset(row.name for row in station.routes)
    if unknown := [unknown_name("route", Name(name, place), known) for name in routes if name not in known]:
        raise InputError(*unknown)
    return [row for row in written_out(station).routes if not routes or row.name in routes]


def _place_of(specification: Specification) -> Place:
    station = specification.station
    return Place(station.layout.elements[0].name.place.file) if station and station.layout.elements else NOWHERE


def _judge(original: bytes, change: Change, settings: Settings, end: float) -> Mutant:
    if (seconds := end - time.time()) <= 0:
        return _undecided(change, _OUT_OF_TIME)
    specification: Specification = pickle.loads(original)
    assert specification.station
    station = change.applied_to(specification.station)
    faults = tuple(validate(station, [automaton.name for automaton in specification.automata]))
    reading = Reading(replace(specification, station=station), diagnostics=faults)
    settings = replace(settings, deadline=Deadline(seconds))
    return _outcome(change, check(change.place.file, reading, settings).result, settings)


def _outcome(change: Change, file: FileResult, settings: Settings) -> Mutant:
    mutant = partial(Mutant, str(change.row.name), change.column, change.entry, change.kind, place=change.place)
    match file.verdict:
        case "proved":
            return mutant("redundant")
        case "violated":
            violations = [result for result in file.results if result.status == "violated"]
            return mutant("caught", tuple(dict.fromkeys(each.property for each in violations)), violations[0].message)
        case "error":
            refusal = next(each for each in file.diagnostics if each.severity == "error")
            return _undecided(change, f"the changed file cannot be checked: {refusal.message}")
    if settings.deadline.remaining() <= 0:
        return _undecided(change, _OUT_OF_TIME)
    unproved = dict.fromkeys(result.property for result in file.results if result.status != "proved")
    return _undecided(change, f"neither proved nor violated: {', '.join(unproved)}")


def _undecided(change: Change, why: str) -> Mutant:
    return Mutant(str(change.row.name), change.column, change.entry, change.kind, "undecided", (), why, change.place)
