"""A damaged or full cache of kernels costs a compilation, and nothing else."""

import errno
import runpy
from pathlib import Path

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from olgagents.core import compiled


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Define a kernel anew, as another process would. Return whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = "from olgagents.core.compiled import kernel\n@kernel\ndef double(x): return 2 * x"
    (tmp_path / "doubling.py").write_text(source)

    def call():
        double = runpy.run_path(str(tmp_path / "doubling.py"), run_name="runpy")["double"]
        assert double(21) == 42
        return bool(double.stats.cache_hits)

    return call


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: (
            content[: len(content) // 2] + bytes(40) + content[len(content) // 2 + 40 :]
        ),
    ],
)
def test_a_damaged_cache_is_replaced(fresh, tmp_path, ending, damage):
    assert (fresh(), fresh()) == (False, True)
    (path,) = tmp_path.rglob(f"*.{ending}")
    path.write_bytes(damage(path.read_bytes()))
    assert (fresh(), fresh()) == (False, True)


def test_a_full_disk_is_only_reported(fresh, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    with pytest.warns(RuntimeWarning, match="cannot be cached.*No space left"):
        assert not fresh()


def test_an_edit_of_an_equation_or_the_bounds_switch_compiles_the_kernels_afresh(monkeypatch):
    package, read = Path(compiled.__file__).parents[2], Path.read_bytes
    folder = package / "lifecycle" / "expectations" / "rational" / "kernels"
    names = [compiled._fingerprint.__wrapped__(folder)]
    for edited in ("government.py", "spells.py"):
        monkeypatch.setattr(Path, "read_bytes", lambda p, n=edited: read(p) + b" " * (p.name == n))
        names.append(compiled._fingerprint.__wrapped__(folder))
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", not numba.config.BOUNDSCHECK)
    assert len({*names, compiled._fingerprint.__wrapped__(folder)}) == 4
