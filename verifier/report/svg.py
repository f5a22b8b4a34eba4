"""SVG as markup in which text stays text. Styles are attributes, which every printer of SVG understands."""

from collections.abc import Iterable, Sequence

from markupsafe import Markup

from verifier.report.terminal_text import inert

INK, GREY, PALE, PAPER = "#1c2430", "#566170", "#c9cfd8", "#fff"
RED, GREEN, BLUE, PALE_BLUE, AMBER = "#b3261e", "#17693a", "#1757a6", "#b9d6f7", "#f6c445"
PALE_RED = "#fbe3e1"
FONT = "Liberation Sans,Arial,Helvetica,sans-serif"


def number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def tag(name: str, *content: str, **attributes: str | float | None) -> Markup:
    """`stroke_width` is written `stroke-width`, and `class_` is `class`. Content that is not `Markup` is escaped."""
    written = Markup().join(
        Markup(' {}="{}"').format(
            key.rstrip("_").replace("_", "-"), inert(value) if isinstance(value, str) else number(value)
        )
        for key, value in attributes.items()
        if value is not None
    )
    inner = Markup().join(each if isinstance(each, Markup) else inert(each) for each in content)
    return Markup("<{0}{1}>{2}</{0}>" if inner else "<{0}{1}/>").format(name, written, inner)


def outline(strokes: Iterable[Sequence[tuple[float, float]]]) -> str:
    return "".join("M" + " ".join(f"{number(x)} {number(y)}" for x, y in stroke) for stroke in strokes if stroke)


def lines(
    strokes: Iterable[Sequence[tuple[float, float]]], colour: str, width: float, **attributes: str | float | None
) -> Markup:
    path = outline(strokes)
    return tag("path", d=path, fill="none", stroke=colour, stroke_width=width, **attributes) if path else Markup()


def picture(
    window: tuple[float, float, float, float], description: str, *content: str, **attributes: str | float | None
) -> Markup:
    """`window` is left, top, right and bottom."""
    left, top, right, bottom = window
    view = " ".join(map(number, (left, top, right - left, bottom - top)))
    common = {"viewBox": view, "role": "img", "aria_label": description, "font_family": FONT}
    return tag("svg", *content, **(common | attributes))
