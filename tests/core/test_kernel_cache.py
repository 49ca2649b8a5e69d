"""A damaged or full cache of kernels costs a compilation, and nothing else."""

import errno
import runpy

import numba
import pytest
from numba.core.caching import IndexDataCacheFile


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
