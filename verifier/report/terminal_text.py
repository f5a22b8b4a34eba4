"""Lines of text for a terminal. Text stays apart from its style until `paint`, which makes all of it inert."""

import unicodedata
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

Style = Literal["plain", "strong", "faint", "good", "bad", "doubtful"]

_SGR: dict[Style, str] = {"strong": "1", "faint": "2", "good": "1;32", "bad": "1;31", "doubtful": "1;33"}
# Controls, formatting characters (which can reorder or hide text), lone surrogates, line and paragraph separators.
_ACTIVE = {"Cc", "Cf", "Cs", "Zl", "Zp"}


class Span(NamedTuple):
    text: str
    style: Style = "plain"


Line = Sequence[Span | str]


def paint(lines: Iterable[Line], *, colour: bool = False) -> str:
    def painted(part: Span | str) -> str:
        text, style = Span(part) if isinstance(part, str) else part
        return f"\x1b[{_SGR[style]}m{inert(text)}\x1b[0m" if colour and style != "plain" else inert(text)

    return "".join("".join(map(painted, line)).rstrip(" ") + "\n" for line in lines)


def inert(text: str) -> str:
    """The text with whatever a terminal would obey spelt out, as `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(ascii(letter)[1:-1] if unicodedata.category(letter) in _ACTIVE else letter for letter in text)


def width(text: str) -> int:
    """The columns that the text takes up once painted."""
    text = inert(text)
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def table(rows: Sequence[Sequence[Span | str]], indent: str = "  ") -> list[Line]:
    """Rows of equal length, in columns."""
    widths = [[width(cell if isinstance(cell, str) else cell.text) for cell in row] for row in rows]
    widest = [max(column) for column in zip(*widths, strict=True)]
    lines: list[Line] = []
    for row, taken in zip(rows, widths, strict=True):
        gaps = [" " * (room - used + 2) for room, used in zip(widest, taken, strict=True)]
        lines.append([indent, *(part for pair in zip(row, gaps, strict=True) for part in pair)])
    return lines
