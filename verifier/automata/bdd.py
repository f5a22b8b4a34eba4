"""Reduced ordered binary decision diagrams (Bryant, 1986), with negated edges.

They hold sets of input combinations without listing them, so the cells of a table with thirty inputs can be counted
exactly. As in a circuit, 0 is false, 1 is true and `region ^ 1` negates. Equal sets are equal numbers.
"""

from collections.abc import Iterable, Iterator

from verifier.diagnostics import VerifierError
from verifier.engine.circuit import FALSE, TRUE

Region = int
Cube = int  # a product of literals: bit 2v says that variable v is true, and bit 2v + 1 that it is false

_MOST_STEPS = 2_000_000
_MOST_NODES = 2_000_000
_MOST_CUBES = 50_000


class TooIntricate(VerifierError):
    """A set of input combinations has no small description."""


def members(bits: int) -> Iterator[int]:
    """The positions of the ones in a number, lowest first."""
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def cube_of(values: Iterable[tuple[int, str]]) -> Cube:
    """The cube in which each variable has its value: `0`, `1` or `-`."""
    return sum(1 << 2 * variable + (value == "0") for variable, value in values if value != "-")


def pattern_of(cube: Cube, variables: Iterable[int]) -> str:
    return "".join("-10"[cube >> 2 * variable & 3] for variable in variables)


class Bdd:
    """Variables are numbered from the root downwards."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self._nodes = [(variables, FALSE, FALSE)]  # the variable, what is left if it is false, and if it is true
        self._built: dict[tuple[int, Region, Region], Region] = {}
        self._products: dict[tuple[Region, Region], Region] = {}
        self._covers: dict[tuple[Region, Region], tuple[tuple[Cube, ...], Region]] = {}
        self._counts = {FALSE: 0, TRUE: 1 << variables}

    def top(self, region: Region) -> int:
        return self._nodes[region >> 1][0]

    def branches(self, region: Region, variable: int) -> tuple[Region, Region]:
        """What is left with the variable false, and true. The region depends on no earlier variable."""
        top, low, high = self._nodes[region >> 1]
        return (low ^ region & 1, high ^ region & 1) if top == variable else (region, region)

    def _node(self, variable: int, low: Region, high: Region) -> Region:
        if low == high:
            return low
        negated = low & 1
        node = (variable, low ^ negated, high ^ negated)
        region = self._built.get(node)
        if region is None:
            region = self._built[node] = 2 * len(self._nodes)
            self._nodes.append(node)
        return region ^ negated

    def cube(self, cube: Cube) -> Region:
        region = TRUE
        for literal in reversed(list(members(cube))):
            region = self._node(literal >> 1, *((region, FALSE) if literal & 1 else (FALSE, region)))
        return region

    def both(self, left: Region, right: Region) -> Region:
        if left > right:
            left, right = right, left
        if left == FALSE or left == right ^ 1:
            return FALSE
        if left in (TRUE, right):
            return right
        product = self._products.get((left, right))
        if product is None:
            if len(self._products) > _MOST_STEPS or len(self._nodes) > _MOST_NODES:
                raise TooIntricate
            variable = min(self._nodes[left >> 1][0], self._nodes[right >> 1][0])
            left_low, left_high = self.branches(left, variable)
            right_low, right_high = self.branches(right, variable)
            product = self._node(variable, self.both(left_low, right_low), self.both(left_high, right_high))
            self._products[left, right] = product
        return product

    def either(self, left: Region, right: Region) -> Region:
        return self.both(left ^ 1, right ^ 1) ^ 1

    def all(self, regions: Iterable[Region]) -> Region:
        """Joins in pairs, then pairs of pairs, which keeps a long list from costing its square."""
        level = list(regions) or [TRUE]
        while len(level) > 1:
            level = [*map(self.both, level[::2], level[1::2]), *level[len(level) & ~1 :]]
        return level[0]

    def any(self, regions: Iterable[Region]) -> Region:
        return self.all(region ^ 1 for region in regions) ^ 1

    def count(self, region: Region) -> int:
        """How many combinations of all the variables lie in the region."""
        if region not in self._counts:
            low, high = self.branches(region, self.top(region))
            self._counts[region] = (self.count(low) + self.count(high)) >> 1
        return self._counts[region]

    def paths(self, region: Region) -> Iterator[Cube]:
        """Disjoint cubes that make up the region, false branches first."""
        pending = [(region, 0)]
        while pending:
            region, cube = pending.pop()
            if region == TRUE:
                yield cube
            elif region != FALSE:
                variable = self.top(region)
                low, high = self.branches(region, variable)
                pending += [(high, cube | 1 << 2 * variable), (low, cube | 2 << 2 * variable)]

    def cover(self, region: Region) -> tuple[Cube, ...]:
        """Prime cubes that make up the region, none of them spare (Minato and Morreale)."""
        if len(self._products) > _MOST_STEPS // 8:  # work for earlier covers should not count against this one
            self._products.clear()
        return self._cover(region, region)[0]

    def _cover(self, needed: Region, permitted: Region) -> tuple[tuple[Cube, ...], Region]:
        if needed == FALSE:
            return (), FALSE
        if permitted == TRUE:
            return (0,), TRUE
        if (needed, permitted) not in self._covers:
            variable = min(self.top(needed), self.top(permitted))
            need_low, need_high = self.branches(needed, variable)
            may_low, may_high = self.branches(permitted, variable)
            lows, low = self._cover(self.both(need_low, may_high ^ 1), may_low)
            highs, high = self._cover(self.both(need_high, may_low ^ 1), may_high)
            left = self.either(self.both(need_low, low ^ 1), self.both(need_high, high ^ 1))
            others, other = self._cover(left, self.both(may_low, may_high))
            if len(lows) + len(highs) + len(others) > _MOST_CUBES:
                raise TooIntricate
            cubes = (*(c | 2 << 2 * variable for c in lows), *(c | 1 << 2 * variable for c in highs), *others)
            covered = self._node(variable, self.either(low, other), self.either(high, other))
            self._covers[needed, permitted] = cubes, covered
        return self._covers[needed, permitted]
