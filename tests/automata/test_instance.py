import random
from itertools import product

from tests.automata import reference
from tests.automata.reference import DEVICES, random_text, valid
from verifier.automata.instance import Instance
from verifier.engine.circuit import FALSE, TRUE
from verifier.engine.replay import evaluate
from verifier.engine.system import System

POINT = valid((DEVICES / "point.ilk").read_text(encoding="utf-8"))


def possible_successors(automaton):
    """By state and inputs, where the instance can go under some choice."""
    system = System()
    device = Instance(system, automaton, "d")
    inputs = {name: system.input(name) for name in automaton.inputs}
    following, y = device.successors(inputs), device.output("y", inputs=inputs)
    for state, values in product(automaton.states, reference.every_input(automaton)):
        fixed = {device.states[state], *(inputs[name] for name in inputs if values[name])}
        reached = set()
        for choice in [(), *([each] for each in device.choices.values()), device.choices.values()]:
            valuation = evaluate(system, fixed.union(choice))
            (only,) = (name for name, literal in following.items() if valuation[literal])
            reached.add(only)
        yield state, values, reached, valuation[y]


def test_an_instance_does_what_its_table_says():
    for seed in range(40):
        automaton = valid(random_text(random.Random(seed)))
        for state, inputs, reached, y in possible_successors(automaton):
            assert reached == set(reference.successors(automaton, state, inputs))
            assert y == reference.moment(automaton, state, inputs)["y"]


def test_outside_its_assumptions_a_gap_or_a_contradiction_leads_anywhere():
    automaton = valid(
        "automaton A {\ninputs a, b\nstates P, Q, R\noutput y = P\nassume a ^ b\n"
        "table (a, b) {\n1- -1\nP Q R\nQ Q R\nR Q R\n}\n}"
    )
    reached = {
        tuple(inputs.values()): each for state, inputs, each, _ in possible_successors(automaton) if state == "P"
    }
    assert reached == {(0, 0): {"P", "Q", "R"}, (1, 0): {"Q"}, (0, 1): {"R"}, (1, 1): {"P", "Q", "R"}}


def test_a_complete_table_needs_no_inputs_and_constants_fold():
    system = System()
    device = Instance(system, POINT, "P1")
    following = device.successors({"x1": TRUE, "x2": FALSE})
    assert (system.inputs, system.next) == ([], {})
    assert {system.names[latch]: value for latch, value in system.initial.items()} == {
        "P1.S0": True,
        "P1.S1": False,
        "P1.S2": False,
        "P1.S3": False,
    }
    assert (following["S1"], following["S2"], following["S3"]) == (FALSE, device.states["S1"], device.states["S3"])


def test_well_formed_means_one_state():
    system = System()
    device = Instance(system, POINT, "P1")
    one, latches = device.well_formed(), list(device.states.values())
    assert [evaluate(system, set(latches[:count]))[one] for count in range(3)] == [False, True, False]


def test_an_output_is_free_where_it_does_not_matter():
    system = System()
    device = Instance(system, valid("automaton A {\ninputs a\nstates S\noutput y = true\ndontcare y = a\n}"), "d")
    assert device.output("y", inputs={"a": FALSE}) == TRUE
    assert [device.output("y", inputs={"a": TRUE}) for _ in range(2)] == system.inputs * 2
