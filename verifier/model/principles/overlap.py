"""Overlaps. A train that runs up to a signal at stop may slide past it, as far as the layout's `overrun` says.

It is *rolling* until it has stopped, which is within the stopping time of its entering the last section. All that while
the way beyond the signal must lie right, be clear, and be given to no other train. A train that has slid past stays
there, occupying those sections, until it sets back.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from verifier.engine.circuit import FALSE, TRUE, Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.clock import Timer, Window
from verifier.model.station.locking import Hold, RouteLocks, opposite
from verifier.model.station.railway import Railway
from verifier.model.station.table_logic import TableLogic
from verifier.railway.paths import overlap_path, overrun_moves
from verifier.railway.plan import Move


@dataclass(frozen=True)
class _Overrun:
    signal: str
    site: str
    rolling: Lit
    before: dict[Move, Move | None]
    noses: dict[Move, Lit]  # the train's nose has made the move


@dataclass(frozen=True)
class _Kept:
    """An overlap in a row. `relied_on`: the route's signal has cleared."""

    route: RouteLocks
    held: Lit
    relied_on: Lit
    path: tuple[Move, ...]


class Overlaps(Principle):
    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._overruns = {
            signal: self._declare(signal, within) for signal, within in self.builder.requirements.overruns.items()
        }
        self._kept = {name: self._keep(route) for name, route in self.locking.routes.items() if route.row.overlap}
        self._timers: dict[str, Timer] = {}

    def _declare(self, signal: str, sections: frozenset[str]) -> _Overrun:
        plan, trains, circuit = self.plan, self.trains, self.circuit
        before = overrun_moves(plan, signal, sections)
        noses = {
            move: self.system.latch(f"{signal}.overrun {move.element} {move.entry[1]}-{move.exit[1]}")
            for move in before
        }
        for move, nose in noses.items():
            trains.noses[move.element].append((move, nose))
        last = plan.signal_ports[signal][0]
        trains.held_still[last] = circuit.any([trains.held_still[last], *noses.values()])
        overrun = _Overrun(signal, plan.section_of(last), self.system.latch(f"{signal}.rolling"), before, noses)
        assert self.timing.stopping is not None, "validation requires a stopping time with an overrun"
        in_last_section = circuit.and_(overrun.rolling, self._on_last_section(overrun))
        self.railway.stopping[signal] = Window("stopping", in_last_section, self.timing.stopping)
        return overrun

    def _on_last_section(self, overrun: _Overrun) -> Lit:
        approach = self.plan.approach(overrun.signal)
        return self.circuit.any(self.trains.at[move.entry] for move in approach if move.section == overrun.site)

    def _keep(self, route: RouteLocks) -> _Kept:
        row = route.row
        assert row.overlap
        held, relied_on = (
            self.system.latch(f"{route.name}.overlap"),
            self.system.latch(f"{route.name}.overlap relied on"),
        )
        route.lingering.append(held)
        self.railway.commands[route.name, "overlap_lock"] = held
        route.holds += [Hold(setting, held, len(route.locks) - 1, relied_on) for setting in row.overlap.points]
        for section in row.overlap.sections:
            route.claim(section, held)
        self.railway.overlap_relied_on[route.name] = relied_on
        sections = self.builder.requirements.overruns.get(row.end)
        settings = (*row.points, *row.flank, *row.overlap.points)
        path = overlap_path(self.plan, row.end, sections, settings) if sections else ()
        route.beyond_clear = self.circuit.none(self.trains.on[move.element] for move in path)
        return _Kept(route, held, relied_on, path)

    def move(self) -> None:
        builder, circuit, trains = self.builder, self.circuit, self.trains
        for signal, overrun in self._overruns.items():
            approach, site = self.plan.approach(signal), overrun.site
            entries = [approach[0].entry] if self.plan.stretch(approach[0].entry) else [move.entry for move in approach]
            users = self.locking.users[approach[-1].element].items()
            at_sight = circuit.any(lock for name, lock in users if self.locking.routes[name].shunt)
            from_outside = (trains.appears[entry] for entry in entries if entry in self.plan.entrances)
            enters = circuit.any([*map(trains.enters, entries), *from_outside])
            runs_in = circuit.and_(enters, at_sight ^ 1, trains.run_through(entries[0]) ^ 1)
            rolls_on = circuit.and_(overrun.rolling, builder.input(f"{signal}.come_to_a_stand", site, hastens=True) ^ 1)
            approaching = self.system.after(trains.approaching(signal))
            self.system.next[overrun.rolling] = circuit.and_(approaching, circuit.or_(runs_in, rolls_on))
            slides = circuit.and_(overrun.rolling, builder.input(f"{signal}.slide", site))
            at_signal = circuit.any(map(trains.making, self.plan.moves_to[self.plan.signal_ports[signal]]))
            passes = circuit.and_(at_signal, approaching, trains.may_pass[signal] ^ 1)
            sets_back = builder.input(f"{signal}.set_back", site)
            for move, nose in overrun.noses.items():
                reached = overrun.noses[previous] if (previous := overrun.before[move]) else passes
                grows = circuit.and_(slides, reached, self._takes(move))
                self.system.next[nose] = circuit.and_(circuit.or_(nose, grows), sets_back ^ 1)

    def _takes(self, move: Move) -> Lit:
        """A facing point decides the move. One that lies for none takes the first, to its cost."""
        choices = self.plan.moves_from[move.entry]
        others = self.circuit.any(self.points.lie_for(other) for other in choices if other != move)
        return others ^ 1 if move == choices[0] else self.points.lie_for(move)

    def interlock(self, table: TableLogic) -> None:
        for name, kept in self._kept.items():
            logic, row = table.routes[name], kept.route.row
            assert row.overlap
            clear = self.circuit.all(self.railway.sections[section].clear for section in row.overlap.sections)
            logic.may_set.append(self.system.after(clear))
            logic.proved.append(clear)
            if row.overlap.time:
                arrived = self.circuit.and_(kept.held, kept.route.locks[-1] ^ 1)
                windows = [window] if (window := self.railway.stopping.get(row.end)) else []
                self._timers[name] = self.railway.clock.timer(
                    f"overlap of {name}", kept.route.site, arrived, row.overlap.time, windows
                )

    def latch(self, table: TableLogic) -> None:
        system, circuit = self.system, self.circuit
        for name, kept in self._kept.items():
            logic, timer = table.routes[name], self._timers.get(name)
            berth_left = circuit.and_(kept.route.locks[-1] ^ 1, logic.clear[-1])
            stays = circuit.and_(
                kept.held, circuit.none([logic.withdrawn, berth_left, timer.runs_out if timer else FALSE])
            )
            system.next[kept.held] = circuit.or_(logic.sets, stays)
            system.next[kept.relied_on] = circuit.and_(
                stays, circuit.or_(kept.relied_on, system.next[kept.route.cleared])
            )

    def _dangers(self, overrun: _Overrun) -> list[tuple[str, Lit]]:
        circuit, dangers = self.circuit, []
        reached: dict[Move, Lit] = {}
        for move, previous in overrun.before.items():
            reached[move] = circuit.and_(reached[previous] if previous else TRUE, self._takes(move))
            others = (other for other in self.plan.moves_on(move.element) if other.entry != move.entry)
            flaws = {
                f"point {move.element} does not lie for it": self.points.lie_for(move) ^ 1,
                f"a train is on {move.element}": self.trains.on[move.element],
                f"another train may run over {move.element}": circuit.any(map(self.railway.authority, others)),
            }
            dangers += [(words, circuit.and_(reached[move], flaw)) for words, flaw in flaws.items()]
        return dangers

    def check(self) -> None:
        for overrun in self._overruns.values():
            dangers = self._dangers(overrun)
            bad = self.circuit.and_(overrun.rolling, self.circuit.any(literal for _, literal in dangers))
            explain = partial(self._explain, overrun, dangers)
            self.builder.forbid_state("overlap", (overrun.signal,), overrun.site, bad, explain, lemma=False)
            self._add_train_lemmas(overrun)
        for kept in self._kept.values():
            route, implication = kept.route, partial(self.builder.implication, kept.route.site)
            implication(route.locks[-1], kept.held)
            implication(route.cleared, kept.relied_on)
            implication(kept.relied_on, kept.held)
            for section in dict.fromkeys(move.section for move in kept.path):
                implication(kept.held, self._strangers(route.row.end, section, route.name) ^ 1)
            if kept.path and not route.shunt:
                rivals = (k.held for k in self._kept.values() if k.route.row.end == route.row.end and k is not kept)
                implication(kept.held, self.circuit.none(rivals))

    def _strangers(self, signal: str, section: str, route: str | None = None) -> Lit:
        """The section is held for some train other than one that comes by way of the signal."""
        routes = self.locking.routes
        holders = [(routes[name].row, lock) for name, lock in self.locking.holders[section].items()]
        holders += [
            (kept.route.row, kept.held)
            for kept in self._kept.values()
            if kept.route.row.end != signal and any(move.section == section for move in kept.path)
        ]
        return self.circuit.any(
            lock for row, lock in holders if signal not in (row.start, *row.via) and row.name != route
        )

    def _add_train_lemmas(self, overrun: _Overrun) -> None:
        circuit, trains, signal = self.circuit, self.trains, overrun.signal
        implication = partial(self.builder.implication, overrun.site)
        arriving = [kept for kept in self._kept.values() if kept.route.row.end == signal]
        implication(
            overrun.rolling, trains.approaching(signal), circuit.any(self._awaits(k, overrun) for k in arriving)
        )
        at_signal = circuit.any(map(trains.making, self.plan.moves_to[self.plan.signal_ports[signal]]))
        for move, nose in overrun.noses.items():
            previous = overrun.before[move]
            behind = overrun.noses[previous] if previous else circuit.and_(at_signal, trains.approaching(signal))
            rivals = (other for _, other in trains.noses[move.element] if other != nose)
            thrown = self.locking.command(move.element, opposite(move.position)) if move.position else FALSE
            intruders = [trains.on[move.element], self._strangers(signal, move.section), thrown, *rivals]
            implication(nose, behind, self.points.lie_for(move), circuit.none(intruders))

    def _awaits(self, kept: _Kept, overrun: _Overrun) -> Lit:
        """The rolling train is this route's, and its overlap's timer cannot run out yet."""
        circuit, route, timer = self.circuit, kept.route, self._timers.get(kept.route.name)
        approach = self.plan.approach(overrun.signal)
        locks = zip(route.path, route.path_locks, strict=True)
        behind = (
            circuit.implies(self.trains.at[m.entry], lock)
            for m, lock in locks
            if m in approach and m.section != overrun.site
        )
        racing = circuit.implies(timer.running, timer.held_back) if timer else TRUE
        entered = circuit.implies(route.locks[-1], route.entered)
        return circuit.all([kept.relied_on, route.beyond_clear, racing, entered, *behind])

    def _explain(self, overrun: _Overrun, dangers: list[tuple[str, Lit]], state: Valuation) -> Finding:
        danger = next(words for words, literal in dangers if state[literal])
        return Finding(f"a train that has not yet stopped may slide past {overrun.signal}, and {danger}")

    def events(self, before: Valuation, after: Valuation) -> Iterable[str]:
        for signal, overrun in self._overruns.items():
            for move, nose in overrun.noses.items():
                if after[nose] and not before[nose]:
                    yield f"the train slides past {signal} at stop, onto {move.element}"
            if any(before[nose] and not after[nose] for nose in overrun.noses.values()):
                yield f"the train sets back behind {signal}"
            if before[overrun.rolling] and not after[overrun.rolling] and after[self.trains.approaching(signal)]:
                yield f"the train comes to a stand at {signal}"

    def responses(self, before: Valuation, after: Valuation) -> Iterable[str]:
        for name, kept in self._kept.items():
            if before[kept.held] and not after[kept.held] and not before[kept.route.locks[-1]]:
                yield f"the overlap of route {name} is released"

    def assumptions(self) -> Iterable[str]:
        if self._overruns:
            yield (
                f"A train may slide past {', '.join(self._overruns)} at stop, no further than the layout says, and "
                f"only within {self.timing.stopping} s of entering the section before it. It slides past no other, "
                "nor does a shunt move or a train that starts from rest."
            )
        else:
            yield "No train slides past a signal at stop: the layout declares no overrun."
