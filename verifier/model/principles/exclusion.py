"""No two routes hold the same section, be it by their rows or by their paths through the layout."""

from functools import partial

from verifier.engine.circuit import FALSE, Lit
from verifier.engine.replay import Valuation
from verifier.model.principles.principle import Principle
from verifier.model.station.builder import Finding


class Exclusion(Principle):
    def check(self) -> None:
        for section, elements in self.plan.sections.items():
            holders = dict(self.locking.holders[section])
            for element in elements:
                for route, lock in self.locking.users[element].items():
                    holders[route] = self.circuit.or_(holders.get(route, FALSE), lock)
            if holders:
                bad = self.circuit.at_most_one(holders.values()) ^ 1
                explain = partial(_explain, section, holders)
                self.builder.forbid_state("no-conflict", (section,), section, bad, explain, lemma=False)
                self.builder.lemma(section, bad ^ 1, self.locking.workings[section])


def _explain(section: str, holders: dict[str, Lit], state: Valuation) -> Finding:
    routes = tuple(route for route, lock in holders.items() if state[lock])
    return Finding(f"routes {' and '.join(routes)} both hold section {section}", routes)
