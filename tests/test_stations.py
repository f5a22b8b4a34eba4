"""Every shipped station and device has the verdict that its place and name promise."""

from pathlib import Path

import pytest

from verifier import verify

STATIONS = Path(__file__).parent.parent / "stations"
FILES = sorted(path for path in STATIONS.rglob("*.ilk") if path != STATIONS / "junction.ilk")  # which has its own test


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.relative_to(STATIONS).as_posix())
def test_a_shipped_file_has_its_verdict(path):
    result = verify(path, solver="glucose")
    wrong = "faulty" in path.relative_to(STATIONS).parts or "published" in path.name
    assert result.verdict == ("violated" if wrong else "proved")
    assert all(each.message for each in result.results if each.status == "violated")
