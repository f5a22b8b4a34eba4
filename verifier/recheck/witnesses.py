"""Replays the runs that show a target to be in reach, all at once: run number n is bit n of every value."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from verifier.recheck.model import Literal, Model


class Witness(NamedTuple):
    """`start` lists the latches without an initial value that start true, and each step the inputs that are true."""

    start: Sequence[str]
    steps: Sequence[Sequence[str]]


def failed_witnesses(model: Model, witnesses: dict[int, Witness]) -> list[int]:
    """Of witnesses by target, those that are not allowed runs with the target true in their last step."""
    runs, everyone = list(witnesses.values()), (1 << len(witnesses)) - 1
    values: dict[str, int] = {}

    def all_of(literals: Iterable[Literal]) -> int:
        lanes = everyone
        for symbol, positive in literals:
            lanes &= values[symbol] if positive else ~values[symbol]
        return lanes

    state = _lanes(model.latches, [run.start for run in runs])
    state.update((latch, everyone if value else 0) for latch, value in model.initial.items())
    needed = model.cone([*model.next.values(), *model.allowed, *(model.targets[target] for target in witnesses)])
    gates = [(gate, operands) for gate, operands in model.gates.items() if gate in needed]
    allowed, failed = everyone, set(witnesses)
    for step in range(max((len(run.steps) for run in runs), default=0)):
        inputs = _lanes(model.inputs, [run.steps[step] if step < len(run.steps) else () for run in runs])
        values.update(state, **inputs, true=everyone)
        for gate, operands in gates:
            values[gate] = all_of(operands)
        allowed &= all_of(model.allowed)
        for lane, (target, run) in enumerate(witnesses.items()):
            if step == len(run.steps) - 1 and (allowed & all_of([model.targets[target]])) >> lane & 1:
                failed.remove(target)
        state = {latch: all_of([literal]) for latch, literal in model.next.items()}
    return sorted(failed)


def _lanes(symbols: Sequence[str], true_by_run: Sequence[Sequence[str]]) -> dict[str, int]:
    lanes = dict.fromkeys(symbols, 0)
    for lane, true in enumerate(true_by_run):
        for symbol in true:
            lanes[symbol] |= 1 << lane
    return lanes
