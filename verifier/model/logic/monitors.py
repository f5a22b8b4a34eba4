"""What each route has been through, worked out from the logic's outputs.

Lemmas and properties may read these latches. The logic, the devices and the trains never do, so they add no run and
take none away; and no property of the railway can be met by them.
"""

from dataclasses import dataclass

from verifier.engine.circuit import Lit
from verifier.model.logic.controller import Controller, overlap_lock
from verifier.model.station.locking import RouteLocks


@dataclass(frozen=True)
class History:
    """`asked`: requested since it last began to be locked. `used`: a train has entered it, at any time."""

    asked: Lit
    used: Lit


def monitor(controller: Controller, route: RouteLocks) -> History:
    """Also gives the route's `cleared`, `entered` and clearances the meanings that they have under a table."""
    system, circuit = controller.system, controller.circuit
    following = system.next
    for clearance in route.clearances:
        proceed = controller.output(clearance.signal, "proceed")
        following[clearance.given] = circuit.and_(proceed, following[route.locks[clearance.gate]])
    set_anew = circuit.and_(following[route.locks[0]], route.locks[0] ^ 1)
    # A logic may let go of one lock and take it again. That does not make the route a new one.
    lasts = circuit.and_(circuit.or_(following[route.locks[0]], following[route.locks[-1]]), set_anew ^ 1)
    clears = circuit.and_(following[route.clearances[0].given], following[route.locks[-1]])
    following[route.cleared] = circuit.or_(clears, circuit.and_(route.cleared, lasts))
    enters = circuit.and_(route.cleared, route.locks[0], controller.senses.read(route.row.sections[0], "occupied"))
    following[route.entered] = circuit.and_(circuit.or_(route.entered, enters), lasts)
    if relied_on := controller.railway.overlap_relied_on.get(route.name):
        needed = circuit.or_(following[route.cleared], circuit.and_(relied_on, set_anew ^ 1))
        following[relied_on] = circuit.and_(following[overlap_lock(controller.railway, route)], needed)
    history = History(system.latch(f"{route.name}.asked"), system.latch(f"{route.name}.used"))
    following[history.asked] = circuit.and_(circuit.or_(history.asked, route.request), set_anew ^ 1)
    following[history.used] = circuit.or_(history.used, enters)
    return history
