"""Compiles a valid station to one problem."""

from collections.abc import Sequence
from dataclasses import dataclass

from verifier.automata.automaton import Automaton
from verifier.diagnostics import Diagnostic
from verifier.engine.settings import Deadline
from verifier.model.principles.accidents import Accidents
from verifier.model.principles.approach import ApproachLocking
from verifier.model.principles.aspect_locked import AspectLocked
from verifier.model.principles.aspects import Aspects, SignalWiring
from verifier.model.principles.availability import Availability
from verifier.model.principles.claims import Claims
from verifier.model.principles.crossings import Crossings
from verifier.model.principles.exclusion import Exclusion
from verifier.model.principles.flank import Flank
from verifier.model.principles.fouling import Fouling
from verifier.model.principles.line import LineBeyond
from verifier.model.principles.overlap import Overlaps
from verifier.model.principles.point_control import PointControl
from verifier.model.principles.principle import Principle
from verifier.model.principles.release import ReleaseAsOne
from verifier.model.principles.shunting import Shunting
from verifier.model.problem import Problem
from verifier.model.station.assumptions import assumptions
from verifier.model.station.builder import Builder
from verifier.model.station.focus import Focus
from verifier.model.station.railway import Railway
from verifier.model.station.route_lemmas import add_lemmas
from verifier.model.station.story import Narrator
from verifier.model.station.table_logic import TableLogic
from verifier.model.station.warnings import warnings
from verifier.railway.review import Review, review
from verifier.railway.station import Station

# In the order of their results.
_PRINCIPLES: tuple[type[Principle], ...] = (
    AspectLocked,
    Exclusion,
    PointControl,
    Accidents,
    Flank,
    Fouling,
    Overlaps,
    ApproachLocking,
    Aspects,
    Shunting,
    Crossings,
    LineBeyond,
    ReleaseAsOne,
    Availability,
    Claims,
)


@dataclass(frozen=True)
class CompiledStation:
    problem: Problem
    railway: Railway
    narrator: Narrator
    reviews: tuple[Review, ...]
    warnings: tuple[Diagnostic, ...]
    assumptions: tuple[str, ...]


def compile_station(station: Station, automata: Sequence[Automaton], deadline: Deadline) -> CompiledStation:
    """Raises `InputError` for what only the model can see to be wrong, such as a device unfit for its role."""
    builder = Builder(station, deadline)
    railway = Railway(builder, automata)
    principles = [principle(railway) for principle in _PRINCIPLES]
    _move(railway, principles)
    _interlock(railway, principles)
    SignalWiring(railway).step()
    railway.clock.step()
    add_lemmas(railway)
    for principle in principles:
        principle.check()
    reviews = review(
        station, builder.plan, builder.requirements, builder.paths, lambda s: railway.signals[s].has("two_yellows")
    )
    narrator = Narrator(railway, principles, reviews)
    problem = Problem(
        station.name or "station",
        builder.system,
        tuple(builder.obligations),
        narrator.narrate,
        tuple(builder.lemmas),
        Focus(railway, reviews),
    )
    assumed = (*assumptions(railway), *(sentence for principle in principles for sentence in principle.assumptions()))
    return CompiledStation(
        problem, railway, narrator, tuple(reviews), tuple(warnings(railway, reviews, automata)), assumed
    )


def _move(railway: Railway, principles: Sequence[Principle]) -> None:
    """The railway moves under the interlocking's last outputs."""
    for point in railway.points.values():
        railway.builder.deadline.check()
        point.step(railway.locking, railway.sections[point.site].occupied)
    railway.trains.step()
    for principle in principles:
        principle.move()
    for section in railway.sections.values():
        section.step()


def _interlock(railway: Railway, principles: Sequence[Principle]) -> None:
    """The interlocking runs one cycle on what it now detects."""
    table = TableLogic(railway)
    for principle in principles:
        principle.interlock(table)
    table.step()
    for principle in principles:
        principle.latch(table)
