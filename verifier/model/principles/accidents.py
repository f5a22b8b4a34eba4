"""No train runs into another; none runs onto a point that does not lie for it, or has one move under it."""

from functools import partial

from verifier.engine.circuit import FALSE, Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.points import Point
from verifier.railway.joints import Port


class Accidents(Principle):
    def check(self) -> None:
        for section, elements in self.plan.sections.items():
            collisions = {element: self._collision(element) for element in elements}
            bad = self.circuit.any(collisions.values())
            explain = partial(self._explain_collision, collisions)
            self.builder.forbid_step("no-collision", (section,), section, bad, explain)
        for point in self.points.values():
            derailments = self._derailments(point)
            bad = self.circuit.any(literal for _, literal in derailments)
            self.builder.forbid_step("no-derailment", (point.name,), point.site, bad, partial(_first, derailments))

    def _arrives(self, port: Port) -> Lit:
        return self.circuit.or_(self.trains.enters(port), self.trains.appears.get(port, FALSE))

    def _collision(self, element: str) -> Lit:
        circuit, trains, after = self.circuit, self.trains, self.system.after
        ports = self.plan.ports(element)
        ways = [circuit.at_most_one(map(self._arrives, ports)) ^ 1]
        for port in ports:
            couples = circuit.and_(trains.at_sight.get(port, FALSE), trains.straddles[port] ^ 1)
            ways.append(circuit.and_(self._arrives(port), trains.on[element], couples ^ 1))
        if noses := [after(nose) for _, nose in trains.noses.get(element, ())]:
            ways.append(circuit.at_most_one([after(trains.on[element]), *noses]) ^ 1)
        return circuit.any(ways)

    def _derailments(self, point: Point) -> list[tuple[str, Lit]]:
        circuit, after, name = self.circuit, self.system.after, point.name
        shifts = circuit.any(circuit.xor(lies, after(lies)) for lies in point.lies.values())
        ways = [(f"point {name} moves under a train", circuit.and_(self.trains.on[name], shifts))]
        settled = circuit.and_(circuit.any(point.lies.values()), shifts ^ 1)
        for port in self.plan.ports(name):
            lies_for_it = circuit.any(map(self.points.lie_for, self.plan.moves_from[port]))
            arrives = self._arrives(port)
            ways.append((f"a train runs onto point {name}, which lies neither way", circuit.and_(arrives, settled ^ 1)))
            ways.append(
                (
                    f"a train trails through point {name}, which is set against it",
                    circuit.and_(arrives, lies_for_it ^ 1),
                )
            )
        for entry in dict.fromkeys(move.entry for move, _ in self.trains.noses.get(name, ())):
            noses = [(move, nose) for move, nose in self.trains.noses[name] if move.entry == entry]
            astray = (circuit.and_(after(nose), circuit.or_(self.points.lie_for(m) ^ 1, shifts)) for m, nose in noses)
            ways.append((f"a train that has overrun a signal derails on point {name}", circuit.any(astray)))
        return ways

    def _explain_collision(self, collisions: dict[str, Lit], step: Valuation) -> Finding:
        element = next(element for element, literal in collisions.items() if step[literal])
        if self._own_head_arrives(element, step):
            return Finding(f"a train runs into its own tail on {element}")
        return Finding(f"two trains meet on {element}")

    def _own_head_arrives(self, element: str, step: Valuation) -> bool:
        """Follows the train on the element, joint by joint, to its head."""
        plan, trains, here = self.plan, self.trains, element
        for _ in plan.elements:
            onward = [plan.across(port) for port in plan.ports(here) if step[trains.straddles[port]]]
            if not onward or not onward[0]:
                break
            here = onward[0][0]
        arrivals = (plan.across(port) for port in plan.ports(element) if step[trains.enters(port)])
        return any(port and port[0] == here for port in arrivals)


def _first(ways: list[tuple[str, Lit]], step: Valuation) -> Finding:
    return Finding(next(words for words, literal in ways if step[literal]))
