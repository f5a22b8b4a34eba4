"""Many runs simulated at once, one to each bit of an integer, and what that makes cheap: trimming a run."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from verifier.engine.activity import Activity
from verifier.engine.circuit import Lit
from verifier.engine.settings import Deadline
from verifier.engine.system import Run

_LONGEST_TRIMMED = 250


class Simulator:
    """Simulates runs that use only the given inputs."""

    def __init__(self, activity: Activity, inputs: frozenset[Lit], deadline: Deadline) -> None:
        self._activity, self._deadline = activity, deadline
        system, rest = activity.system, activity.rest.values
        nodes = activity.stirred_by(inputs)
        moving = set(nodes)
        self._inputs = inputs
        self._latches = [2 * node for node in nodes if 2 * node in system.initial]
        self._gates = [
            (2 * node, [operand for operand in gate if operand >> 1 in moving or not rest[operand]])
            for node in nodes
            if (gate := system.circuit.gates[node])
        ]

    def first_hits(self, runs: Sequence[Run], targets: Sequence[Lit]) -> list[Run | None]:
        """For each run, its shortest beginning that is allowed and reaches its target."""
        system, exclusive = self._activity.system, self._activity.exclusive
        hits: list[Run | None] = [None] * len(runs)
        allowed = (1 << len(runs)) - 1
        for step, values in enumerate(self._steps(runs)):
            for constraint in system.constraints:
                allowed &= values[constraint]
            for lane, (run, target) in enumerate(zip(runs, targets, strict=True)):
                if step >= len(run.steps) or len(run.steps[step] & exclusive) > 1:
                    allowed &= ~(1 << lane)
                elif hits[lane] is None and (values[target] & allowed) >> lane & 1:
                    hits[lane] = Run(run.steps[: step + 1], run.start)
            if all(hits):
                break
        return hits

    def _steps(self, runs: Sequence[Run]) -> Iterator[dict[Lit, int]]:
        system, every = self._activity.system, (1 << len(runs)) - 1
        state = {latch: every if system.initial[latch] else 0 for latch in self._latches}
        for lane, run in enumerate(runs):
            for latch in run.start:
                state[latch] |= 1 << lane
        for step in range(max(len(run.steps) for run in runs)):
            self._deadline.check()
            variables = state | dict.fromkeys(self._inputs, 0)
            for lane, run in enumerate(runs):
                for literal in run.steps[step] if step < len(run.steps) else ():
                    variables[literal] |= 1 << lane
            values = _Lanes(self._activity.rest.values, every)
            for variable, lanes in variables.items():
                values[variable], values[variable + 1] = lanes, lanes ^ every
            for gate, operands in self._gates:
                lanes = every
                for operand in operands:
                    lanes &= values[operand]
                values[gate], values[gate + 1] = lanes, lanes ^ every
            yield values
            state = {latch: values[system.next[latch]] for latch in self._latches}


class _Lanes(dict[Lit, int]):
    """A literal that was not computed is at rest in every lane."""

    def __init__(self, rest: bytes, every: int) -> None:
        super().__init__()
        self._rest, self._every = rest, every

    def __missing__(self, literal: Lit) -> int:
        return self._every if self._rest[literal] else 0


def inputs_of(runs: Sequence[Run]) -> frozenset[Lit]:
    return frozenset().union(*(step for run in runs for step in run.steps))


def trimmed(activity: Activity, run: Run, target: Lit, deadline: Deadline) -> Run:
    """The run without whatever it does not need: no one input, and no one step, can be left out of the result.

    The work grows with the cube of a run's length, so one that is too long for anyone to read is left as it is.
    """
    while len(run.steps) <= _LONGEST_TRIMMED:
        simulator = Simulator(activity, inputs_of([run]), deadline)
        events = [(step, literal) for step, inputs in enumerate(run.steps) for literal in sorted(inputs)]
        trials = [_without(run, [event]) for event in events]
        trials += [Run(run.steps[:step] + run.steps[step + 1 :], run.start) for step in range(len(run.steps))]
        trials += [_without(run, pair) for pair in _successive_uses(events)]  # the second may only undo the first
        hits = simulator.first_hits(trials, [target] * len(trials))
        # Inputs that can each be spared often cannot all be, so take the longest row of them that can.
        if spare := [event for event, hit in zip(events, hits, strict=False) if hit]:
            trials = [_without(run, spare[:count]) for count in range(len(spare), 0, -1)]
            hits = simulator.first_hits(trials, [target] * len(trials))
        if (shorter := next(filter(None, hits), None)) is None:
            return run
        run = shorter
    return run


def _successive_uses(events: Sequence[tuple[int, Lit]]) -> list[tuple[tuple[int, Lit], ...]]:
    by_input = sorted(events, key=lambda event: event[::-1])
    return [pair for pair in pairwise(by_input) if pair[0][1] == pair[1][1]]


def _without(run: Run, events: Sequence[tuple[int, Lit]]) -> Run:
    dropped: dict[int, set[Lit]] = {}
    for step, literal in events:
        dropped.setdefault(step, set()).add(literal)
    steps = (inputs - dropped[step] if step in dropped else inputs for step, inputs in enumerate(run.steps))
    return Run(tuple(steps), run.start)
