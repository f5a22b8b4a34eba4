"""Approach locking and artificial release.

A train that has seen a proceed aspect may be unable to stop: it is *committed*, and may pass the signal even at stop,
for up to the braking time after the aspect is taken away. Its route must stay locked and clear all that while.
"""

from collections.abc import Iterable
from functools import partial

from verifier.engine.circuit import FALSE, Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.clock import Timer, Window
from verifier.model.station.locking import Clearance, RouteLocks
from verifier.model.station.railway import Railway
from verifier.model.station.route_lemmas import clear_from
from verifier.model.station.table_logic import RouteLogic, TableLogic


class ApproachLocking(Principle):
    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._committed: dict[str, Lit] = {}
        self._cancellations: dict[str, Timer] = {}  # by route
        self._releases: dict[str, tuple[Lit, Timer]] = {}  # by route: the button and the timer
        self._vacated: dict[str, Lit] = {}  # by route: its approach has been clear since it was entered
        if self.timing.braking is None:
            return
        for name in self.plan.stop_signals.values():
            signal = railway.signals[name]
            if signal.kind != "shunt" and self.locking.clearances[name]:
                self._committed[name] = committed = self.system.latch(f"{name}.committed")
                self.trains.may_pass[name] = self.circuit.or_(signal.proceed, committed)
                window = Window("braking", self.circuit.and_(committed, signal.proceed ^ 1), self.timing.braking)
                railway.braking[name] = window

    def move(self) -> None:
        circuit = self.circuit
        for name, committed in self._committed.items():
            signal = self.railway.signals[name]
            stops = self.builder.input(f"{name}.pull_up", signal.site)
            has_seen = circuit.or_(signal.open_for_trains, circuit.and_(committed, stops ^ 1))
            self.system.next[committed] = circuit.and_(self.system.after(self.trains.approaching(name)), has_seen)

    def interlock(self, table: TableLogic) -> None:
        for name, logic in table.routes.items():
            route = logic.route
            windows = [window] if (window := self.railway.braking.get(route.row.start)) else []
            if approach := route.row.approach:
                waiting = self.system.latch(f"{name}.cancelled")
                timer = self.railway.clock.timer(
                    f"approach locking of {name}", route.site, waiting, approach.time, windows
                )
                self._cancellations[name] = timer
                self._lock_approach(logic, timer, approach.sections)
            if duration := self.timing.artificial_release:
                running = self.system.latch(f"{name}.releasing")
                timer = self.railway.clock.timer(
                    f"artificial release of {name}", route.site, running, duration, windows
                )
                self._release_artificially(logic, timer)

    def _lock_approach(self, logic: RouteLogic, timer: Timer, sections: tuple[str, ...]) -> None:
        system, circuit, route = self.system, self.circuit, logic.route
        approach_clear = circuit.all(system.after(self.railway.sections[section].clear) for section in sections)
        at_once = circuit.or_(route.cleared ^ 1, approach_clear)
        logic.may_cancel.append(at_once)
        logic.withdrawals.append(circuit.and_(timer.runs_out, logic.entered ^ 1))
        waits = circuit.or_(
            circuit.and_(logic.cancelling, at_once ^ 1), circuit.and_(timer.running, timer.runs_out ^ 1)
        )
        system.next[timer.running] = circuit.and_(waits, logic.entered ^ 1)
        logic.may_clear.append(waits ^ 1)
        # A first section that fails and recovers looks like a train going through, but the approach stays occupied.
        self._vacated[route.name] = vacated = system.latch(f"{route.name}.vacated")
        system.next[vacated] = circuit.or_(vacated, circuit.and_(logic.entered, approach_clear))
        logic.may_release_first.append(system.next[vacated])

    def _release_artificially(self, logic: RouteLogic, timer: Timer) -> None:
        """For a route that no train will release. It lapses if any section still locked is then occupied."""
        system, circuit, route = self.system, self.circuit, logic.route
        button = system.input(f"{route.name}.release", exclusive=True)
        route.buttons.append(button)
        self._releases[route.name] = button, timer
        all_clear = circuit.all(map(circuit.implies, route.locks, logic.clear))
        logic.withdrawals.append(circuit.and_(timer.runs_out, all_clear))
        system.next[timer.running] = circuit.choose(
            timer.running, timer.runs_out ^ 1, circuit.and_(button, route.locks[-1])
        )
        logic.may_clear.append(system.next[timer.running] ^ 1)
        logic.may_release.append(timer.running ^ 1)
        route.barred = timer.running

    def latch(self, table: TableLogic) -> None:
        """None of its latches outlives the route."""
        timers = [*self._cancellations.items(), *((name, timer) for name, (_, timer) in self._releases.items())]
        for name, latch in (*self._vacated.items(), *((name, timer.running) for name, timer in timers)):
            self.system.next[latch] = self.circuit.and_(self.system.next[latch], table.routes[name].kept[-1])

    def check(self) -> None:
        builder, circuit = self.builder, self.circuit
        for name, committed in self._committed.items():
            site, clearances = self.railway.signals[name].site, self.locking.clearances[name]
            kept = circuit.any(
                self.railway.locked_to_end(name, route, lambda move: self.trains.on[move.element] ^ 1)
                for route, _ in clearances
            )
            bad = circuit.and_(committed, kept ^ 1)
            builder.forbid_state("approach-locking", (name,), site, bad, partial(self._explain, name), lemma=False)
            white = self.railway.signals[name].has("white")
            waiting = circuit.any(self._awaits_train(r, each) for r, each in clearances if not (r.shunt and white))
            builder.implication(site, committed, self.trains.approaching(name), waiting)
        for name, vacated in self._vacated.items():
            route = self.locking.routes[name]
            builder.implication(route.site, vacated, route.entered)
            builder.implication(route.site, self._cancellations[name].running, route.locks[0], route.entered ^ 1)
        for name, timer in (
            *self._cancellations.items(),
            *((name, timer) for name, (_, timer) in self._releases.items()),
        ):
            route = self.locking.routes[name]
            builder.implication(
                route.site, timer.running, route.locks[-1], circuit.none(c.given for c in route.clearances)
            )
            if (committed := self._committed.get(route.row.start, FALSE)) != FALSE:
                builder.implication(route.site, circuit.and_(timer.running, route.locks[0], committed), timer.held_back)

    def _awaits_train(self, route: RouteLocks, clearance: Clearance) -> Lit:
        circuit, ready = self.circuit, [route.locks[clearance.gate], route.cleared]
        ready.append(clear_from(self.railway, route, clearance.signal))
        if clearance.step == 0:
            return circuit.all([*ready, self._vacated.get(route.name, FALSE) ^ 1])
        approach = self.plan.approach(clearance.signal)
        locks = zip(route.path, route.path_locks, strict=True)
        behind = (circuit.implies(self.trains.at[move.entry], lock) for move, lock in locks if move in approach)
        return circuit.all([*ready, route.entered, *behind])

    def _explain(self, signal: str, state: Valuation) -> Finding:
        message = f"a train that saw {signal} at proceed may be unable to stop, and its route is no longer kept for it"
        return Finding(message)

    def events(self, before: Valuation, after: Valuation) -> Iterable[str]:
        for name, committed in self._committed.items():
            if after[committed] and not before[committed]:
                yield f"its driver sees {name} at proceed"
            elif before[committed] and not after[committed] and after[self.trains.approaching(name)]:
                yield f"the train pulls up at {name}"

    def responses(self, before: Valuation, after: Valuation) -> Iterable[str]:
        for name, timer in self._cancellations.items():
            if after[timer.running] and not before[timer.running]:
                yield f"route {name} is cancelled, but stays locked for the approaching train"
        for name, (_, timer) in self._releases.items():
            if after[timer.running] and not before[timer.running]:
                yield f"artificial release of route {name} begins"

    def assumptions(self) -> Iterable[str]:
        if self.timing.braking is None:
            yield "A train stops at any signal that is at stop, however late it was put back: no braking time is given."
        else:
            yield (
                f"A train that has seen a proceed aspect passes it or stops within {self.timing.braking} s of its "
                "being taken away. It sees a signal only from the plain track before it, and a shunt move can always "
                "stop."
            )
