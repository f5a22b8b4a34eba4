"""Where to look first for a counterexample: a few routes, and what happens on their ground. All else stays at rest.

These are only suggestions. They make a search quicker, but what it finds is a run of the whole station.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from verifier.engine.circuit import Lit
from verifier.model.station.locking import Machine, RouteLocks
from verifier.model.station.railway import Railway
from verifier.railway.review import Review
from verifier.railway.station import Position

_SUSPECTS = 8
_REGIONS = 3
_ROUTES_TO_BRING_A_TRAIN = 2


class Focus:
    def __init__(self, railway: Railway, reviews: Sequence[Review]) -> None:
        self._builder, self._locking, self._trains = railway.builder, railway.locking, railway.trains
        self._routes = railway.locking.routes
        self._reviews = sorted(reviews, key=lambda review: -sum(len(slip.unlisted) or 1_000 for slip in review.slips))

    def __call__(self, regions: Sequence[int]) -> Iterator[Iterator[frozenset[Lit]]]:
        """Waves of input sets, each wider than the last."""
        suspects = sorted(self._reviews, key=lambda review: not self._touches(review.route.name, regions))[:_SUSPECTS]
        yield (self._inputs([review.route.name, *self._partners(review)]) for review in self._distinct(suspects))
        yield (self._inputs(self._neighbours(self._routes[review.route.name])) for review in suspects)
        yield (self._inputs(name for name in self._routes if self._touches(name, [n])) for n in regions[:_REGIONS])

    def _distinct(self, suspects: Sequence[Review]) -> Iterator[Review]:
        """One missing conflict puts two rows in doubt, and needs only one search."""
        seen: set[str] = set()
        for review in suspects:
            if review.route.name not in seen or any(not slip.unlisted for slip in review.slips):
                seen.update(self._partners(review))
                yield review

    def _touches(self, name: str, regions: Sequence[int]) -> bool:
        return any(self._builder.regions[site] in regions for site in self._routes[name].sites())

    def _partners(self, review: Review) -> list[str]:
        """The routes most likely to show up the row's slips: one it fails to exclude, and one for each point astray."""
        route, machine = self._routes[review.route.name], self._builder.plan.machine
        held = {machine(hold.setting.name): hold.setting.position for hold in route.holds}
        unlisted = [self._routes[name] for slip in review.slips for name in slip.unlisted]

        def clashes(other: RouteLocks) -> int:
            return sum(held.get(machine(h.setting.name), h.setting.position) != h.setting.position for h in other.holds)

        partners = [min(unlisted, key=lambda other: (clashes(other), len(other.path))).name] if unlisted else []
        for setting in (*review.corrected.points, *review.corrected.flank) if review.corrected else ():
            if setting.position == "normal" and machine(setting.name) not in held:
                partners += self._callers.get((machine(setting.name), "reverse"), [])[:1]
        return partners

    @cached_property
    def _callers(self) -> dict[tuple[Machine, Position], list[str]]:
        callers = defaultdict(list)
        for route in sorted(self._routes.values(), key=lambda route: len(route.holds)):
            for hold in route.holds:
                callers[self._builder.plan.machine(hold.setting.name), hold.setting.position].append(route.name)
        return dict(callers)

    def _neighbours(self, route: RouteLocks) -> list[str]:
        sites = route.sites()
        return [name for name, other in self._routes.items() if not sites.isdisjoint(other.sites())]

    @cached_property
    def _feeders(self) -> dict[str, tuple[str, ...]]:
        """For each signal that a train can soon be brought to, the routes that bring it."""
        plan, feeders = self._builder.plan, {}
        sources = {*plan.entrances, *self._trains.placed_on}
        for signal in plan.stop_signals.values():
            if any(move.entry in sources for move in plan.approach(signal)):
                feeders[signal] = tuple[str, ...]()
        for _ in range(_ROUTES_TO_BRING_A_TRAIN):
            known = dict(feeders)
            for route in sorted(self._routes.values(), key=lambda route: len(route.path)):
                if route.path and route.row.start in known:
                    berth = plan.stretch(route.path[-1].exit)
                    for facing in (route.row.end, plan.stop_signals.get(berth[-1].exit) if berth else None):
                        if facing:
                            feeders.setdefault(facing, (*known[route.row.start], route.name))
        return feeders

    def _inputs(self, names: Iterable[str]) -> frozenset[Lit]:
        chosen = [self._routes[name] for name in names]
        chosen += [self._routes[name] for route in chosen for name in self._feeders.get(route.row.start, ())]
        sites = {site for route in chosen for site in route.sites()}
        buttons = (button for route in chosen for button in route.buttons)
        return frozenset(buttons).union(*(self._builder.inputs_at.get(site, ()) for site in sites))
