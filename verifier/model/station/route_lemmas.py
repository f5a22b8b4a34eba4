"""Why trains do not meet: the lemmas that tie them to the track and to the routes that hold it.

A train is whole and lies along the points. Away from a berth, it is there by some route that holds the place. A
route is empty until it is entered, and then from its train's head as far as the next signal. A berth has one train.
Each of these is a candidate only: it is proved with the rest or dropped.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise

from verifier.engine.circuit import TRUE, Lit
from verifier.model.station.locking import RouteLocks
from verifier.model.station.railway import Railway
from verifier.railway.joints import Port
from verifier.railway.plan import Move, Plan


def add_lemmas(railway: Railway) -> None:
    builder, circuit = railway.builder, railway.builder.circuit
    reasons: dict[Port, list[Lit]] = defaultdict(list)
    for route in railway.locking.routes.values():
        builder.deadline.check()
        _lock_lemmas(railway, route)
        _head_lemmas(railway, route)
        for move, lock in zip(route.path, route.path_locks, strict=True):
            if _needs_route(builder.plan, move.entry):
                reasons[move.entry].append(lock)
    for element in builder.plan.elements:
        _train_lemmas(railway, element)
        for entry in builder.plan.ports(element):
            if _needs_route(builder.plan, entry):
                builder.implication(
                    builder.plan.section_of(element), railway.trains.at[entry], circuit.any(reasons[entry])
                )


def _needs_route(plan: Plan, entry: Port) -> bool:
    """On a berth where trains cannot turn round, only the last section is ever theirs without a route."""
    if not plan.is_berth(entry):
        return True
    move = plan.moves_from[entry][0]
    return not plan.is_berth(move.exit) and move.section != plan.stretch(entry)[-1].section


def _train_lemmas(railway: Railway, element: str) -> None:
    builder, trains = railway.builder, railway.trains
    plan, circuit = builder.plan, builder.circuit
    site, ports = plan.section_of(element), plan.ports(element)
    builder.lemma(site, circuit.at_most_one(trains.at[port] for port in ports))
    for port in ports:
        if other := plan.across(port):
            builder.implication(
                site, trains.straddles[port], trains.at[other], circuit.any(map(trains.making, plan.moves_to[port]))
            )
        stretch = plan.stretch(port)
        if len(stretch) > 1 and stretch[0].entry == port:
            ahead = TRUE
            for move in reversed(stretch):
                builder.implication(site, _head_on(railway, move), ahead)
                ahead = circuit.and_(ahead, trains.on[move.element] ^ 1)
            builder.implication(
                site, circuit.any(trains.at[m.entry] for m in stretch), circuit.none(trains.at[m.exit] for m in stretch)
            )


def _head_on(railway: Railway, move: Move) -> Lit:
    return railway.builder.circuit.and_(railway.trains.at[move.entry], railway.trains.straddles[move.exit] ^ 1)


def _lock_lemmas(railway: Railway, route: RouteLocks) -> None:
    builder, circuit = railway.builder, railway.builder.circuit
    first, last = route.locks[0], route.locks[-1]
    facts = [
        *(circuit.implies(lock, following) for lock, following in pairwise(route.locks)),
        circuit.implies(route.entered, route.cleared),
        circuit.implies(route.cleared, last),
        circuit.implies(last, circuit.or_(first, route.entered)),
        circuit.implies(route.clearances[0].given, route.entered ^ 1),
        *(
            circuit.implies(each.given, circuit.and_(route.locks[each.gate], route.cleared))
            for each in route.clearances
        ),
    ]
    builder.lemma(route.site, circuit.all(facts), route.workings)
    empty = circuit.none(railway.trains.on[move.element] for move in _exclusive(route))
    builder.implication(route.site, circuit.and_(last, route.entered ^ 1), empty)


def _exclusive(route: RouteLocks) -> list[Move]:
    return [move for move in route.path if move.section != route.open_berth]


def clear_from(railway: Railway, route: RouteLocks, signal: str) -> Lit:
    """No train is on the route from the signal onwards, nor beyond its end where that is kept for it."""
    plan, moves = railway.builder.plan, _exclusive(route)
    entry = plan.across(plan.signal_ports[signal])
    first = next((n for n, move in enumerate(moves) if move.entry == entry), len(moves))
    return railway.builder.circuit.all(
        [route.beyond_clear, *(railway.trains.on[move.element] ^ 1 for move in moves[first:])]
    )


def _head_lemmas(railway: Railway, route: RouteLocks) -> None:
    builder, trains = railway.builder, railway.trains
    plan, circuit = builder.plan, builder.circuit
    facts, ahead = [], route.beyond_clear
    for move, lock in reversed(list(zip(route.path, route.path_locks, strict=True))):
        if move.exit in plan.stop_signals and move is not route.path[-1]:
            ahead = TRUE
        if not plan.is_berth(move.entry):
            facts.append(circuit.implies(circuit.and_(lock, _head_on(railway, move)), ahead))
        if move.section != route.open_berth:
            ahead = circuit.and_(ahead, trains.on[move.element] ^ 1)
    builder.lemma(route.site, circuit.all(facts))
    visits = Counter(move.element for move in route.path)
    if len(visits) < len(route.path) or (len(route.clearances) > 1 and builder.station.timing.braking):
        _one_train_lemmas(railway, route, visits)


def _one_train_lemmas(railway: Railway, route: RouteLocks, visits: Mapping[str, int]) -> None:
    """The parts of a route between its signals are independent, unless they cross or a train can pass one at stop.

    Then no stranger comes up behind the train, and a train that has a crossing still to make is the only one.
    """
    builder, trains = railway.builder, railway.trains
    plan, circuit = builder.plan, builder.circuit
    berth = plan.stretch(route.path[-1].entry) if route.path else ()
    facts, ahead, signal_lock, still_to_cross = [], TRUE, TRUE, False
    seen: set[str] = set()
    for move, lock in reversed(list(zip(route.path, route.path_locks, strict=True))):
        if still_to_cross:
            facts.append(circuit.implies(circuit.and_(lock, _head_on(railway, move)), ahead))
        if move.exit in plan.stop_signals:
            signal_lock = lock
        elif plan.is_berth(move.entry) and move not in berth:
            facts.append(circuit.implies(circuit.and_(signal_lock, trains.at[move.entry]), lock))
        if move.section != route.open_berth:
            train = trains.at[move.entry] if visits[move.element] > 1 else trains.on[move.element]
            ahead = circuit.and_(ahead, train ^ 1)
        still_to_cross |= move.element in seen
        seen.add(move.element)
    builder.lemma(route.site, circuit.all(facts))


def add_lone_train_lemma(railway: Railway, route: RouteLocks) -> None:
    """A route that is released as one has no stranger ahead of its train, even beyond a signal that it passes."""
    builder, circuit = railway.builder, railway.builder.circuit
    facts, ahead = [], TRUE
    for move in reversed(_exclusive(route)):
        facts.append(circuit.implies(_head_on(railway, move), ahead))
        ahead = circuit.and_(ahead, railway.trains.on[move.element] ^ 1)
    builder.lemma(route.site, circuit.implies(route.locks[0], circuit.all(facts)), speculative=True)


def add_train_in_route_lemma(railway: Railway, route: RouteLocks, passed: Mapping[str, Lit]) -> None:
    """An entered route has its train on the first section that it still holds, unless detection is slow or faulty.

    That is why a conflict can be left unlisted where points keep the routes apart until the train itself does.
    """
    builder, circuit = railway.builder, railway.builder.circuit
    facts, behind_free = [], route.entered
    berth = {move.section for move in builder.plan.stretch(route.path[-1].entry)} if route.path else set()
    for section, lock in zip(route.row.sections, route.locks, strict=False):
        here = circuit.any(railway.trains.at[move.entry] for move in route.path if move.section == section)
        if section not in berth or len(berth) == 1:
            facts.append(circuit.implies(circuit.and_(lock, behind_free), circuit.and_(here, passed[section])))
        behind_free = lock ^ 1
    builder.lemma(route.site, circuit.all(facts), speculative=True)
