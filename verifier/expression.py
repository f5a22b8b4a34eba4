"""Boolean expressions as the user wrote them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from verifier.diagnostics import NOWHERE, Name, Place

Operator = Literal["not", "and", "xor", "or", "implies", "iff", "at_most_one", "exactly_one", "next"]


@dataclass(frozen=True)
class Constant:
    value: bool


@dataclass(frozen=True)
class Reference:
    """`x1`, or with an attribute `N1.proceed`. Attributes are keywords, so they are kept in lower case."""

    name: Name
    attribute: Name | None = None


@dataclass(frozen=True)
class Operation:
    """`not` and `next` take one operand, `implies` and `iff` two, and the rest any number."""

    operator: Operator
    operands: tuple[Expression, ...]
    place: Place = field(default=NOWHERE, compare=False)


Expression = Constant | Reference | Operation


@dataclass(frozen=True)
class Claim:
    """A user's own property."""

    kind: Literal["invariant", "reachable"]
    name: Name
    expression: Expression


@dataclass(frozen=True)
class Assumption:
    expression: Expression
    place: Place = field(default=NOWHERE, compare=False)


def parts(expression: Expression) -> Iterator[Expression]:
    """The expression and everything in it, in reading order."""
    pending = [expression]
    while pending:
        part = pending.pop()
        yield part
        if isinstance(part, Operation):
            pending.extend(reversed(part.operands))


def references(expression: Expression) -> Iterator[Reference]:
    return (part for part in parts(expression) if isinstance(part, Reference))


def looks_ahead(expression: Expression) -> bool:
    return any(isinstance(part, Operation) and part.operator == "next" for part in parts(expression))
