"""The questions that IC3 puts to its solvers, and the frames that they are about.

One solver holds all the frames, each behind a switch. A second, which knows only the circuit, widens a state to all
states that behave alike. Both learn of a latch's logic only when a question needs it, and both are replaced now and
then, so that a question about one corner of a large system costs little more than that corner.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from verifier.engine.circuit import Lit
from verifier.engine.encoding import Frame
from verifier.engine.settings import Settings
from verifier.engine.solver import new_solver
from verifier.engine.system import System

Cube = frozenset[Lit]  # the states in which all these literals of latches are true

# A clause for one question leaves a dead variable behind. A solver is replaced after at least so many.
_FEWEST_BEFORE_RENEWAL = 300


class EffortSpent(Exception):
    """The allowance of questions is used up."""


class Move(NamedTuple):
    """From every state of `cube`, the step with just these `inputs` true is allowed and has the wanted effect."""

    cube: Cube
    inputs: frozenset[Lit]


class _Step:
    """One step of the system in a solver of its own."""

    def __init__(self, system: System, settings: Settings) -> None:
        self.solver = new_solver(settings, "glucose")
        self.now = Frame(system.circuit, self.solver)
        self.constraints = [self.now(constraint) for constraint in system.constraints]
        self.dead_variables = 0
        self._switch = 0

    def solve(self, assumptions: Sequence[int], clause: Sequence[int] | None) -> bool:
        """The clause holds for this question only."""
        if self._switch:
            self.solver.add([-self._switch])
            self._switch = 0
        if clause is None:
            return self.solver.solve(assumptions)
        self.dead_variables += 1
        self._switch = self.solver.fresh()
        self.solver.add([-self._switch, *clause])
        return self.solver.solve([self._switch, *assumptions])


class Queries:
    """Frame 0 is the initial states. Any other frame is all states outside the cubes in `excluded[level:]`."""

    def __init__(
        self, system: System, target: Lit, settings: Settings, known: Sequence[Lit], effort: int | None
    ) -> None:
        self.excluded: list[dict[Cube, None]] = [{}]  # ordered sets
        self.activity: Counter[Lit] = Counter()
        self.known_used: set[Lit] = set()
        self._system, self._target, self._settings, self._effort = system, target, settings, effort
        self._exclusive = set(system.exclusive)
        self._supports: dict[Lit, set[Lit]] = {}
        self._constrained = system.circuit.support(system.constraints)
        self._known_about: dict[Lit, list[Lit]] = defaultdict(list)
        for predicate in known:
            for latch in system.circuit.support([predicate]):
                self._known_about[latch].append(predicate)
        self._widener = _Step(system, settings)
        self._renew()

    def add_frame(self) -> None:
        self.excluded.append({})
        self._add_switch()

    def exclude(self, cube: Cube, level: int) -> None:
        """From this frame, and so from all below it."""
        for cubes in self.excluded[1 : level + 1]:
            for narrower in [other for other in cubes if cube <= other]:
                del cubes[narrower]
        self.excluded[level][cube] = None
        self._add_clause(cube, level)

    def hits_target(self, level: int) -> bool:
        """Whether the target can be true in a step from the frame."""
        self._admit(self._support(self._target))
        return self._ask(self._step, [*self._frame(level), self._step.now(self._target)], None)

    def barrier(self, cube: Cube, level: int) -> Cube | None:
        """Enough of the cube's literals that no step from the frame outside the cube makes them true, if none does."""
        if self._step.dead_variables > _FEWEST_BEFORE_RENEWAL + len(self._admitted) + len(self._known_held):
            self._renew()
        step = self._step
        following = {literal: self._after(literal) for literal in self._busiest_first(cube)}
        outside = None if cube in self.excluded[level] else [-step.now(literal) for literal in following]
        if self._ask(step, [*self._frame(level), *following.values()], outside):
            return None
        core = step.solver.core()
        return frozenset(literal for literal, after in following.items() if after in core)

    def held(self, cube: Cube) -> Cube:
        """After `barrier` found a step: those of its cube's literals that were true before that step."""
        value, now = self._step.solver.value, self._step.now
        return frozenset(literal for literal in cube if value(now(literal)))

    def move_into(self, cube: Cube) -> Move:
        """After `barrier` found a step into this cube."""
        following = self._system.next
        return self._widened([following[literal & ~1] ^ (literal & 1) for literal in cube])

    def move_onto_target(self) -> Move:
        """After `hits_target` found a step."""
        return self._widened([self._target])

    def _widened(self, effects: Sequence[Lit]) -> Move:
        """Keeps only those latches of the last solution that, with its inputs, force the effects and constraints."""
        latches, found = self._system.initial, self._step.now.value
        variables = self._constrained.union(*map(self._support, effects))
        literals = [variable if found(variable) else variable ^ 1 for variable in variables]
        inputs = [literal for literal in literals if literal & ~1 not in latches]
        state = self._busiest_first(literal for literal in literals if literal & ~1 in latches)
        if self._widener.dead_variables > _FEWEST_BEFORE_RENEWAL:
            self._widener = _Step(self._system, self._settings)
        step = self._widener
        failure = [-literal for literal in (*step.constraints, *map(step.now, effects))]
        undetermined = self._ask(step, [step.now(literal) for literal in (*inputs, *state)], failure)
        assert not undetermined, "latches and inputs determine a step"
        core = step.solver.core()
        return Move(
            frozenset(literal for literal in state if step.now(literal) in core),
            frozenset(literal for literal in inputs if not literal & 1),
        )

    def _ask(self, step: _Step, assumptions: Sequence[int], clause: Sequence[int] | None) -> bool:
        if self._effort is not None:
            if self._effort <= 0:
                raise EffortSpent
            self._effort -= 1
        return step.solve(assumptions, clause)

    def _busiest_first(self, literals: Iterable[Lit]) -> list[Lit]:
        """A solver's core tends to come from its first assumptions."""
        return sorted(sorted(literals), key=self.activity.__getitem__, reverse=True)

    def _renew(self) -> None:
        step = self._step = _Step(self._system, self._settings)
        self._following: dict[Lit, int] = {}
        self._admitted: set[Lit] = set()
        self._known_held: set[Lit] = set()
        self._any_exclusive = -step.solver.true
        self._switches = [step.solver.fresh()]
        for constraint in step.constraints:
            step.solver.add([constraint])
        self._admit(self._constrained)
        for level in range(1, len(self.excluded)):
            self._add_switch()
            for cube in self.excluded[level]:
                self._add_clause(cube, level)

    def _add_switch(self) -> None:
        solver = self._step.solver
        self._switches.append(solver.fresh())
        solver.add([-self._switches[-2], self._switches[-1]])

    def _add_clause(self, cube: Cube, level: int) -> None:
        self._step.solver.add([-self._switches[level], *(-self._step.now(literal) for literal in cube)])

    def _frame(self, level: int) -> list[int]:
        return [self._switches[level], -self._switches[level - 1]] if level else self._switches[:1]

    def _after(self, literal: Lit) -> int:
        if literal not in self._following:
            latch = literal & ~1
            function = self._system.next[latch]
            self._admit({latch, *self._support(function)})
            self._following[literal] = self._step.now(function ^ (literal & 1))
        return self._following[literal]

    def _admit(self, variables: set[Lit]) -> None:
        """Tells the solver what is known of variables that a question depends on."""
        solver, now = self._step.solver, self._step.now
        for variable in sorted(variables - self._admitted):
            self._admitted.add(variable)
            if variable in self._exclusive:
                solver.add([-self._any_exclusive, -now(variable)])
                self._any_exclusive = -solver.conjunction([-self._any_exclusive, -now(variable)])
            if (initial := self._system.initial.get(variable)) is not None:
                solver.add([-self._switches[0], now(variable ^ (not initial))])
            for predicate in self._known_about.get(variable, ()):
                if predicate not in self._known_held:
                    self._known_held.add(predicate)
                    self.known_used.add(predicate)
                    solver.add([now(predicate)])

    def _support(self, literal: Lit) -> set[Lit]:
        if literal >> 1 not in self._supports:
            self._supports[literal >> 1] = self._system.circuit.support([literal])
        return self._supports[literal >> 1]
