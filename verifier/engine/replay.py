"""A plain simulator: it evaluates every gate in every step, and shares nothing with the solvers' encoding."""

from collections.abc import Sequence
from dataclasses import dataclass

from verifier.engine.circuit import TRUE, Lit
from verifier.engine.system import Run, System


@dataclass(frozen=True)
class Valuation:
    """The value of every literal in one step: `valuation[literal]`."""

    values: bytes

    def __getitem__(self, literal: Lit) -> bool:
        return bool(self.values[literal])


def replay(system: System, run: Run) -> list[Valuation]:
    """One valuation for each step of the run, and a last one for the state that it ends in, with no input true."""
    state = {latch for latch, initial in system.initial.items() if (latch in run.start if initial is None else initial)}
    valuations = []
    for inputs in (*run.steps, frozenset()):
        valuation = evaluate(system, state | inputs)
        valuations.append(valuation)
        state = {latch for latch, following in system.next.items() if valuation[following]}
    return valuations


def at_rest(system: System) -> Valuation:
    """The initial state with no input true. A latch without an initial value is false."""
    return evaluate(system, {latch for latch, initial in system.initial.items() if initial})


def evaluate(system: System, true_variables: set[Lit] | frozenset[Lit]) -> Valuation:
    return evaluate_gates(system.circuit.gates, true_variables)


def evaluate_gates(gates: Sequence[tuple[Lit, ...]], true_variables: set[Lit] | frozenset[Lit]) -> Valuation:
    values = bytearray(2 * len(gates))
    values[TRUE] = 1
    for node, gate in enumerate(gates):
        if gate:
            for operand in gate:
                if not values[operand]:
                    values[2 * node + 1] = 1
                    break
            else:
                values[2 * node] = 1
        elif node:
            values[2 * node + (2 * node not in true_variables)] = 1
    return Valuation(bytes(values))


def reaches(system: System, run: Run, valuations: list[Valuation], target: Lit) -> bool:
    """Whether the replayed run is one that the system allows, with the target true in its last step."""
    exclusive, inputs = set(system.exclusive), set(system.inputs)
    steps = valuations[:-1]
    return (
        bool(steps)
        and steps[-1][target]
        and all(step <= inputs and len(step & exclusive) <= 1 for step in run.steps)
        and all(valuation[constraint] for valuation in steps for constraint in system.constraints)
    )
