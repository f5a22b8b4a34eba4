"""Many runs simulated at once, one to each bit, or lane, of an integer."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate
from operator import or_
from typing import NamedTuple

from verifier.engine.activity import Activity
from verifier.engine.circuit import Lit
from verifier.engine.settings import Deadline
from verifier.engine.system import Run


class Moment(NamedTuple):
    """The lanes in which each input is true, and those that sit this step out."""

    inputs: Mapping[Lit, int]
    skipped: int = 0


class Simulator:
    """Simulates runs that use only the given inputs, and never two exclusive ones in a step."""

    def __init__(self, activity: Activity, inputs: Collection[Lit], deadline: Deadline) -> None:
        self._activity, self._deadline = activity, deadline
        system, rest = activity.system, activity.rest.values
        nodes = activity.stirred_by(inputs)
        moving = set(nodes)
        self._idle = dict.fromkeys(inputs, 0)
        self._latches = [2 * node for node in nodes if 2 * node in system.initial]
        self._gates = [
            (2 * node, [operand for operand in gate if operand >> 1 in moving or not rest[operand]])
            for node in nodes
            if (gate := system.circuit.gates[node])
        ]

    def steps(
        self, moments: Sequence[Moment], start: Mapping[Lit, int], lanes: int
    ) -> Iterator[tuple[Mapping[Lit, int], int]]:
        """For each step, the lanes in which each literal is true, and those that take it and are allowed so far."""
        system, every = self._activity.system, (1 << lanes) - 1
        state = {latch: every if system.initial[latch] else start.get(latch, 0) for latch in self._latches}
        allowed = every
        for inputs, skipped in moments:
            self._deadline.check()
            values = _Lanes(self._activity.rest.values, every)
            for variable, true in {**state, **self._idle, **inputs}.items():
                values[variable], values[variable + 1] = true, true ^ every
            for gate, operands in self._gates:
                true = every
                for operand in operands:
                    true &= values[operand]
                values[gate], values[gate + 1] = true, true ^ every
            for constraint in system.constraints:
                allowed &= values[constraint] | skipped
            yield values, allowed & ~skipped
            state = {latch: values[system.next[latch]] & ~skipped | old & skipped for latch, old in state.items()}


class _Lanes(dict[Lit, int]):
    """A literal that was not computed is at rest in every lane."""

    def __init__(self, rest: bytes, every: int) -> None:
        super().__init__()
        self._rest, self._every = rest, every

    def __missing__(self, literal: Lit) -> int:
        return self._every if self._rest[literal] else 0


def _side_by_side(
    activity: Activity, runs: Sequence[Run], deadline: Deadline
) -> Iterator[tuple[Mapping[Lit, int], int]]:
    """As `Simulator.steps`. A run sits out every step after its last, and from the first that it may not take."""
    length = max((len(run.steps) for run in runs), default=0)
    inputs: list[dict[Lit, int]] = [defaultdict(int) for _ in range(length)]
    start: dict[Lit, int] = defaultdict(int)
    ending = [0] * (length + 1)
    for lane, run in enumerate(runs):
        crowded = (step for step, chosen in enumerate(run.steps) if len(chosen & activity.exclusive) > 1)
        ending[next(crowded, len(run.steps))] |= 1 << lane
        for lanes, literals in ((start, run.start), *zip(inputs, run.steps, strict=False)):
            for literal in literals:
                lanes[literal] |= 1 << lane
    moments = list(map(Moment, inputs, accumulate(ending, or_)))
    return Simulator(activity, set().union(*inputs), deadline).steps(moments, start, len(runs))


def first_hits(activity: Activity, runs: Sequence[Run], targets: Sequence[Lit], deadline: Deadline) -> list[Run | None]:
    """For each run, its shortest beginning that is allowed and reaches its own target."""
    hits: list[Run | None] = [None] * len(runs)
    for step, (values, taken) in enumerate(_side_by_side(activity, runs, deadline)):
        for lane, (run, target) in enumerate(zip(runs, targets, strict=True)):
            if hits[lane] is None and (values[target] & taken) >> lane & 1:
                hits[lane] = Run(run.steps[: step + 1], run.start)
        if all(hits):
            break
    return hits


def soonest_hits(activity: Activity, runs: Sequence[Run], targets: Sequence[Lit], deadline: Deadline) -> dict[Lit, Run]:
    """The targets that are the first to be reached by any of the runs, each with such a run up to there."""
    for step, (values, taken) in enumerate(_side_by_side(activity, runs, deadline)):
        if hits := {target: runs[lanes.bit_length() - 1] for target in targets if (lanes := values[target] & taken)}:
            return {target: Run(run.steps[: step + 1], run.start) for target, run in hits.items()}
    return {}
