"""What a principle can add to a station's model."""

from collections.abc import Iterable

from verifier.engine.replay import Valuation
from verifier.model.station.railway import Railway
from verifier.model.station.table_logic import TableLogic


class Principle:
    """The methods are called in the order in which they stand here. The constructor makes the latches."""

    def __init__(self, railway: Railway) -> None:
        self.railway, self.builder = railway, railway.builder
        self.plan, self.system, self.circuit = self.builder.plan, self.builder.system, self.builder.circuit
        self.locking, self.trains, self.points = railway.locking, railway.trains, railway.points
        self.timing = self.builder.station.timing

    def move(self) -> None:
        """Gives next values to its latches on the ground, once trains and points have theirs."""

    def interlock(self, table: TableLogic) -> None:
        """Adds its conditions to the table-driven interlocking."""

    def latch(self, table: TableLogic) -> None:
        """Gives next values to its latches in the interlocking, once the routes have theirs."""

    def check(self) -> None:
        """States its properties, from the layout, and the lemmas that help to prove them."""

    def events(self, before: Valuation, after: Valuation) -> Iterable[str]:
        """What it has to tell of the railway's part of a step."""
        return ()

    def responses(self, before: Valuation, after: Valuation) -> Iterable[str]:
        """And of the interlocking's."""
        return ()

    def assumptions(self) -> Iterable[str]:
        return ()
