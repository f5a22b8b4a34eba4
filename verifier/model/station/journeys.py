"""How to bring a train to each route and through it, as far as the layout and table can tell."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from verifier.engine.circuit import Lit
from verifier.model.station.locking import RouteLocks
from verifier.model.station.railway import Railway
from verifier.railway.plan import Move

MOST_ROUTES = 24
PATIENCE = 10  # cycles allowed for points, timers and a chain of relays to clear a signal


@dataclass(frozen=True)
class Journey:
    """The inputs of each step, from the start, and the routes that they take a train over."""

    routes: tuple[RouteLocks, ...]
    steps: tuple[frozenset[Lit], ...]


class Journeys(dict[str, Journey]):
    """By route, a journey of the fewest routes that ends with it."""

    def __init__(self, railway: Railway) -> None:
        super().__init__()
        self._railway, self._plan = railway, railway.builder.plan
        system = railway.builder.system
        self._inputs = {system.names[each]: each for each in system.inputs}
        self._waiting: deque[tuple[str, Journey]] = deque()
        self._reached: set[str] = set()
        for port in self._plan.entrances:
            self._begin(f"{port[0]}.come_in at {port[1]}", self._plan.run_in(port))
        for port in railway.trains.placed_on:
            self._begin(f"{port[0]}.stand from {port[1]}", self._plan.moves_from[port])
        while self._waiting:
            signal, so_far = self._waiting.popleft()
            for route, clearance in railway.locking.clearances[signal]:
                if clearance.step == 0 and route.path and len(so_far.routes) < MOST_ROUTES:
                    self[route.name] = journey = self._over(route, so_far)
                    self._stand(route.path[-1], journey)

    def _moving(self, moves: Iterable[Move]) -> frozenset[Lit]:
        return frozenset(self._inputs[f"{move.element}.{act}"] for move in moves for act in ("advance", "draw_clear"))

    def _begin(self, appearance: str, moves: tuple[Move, ...] | list[Move]) -> None:
        steps = (frozenset([self._inputs[appearance]]), *[self._moving(moves)] * len(moves))
        self._stand(moves[-1], Journey((), steps))

    def _over(self, route: RouteLocks, so_far: Journey) -> Journey:
        moves = (*self._plan.approach(route.row.start), *route.path)
        hasteners = self._railway.builder.hasteners_at
        going = self._moving(moves).union(*(hasteners.get(site, ()) for site in route.sites()))
        steps = (going | {route.request}, *[going] * (PATIENCE + len(moves)))
        return Journey((*so_far.routes, route), so_far.steps + steps)

    def _stand(self, last: Move, journey: Journey) -> None:
        """The train has come to the end of the move, and may go on from there or turn round."""
        plan = self._plan
        self._face(plan.stop_signals.get(last.exit), journey)
        if last.entry in self._railway.trains.turns and plan.terminus(last.exit) in (None, "buffer"):
            turn = frozenset([self._inputs[f"{last.element}.turn"]])
            self._face(
                plan.stop_signals.get(plan.stretch(last.exit)[-1].exit), Journey(journey.routes, (*journey.steps, turn))
            )

    def _face(self, signal: str | None, journey: Journey) -> None:
        if signal is not None and signal not in self._reached:
            self._reached.add(signal)
            self._waiting.append((signal, journey))
