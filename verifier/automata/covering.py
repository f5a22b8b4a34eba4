"""Unate covering: the fewest columns that meet every row. A row is a set of columns, held as the bits of a number.

Branch and bound, with the classical reductions at each node and a set of rows that share no column as the bound.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from verifier.automata.bdd import members


def fewest_columns(rows: Iterable[int], costs: Sequence[int], effort: int) -> tuple[int, bool]:
    """A cover, and whether the search showed it to be a smallest one. `costs` only break ties."""
    core, forced = _reduced(list(rows), 0, costs)
    best = forced | _greedy(core, costs)
    pending = [(core, forced)]
    while pending:
        rest, chosen = pending.pop()
        effort -= sum(row.bit_count() for row in rest)
        if effort < 0:
            return best, False
        rest, chosen = _reduced(rest, chosen, costs)
        if chosen.bit_count() + _disjoint_rows(rest) >= best.bit_count():
            continue
        if not rest:
            best = chosen
            continue
        column = 1 << _most_useful(rest, costs)
        pending.append(([row & ~column for row in rest], chosen))
        pending.append(([row for row in rest if not row & column], chosen | column))
    return best, True


def _reduced(rows: list[int], chosen: int, costs: Sequence[int]) -> tuple[list[int], int]:
    """Takes the columns that must be taken, and drops the rows and columns that others make needless."""
    while True:
        for row in rows:
            if row.bit_count() == 1:
                chosen |= row
        rows = _minimal(row for row in rows if not row & chosen)
        as_good: dict[int, int] = {}  # by column, those that are in every row that it is in
        for row in rows:
            for column in members(row):
                as_good[column] = as_good.get(column, row) & row
        dropped = 0
        for column in sorted(as_good, key=lambda column: -costs[column]):
            if as_good[column] & ~dropped != 1 << column:
                dropped |= 1 << column
        if not dropped:
            return rows, chosen
        rows = [row & ~dropped for row in rows]


def _minimal(rows: Iterable[int]) -> list[int]:
    """The rows that hold no other, shortest first."""
    kept: list[int] = []
    by_last: dict[int, list[int]] = defaultdict(list)
    for row in sorted(set(rows), key=lambda row: (row.bit_count(), row)):
        if not any(other & row == other for column in members(row) for other in by_last[column]):
            kept.append(row)
            by_last[row.bit_length() - 1].append(row)
    return kept


def _disjoint_rows(rows: Sequence[int]) -> int:
    count = used = 0
    for row in rows:
        if not row & used:
            count, used = count + 1, used | row
    return count


def _most_useful(rows: Sequence[int], costs: Sequence[int]) -> int:
    """A row with few columns is hard to meet, and so counts for more."""
    worth: dict[int, float] = defaultdict(float)
    for row in rows:
        share = 1 / (row.bit_count() - 1)
        for column in members(row):
            worth[column] += share
    return max(worth, key=lambda column: (worth[column], -costs[column]))


def _greedy(rows: Sequence[int], costs: Sequence[int]) -> int:
    chosen, rest = 0, rows
    while rest:
        chosen |= 1 << _most_useful(rest, costs)
        rest = [row for row in rest if not row & chosen]
    for column in sorted(members(chosen), key=lambda column: -costs[column]):
        without = chosen & ~(1 << column)
        if all(row & without for row in rows):
            chosen = without
    return chosen
