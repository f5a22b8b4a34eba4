from pathlib import Path

import pytest

import verifier
from tests.cli.running import validated, verify
from verifier.report.json_output import to_json

pytestmark = pytest.mark.usefixtures("folder")


@pytest.mark.parametrize("name", ["good.ilk", "bad.ilk", "broken.ilk", "head-on.ilk", "absent.ilk"])
def test_the_api_and_the_command_agree(name):
    assert validated(to_json([verifier.verify(Path(name))]))["files"] == verify("--json", "--jobs=1", name).files


@pytest.mark.parametrize("only", ["reachable", ["reachable"]])
def test_only_takes_one_property_or_several(only):
    assert [result.property for result in verifier.verify("bad.ilk", only=only).results] == ["reachable"]


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"engine": "pdr"}, "engine must be one of auto, bmc, induction, ic3, not 'pdr'"),
        ({"timeout": float("nan")}, "timeout must be positive, not nan"),
    ],
)
def test_an_impossible_argument_is_refused(option, message):
    with pytest.raises(ValueError, match=f"^{message}$"):
        verifier.verify("good.ilk", **option)
