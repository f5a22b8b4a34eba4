"""One step of a small part of a system, and the questions asked of it.

A slice keeps the logic that its questions depend on and leaves every other latch free, so it has all the behaviours of
the whole and more: what holds on the slice holds on the whole. It is plain data with its own numbering. Two slices that
differ only in names are therefore equal, and need solving only once; and a slice can be sent to another process.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from verifier.engine.circuit import Circuit, Lit
from verifier.engine.encoding import Frame
from verifier.engine.settings import Settings
from verifier.engine.solver import Solver, new_solver
from verifier.engine.system import System
from verifier.engine.unrolling import add_at_most_one


class Slice(NamedTuple):
    gates: tuple[tuple[Lit, ...], ...]
    next: tuple[tuple[Lit, Lit], ...]
    exclusive: tuple[Lit, ...]
    assumed: tuple[Lit, ...]  # before the step
    lemmas: tuple[Lit, ...]  # is each true after the step?
    targets: tuple[Lit, ...]  # is each false during it?


class Failures(NamedTuple):
    """Positions in a slice's `lemmas` and `targets` for which the answer is no."""

    lemmas: tuple[int, ...]
    targets: tuple[int, ...]


def cut(
    system: System,
    nodes: set[int],
    latches: Iterable[Lit],
    exclusive: Iterable[Lit],
    questions: tuple[Sequence[Lit], Sequence[Lit], Sequence[Lit]],
) -> Slice:
    """`nodes` must hold the cones of the questions (assumed, lemmas, targets) and of the latches' next values."""
    order = sorted(nodes | {0})
    local = {2 * node: 2 * number for number, node in enumerate(order)}
    local.update({literal + 1: image + 1 for literal, image in local.items()})
    rename, gates = local.__getitem__, system.circuit.gates
    assumed, lemmas, targets = (tuple(map(rename, literals)) for literals in questions)
    return Slice(
        gates=tuple([tuple(map(rename, gates[node])) for node in order]),
        next=tuple([(rename(latch), rename(system.next[latch])) for latch in sorted(latches)]),
        exclusive=tuple(map(rename, sorted(exclusive))),
        assumed=assumed,
        lemmas=lemmas,
        targets=targets,
    )


def failures(piece: Slice, settings: Settings) -> Failures:
    solver = new_solver(settings, "glucose")
    circuit = Circuit()
    circuit.gates = list(piece.gates)
    following = dict(piece.next)
    before = Frame(circuit, solver)
    after = Frame(circuit, solver, lambda latch: before(following[latch]))
    for literal in piece.assumed:
        for clause in before.clauses(literal):
            solver.add(clause)
    add_at_most_one(solver, map(before, piece.exclusive))
    targets = _refutable(solver, [before.clauses(target ^ 1) for target in piece.targets])
    return Failures(_refutable(solver, [after.clauses(lemma) for lemma in piece.lemmas]), targets)


def _refutable(solver: Solver, claims: Sequence[Sequence[Sequence[int]]]) -> tuple[int, ...]:
    """Which of the claims, each a list of clauses, can be false."""
    refuted: set[int] = set()
    for position, clauses in enumerate(claims):
        for clause in clauses:
            if position in refuted:
                break
            if solver.solve([-literal for literal in clause]):
                later = range(position, len(claims))
                refuted.update(n for n in later if not all(any(map(solver.value, each)) for each in claims[n]))
            else:
                solver.add(clause)  # implied, and a help to later queries
    return tuple(sorted(refuted))
