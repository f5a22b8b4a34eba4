"""Release as one. A row with `release S` keeps all its sections until S has been occupied and has cleared again."""

from verifier.engine.circuit import Lit
from verifier.model.principles.principle import Principle
from verifier.model.station.railway import Railway
from verifier.model.station.route_lemmas import add_lone_train_lemma
from verifier.model.station.table_logic import TableLogic


class ReleaseAsOne(Principle):
    def __init__(self, railway: Railway) -> None:
        super().__init__(railway)
        self._passed: dict[str, Lit] = {}

    def interlock(self, table: TableLogic) -> None:
        for name, logic in table.routes.items():
            if section := logic.route.row.release:
                self._passed[name] = passed = self.system.latch(f"{name}.release section passed")
                clear = self.system.after(self.railway.sections[section].clear)
                logic.release_as_one = self.circuit.and_(passed, clear)
                self.system.next[passed] = self.circuit.or_(passed, self.circuit.and_(logic.entered, clear ^ 1))

    def latch(self, table: TableLogic) -> None:
        for name, passed in self._passed.items():
            self.system.next[passed] = self.circuit.and_(self.system.next[passed], table.routes[name].kept[-1])

    def check(self) -> None:
        circuit, trains = self.circuit, self.trains
        for name, passed in self._passed.items():
            route = self.locking.routes[name]
            short_of_it = route.path[: next((n for n, m in enumerate(route.path) if m.section == route.row.release), 0)]
            no_head = (circuit.implies(trains.at[move.entry], trains.straddles[move.exit]) for move in short_of_it)
            self.builder.implication(route.site, passed, route.entered, *no_head)
            self.builder.implication(route.site, route.locks[-1], route.locks[0])
            add_lone_train_lemma(self.railway, route)
