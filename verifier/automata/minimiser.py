"""Two-level minimisation: the fewest product terms that give a function.

First all prime terms are listed and a smallest cover is sought among them (Quine and McCluskey). If either step passes
its budget, terms are expanded, thinned out and reduced in turn, as in Espresso (Brayton, Hachtel, McMullen and
Sangiovanni-Vincentelli, 1984). Budgets count work, so the result is the same on every machine.
"""

import random
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from verifier.automata.bdd import members
from verifier.automata.covering import fewest_columns
from verifier.automata.cubes import Function, Term
from verifier.engine.settings import Deadline

_MOST_PRIMES = 2_000
_PRIME_EFFORT = 1_500_000
_MOST_ROWS = 20_000
_EXACT_EFFORT = 400_000
_THINNING_EFFORT = 10_000
_FRUITLESS_ROUNDS = 6
_TERMS_IN_ALL_ROUNDS = 4_000


class Cover(NamedTuple):
    terms: list[Term]
    exact: bool  # no cover has fewer terms


def minimised(function: Function, deadline: Deadline) -> Cover:
    deadline.check()
    cover = _from_all_primes(function)
    if cover is None or not cover.exact:
        terms = _Espresso(function, deadline).improved(function.on.terms())
        cover = Cover(min(terms, cover.terms, key=len) if cover else terms, exact=False)
    return Cover(_tidied(function, cover.terms), cover.exact or len(cover.terms) <= 1)


def _from_all_primes(function: Function) -> Cover | None:
    primes = _primes(function)
    if primes is None:
        return None
    rows = list(islice(function.rows(primes), _MOST_ROWS))
    return _chosen(primes, rows, _EXACT_EFFORT) if len(rows) < _MOST_ROWS else None


def _chosen(terms: Sequence[Term], rows: Sequence[int], effort: int) -> Cover:
    columns, exact = fewest_columns(rows, [term.cube.bit_count() for term in terms], effort)
    return Cover([terms[column] for column in members(columns)], exact)


def _primes(function: Function) -> list[Term] | None:
    """The largest permitted terms that cover anything. Starts from "always", and cuts out each false cube in turn."""
    primes = [Term(0, function.all_lines)] if function.on.meet(0, function.all_lines) else []
    effort = _PRIME_EFFORT
    for false in sorted(function.off.terms(), key=lambda term: term.cube.bit_count()):
        escapes = function.opposite(false.cube)
        kept, pieces = [], set()
        for term in primes:
            if term.cube & escapes or not term.lines & false.lines:
                kept.append(term)
                continue
            pieces.add(Term(term.cube, term.lines & ~false.lines))
            pieces.update(
                Term(term.cube | 1 << each, term.lines) for each in members(escapes & ~function.opposite(term.cube))
            )
        effort -= len(primes) + 20 * len(pieces)
        for cube, lines in sorted(pieces, key=lambda term: (term.cube.bit_count(), -term.lines.bit_count(), term)):
            if function.on.meet(cube, lines):
                effort -= len(kept)
                if not any(held & cube == held and lines & its == lines for held, its in kept):
                    kept.append(Term(cube, lines))
            if effort < 0 or len(kept) > _MOST_PRIMES:
                return None
        primes = kept
    return primes


def _fewest_literals(function: Function, term: Term) -> Term:
    """Keeps first the literal that shuts out most of what is false, and in the end none that can be spared."""
    exposed, against, cube = function.off.on_lines(term.lines), function.off.against, 0
    while exposed:
        literal = max(members(term.cube), key=lambda literal: (against.get(literal, 0) & exposed).bit_count())
        cube, exposed = cube | 1 << literal, exposed & ~against[literal]
    return _without_spare(function, Term(cube, term.lines), list(members(cube)))


def _without_spare(function: Function, term: Term, literals: Sequence[int]) -> Term:
    for literal in literals:
        if function.permits(wider := Term(term.cube & ~(1 << literal), term.lines)):
            term = wider
    return term


def _tidied(function: Function, terms: Sequence[Term]) -> list[Term]:
    """No term keeps a line or a literal that it does not need."""
    tidy = sorted(terms, key=lambda term: -term.cube.bit_count())
    while True:
        before = list(tidy)
        for index, term in enumerate(tidy):
            lines = function.share_of(term, tidy[:index] + tidy[index + 1 :]).lines
            tidy[index] = _fewest_literals(function, Term(term.cube, lines))
        tidy = [term for term in tidy if term.lines]
        if tidy == before:
            return sorted(tidy, key=lambda term: (term.lines & -term.lines, list(members(term.cube))))


class _Espresso:
    def __init__(self, function: Function, deadline: Deadline) -> None:
        self._function, self._deadline = function, deadline
        self._random = random.Random(0)

    def improved(self, terms: Sequence[Term]) -> list[Term]:
        best = self._thinned(self._expanded(terms))
        fruitless, effort = 0, _TERMS_IN_ALL_ROUNDS
        while fruitless < _FRUITLESS_ROUNDS and effort > 0 and len(best) > 1:
            # Old primes stay on offer only every other round: otherwise the search would seldom leave them.
            fresh = self._expanded(self._reduced(best))
            if fruitless % 2:
                fresh += [*best, *self._expanded(self._shares(best))]
            cover = self._thinned(fresh)
            fruitless = 0 if len(cover) < len(best) else fruitless + 1
            best, effort = min(cover, best, key=len), effort - len(best)
        return best

    def _thinned(self, terms: Sequence[Term]) -> list[Term]:
        terms, rows = list(dict.fromkeys(terms)), []
        for row in self._function.rows(terms):
            self._deadline.check()
            rows.append(row)
        return _chosen(terms, rows, _THINNING_EFFORT).terms

    def _shares(self, terms: list[Term]) -> list[Term]:
        """What each term alone covers. Together these need not be a cover."""
        return [self._function.share_of(term, terms[:index] + terms[index + 1 :]) for index, term in enumerate(terms)]

    def _reduced(self, terms: Sequence[Term]) -> list[Term]:
        reduced = self._random.sample(terms, len(terms))
        for index, term in enumerate(reduced):
            self._deadline.check()
            reduced[index] = self._function.share_of(term, reduced[:index] + reduced[index + 1 :])
        return [term for term in reduced if term.lines]

    def _expanded(self, terms: Sequence[Term]) -> list[Term]:
        waiting = sorted(terms, key=lambda term: (-term.cube.bit_count(), self._random.random()))
        primes = []
        while waiting:
            self._deadline.check()
            primes.append(prime := self._prime(self._swallowing(waiting.pop(), waiting)))
            waiting = [term for term in waiting if not prime.holds(term)]
        return primes

    def _swallowing(self, term: Term, others: Sequence[Term]) -> Term:
        """The term, grown to hold as many of the others as it may."""
        permits = self._function.permits
        while others:
            needed = sum(
                1 << each for each in members(term.cube) if not permits(Term(term.cube ^ 1 << each, term.lines))
            )
            others = [o for o in others if not needed & ~o.cube and not term.holds(o) and permits(term.joined(o))]
            if others:
                nearest = sorted(map(term.joined, others), key=lambda grown: -grown.cube.bit_count())[:20]
                term = max(nearest, key=lambda grown: sum(map(grown.holds, others)))
        return term

    def _prime(self, term: Term) -> Term:
        function = self._function
        if self._random.random() < 0.5:
            term = _fewest_literals(function, term)
        else:
            literals = list(members(term.cube))
            term = _without_spare(function, term, self._random.sample(literals, len(literals)))
        return Term(term.cube, function.all_lines & ~function.off.lines_met(term.cube))
