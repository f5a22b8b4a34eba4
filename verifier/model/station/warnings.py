"""Warnings about a station that is valid but doubtful."""

from collections.abc import Iterator, Sequence

from verifier.automata.automaton import Automaton
from verifier.diagnostics import Diagnostic, warning
from verifier.language.printer import route_text
from verifier.model.station.railway import Railway
from verifier.railway.guards import doubtful_guards
from verifier.railway.plan import Plan
from verifier.railway.review import Review
from verifier.spelling import quoted


def warnings(railway: Railway, reviews: Sequence[Review], automata: Sequence[Automaton]) -> Iterator[Diagnostic]:
    plan = railway.builder.plan
    yield from doubtful_guards(plan)
    yield from _layout_warnings(plan)
    for review in reviews:
        message = f"route {quoted(review.route.name)} {'; it '.join(slip.text for slip in review.slips)}"
        if review.corrected:
            yield warning(
                "row-disagrees",
                message,
                review.route.name.place,
                f"the layout calls for\n{route_text(review.corrected).rstrip()}",
            )
        else:
            yield warning(
                "no-path",
                message,
                review.route.name.place,
                "see which way its signals face, and how the points are joined",
            )
    bound = {binding.automaton for binding in railway.builder.station.bindings}
    for default in railway.catalogue.defaults.values():
        for automaton in automata:
            if automaton.name == default.name and automaton != default and automaton.name not in bound:
                message = f"this {quoted(automaton.name)} is bound to nothing: the station uses the library's"
                yield warning(
                    "unbound-device", message, automaton.name.place, f"write `bind {quoted(automaton.name)} to ...`"
                )


def _layout_warnings(plan: Plan) -> Iterator[Diagnostic]:
    for port in plan.entrances:
        if plan.run_in(port)[-1].exit not in plan.stop_signals and plan.across(plan.run_in(port)[-1].exit):
            name = plan.elements[port[0]].name
            message = f"trains come in by {quoted(name)}, and no signal stops them before they reach points"
            yield warning(
                "open-boundary", message, name.place, "add a signal or, if trains only leave here, write `boundary out`"
            )
    for port, signal in plan.stop_signals.items():
        section = plan.section_of(port[0])
        if (ahead := plan.across(port)) and plan.section_of(ahead[0]) == section:
            message = f"signal {quoted(signal)} stands inside section {quoted(section)}, so its train puts it to stop"
            yield warning("signal-inside-section", message, plan.signals[signal].name.place, "end the section there")
