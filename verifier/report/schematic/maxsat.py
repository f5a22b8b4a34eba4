"""Weighted MaxSAT on a budget of work, not of time, so that a drawing is the same on any machine."""

from collections.abc import Mapping

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

MOST_CONFLICTS = 20_000


def most_that_can_hold(clauses: list[list[int]], weights: Mapping[int, int]) -> list[int]:
    """A model of the clauses with the heaviest set of the weighted literals, or nothing if that is too hard to find."""
    formula = WCNF()
    formula.extend(clauses)
    for literal, weight in weights.items():
        formula.append([literal], weight=weight)
    with RC2(formula, solver="glucose3") as search:
        search.oracle.conf_budget(MOST_CONFLICTS)
        return list(search.compute(expect_interrupt=True) or ())
