"""The step case of k-induction (Sheeran, Singh and Stålmarck, 2000).

A shortest run to a target never repeats a state and never meets the target earlier. If no k transitions of that kind,
from any state at all that satisfies the proved lemmas, end at the target, then a shortest run has fewer than k
transitions. The caller's bounded search must rule those out: this step case alone proves nothing.
"""

from collections.abc import Sequence

from verifier.engine.circuit import Lit
from verifier.engine.encoding import Frame
from verifier.engine.settings import Settings
from verifier.engine.solver import new_solver
from verifier.engine.system import System
from verifier.engine.unrolling import Unrolling


class InductiveStep:
    def __init__(self, system: System, targets: Sequence[Lit], known: Sequence[Lit], settings: Settings) -> None:
        self.solver = new_solver(settings, "cadical")
        self._known = known
        self._unrolling = Unrolling(system, [*targets, *known], self.solver, initialised=False)
        self._states: list[list[int]] = []

    def holds(self, target: Lit, k: int) -> bool:
        """`k` must not decrease from one call to the next."""
        frames = self._unrolling.frames
        while len(frames) <= k:
            self._admit(self._unrolling.extend())
        assert len(frames) == k + 1
        question = [*(-frame(target) for frame in frames[:-1]), frames[-1](target)]
        while self.solver.solve(question):
            if not self._forbid_a_repetition():
                return False
        return True

    def _admit(self, frame: Frame) -> None:
        self._states.append([frame(latch) for latch in self._unrolling.latches])
        for lemma in self._known:
            self.solver.add([frame(lemma)])

    def _forbid_a_repetition(self) -> bool:
        """States are made distinct only when a solution repeats one (Eén and Sörensson, 2003)."""
        solver = self.solver
        seen: dict[tuple[bool, ...], list[int]] = {}
        for state in self._states:
            earlier = seen.setdefault(tuple(map(solver.value, state)), state)
            if earlier is not state:
                pairs = list(zip(earlier, state, strict=True))
                differences = [solver.conjunction([sign * a, -sign * b]) for a, b in pairs for sign in (1, -1)]
                solver.add(differences or [-solver.true])
                return True
        return False
