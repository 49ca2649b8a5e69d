import json
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from olgagents import InputError, StorageError, load_scenario, load_sweep, sweep
from olgagents.sweeps import journal
from olgagents.sweeps.plan import SweepPlan

SAMPLES = Path(__file__).parents[1] / "samples"
DESIGN = {
    "scenario": "long-plosser",
    "grid": {"bubble": [True, False], "capital_share": [0.3, 0.4]},
    "replications": 3,
    "periods": 30,
    "workers": 1,
}


@pytest.fixture(scope="module")
def whole():
    return sweep(**DESIGN)


def interrupt(folder, after):
    def stop(done, total):
        if done == after:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(**DESIGN, out=folder, progress=stop)


@pytest.fixture
def cut(tmp_path):
    interrupt(tmp_path / "cut", after=5)
    return tmp_path / "cut"


def test_each_result_is_on_disk_when_it_is_reported(tmp_path):
    seen = []
    sweep(**DESIGN, out=tmp_path / "s", progress=lambda *_: seen.append(load_sweep(tmp_path / "s")))
    assert [result.runs.height for result in seen] == list(range(1, 13))
    assert "not yet tried  11 runs" in repr(seen[0]) and not seen[0].complete


def test_an_interrupted_sweep_does_only_the_missing_runs(cut, whole, monkeypatch):
    interrupt(cut, after=7)
    (cut / "notes.txt").write_text("mine")
    done, carry_out = [], SweepPlan.carry_out
    monkeypatch.setattr(SweepPlan, "carry_out", lambda d, n: done.append(n) or carry_out(d, n))
    for _ in range(2):
        assert_frame_equal(sweep(**DESIGN, out=cut).runs, whole.runs, check_exact=True)
    assert done == [7, 8, 9, 10, 11]
    assert_frame_equal(load_sweep(cut).runs, whole.runs, check_exact=True)
    assert {p.name for p in cut.iterdir()} == {
        "sweep.json",
        "runs.parquet",
        "summary.csv",
        "notes.txt",
    }


def test_a_line_cut_short_by_a_kill_is_done_again(cut, whole):
    (cut / "journal.txt").write_bytes((cut / "journal.txt").read_bytes()[:-40])
    assert load_sweep(cut).runs.height == 4
    interrupt(cut, after=6)
    assert_frame_equal(sweep(**DESIGN, out=cut).runs, whole.runs, check_exact=True)


def test_a_changed_line_is_refused_and_the_remedy_works(cut, whole):
    lines = (cut / "journal.txt").read_text().splitlines(keepends=True)
    (cut / "journal.txt").write_text(
        "".join([lines[0], lines[1].replace(":30", ":31"), *lines[2:]])
    )
    with pytest.raises(InputError, match=r"damaged in line 2\. Delete that line"):
        load_sweep(cut)
    (cut / "journal.txt").write_text("".join([lines[0], *lines[2:]]))
    assert_frame_equal(sweep(**DESIGN, out=cut).runs, whole.runs, check_exact=True)


def test_a_full_disk_is_reported_and_the_sweep_can_go_on(cut, whole, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    def fill_the_disk(*_):
        patch.setattr(journal, "SYNC_SECONDS", -1)
        patch.setattr(journal.os, "fsync", full)

    with monkeypatch.context() as patch, pytest.raises(StorageError, match="No space left"):
        sweep(**DESIGN, out=cut, progress=fill_the_disk)
    assert_frame_equal(sweep(**DESIGN, out=cut).runs, whole.runs, check_exact=True)


def test_another_sweep_is_never_mixed_in_or_replaced_unasked(cut):
    other = DESIGN | {"seed": 1, "grid": dict(reversed(DESIGN["grid"].items()))}
    with pytest.raises(InputError, match="differs in: seed, grid"):
        sweep(**other, out=cut)
    assert load_sweep(cut).runs.height == 5
    sweep(**other, out=cut, overwrite=True)
    assert_frame_equal(load_sweep(cut).runs, sweep(**other).runs)
    (cut.parent / "runs.parquet").write_text("mine")
    with pytest.raises(InputError, match="not ours to replace"):
        sweep(**DESIGN, out=cut.parent, overwrite=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99}, "newer than this olgagents"),
        ({"package_version": "0.0"}, "differs in: olgagents version"),
        ({"design": None}, "damaged"),
        ({"files": {"runs.parquet": "0", "journal.txt": ""}}, "runs.parquet has changed"),
        ({"files": {}}, "no sweep.json lists"),
    ],
)
def test_a_newer_or_damaged_folder_is_not_resumed(cut, rewrite, change, message):
    rewrite(cut / "sweep.json", **change)
    with pytest.raises(InputError, match=message):
        sweep(**DESIGN, out=cut)


@pytest.mark.parametrize("version", [1, 2])
def test_the_samples_of_each_format_open(version):
    samples = SAMPLES / f"sweep-v{version}"
    complete, unfinished = (load_sweep(samples / name) for name in ("complete", "unfinished"))
    assert complete.complete and not unfinished.complete
    assert complete.grid == {"capital_share": [0.3, 0.4]}
    assert_frame_equal(unfinished.runs, complete.runs.head(3))
    printed = pl.read_csv(samples / "complete" / "summary.csv")
    assert_frame_equal(complete.summary(), printed, check_dtypes=False)


def test_a_sweep_goes_on_though_the_model_has_gained_a_parameter(tmp_path, rewrite):
    design = {"scenario": "baseline", "replications": 2, "periods": 30, "workers": 1}
    first = sweep(**design, out=tmp_path)
    saved = json.loads((tmp_path / "sweep.json").read_text())["design"]
    del saved["parameters"]["expectations"]
    rewrite(tmp_path / "sweep.json", design=saved)
    assert_frame_equal(sweep(**design, out=tmp_path).runs, first.runs)
    with pytest.raises(InputError, match="differs in: parameters"):
        sweep(
            **design | {"scenario": load_scenario("baseline", expectations="rational")},
            out=tmp_path,
        )
