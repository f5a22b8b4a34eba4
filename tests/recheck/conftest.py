import pytest

from tests.recheck.certifying import GATE, RING


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (tmp_path / "ring.aag").write_text(RING)
    (tmp_path / "gate.ilk").write_text(GATE)
    monkeypatch.chdir(tmp_path)
    return tmp_path
