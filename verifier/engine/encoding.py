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


class OneWayEncoding:
    """Encodes each gate only in the directions that are needed (Plaisted and Greenbaum, 1986).

    That halves the clauses and, more to the point, the solver's propagation into logic that has no bearing on a query.
    The circuit must not grow afterwards.
    """

    def __init__(self, circuit: Circuit, solver: Solver) -> None:
        self._gates, self._solver = circuit.gates, solver
        variables = [-solver.true, *(solver.fresh() for _ in circuit.gates[1:])]
        self._image = [literal for variable in variables for literal in (variable, -variable)]
        self._encoded = bytearray(len(self._image))

    def implying(self, literal: Lit) -> int:
        """A literal of the solver that can be true whenever this one is, and is never true otherwise."""
        gates, image, encoded, add = self._gates, self._image, self._encoded, self._solver.add
        pending = [literal]
        while pending:
            each = pending.pop()
            if encoded[each]:
                continue
            encoded[each] = 1
            if not (gate := gates[each >> 1]):
                continue
            if each & 1:
                negated = [operand ^ 1 for operand in gate]
                add([image[each ^ 1], *[image[operand] for operand in negated]])
                pending += negated
            else:
                for operand in gate:
                    add((image[each ^ 1], image[operand]))
                pending += gate
        return image[literal]

    def true_variables(self) -> set[Lit]:
        """In the solver's last solution."""
        value, image = self._solver.value, self._image
        return {2 * node for node, gate in enumerate(self._gates) if node and not gate and value(image[2 * node])}
