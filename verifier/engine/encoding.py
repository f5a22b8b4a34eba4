"""Hands formulas of a circuit to a solver, each gate once and only when something depends on it."""

from collections.abc import Callable

from verifier.engine.circuit import Circuit, Lit
from verifier.engine.solver import Solver


class Frame:
    """One copy of a circuit in a solver. `bind` gives the solver's literal for a variable; by default a fresh one."""

    def __init__(self, circuit: Circuit, solver: Solver, bind: Callable[[Lit], int] | None = None) -> None:
        self._circuit, self._solver = circuit, solver
        self._bind = bind or (lambda _: solver.fresh())
        self._image = {0: -solver.true}

    def __call__(self, literal: Lit) -> int:
        image = self._image
        if literal >> 1 not in image:
            gates = self._circuit.gates
            for node in sorted(self._circuit.cone([literal], image)):
                image[node] = self._gate(gates[node]) if gates[node] else self._bind(2 * node)
        return -image[literal >> 1] if literal & 1 else image[literal >> 1]

    def clauses(self, literal: Lit) -> list[list[int]]:
        """Clauses that together say the literal, without naming its outermost "and" and "or"."""
        gates = self._circuit.gates
        conjuncts = gates[literal >> 1] if gates[literal >> 1] and not literal & 1 else (literal,)
        return [
            [-self(operand) for operand in gates[each >> 1]] if gates[each >> 1] and each & 1 else [self(each)]
            for each in conjuncts
        ]

    def __contains__(self, literal: Lit) -> bool:
        return literal >> 1 in self._image

    def value(self, variable: Lit) -> bool:
        """In the solver's last solution. A variable that nothing depends on is false."""
        return variable in self and self._solver.value(self(variable))

    def _gate(self, gate: tuple[Lit, ...]) -> int:
        image, true = self._image, self._solver.true
        operands = [-image[operand >> 1] if operand & 1 else image[operand >> 1] for operand in gate]
        if -true in operands:
            return -true
        if true in operands:
            operands = [operand for operand in operands if operand != true]
            if len(operands) < 2:
                return operands[0] if operands else true
        return self._solver.conjunction(operands)
