import pytest

from tests.automata.reference import parsed
from verifier.automata.validation import validate

LAMP = """\
automaton Lamp {
  inputs on, test
  states Dark, Lit
  output glow = Lit
  table (on) {
          0     1
    Dark  Dark  Lit
    Lit   Dark  Lit
  }
  MORE
}
"""
CODES = "encoding (q) {\nDark = 0\nLit = 1\n}\n"


def said(text):
    return [f"{each.place.line}: {each.severity}[{each.code}] {each.message}" for each in validate(parsed(text))]


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("initial Dusk", "10: error[unknown-name] there is no state named Dusk"),
        ("inputs on", "10: error[duplicate-name] input on is declared twice, first on line 2"),
        ("output Lit = on", "10: error[duplicate-name] Lit is an output here, and a state on line 3"),
        ("wire glow = anything", "10: error[wrong-kind] glow is an output, but an input is needed here"),
        ("invariant i: Lot", "10: error[unknown-name] there is no input, state, bit or output named Lot"),
        ("invariant i: Lit.proceed", "10: error[misplaced-attribute] Lit.proceed has no meaning in an automaton"),
        ("reachable r: next(Lit)", "10: error[misplaced-next] next(...) can stand only in an invariant"),
        ("invariant i: next(next(Lit))", "10: error[misplaced-next] next(...) cannot stand inside next(...)"),
        (
            "output a = b\noutput b = c\noutput c = !a",
            "10: error[output-cycle] output a is defined through itself: a reads b reads c reads a",
        ),
        (
            "dontcare glow = test\nassume glow",
            "11: error[open-output] output glow has a `dontcare`, so only `invariant` and `reachable` can read it",
        ),
        (
            "equations e {\nglow -> glow\n}",
            "11: error[wrong-kind] glow is an output, but an input, state or bit is needed here",
        ),
        ("equations e {\non -> !Lit\n}", "11: error[negated-state] Lit is a state, and only an output can be negated"),
        ("equations e {\n}", "10: error[empty-block] equations e has no lines"),
        ("flipflops f {\nset q = on\n}", "10: error[no-encoding] flipflops f needs an encoding of the states"),
        ("pla p (on) -> (set q) {\n1 1\n}", "10: error[no-encoding] q is not a bit, as the states have no encoding"),
        (CODES + "flipflops f {\nset on = on\n}", "15: error[wrong-kind] on is an input, but a bit is needed here"),
        (CODES.replace("= 1", "= 0"), "12: error[shared-code] Lit has the code 0, and so has Dark on line 11"),
        (CODES.replace("Lit = 1", ""), "10: error[missing-code] state Lit has no code"),
        ("states Off", "5: error[missing-cell] the table has no cells for state Off"),
        (
            "assume on\nassume !on\nassume test",
            "11: error[contradictory-assumption] no input satisfies the assumptions of Lamp, so it has no run",
        ),
        (
            "assume !glow",
            "10: error[contradictory-assumption] "
            "state Lit can be reached, but no input satisfies the assumptions there",
        ),
        ("assume !on", "3: warning[unreachable-state] state Lit of Lamp cannot be reached from Dark"),
    ],
)
def test_each_fault_is_named_once(more, message):
    assert said(LAMP.replace("MORE", more)) == [message]


def test_several_states_need_a_table():
    assert said("automaton A {\nstates P, Q\n}") == ["1: error[no-table] automaton A has several states but no table"]
    assert said("automaton A {\ninputs a\n}") == ["1: error[no-states] automaton A has no states"]


def wide(rows, more=""):
    names = ", ".join(f"x{number}" for number in range(30))
    rows = [f"{pattern if pattern == 'else' else pattern.ljust(30, '-')} {rest}" for pattern, rest in rows]
    return "\n".join([f"automaton A {{\ninputs {names}\nstates P, Q\ntable ({names}) {{\nP Q", *rows, "}", more, "}"])


def test_gaps_and_contradictions_among_thirty_inputs():
    rows = [("1", "P Q"), ("01", "Q Q"), ("-11", "Q Q")]
    where = f"with ({', '.join(f'x{number}' for number in range(30))}) = "
    assert said(wide(rows)) == [
        f"8: error[contradictory-cells] state P {where}111{'-' * 27} goes to Q here, but to P on line 6",
        f"4: error[missing-cell] the table has no cell for state P {where}00{'-' * 28}",
        f"4: error[missing-cell] the table has no cell for state Q {where}00{'-' * 28}",
    ]
    assert said(wide(rows, "assume x0 ^ x1")) == []
    assert said(wide([*rows[:2], ("else", "- -")])) == []
