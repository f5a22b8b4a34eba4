"""Finds each label a place that is clear of the track, the symbols and the other labels."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

from verifier.report.schematic.geometry import FONT_SIZE, Atlas, Box, Spot, Stroke, shortened, text_width

Role = Literal["signal", "junction", "section", "note"]

HALF_HEIGHT = FONT_SIZE / 2
_TRACK_CLEARANCE, _STEP = 3.5, 3


class Label(NamedTuple):
    """`leader` joins a label that found no room nearby to what it names."""

    text: str
    role: Role
    box: Box
    leader: Stroke = ()


class Labeller:
    def __init__(self) -> None:
        self._taken: Atlas[None] = Atlas()

    def avoid(self, box: Box) -> None:
        self._taken.add(box, None)

    def avoid_track(self, stroke: Stroke) -> None:
        for start, end in pairwise(stroke):
            pieces = 1 if start.y == end.y else math.ceil(math.dist(start, end) / _STEP)
            spots = [start.towards(end, math.dist(start, end) * n / pieces) for n in range(pieces + 1)]
            for piece in pairwise(spots):
                self.avoid(Box.around(piece).grown(_TRACK_CLEARANCE - 1, _TRACK_CLEARANCE))

    def place(self, name: str, role: Role, subject: Spot, centres: Sequence[Spot]) -> Label:
        """At the first of `centres` that is free or, failing that, as near to the subject as there is room."""
        text = shortened(name)

        def box_at(centre: Spot) -> Box:
            return Box(*centre, *centre).grown(text_width(text) / 2, HALF_HEIGHT)

        box = next((box for box in map(box_at, centres) if not self._taken.within(box)), None)
        leader: Stroke = ()
        if box is None:
            box = next(box for box in map(box_at, _outwards(subject)) if not self._taken.within(box))
            nearest = Spot(min(max(subject.x, box.left), box.right), min(max(subject.y, box.top), box.bottom))
            leader = (subject, nearest)
        self.avoid(box.grown(3, 0.4))
        return Label(text, role, box, leader)


def _outwards(centre: Spot) -> Iterator[Spot]:
    radius = 14
    while True:
        for step in range(24):
            angle = math.tau * step / 24
            yield centre.moved(1.6 * radius * math.sin(angle), -radius * math.cos(angle))
        radius += 5
