import subprocess
from pathlib import Path

import pytest

from tests.cli.running import verify
from tests.cli.samples import FILES, LAYOUT, ROUTES

STATIONS = {
    "parts/layout.ilk": LAYOUT,
    "parts/rows.ilk": 'routes from "rows.csv"\n',
    "parts/rows.csv": "route,from,to,sections,conflicts\nEast,HW,XE,T,West\nWest,HE,XW,T,East\n",
    "tabled.ilk": 'use "parts/layout.ilk"\nuse "parts/rows.ilk"\n',
    "written.ilk": 'use "parts/layout.ilk"\n' + ROUTES,
    "wrong/head-on.ilk": FILES["head-on.ilk"],
}


@pytest.fixture
def git(tmp_path, monkeypatch, environment):
    def run(*arguments):
        subprocess.run(["git", *arguments], env=environment, check=True, capture_output=True)

    for name in ("GIT_DIR", "GIT_INDEX_FILE", "PRE_COMMIT_FROM_REF"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)
    for name, text in STATIONS.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    run("init")
    run("add", ".")
    run("commit", "-m", "Start")
    return run


def verdicts(*arguments):
    ran = verify("changed", "--jobs=1", *arguments)
    return ran.exit, [line.partition(". ")[0] for line in ran.out.splitlines() if line.split(" ")[0].endswith(".ilk:")]


def test_an_include_brings_in_every_station_that_uses_it_and_no_other(git):
    assert verdicts("parts/layout.ilk") == (0, ["tabled.ilk: proved", "written.ilk: proved"])


def test_a_table_counts_through_an_include(git):
    Path("parts/rows.csv").write_text("route,from,to,sections\nEast,HW,XE,T\nWest,HE,XW,T\n")
    assert verdicts("parts/rows.csv") == (1, ["tabled.ilk: violated"])


@pytest.mark.parametrize("change", [("rm", "parts/rows.csv"), ("mv", "parts/rows.ilk", "parts/rows.old")])
def test_a_file_that_has_gone_counts(git, change):
    git(*change)
    assert verdicts() == (2, ["tabled.ilk: error"])


def test_a_deletion_counts_in_a_range_of_commits(git, monkeypatch):
    git("rm", "parts/rows.csv")
    git("commit", "-m", "Lose the table")
    monkeypatch.setenv("PRE_COMMIT_FROM_REF", "HEAD~")
    monkeypatch.setenv("PRE_COMMIT_TO_REF", "HEAD")
    assert verdicts() == (2, ["tabled.ilk: error"])


@pytest.mark.parametrize("text", [LAYOUT, ROUTES, 'use "point.ilk"\n' + LAYOUT])
def test_a_fragment_that_nothing_uses_passes_and_says_so(git, text):
    Path("new.ilk").write_text(text)
    assert verdicts("new.ilk") == (0, ["new.ilk: not verified, as it is a fragment that no file uses."])


@pytest.mark.parametrize("text", [ROUTES, 'use "parts/layout.ilk"\n', "rout R {\n", 'use "written.ilk"\n'])
def test_a_damaged_station_does_not_pass_as_a_fragment(git, text):
    Path("written.ilk").write_text(text)
    assert verdicts("written.ilk") == (2, ["written.ilk: error"])


def test_a_whole_station_is_verified_even_when_another_uses_it(git):
    Path("lenient.ilk").write_text('use "wrong/head-on.ilk"\n')
    assert verdicts("lenient.ilk", "wrong/head-on.ilk")[1] == ["lenient.ilk: violated", "wrong/head-on.ilk: violated"]


def test_stations_that_are_meant_to_fail_can_be_excluded(git):
    assert verify("changed", "--exclude=wrong/*", "wrong/head-on.ilk") == (0, "No station or device is affected.\n", "")
