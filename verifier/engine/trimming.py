"""Takes out of a run whatever it does not need in order to reach its target, so that its story has no asides."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise

from verifier.engine.activity import Activity
from verifier.engine.circuit import Lit
from verifier.engine.settings import Deadline
from verifier.engine.simulation import Moment, Simulator
from verifier.engine.system import Run

_LONGEST_TRIMMED = 600  # nobody reads a longer run, and the work grows with the square of its length

Cut = Sequence[tuple[int, Lit | None]]  # inputs to leave out of steps; None leaves out the whole step


def trimmed(activity: Activity, run: Run, target: Lit, deadline: Deadline) -> Run:
    """No one input, and no one step, can be left out of the result. Coarse cuts come first, as they speed the rest."""
    kinds: tuple[Callable[[Run], list[Cut]], ...] = (_every_use, _one_step, _one_use, _two_uses)
    while len(run.steps) <= _LONGEST_TRIMMED:
        before = run
        for kind in kinds:
            while shorter := _Trials(activity, run, target, deadline).best(kind(run)):
                run = shorter
        if run == before:
            break
    return run


def _uses(run: Run) -> list[list[tuple[int, Lit]]]:
    uses = defaultdict(list)
    for step, inputs in enumerate(run.steps):
        for literal in inputs:
            uses[literal].append((step, literal))
    return [uses[literal] for literal in sorted(uses)]


def _every_use(run: Run) -> list[Cut]:
    return [*_uses(run)]


def _one_step(run: Run) -> list[Cut]:
    return [[(step, None)] for step in range(len(run.steps))]


def _one_use(run: Run) -> list[Cut]:
    """The latest first, so that what is left happens as early as it can."""
    return [[use] for use in sorted((use for uses in _uses(run) for use in uses), reverse=True)]


def _two_uses(run: Run) -> list[Cut]:
    """The second may only undo the first."""
    return [pair for uses in _uses(run) for pair in pairwise(uses)]


class _Trials:
    def __init__(self, activity: Activity, run: Run, target: Lit, deadline: Deadline) -> None:
        self._run, self._target = run, target
        self._simulator = Simulator(activity, set().union(*run.steps), deadline)

    def best(self, cuts: Sequence[Cut]) -> Run | None:
        """Cuts that can each be made often cannot all be, so this makes the longest row of them that can."""
        hits = self._hits(cuts, cumulative=False)
        possible = [cut for lane, cut in enumerate(cuts) if any(each >> lane & 1 for each in hits)]
        if not possible:
            return None
        hits = self._hits(possible, cumulative=True)
        lane = max(each.bit_length() for each in hits) - 1
        length = 1 + next(step for step, each in enumerate(hits) if each >> lane & 1)
        gone = {part for cut in possible[: lane + 1] for part in cut}
        steps = [(step, inputs) for step, inputs in enumerate(self._run.steps[:length]) if (step, None) not in gone]
        return Run(
            tuple(frozenset(x for x in inputs if (step, x) not in gone) for step, inputs in steps), self._run.start
        )

    def _hits(self, cuts: Sequence[Cut], *, cumulative: bool) -> list[int]:
        """By step, the lanes that reach the target. Lane n has cut n and, if `cumulative`, all before it."""
        every = (1 << len(cuts)) - 1
        lacking: dict[tuple[int, Lit | None], int] = defaultdict(int)
        for lane, cut in enumerate(cuts):
            for part in cut:
                lacking[part] |= every >> lane << lane if cumulative else 1 << lane
        moments = [
            Moment({literal: every ^ lacking[step, literal] for literal in inputs}, lacking[step, None])
            for step, inputs in enumerate(self._run.steps)
        ]
        steps = self._simulator.steps(moments, dict.fromkeys(self._run.start, every), len(cuts))
        return [values[self._target] & taken for values, taken in steps]
