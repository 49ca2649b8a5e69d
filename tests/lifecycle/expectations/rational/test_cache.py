"""Rules are kept on disk, and whatever goes wrong there costs only time."""

import pytest

import olgagents as olg
from olgagents.lifecycle.expectations.rational import cache
from tests.lifecycle.economies import RISKY


@pytest.fixture
def searched(monkeypatch, tmp_path):
    """Simulate as a new process would, and say whether that took a search."""
    monkeypatch.setenv(cache.VARIABLE, str(tmp_path / "cache"))
    calls, search, runs = [], cache.search, {}
    monkeypatch.setattr(cache, "search", lambda *key: calls.append(key) or search(*key))

    def searched(p=RISKY):
        cache.outcome_of_search.cache_clear()
        calls.clear()
        run = olg.simulate(p, 5)
        first = runs.setdefault(p, run)
        assert run.agents.equals(first.agents) and run.settings == first.settings
        return bool(calls)

    yield searched
    cache.outcome_of_search.cache_clear()


def files(tmp_path):
    return list((tmp_path / "cache" / "rules").iterdir())


def test_they_are_found_again_only_for_other_parameters_or_other_code(searched, monkeypatch):
    assert searched() and not searched()
    assert searched(RISKY.replace(discount_factor=0.9 + 1e-15)) and not searched()
    monkeypatch.setattr(cache, "_code_and_machine", lambda: ["edited"])
    assert searched()


def flipped(content):
    middle = len(content) // 2
    return (
        content[:middle]
        + bytes(x ^ 1 for x in content[middle : middle + 200])
        + content[middle + 200 :]
    )


@pytest.mark.parametrize("damage", [lambda x: b"", lambda x: x[:-99], flipped])
def test_a_damaged_file_is_replaced(searched, tmp_path, damage):
    searched()
    (path,) = files(tmp_path)
    path.write_bytes(damage(path.read_bytes()))
    assert searched() and not searched()


def test_another_economys_file_is_not_taken_for_this_one(searched, tmp_path):
    searched(RISKY.replace(discount_factor=0.8))
    (other,) = files(tmp_path)
    searched()
    other.replace(*set(files(tmp_path)) - {other})
    assert searched()


def test_a_place_that_cannot_be_written_to_and_none_at_all(searched, tmp_path, monkeypatch):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert searched() and searched()
    monkeypatch.setenv(cache.VARIABLE, "")
    monkeypatch.chdir(tmp_path)
    assert searched() and searched()
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]


def test_the_oldest_give_way_when_it_is_full(searched, tmp_path, monkeypatch):
    searched()
    (path,) = files(tmp_path)
    (mine := path.with_name("mine.npz")).write_text("not the cache's own")
    monkeypatch.setattr(cache, "MOST_BYTES", 1.5 * path.stat().st_size)
    searched(RISKY.replace(discount_factor=0.8))
    assert len(files(tmp_path)) == 2 and mine.exists() and not path.exists()
