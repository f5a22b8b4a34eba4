"""What the interlocking makes of an indication that may be wrong for a moment."""

from decimal import Decimal

from verifier.engine.circuit import Lit
from verifier.model.station.builder import Builder
from verifier.model.station.clock import Clock, Window


class Indication:
    """Believed once it has been `shown` for `delay` without a break, or at once if there is no delay.

    `words` name the delay in a story. `untested` is true when it is believed, or could come to be with no race to stop
    that. Lemmas about what an indication means must cover those states.
    """

    def __init__(
        self,
        builder: Builder,
        clock: Clock,
        name: str,
        words: str,
        site: str,
        shown: Lit,
        *,
        initially: bool,
        delay: Decimal | None,
        wrong: Window | None,
    ) -> None:
        self._builder, self.shown = builder, shown
        self.believed = self.untested = shown
        self._runs_out: Lit | None = None
        if delay is not None:
            circuit = builder.circuit
            self.believed = builder.system.latch(f"{name}.believed", initially)
            running = circuit.and_(shown, self.believed ^ 1)
            timer = clock.timer(words, site, running, delay, [wrong] if wrong else [])
            self._runs_out = timer.runs_out
            self.untested = circuit.or_(self.believed, circuit.and_(running, timer.held_back ^ 1))
            builder.implication(site, self.believed, shown)

    def step(self) -> None:
        if self._runs_out is not None:
            system, circuit = self._builder.system, self._builder.circuit
            steady = circuit.or_(self.believed, self._runs_out)
            system.next[self.believed] = circuit.and_(system.after(self.shown), steady)
