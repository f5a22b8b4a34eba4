import pytest

from tests.automata.reference import DEVICES, results, valid
from tests.cli.running import verify
from verifier.automata import sequents
from verifier.automata.minimiser import Cover, minimised


def test_the_output_says_how_small_it_is_and_is_proved(tmp_path):
    assert verify("minimise", DEVICES / "point.ilk", "--steps", "-o", tmp_path / "out.ilk") == (0, "", "")
    text = (tmp_path / "out.ilk").read_text(encoding="utf-8")
    assert text.splitlines()[:5] == [
        "# Added by `verify minimise`, and proved against the table:",
        "# Point",
        "#   equations minimised: 10 product terms, exact minimum",
        "#   flipflops minimised: 7 product terms, exact minimum",
        "#   pla minimised: 7 product terms, exact minimum",
    ]
    assert [result.status for result in results(valid(text))] == ["proved"] * 9
    assert "pla minimised_2 " in verify("minimise", tmp_path / "out.ilk").out


def test_a_programming_table_is_the_array_in_other_letters():
    text = verify("minimise", DEVICES / "point.ilk", "--device", "k556rt1").out
    (pla,) = valid(text).plas
    rows = ["".join(line.split()[2:]) for line in text.splitlines() if line.startswith("#   P")]
    assert [row.translate(str.maketrans("HLA.", "1010")) for row in rows] == [
        term.inputs.ljust(16, "-") + term.outputs.ljust(8, "0") for term in pla.terms
    ]
    assert "# Programming table of K556RT1_1: 4 of 16 inputs, 7 of 48 terms, 5 of 8 outputs.\n" in text


def test_a_new_encoding_drops_what_rested_on_the_old_and_says_so():
    ran = verify("minimise", DEVICES / "vyrivka.ilk", "--encoding", "one-hot")
    assert (
        ran.err.splitlines()[0] == "warning[left-out]: flipflops canonical is left out, as it rests on the old encoding"
    )
    assert [block.name for block in valid(ran.out).flipflops] == ["minimised"]


def test_a_wrong_result_is_never_printed(monkeypatch):
    monkeypatch.setattr(sequents, "minimised", lambda *given: Cover(minimised(*given).terms[1:], exact=True))
    ran = verify("minimise", DEVICES / "point.ilk")
    assert (ran.exit, ran.out) == (4, "")
    assert "after minimising, equations minimised differs from the table" in ran.err


TWO_STATES = "automaton A {\ninputs a\nstates P, Q\ntable (a) {\n0 1\nP P Q\nQ Q P\n}\n"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", [], "error[nothing-to-minimise]: this file has no automaton"),
        (
            "automaton A {\nstates S\n}",
            [],
            "error[nothing-to-minimise]: A has one state and no outputs, so there is nothing to minimise",
        ),
        (TWO_STATES + "}", ["--encoding", "given"], "error[no-encoding]: A has no encoding"),
        (
            TWO_STATES + "encoding (q) {\nP = 1\nQ = 0\n}\noutput y = q\n}",
            ["--encoding", "gray"],
            "error[encoding-in-use]: q is read here, so the encoding cannot change",
        ),
        (
            TWO_STATES + "}",
            ["--timeout", "nan"],
            "error: Invalid value for '--timeout': nan is not a positive number of seconds.",
        ),
    ],
)
def test_bad_input_is_refused(tmp_path, text, options, message):
    (tmp_path / "in.ilk").write_text(text, encoding="utf-8")
    ran = verify("minimise", tmp_path / "in.ilk", *options)
    assert (ran.exit, ran.out, ran.err.splitlines()[0]) == (2, "", message)
