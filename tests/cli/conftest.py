import pytest

from tests.cli.samples import FILES


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with the sample files in it."""
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path
