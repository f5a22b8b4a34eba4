"""States round a circle, with a numbered arrow for each transition."""

import math
from collections.abc import Iterator, Sequence

from markupsafe import Markup

from verifier.report.schematic.geometry import Spot, shortened, text_width
from verifier.report.svg import BLUE, GREY, INK, PAPER, lines, number, outline, picture, tag

_BADGE, _LOOP = 7.5, 44


def state_diagram(states: Sequence[str], initial: str, arrows: Sequence[tuple[str, str]]) -> Markup:
    """Arrows are numbered from 1. The initial state has a double ring."""
    size = max(17, *(text_width(shortened(state)) / 2 + 6 for state in states))
    radius = max(78, (size + 40) / math.sin(math.pi / max(2, len(states))))
    angles = {state: math.tau * ((n - 0.5) / len(states) - 0.25) for n, state in enumerate(states)}
    centres = {state: Spot(radius * math.cos(angle), radius * math.sin(angle)) for state, angle in angles.items()}
    curves, badges = [], []
    taken: list[Spot] = []
    for n, (source, target) in enumerate(arrows, 1):
        curve = (
            _loop(centres[source], angles[source], size)
            if source == target
            else _arc(centres[source], centres[target], size)
        )
        curves += _arrow(curve)
        choices = [curve[step] for step in ((12,) if source == target else (9, 11, 7, 13, 15, 5, 17, 4))]
        spot = max(choices, key=lambda spot: min([2.4 * _BADGE, *(math.dist(spot, other) for other in taken)]))
        taken.append(spot)
        badges += [
            tag("circle", cx=spot.x, cy=spot.y, r=_BADGE, fill=PAPER, stroke=BLUE, stroke_width=0.8),
            tag("text", str(n), x=spot.x, y=spot.y + 3, font_size=8.5, fill=BLUE),
        ]
    nodes = []
    for state, (x, y) in centres.items():
        rings = (size, size - 3) if state == initial else (size,)
        nodes += [tag("circle", cx=x, cy=y, r=ring, fill=PAPER, stroke=INK, stroke_width=1.2) for ring in rings]
        nodes.append(tag("text", shortened(state), x=x, y=y + 3.5, font_weight="bold", fill=INK))
    xs, ys = zip(*centres.values(), strict=True)
    margin = size + _LOOP + _BADGE
    window = (min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin)
    width = f"{number(min(100, (window[2] - window[0]) / 3.2))}%"
    return picture(window, "State diagram", *curves, *nodes, *badges, font_size=10, text_anchor="middle", width=width)


def _arc(source: Spot, target: Spot, size: float) -> list[Spot]:
    """Bowed to one side, so that the arrow back has a way of its own."""
    middle = source.towards(target, math.dist(source, target) / 2)
    bow = middle.moved((target.y - source.y) * 0.13, (source.x - target.x) * 0.13)
    start, end = source.towards(bow, size), target.towards(bow, size + 1)
    return list(
        _bezier(
            start, start.towards(bow, math.dist(start, bow) * 2 / 3), end.towards(bow, math.dist(end, bow) * 2 / 3), end
        )
    )


def _loop(centre: Spot, angle: float, size: float) -> list[Spot]:
    def out(turn: float, distance: float) -> Spot:
        return centre.moved(distance * math.cos(angle + turn), distance * math.sin(angle + turn))

    spread = 9 / size
    return list(
        _bezier(out(-spread, size), out(-spread, size + _LOOP), out(spread, size + _LOOP), out(spread, size + 1))
    )


def _bezier(*corners: Spot) -> Iterator[Spot]:
    for step in range(25):
        t = step / 24
        weights = ((1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3)
        yield Spot(
            *(math.fsum(w * corner[axis] for w, corner in zip(weights, corners, strict=True)) for axis in (0, 1))
        )


def _arrow(curve: Sequence[Spot]) -> list[Markup]:
    tip = curve[-1]
    base = tip.towards(curve[-3], 8)
    right, down = (base.y - tip.y) * 0.38, (tip.x - base.x) * 0.38
    head = outline([(tip, base.moved(right, down), base.moved(-right, -down))]) + "Z"
    return [lines([curve], GREY, 1), tag("path", d=head, fill=INK)]
