"""Spots, boxes and the room that text takes. `y` grows downwards, as in SVG."""

from __future__ import annotations

import math
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, product
from typing import Generic, NamedTuple, TypeVar

from verifier.report.terminal_text import inert

FONT_SIZE = 10
_LONGEST_LABEL = 26
_CELL = 64

Thing = TypeVar("Thing")


class Spot(NamedTuple):
    x: float
    y: float

    def moved(self, right: float, down: float) -> Spot:
        return Spot(self.x + right, self.y + down)

    def towards(self, other: Spot, distance: float) -> Spot:
        share = distance / (math.dist(self, other) or 1)
        return self.moved((other.x - self.x) * share, (other.y - self.y) * share)


Stroke = tuple[Spot, ...]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @staticmethod
    def around(spots: Iterable[Spot]) -> Box:
        xs, ys = zip(*spots, strict=True)
        return Box(min(xs), min(ys), max(xs), max(ys))

    @staticmethod
    def union(boxes: Iterable[Box]) -> Box:
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return Box(min(lefts), min(tops), max(rights), max(bottoms))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def centre(self) -> Spot:
        return Spot((self.left + self.right) / 2, (self.top + self.bottom) / 2)

    def grown(self, across: float, down: float) -> Box:
        return Box(self.left - across, self.top - down, self.right + across, self.bottom + down)

    def meets(self, other: Box) -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def holds(self, other: Box) -> bool:
        return Box.union([self, other]) == self


class Atlas(Generic[Thing]):
    """Finds things by where they are."""

    def __init__(self) -> None:
        self._entries: list[tuple[Box, Thing]] = []
        self._cells: dict[tuple[int, int], list[int]] = defaultdict(list)

    def add(self, box: Box, thing: Thing) -> None:
        for cell in _cells(box):
            self._cells[cell].append(len(self._entries))
        self._entries.append((box, thing))

    def within(self, window: Box) -> list[tuple[Box, Thing]]:
        """Whatever meets the window, in the order in which it was added."""
        near = sorted({number for cell in _cells(window) for number in self._cells.get(cell, ())})
        return [self._entries[number] for number in near if self._entries[number][0].meets(window)]


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (int(edge // _CELL) for edge in box)
    return product(range(left, right + 1), range(top, bottom + 1))


def length(stroke: Sequence[Spot]) -> float:
    return sum(math.dist(*pair) for pair in pairwise(stroke))


def along(stroke: Sequence[Spot], distance: float) -> Spot:
    for start, end in pairwise(stroke):
        if distance <= math.dist(start, end):
            return start.towards(end, distance)
        distance -= math.dist(start, end)
    return stroke[-1]


def part(stroke: Sequence[Spot], start: float, end: float) -> Stroke:
    """What lies between two distances from the start."""
    bends = (spot for n, spot in enumerate(stroke) if start + 0.01 < length(stroke[: n + 1]) < end - 0.01)
    return (along(stroke, start), *bends, along(stroke, end))


def intersection(one: Stroke, other: Stroke) -> Spot | None:
    """Where two straight strokes cross, away from their ends."""
    (a, b), (c, d) = one, other
    turn = (b.x - a.x) * (d.y - c.y) - (b.y - a.y) * (d.x - c.x)
    if abs(turn) < 1e-6:
        return None
    here = ((c.x - a.x) * (d.y - c.y) - (c.y - a.y) * (d.x - c.x)) / turn
    there = ((c.x - a.x) * (b.y - a.y) - (c.y - a.y) * (b.x - a.x)) / turn
    inside = 1e-6 < here < 1 - 1e-6 and 1e-6 < there < 1 - 1e-6
    return a.moved((b.x - a.x) * here, (b.y - a.y) * here) if inside else None


def shortened(name: str) -> str:
    """A name as a drawing shows it. Both ends are kept, as names tend to differ in their tails."""
    text = inert(name)
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 11]}…{text[-10:]}"


def text_width(text: str) -> float:
    """A little more than the text takes in bold Arial or Helvetica of `FONT_SIZE`."""
    return FONT_SIZE * sum(map(_ems, text))


def _ems(letter: str) -> float:
    if letter in "MWmw@%…ЖФШЩЫЮМжфшщыюм" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter in "Iijlft.,:;'|!/-() ":
        return 0.36
    return 0.76 if letter.isupper() else 0.58 if letter in "0123456789_" else 0.62
