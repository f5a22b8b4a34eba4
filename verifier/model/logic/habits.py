"""How to exercise a station: each run keeps to one route, those that bring a train to it, and their rivals."""

from collections.abc import Collection

from verifier.engine.circuit import FALSE, Lit
from verifier.model.logic.exercise import Habit
from verifier.model.station.journeys import Journeys
from verifier.model.station.railway import Railway

_ROUTES_TO_BRING_A_TRAIN = 4
_RIVALS = 4


def habits(railway: Railway, journeys: Journeys, own_inputs: Collection[Lit]) -> list[Habit]:
    builder, trains, routes = railway.builder, railway.trains, railway.locking.routes
    ordinary = builder.circuit.support([*trains.advances.values(), *trains.clears.values(), *trains.appears.values()])
    ordinary.update(*builder.hasteners_at.values())
    exclusive, found = set(builder.system.exclusive), []
    for number, (name, route) in enumerate(routes.items()):
        way = journeys[name].routes if name in journeys else (route,)
        way = way if len(way) <= _ROUTES_TO_BRING_A_TRAIN + 1 else (route,)
        sharing = [routes[other] for section in route.claims for other in railway.locking.claimants[section]]
        listed = [routes[other] for other in route.row.conflicts]
        rivals = [other for other in dict.fromkeys([*sharing, *listed]) if other is not route]
        rivals = (rivals * 2)[number % (len(rivals) or 1) :][: min(_RIVALS, len(rivals))]
        onward = [each for each, _ in railway.locking.clearances.get(route.row.end, ())][:1]
        company = (*way, *rivals, *onward)
        buttons = [*(each.request for each in way * 4), *(each.request for each in company * 2)]
        buttons += [button for each in company for button in each.buttons[1:]]
        inputs = {literal for each in company for site in each.sites() for literal in builder.inputs_at.get(site, ())}
        needed = {literal for step in journeys[name].steps for literal in step} - exclusive if len(way) > 1 else set()
        busy = (inputs & ordinary).union(needed, own_inputs if number % 2 else ())
        found.append(
            Habit(
                (*buttons, *[FALSE] * (len(buttons) // 2)), frozenset(busy), frozenset(inputs.union(own_inputs) - busy)
            )
        )
    return found or [Habit((FALSE,), frozenset(builder.system.inputs), frozenset())]
