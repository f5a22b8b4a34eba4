"""The parts of a drawing that are shown: sheets that fit the page, and the frames of a counterexample."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

from verifier.report.schematic.drawing import Drawing
from verifier.report.schematic.geometry import Box
from verifier.results import Scene

# Across A4, this width prints a label at a little over 5 points.
SHEET_WIDTH = 960
_OVERLAP, _MARGIN, _LEAST_WIDTH = 24, 44, 420
_LARGEST_FRAME = Box(-400, -125, 400, 125)
_AT_REST = Scene({}, {}, {}, {})


def sheets(drawing: Drawing) -> list[Box]:
    """From left to right. Each overlaps the next, and every label is whole on one of them."""
    whole, edges = drawing.box, [drawing.box.left]
    while (rest := whole.right - edges[-1]) > SHEET_WIDTH:
        usable = SHEET_WIDTH - 3 * _OVERLAP
        even = edges[-1] + rest / -(-rest // usable)
        choices = range(int(even) - 160, int(min(even + 160, edges[-1] + usable)) + 1, 8)
        edges.append(min(choices, key=lambda x: _clutter(drawing, x) + abs(x - even) / 100))
    boxes = []
    for left, right in pairwise([*edges, whole.right]):
        core = Box(left, whole.top, right, whole.bottom)
        labels = [label.box for label in drawing.labels if left <= label.box.centre.x < right]
        boxes.append(_trimmed(drawing, Box.union([core.grown(_OVERLAP, 0), *labels])))
    return boxes


def _clutter(drawing: Drawing, x: float) -> int:
    return len(drawing.contents.within(Box(x - 14, drawing.box.top, x + 14, drawing.box.bottom)))


def _trimmed(drawing: Drawing, window: Box) -> Box:
    """Without the blank paper round it."""
    used = Box.union([box for box, _ in drawing.contents.within(window)] or [window]).grown(6, 6)
    return Box(*map(max, window[:2], used[:2]), *map(min, window[2:], used[2:]))


class Framing(NamedTuple):
    """A window for each scene. `extent` holds all that happens, and is given only if the windows do not."""

    windows: list[Box]
    extent: Box | None = None


def framing(drawing: Drawing, scenes: Sequence[Scene], site: Sequence[Box]) -> Framing:
    """One window for the whole story if it fits, or else for its trains; failing that, the window follows them."""
    pairs = list(pairwise([_AT_REST, *scenes]))
    moves = [[drawing.box_of(element) for element, _ in sorted(b.trains.items() ^ a.trains.items())] for b, a in pairs]
    others = [list(_other_changes(drawing, *pair)) for pair in pairs]
    action = [*site, *chain(*moves)]
    everything = [*action, *chain(*others)] or [drawing.box_of(next(iter(drawing.plan.elements)))]
    extent = Box.union(everything)
    if _fits(extent):
        return Framing([_window(drawing, everything)] * len(scenes))
    if action and _fits(Box.union(action)):
        return Framing([_window(drawing, [*action, *everything])] * len(scenes), extent)
    foci = [[*moved, *changed, *everything] for moved, changed in zip(moves, others, strict=True)]
    foci[-1] = [*site, *foci[-1]]
    return Framing([_window(drawing, boxes) for boxes in foci], extent)


def _other_changes(drawing: Drawing, before: Scene, after: Scene) -> Iterator[Box]:
    yield from (drawing.posts[signal].box for signal, _ in sorted(before.aspects.items() ^ after.aspects.items()))
    yield from (drawing.box_of(point) for point, _ in sorted(before.points.items() ^ after.points.items()))
    for section, _ in sorted(before.locks.items() ^ after.locks.items()):
        yield from map(drawing.box_of, drawing.plan.sections[section])


def _fits(box: Box) -> bool:
    return box.width <= _LARGEST_FRAME.width and box.height <= _LARGEST_FRAME.height


def _window(drawing: Drawing, boxes: Sequence[Box]) -> Box:
    """Round as many of the boxes as will fit, the first ones first, and without cutting through a label."""
    seen = boxes[0]
    if not _fits(seen):
        seen = Box.around([seen.centre]).grown(*map(min, (seen.width / 2, seen.height / 2), _LARGEST_FRAME[2:]))
    for box in boxes:
        if _fits(Box.union([seen, box])):
            seen = Box.union([seen, box])
    window = seen.grown(max(_MARGIN, (_LEAST_WIDTH - seen.width) / 2), _MARGIN - 16)
    cut = [box for box, thing in drawing.contents.within(window) if not isinstance(thing, str)]
    return _trimmed(drawing, Box.union([window, *cut]).grown(2, 2))
