import random
from itertools import combinations, product

import pytest

from verifier.automata import minimiser
from verifier.automata.bdd import Bdd, cube_of
from verifier.automata.covering import fewest_columns
from verifier.automata.cubes import Function
from verifier.automata.minimiser import minimised
from verifier.engine.settings import Deadline, OutOfTime


def cubes(width, digits):
    return [cube_of(enumerate(each)) for each in product(digits, repeat=width)]


def random_function(rng, width, lines):
    """The true and the false points, and the function with those points merged into cubes."""
    kinds = {(point, line): rng.choice("00111-") for point in cubes(width, "01") for line in range(lines)}
    true, false = ({place for place, kind in kinds.items() if kind == value} for value in "10")
    bdd = Bdd(width)
    on, off = (
        [bdd.cover(bdd.any(bdd.region_of(point) for point, its in points if its == line)) for line in range(lines)]
        for points in (true, false)
    )
    return true, false, Function(on, off)


def covered(terms, places):
    return {(point, line) for point, line in places for cube, lines in terms if not cube & ~point and lines >> line & 1}


def test_an_exact_cover_has_the_fewest_terms_there_can_be():
    for seed in range(40):
        rng = random.Random(seed)
        width, lines = rng.choice([(4, 1), (3, 2), (2, 3)])
        true, false, function = random_function(rng, width, lines)
        terms, exact = minimised(function, Deadline())
        assert (exact, covered(terms, true | false)) == (True, true)
        everything = product(cubes(width, "01-"), range(1, 1 << lines))
        sets = {frozenset(covered([term], true)) for term in everything if not covered([term], false)}
        largest = [each for each in sets if not any(each < other for other in sets)]
        assert not terms or all(set().union(*fewer) != true for fewer in combinations(largest, len(terms) - 1))


def test_the_heuristic_is_right_and_near_the_minimum(monkeypatch):
    problems = [random_function(random.Random(seed), 5, 3) for seed in range(12)]
    minimum = sum(len(minimised(function, Deadline()).terms) for _, _, function in problems)
    monkeypatch.setattr(minimiser, "_MOST_PRIMES", 0)
    found = 0
    for true, false, function in problems:
        terms, exact = minimised(function, Deadline())
        assert (exact, covered(terms, true | false)) == (False, true)
        found += len(terms)
    assert minimum <= found <= 1.06 * minimum


def test_covering_is_exact_or_says_that_it_is_not():
    for seed in range(30):
        rng = random.Random(seed)
        rows = [sum(1 << column for column in rng.sample(range(10), 3)) for _ in range(25)]
        fewest = min(choice.bit_count() for choice in range(1 << 10) if all(row & choice for row in rows))
        for effort in (0, 10**6):
            choice, exact = fewest_columns(rows, [1] * 10, effort)
            assert all(row & choice for row in rows)
            assert exact == bool(effort)
        assert choice.bit_count() == fewest


def test_the_deadline_is_kept():
    with pytest.raises(OutOfTime):
        minimised(random_function(random.Random(0), 3, 1)[2], Deadline(0))
