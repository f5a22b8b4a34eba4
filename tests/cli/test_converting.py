import shutil
import subprocess
from pathlib import Path

import pytest

from tests.cli.running import verify
from tests.cli.samples import LAMP, LAYOUT

pytestmark = pytest.mark.usefixtures("folder")


def refusal(*arguments):
    """The first line of the error with which the command exits."""
    ran = verify(*arguments)
    assert (ran.exit, ran.out) == (2, "")
    return next(line for line in ran.err.splitlines() if line.startswith("error"))


@pytest.mark.skipif(not shutil.which("berkeley-abc"), reason="berkeley-abc is not installed")
@pytest.mark.parametrize(
    ("arguments", "safe"),
    [
        (["good.ilk"], True),
        (["bad.ilk", "--only=stays"], False),
        (["halt.ilk"], True),
        (["head-on.ilk"], False),
        (["head-on.ilk", "--only=no-conflict"], False),
    ],
)
def test_abc_gives_the_exported_model_our_verdict(arguments, safe):
    assert verify("export", *arguments, "-o", "m.aig").exit == 0
    said = subprocess.run(["berkeley-abc", "-c", "read m.aig; pdr"], capture_output=True, text=True, timeout=60).stdout
    assert ("Property proved" in said, "was asserted" in said) == (safe, not safe)


def test_only_chooses_the_properties_of_a_model():
    assert verify("export", "halt.ilk", "--only=no-conflict", "-o", "m.aag").exit == 0
    model = Path("m.aag").read_text()
    assert ("no-conflict" in model, "no-collision" in model) == (True, False)
    assert refusal("export", "halt.ilk", "--only=route-available", "-o", "m.smt2") == (
        "error[nothing-to-export]: this file has no safety property route-available"
    )


def test_one_of_several_automata_must_be_chosen():
    Path("two.ilk").write_text(LAMP + Path("bad.ilk").read_text().replace("Lamp", "Faulty"))
    assert refusal("export", "two.ilk", "-o", "m.aag") == (
        "error[several-models]: this file has more than one model to export"
    )
    for automaton, code in [("Lamp", 0), ("Faulty", 1)]:
        assert verify("export", "two.ilk", "--automaton", automaton, "-o", "m.aag").exit == 0
        assert verify("m.aag").exit == code


@pytest.mark.parametrize("table", ["t.csv", "t.xlsx"])
def test_an_exported_table_reads_back_and_is_then_safe_from_export(table):
    assert verify("export", "head-on.ilk", "-o", table) == (0, "", "")
    Path("again.ilk").write_text(f'{LAYOUT}routes from "{table}"\n')
    assert verify("again.ilk").exit == 1
    assert refusal("export", "again.ilk", "-o", table) == (
        f"error[output-is-input]: the output would overwrite the input {table}"
    )


def test_import_keeps_the_verdict_and_shows_warnings():
    ran = verify("import", "doubtful.ilk", "-o", "new.ilk")
    assert (ran.exit, ran.out, ran.err[:8]) == (0, "", "warning[")
    assert verify("import", "doubtful.ilk").out == Path("new.ilk").read_text()
    assert verify("new.ilk").exit == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("import good.ilk -o good.ilk", "error[output-is-input]: the output would overwrite the input good.ilk"),
        ("import good.ilk bad.ilk", "error[several-sources]: only PTM blocks (.txt) can be read several at a time"),
        ("export good.ilk -o t.csv", "error[nothing-to-export]: this file has no routes to put in a table"),
        ("export halt.ilk -o t.pla", "error[nothing-to-export]: this file has no automaton"),
        ("export halt.ilk -o t.csv --only flank", "error: --only applies to .aig, .aag, .smt2."),
        ("export good.ilk -o m.aig --automaton X", "error[unknown-name]: this file has no automaton X"),
    ],
)
def test_an_impossible_conversion_is_explained_and_writes_nothing(arguments, message, folder):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert refusal(*arguments.split()) == message
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_a_file_with_errors_is_not_converted():
    assert verify("import", "broken.ilk", "-o", "new.ilk").exit == 2
    assert not Path("new.ilk").exists()


def test_equiv_tells_alike_from_unlike():
    Path("renamed.ilk").write_text(LAMP.replace("Off", "Dark"))
    Path("stuck.ilk").write_text(LAMP.replace("On   On   Off", "On   On   On"))
    alike, unlike = (verify("equiv", "--json", "good.ilk", other) for other in ("renamed.ilk", "stuck.ilk"))
    assert (alike.exit, alike.files[0]["verdict"]) == (0, "proved")
    assert (unlike.exit, unlike.files[0]["verdict"]) == (1, "violated")
    assert [source["path"] for source in unlike.files[0]["sources"]] == ["good.ilk", "stuck.ilk"]


@pytest.mark.parametrize("other", ["halt.ilk", "broken.ilk", "absent.ilk"])
def test_equiv_refuses_what_it_cannot_compare(other):
    ran = verify("equiv", "--json", other, "good.ilk")
    assert (ran.exit, ran.files[0]["diagnostics"][0]["file"]) == (2, other)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("c.aag", "aag 1 1 0 1 0\n2\n2\n", "the language has no form for an AIGER circuit"),
        ("c.ilk", "# nothing yet\n", "this file has no station or automaton"),
    ],
)
def test_import_never_writes_a_file_with_nothing_in_it(name, text, message):
    Path(name).write_text(text)
    assert refusal("import", name, "-o", "new.ilk") == f"error[cannot-import]: {message}"
    assert not Path("new.ilk").exists()


def test_a_circuit_or_a_bare_table_is_sent_to_the_right_command():
    Path("c.aag").write_text("aag 1 1 0 1 0\n2\n2\n")
    Path("c.pla").write_text(".i 1\n.o 1\n1 1\n")
    said = "one automaton is needed, and this file has a circuit"
    assert verify("equiv", "--json", "c.aag", "c.pla").files[0]["diagnostics"][0]["message"] == said
    mend = "compare it with another by `verify equiv`, or give it equations or an invariant in an .ilk file"
    assert f"mend: {mend}\n" in verify("c.pla").out
