import pytest
from lark import GrammarError

from verifier.language import grammar


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(grammar, "_CACHE", tmp_path / "cache" / "table.json")
    monkeypatch.setattr(grammar, "GRAMMAR", tmp_path)
    (tmp_path / "ilk.lark").write_text('in_one: "a"')
    return grammar._CACHE


def blocks():
    return set(grammar.parse_table.__wrapped__().blocks)


def test_the_table_is_built_once(cache, monkeypatch):
    assert blocks() == {"one"}
    monkeypatch.delattr(grammar, "build_table")
    assert blocks() == {"one"}


def test_a_changed_grammar_or_a_damaged_cache_gives_a_new_table(cache, tmp_path):
    assert blocks() == {"one"}
    (tmp_path / "ilk.lark").write_text('in_two: "a"')
    assert blocks() == {"two"}
    cache.write_text(cache.read_text()[:-9])
    assert blocks() == {"two"}


def test_a_cache_that_cannot_be_written_does_no_harm(cache):
    cache.parent.write_text("a file is in the way")
    assert blocks() == {"one"}


def test_an_ambiguous_grammar_is_refused():
    with pytest.raises(GrammarError, match="Shift/Reduce"):
        grammar.build_table('in_one: sum\nsum: sum "+" sum | "a"')
