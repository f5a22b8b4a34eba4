"""The parts of a station's model, in one place, and the questions that several principles ask of them."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from verifier.automata.automaton import Automaton
from verifier.engine.circuit import FALSE, TRUE, Lit
from verifier.engine.replay import Valuation
from verifier.model.station.builder import Builder
from verifier.model.station.clock import Clock, Window
from verifier.model.station.detection import Section
from verifier.model.station.devices import Catalogue
from verifier.model.station.fixpoint import Fixpoint
from verifier.model.station.locking import Locking, RouteLocks
from verifier.model.station.points import Points
from verifier.model.station.signals import Signal
from verifier.model.station.trains import Trains
from verifier.railway.joints import Port
from verifier.railway.plan import Move
from verifier.railway.station import Setting


class Railway:
    """`indicators` are what the principles add for expressions to read, by name and attribute."""

    def __init__(self, builder: Builder, automata: Sequence[Automaton]) -> None:
        self.builder = builder
        self.catalogue = Catalogue(builder, automata)
        self.clock = Clock(builder)
        self.locking = Locking(builder)
        self.points = Points(builder, self.clock, self.catalogue)
        self.signals = {name: Signal(builder, self.catalogue, name) for name in builder.plan.signals}
        self.trains = Trains(builder, self.locking, self.points, self.signals)
        self.indicators: dict[tuple[str, str], Lit] = {}
        self.commands: dict[tuple[str, str], Lit] = {}  # and the outputs that they add to the interlocking
        self.open_beyond: dict[Port, Lit] = {}  # by boundary: the next signal out on the line is open
        self.turns_inward: list[Lit] = []  # the inputs by which lines are turned to send a train
        self.braking: dict[str, Window] = {}  # by signal: it has been put back in front of a train that cannot stop
        self.stopping: dict[str, Window] = {}  # by signal: a train may yet slide past it
        self.overlap_relied_on: dict[str, Lit] = {}  # by route: it holds its overlap, and its signal has cleared
        self._authority = Fixpoint(self._moves_before, self._authority_for)

    @cached_property
    def sections(self) -> dict[str, Section]:
        """For use once the principles have said what else can occupy a section."""
        builder = self.builder
        return {
            s: Section(builder, self.clock, self.catalogue, s, self.trains.occupy(s)) for s in builder.plan.sections
        }

    def authority(self, move: Move) -> Lit:
        """A train is making the move, or could come to, over the points as they lie and with nothing to stop it."""
        return self._authority[move]

    def _moves_before(self, move: Move) -> list[Move]:
        plan = self.builder.plan
        behind = plan.across(move.entry)
        return plan.moves_to[behind] if behind and behind not in plan.stop_signals else []

    def _authority_for(self, move: Move, before: list[Lit]) -> Lit:
        plan, circuit = self.builder.plan, self.builder.circuit
        behind = plan.across(move.entry)
        cleared = self.trains.may_pass[plan.stop_signals[behind]] if behind in plan.stop_signals and behind else FALSE
        return circuit.and_(self.points.lie_for(move), circuit.any([self.trains.at[move.entry], cleared, *before]))

    def authority_over(self, setting: Setting) -> Lit:
        return self.builder.circuit.any(map(self.authority, self.builder.plan.moves_over(setting)))

    def way_ahead(self, signal: str, admits: Callable[[Move], Lit], arrival: Callable[[Move], Lit | None]) -> Lit:
        """Some way on from the signal, all of whose moves are admitted, ends in a move whose `arrival` is true.

        A way ends at the first move whose `arrival` is not None.
        """
        plan, circuit = self.builder.plan, self.builder.circuit
        admitted: dict[Move, tuple[Lit, Lit | None]] = {}

        def depends(move: Move) -> list[Move]:
            admitted[move] = admits(move), arrival(move)
            return plan.moves_beyond(move.exit) if admitted[move][0] != FALSE and admitted[move][1] is None else []

        def combine(move: Move, beyond: list[Lit]) -> Lit:
            here, arrived = admitted[move]
            return circuit.and_(here, circuit.any(beyond) if arrived is None else arrived)

        onward = Fixpoint(depends, combine)
        return circuit.any(onward[move] for move in plan.moves_beyond(plan.signal_ports[signal]))

    def locked_to_end(self, signal: str, route: RouteLocks, safe: Callable[[Move], Lit]) -> Lit:
        """From the signal to the route's end, over the points as they lie, each move is locked for it and safe."""
        plan, circuit = self.builder.plan, self.builder.circuit

        def admits(move: Move) -> Lit:
            lock = route.section_locks.get(move.section, FALSE)
            return circuit.and_(lock, self.points.lie_for(move), safe(move)) if lock != FALSE else FALSE

        return self.way_ahead(signal, admits, lambda move: TRUE if plan.ends_at(move, route.row.end) else None)

    def as_the_points_lie(self, signal: str, valuation: Valuation) -> Iterator[tuple[Move, bool]]:
        """The moves ahead of a signal, each with whether the points lie for it. The first that fails is the last."""
        plan = self.builder.plan
        choices, seen = plan.moves_beyond(plan.signal_ports[signal]), set()
        while choices and choices[0] not in seen:
            seen.add(choices[0])
            move = next((move for move in choices if valuation[self.points.lie_for(move)]), None)
            yield move or choices[0], move is not None
            choices = plan.moves_beyond(move.exit) if move else []

    def routes_clearing(self, signal: str, valuation: Valuation) -> list[RouteLocks]:
        return [route for route, clearance in self.locking.clearances[signal] if valuation[clearance.given]]
