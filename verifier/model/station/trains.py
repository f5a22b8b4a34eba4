"""Any number of trains, of any length.

A latch for each port says that the element has a train on it that came in by that port, and one for each side of a
joint that a train straddles it, heading out. A head moves on, and a tail draws clear, each when it pleases.
"""

from collections import defaultdict

from verifier.engine.circuit import FALSE, TRUE, Lit
from verifier.model.station.builder import Builder
from verifier.model.station.locking import Locking
from verifier.model.station.placement import paths_for_trains, starting_places
from verifier.model.station.points import Points
from verifier.model.station.signals import Signal
from verifier.railway.joints import Port
from verifier.railway.plan import Move


class Trains:
    def __init__(self, builder: Builder, locking: Locking, points: Points, signals: dict[str, Signal]) -> None:
        self._builder, self._locking, self._points = builder, locking, points
        plan, system, circuit = builder.plan, builder.system, builder.circuit
        self.at = {port: system.latch(f"{port[0]}.train from {port[1]}") for port in plan.moves_from}
        self.straddles = {
            port: system.latch(f"{port[0]}.train across {port[1]}") if plan.across(port) else FALSE for port in self.at
        }
        self.on = {name: circuit.any(self.at[port] for port in plan.ports(name)) for name in plan.elements}
        self.leaving = {name: circuit.any(self.straddles[port] for port in plan.ports(name)) for name in plan.elements}
        self.following = {
            name: circuit.any(self.straddles[other] for port in plan.ports(name) if (other := plan.across(port)))
            for name in plan.elements
        }
        self.may_pass = {name: signals[name].proceed for name in plan.stop_signals.values()}
        self.placed_on = starting_places(plan, paths_for_trains(builder))
        # Principles add to these before `step`.
        self.held_still: dict[str, Lit] = defaultdict(lambda: FALSE)  # by element
        self.may_come_in: dict[Port, Lit] = defaultdict(lambda: TRUE)  # by boundary
        self.at_sight: dict[Port, Lit] = defaultdict(lambda: FALSE)  # a move in by the port may couple to a train
        self.noses: dict[str, list[tuple[Move, Lit]]] = defaultdict(list)  # trains that have slid past a signal
        # What happens in the step.
        self.advances: dict[Port, Lit] = {}  # a head leaves by the port
        self.appears: dict[Port, Lit] = {}
        self.clears: dict[str, Lit] = {}
        self.turns: dict[Port, Lit] = {}  # by the heading that it had

    def on_section(self, section: str) -> Lit:
        return self._builder.circuit.any(self.on[element] for element in self._builder.plan.sections[section])

    def occupy(self, section: str) -> Lit:
        """Counts the noses of trains that have slid past a signal."""
        noses = (nose for element in self._builder.plan.sections[section] for _, nose in self.noses.get(element, ()))
        return self._builder.circuit.any([self.on_section(section), *noses])

    def making(self, move: Move) -> Lit:
        return self._builder.circuit.and_(self.at[move.entry], self._points.lie_for(move))

    def approaching(self, signal: str) -> Lit:
        """A train's head has nothing between it and the signal."""
        plan, circuit = self._builder.plan, self._builder.circuit
        near = circuit.any(map(self.making, plan.approach(signal)))
        return circuit.and_(near, self.straddles[plan.signal_ports[signal]] ^ 1)

    def enters(self, entry: Port) -> Lit:
        """A head comes in from the neighbouring element."""
        other = self._builder.plan.across(entry)
        return self.advances[other] if other else FALSE

    def run_through(self, entry: Port) -> Lit:
        """The stretch is held by a route that goes on beyond it."""
        tracks = {move.element for move in self._builder.plan.stretch(entry)} or {entry[0]}
        routes = self._locking.routes
        return self._builder.circuit.any(
            lock
            for track in sorted(tracks)
            for name, lock in self._locking.users[track].items()
            if routes[name].path[-1].element not in tracks
        )

    def step(self) -> None:
        builder, plan = self._builder, self._builder.plan
        self.appears = {port: self._comes_in(port) for port in plan.entrances}
        if self.placed_on:
            beginning = builder.system.latch("beginning", initial=True)
            builder.system.next[beginning] = FALSE
            for port in self.placed_on:
                self.appears[port] = builder.circuit.and_(beginning, self._is_placed(port))
        for element in plan.elements:
            builder.deadline.check()
            self._choose(element)
        for element in plan.elements:
            self._update(element)

    def _vacant(self, moves: tuple[Move, ...]) -> Lit:
        builder, locking = self._builder, self._locking
        claims = [claim for move in moves for claim in locking.claimants[move.section].values()]
        return builder.circuit.none([*claims, *(self.occupy(move.section) for move in moves)])

    def _comes_in(self, port: Port) -> Lit:
        """The line outside sends a train only when all is clear and unlocked up to the first signal that it meets."""
        builder, plan = self._builder, self._builder.plan
        chosen = builder.input(f"{port[0]}.come_in at {port[1]}", plan.section_of(port[0]))
        return builder.circuit.and_(chosen, self.may_come_in[port], self._vacant(plan.run_in(port)))

    def _is_placed(self, port: Port) -> Lit:
        builder, plan = self._builder, self._builder.plan
        stretch = plan.stretch(port)
        chosen = builder.input(f"{port[0]}.stand from {port[1]}", plan.section_of(port[0]))
        return builder.circuit.and_(chosen, self.appears.get(stretch[0].exit, FALSE) ^ 1, self._vacant(stretch))

    def _choose(self, element: str) -> None:
        builder, plan, circuit = self._builder, self._builder.plan, self._builder.circuit
        site, ports = plan.section_of(element), plan.ports(element)
        free_to_move = self.held_still[element] ^ 1
        head = circuit.and_(builder.input(f"{element}.advance", site), self.leaving[element] ^ 1, free_to_move)
        tail = circuit.and_(builder.input(f"{element}.draw_clear", site), self.following[element] ^ 1, free_to_move)
        gone = [self.leaving[element]]
        for port in ports:
            heading_out = circuit.any(map(self.making, plan.moves_to[port]))
            allowed = self.may_pass[plan.stop_signals[port]] if port in plan.stop_signals else TRUE
            entry = plan.across(port)
            self.advances[port] = circuit.and_(head, heading_out, allowed, self._waits(entry) ^ 1) if entry else FALSE
            if plan.terminus(port) in ("boundary", "boundary out"):
                gone.append(heading_out)
        self.clears[element] = circuit.and_(tail, circuit.any(gone))
        if headings := [p for p in ports if plan.is_berth(plan.moves_from[p][0].exit)]:
            moving = [self.leaving[element], self.following[element], head, tail, self.run_through(ports[0])]
            turning = circuit.and_(builder.input(f"{element}.turn", site), free_to_move, circuit.none(moving))
            self.turns.update({port: circuit.and_(turning, self.at[port]) for port in headings})

    def _waits(self, entry: Port) -> Lit:
        """A move at sight stops short of a train that is still drawing in from the other end."""
        return self._builder.circuit.and_(self.at_sight.get(entry, FALSE), self.following[entry[0]])

    def _update(self, element: str) -> None:
        plan, system, circuit = self._builder.plan, self._builder.system, self._builder.circuit
        ports = plan.ports(element)
        for port in ports:
            others = [other for other in ports if other != port]
            stays = circuit.and_(self.at[port], self.clears[element] ^ 1, self.turns.get(port, FALSE) ^ 1)
            here = circuit.any([stays, *(self.turns.get(other, FALSE) for other in others)])
            coupled = circuit.any(circuit.and_(self.enters(o), self.at_sight[o]) for o in others if o in self.at_sight)
            arrives = circuit.or_(self.enters(port), self.appears.get(port, FALSE))
            system.next[self.at[port]] = circuit.or_(circuit.and_(here, coupled ^ 1), arrives)
            if self.straddles[port] != FALSE:
                still = circuit.and_(self.straddles[port], self.clears[element] ^ 1)
                system.next[self.straddles[port]] = circuit.or_(still, self.advances[port])
