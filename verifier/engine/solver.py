"""The one interface through which every engine talks to every solver."""

from collections.abc import Sequence
from typing import Protocol

from verifier.engine.settings import Settings, SolverName

# Past this many gates, handing a system to z3 through pysmt takes longer than a SAT solver takes to search it.
LARGEST_FOR_Z3 = 1000


class Solver(Protocol):
    """An incremental solver. Its literals are non-zero numbers, negated by their sign, as in DIMACS."""

    name: str
    true: int

    def fresh(self) -> int: ...

    def conjunction(self, operands: Sequence[int]) -> int:
        """A literal that is true exactly when all the operands are."""

    def add(self, clause: Sequence[int]) -> None: ...

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        """Whether the clauses and assumptions can all be true. Never guesses: raises `OutOfTime` instead."""

    def value(self, literal: int) -> bool:
        """After a `solve` that gave true. A literal made since then has no meaningful value."""

    def conflicts(self) -> int:
        """How many it has met so far: a measure of work that does not depend on the machine."""

    def core(self) -> set[int]:
        """After a `solve` that gave false: enough of the assumptions to make it so."""


def new_solver(settings: Settings, preferred: SolverName = "z3") -> Solver:
    """The solver that the user chose or, left to us, the one that suits the job. Back ends load slowly, so late."""
    name = preferred if settings.solver == "auto" else settings.solver
    if name == "z3":
        from verifier.engine.smt import SmtSolver

        return SmtSolver(settings.deadline)
    from verifier.engine.sat import SatSolver

    return SatSolver(name, settings.deadline)
