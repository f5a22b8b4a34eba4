"""A point is never commanded both ways, never thrown while locked or occupied, and never driven to failure."""

from functools import partial

from verifier.engine.circuit import Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding
from verifier.model.station.locking import LIES, opposite
from verifier.model.station.points import Point


class PointControl(Principle):
    def check(self) -> None:
        for point in self.points.values():
            flaws = self._flaws(point)
            bad = self.circuit.any(flaws.values())
            self.builder.forbid_step(
                "point-control", (point.name,), point.site, bad, partial(self._explain, point, flaws)
            )
            self._add_lemmas(point)

    def _flaws(self, point: Point) -> dict[str, Lit]:
        """A throw is the start of a command. A point off the route may still be finishing one when a train enters."""
        circuit, after = self.circuit, self.system.after
        commands = [self.locking.command(point.name, position) for position in LIES]
        thrown = circuit.any(circuit.and_(after(command), command ^ 1) for command in commands)
        return {
            "is commanded both ways at once": after(circuit.all(commands)),
            "is thrown while its section is occupied": circuit.and_(
                thrown, after(self.railway.sections[point.site].occupied)
            ),
            "is thrown while a route over it is locked": circuit.and_(thrown, self.locking.in_use(point.name)),
            "fails under the commands it is given": circuit.or_(point.failed, after(point.failed)),
        }

    def _explain(self, point: Point, flaws: dict[str, Lit], step: Valuation) -> Finding:
        flaw = next(words for words, literal in flaws.items() if step[literal])
        place = point.device.kind.automaton.name.place if step[self.system.after(point.failed)] else None
        return Finding(f"point {point.name} {flaw}", place=place)

    def _add_lemmas(self, point: Point) -> None:
        builder, circuit, site = self.builder, self.circuit, point.site
        machine = self.plan.machine(point.name)
        commands = {position: self.locking.commands[machine, position] for position in LIES}
        builder.lemma(site, point.failed ^ 1)
        builder.lemma(site, circuit.all(commands.values()) ^ 1)
        builder.lemma(site, circuit.any([*point.lies.values(), point.trailed, *commands.values()]))
        for position, lies in point.lies.items():
            away = commands[opposite(position)]
            builder.implication(site, point.indications[position].untested, circuit.or_(lies, away))
            builder.implication(site, self.locking.held[machine, position], away ^ 1)
            holds = self.locking.holds[machine, position]
            builder.lemma(site, circuit.all(circuit.implies(hold.relied_on, lies) for hold in holds))
        builder.lemma(site, circuit.all(self.locking.held[machine, position] for position in LIES) ^ 1)
