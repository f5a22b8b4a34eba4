"""Which of two lines that run side by side is the upper, chosen by MaxSAT so that few diagonals cross a line."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations

from pysat.solvers import Solver

from verifier.report.schematic.maxsat import MOST_CONFLICTS, most_that_can_hold

_MOST_LINES_ABREAST = 60


class Stacking:
    """Lines are numbered, and each covers a span of the drawing's length."""

    def __init__(self, spans: Sequence[tuple[float, float]]) -> None:
        self._above: dict[tuple[int, int], int] = {}
        self._wishes: Counter[tuple[int, int]] = Counter()  # pairs of literals that should be equal
        self._abreast: list[tuple[int, list[int]]] = []
        beside: list[int] = []
        for line in sorted(range(len(spans)), key=lambda line: spans[line]):
            beside = [other for other in beside if spans[other][1] >= spans[line][0]]
            for other in beside:
                self._above[other, line] = variable = len(self._above) // 2 + 1
                self._above[line, other] = -variable
            self._abreast.append((line, beside))
            beside = [*beside, line]

    def side_by_side(self, one: int, other: int) -> bool:
        return (one, other) in self._above

    def wish(self, line: int, one: int, other: int, weight: int, *, between: bool) -> None:
        """That `line` lies between two others, or that it does not."""
        if self.side_by_side(line, one) and self.side_by_side(line, other) and one != other:
            self._wishes[self._above[line, one], self._above[line, other] * (-1 if between else 1)] += weight

    def solve(self, preferred: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
        """Every (upper, lower) pair. Each of `preferred` is granted, in order, where it costs nothing."""
        if not self._above or max(len(beside) for _, beside in self._abreast) > _MOST_LINES_ABREAST:
            return [(upper, lower) for upper, lower in self._above if upper < lower]
        first = len(self._above) // 2 + 1
        wishes = dict(enumerate(self._wishes.most_common(), first))
        clauses = [*self._no_cycles(), [first - 1, 1 - first]]  # the last makes a model cover every pair
        for granted, ((one, other), _) in wishes.items():
            clauses += [[-granted, -one, other], [-granted, one, -other]]
        best = most_that_can_hold(clauses, {granted: weight for granted, (_, weight) in wishes.items()})
        with Solver(name="glucose3", bootstrap_with=[*clauses, *([each] for each in best if each >= first)]) as solver:
            solver.solve()
            model = set(solver.get_model())
            for literal in (*wishes, *(self._above[pair] for pair in preferred)):
                if literal not in model:
                    solver.conf_budget(MOST_CONFLICTS // 100)
                    if not solver.solve_limited([literal]):
                        continue
                    model = set(solver.get_model())
                solver.add_clause([literal])
        return [pair for pair, literal in self._above.items() if literal in model]

    def _no_cycles(self) -> Iterator[list[int]]:
        """Overlapping spans form a chordal graph, in which any cycle implies one of three."""
        for line, beside in self._abreast:
            for one, other in combinations(beside, 2):
                cycle = [self._above[line, one], self._above[one, other], self._above[other, line]]
                yield from (cycle, [-literal for literal in cycle])
