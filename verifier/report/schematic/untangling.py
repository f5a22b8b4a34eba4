"""Lays the track out, and tries other ways to draw the junctions near any place where it crosses itself on paper."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from verifier.railway.joints import Port
from verifier.railway.plan import Plan
from verifier.report.schematic.furniture import Furniture
from verifier.report.schematic.geometry import Atlas, Box, Spot, Stroke, intersection
from verifier.report.schematic.layout import Course, Layout
from verifier.report.schematic.legs import diagonal_legs, poses_of
from verifier.report.schematic.network import Run, runs_of

_MOST_TRIALS, _MOST_EFFORT = 30, 5_000  # the effort of a trial is the number of runs


class Crossing(NamedTuple):
    """`towards` is along the track that is drawn on top."""

    at: Spot
    towards: Spot
    runs: tuple[Run, Run]


def untangled(plan: Plan, furniture: Furniture) -> list[Course]:
    rank = {name: n for n, name in enumerate(plan.elements)}
    runs = sorted(runs_of(plan), key=lambda run: (not run.tracks, [rank[port[0]] for port in run.ports()[1:2]]))
    legs = diagonal_legs(plan, runs, furniture.is_bare)
    best = Layout(plan, furniture, runs, legs).courses()
    tried: list[set[Port]] = []
    for _ in range(min(_MOST_TRIALS, _MOST_EFFORT // len(runs))):
        pose = next((pose for pose in _remedies(plan, best) if pose not in tried and not pose <= legs), None)
        if pose is None:
            break
        tried.append(pose)
        junction = min(pose)[0]
        other_legs = {port for port in legs if port[0] != junction} | pose
        trial = Layout(plan, furniture, runs, other_legs).courses()
        if len(crossings(trial)) < len(crossings(best)):
            best, legs = trial, other_legs
    return best


def _remedies(plan: Plan, courses: Sequence[Course]) -> Iterator[set[Port]]:
    """A junction whose own two legs cross is the likeliest to be drawn the wrong way."""
    blame: Counter[str] = Counter()
    for crossing in crossings(courses):
        one, other = ([end.port[0] for end in (run.left, run.right) if not end.tip] for run in crossing.runs)
        blame.update([*one, *other, *[junction for junction in one if junction in other] * 10])
    for junction, _ in blame.most_common():
        yield from poses_of(plan, junction)[:2]


def crossings(courses: Sequence[Course]) -> list[Crossing]:
    seen: Atlas[tuple[Stroke, Run]] = Atlas()
    pieces = [(piece, course.run) for course in courses for piece in pairwise(course.stroke)]
    found = []
    for piece, run in sorted(pieces, key=lambda each: each[0][0].y != each[0][1].y):
        box = Box.around(piece).grown(1, 1)
        for _, (other, other_run) in seen.within(box):
            if spot := intersection(piece, other):
                found.append(Crossing(spot, piece[1], (run, other_run)))
        seen.add(box, (piece, run))
    return found
