"""A model's suggestions of where a counterexample may be. They can make a search quicker, but never wrong."""

from collections.abc import Callable, Iterable, Sequence

from verifier.engine.circuit import Lit
from verifier.engine.system import Run

Probe = frozenset[Lit] | tuple[Run, ...]  # inputs to search with while all others rest, or runs to try
Waves = Iterable[Iterable[Probe]]  # a later wave is tried only if the earlier ones show nothing
Focus = Callable[[Sequence[int]], Waves]  # is given the regions in which a proof has failed


def nowhere_in_particular(regions: Sequence[int]) -> Waves:
    return ()
