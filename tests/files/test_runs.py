"""Runs on disk: they open whole, resume to the bit, and survive kills and full disks."""

import errno
import json
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import olgagents as olg
from olgagents.lifecycle.presets import PRESETS

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def run():
    return olg.simulate(periods=12, seed=4)


def assert_same(first, second):
    assert first.aggregates.equals(second.aggregates)
    assert first.agents is second.agents is None or first.agents.equals(second.agents)
    for name in ("parameters", "seed", "settings", "warnings", "state"):
        assert getattr(first, name) == getattr(second, name)


def test_a_saved_run_opens_whole(run, tmp_path):
    assert_same(olg.load_run(run.save(tmp_path / "odd [name]*")), run)


@pytest.mark.parametrize("record_agents", [True, False])
@pytest.mark.parametrize("scenario", [*PRESETS, olg.Parameters(risk_aversion=2)], ids=str)
def test_resuming_equals_never_stopping(scenario, record_agents, tmp_path):
    olg.simulate(scenario, 9, seed=1, record_agents=record_agents).save(tmp_path / "run")
    straight = olg.simulate(scenario, 20, seed=1, record_agents=record_agents)
    assert_same(olg.resume(tmp_path / "run", 11), straight)


def test_a_run_from_a_shock_table_resumes_with_more_shocks():
    shocks = pl.DataFrame({"tfp_innovation": [0.01, 0, -0.01, 0], "optimistic": [1, 0, 1, 1]})
    start = olg.simulate(shocks=shocks[:2])
    with pytest.raises(olg.InputError, match="Give more shocks"):
        olg.resume(start, 2)
    assert olg.resume(start, shocks=shocks[2:]).agents.equals(olg.simulate(shocks=shocks).agents)


def test_the_first_format_opens_and_resumes():
    saved = olg.load_run(SAMPLES / "run-v1")
    again = olg.simulate(SAMPLES / "scenario-v1.toml", 8)
    assert saved.parameters == again.parameters
    resumed = olg.resume(saved, 2)
    for name in ("output", "consumption", "bubble"):
        np.testing.assert_allclose(resumed.aggregates[name], again.aggregates[name], atol=1e-9)
    np.testing.assert_allclose(resumed.agents["wealth"], again.agents["wealth"], atol=1e-9)
    assert olg.inspect_household(saved, "productive", 2).surprises().height == 2


def test_overwriting_is_asked_for_and_spares_what_is_not_ours(run, tmp_path):
    folder = run.save(tmp_path / "run", figures=olg.plots.figures(run))
    (folder / "notes.txt").write_text("mine")
    with pytest.raises(olg.InputError, match="already exists"):
        run.save(folder)
    run.save(folder, overwrite=True)
    assert (folder / "notes.txt").read_text() == "mine"
    assert not list(folder.glob("*.png"))
    with pytest.raises(olg.InputError, match="not ours to replace"):
        run.save(tmp_path, overwrite=True)


def edit_header(folder, **changes):
    header = json.loads((folder / "run.json").read_text())
    (folder / "run.json").write_text(json.dumps(header | changes))


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda f: (f / "agents.parquet").unlink(), "agents.parquet is missing"),
        (
            lambda f: (f / "aggregates.parquet").write_bytes(b"PAR1"),
            "aggregates.parquet has changed",
        ),
        (lambda f: (f / "run.json").write_text("{"), "cannot read run.json"),
        (lambda f: (f / "run.json").write_text('{"format_version": 1}'), "incomplete"),
        (lambda f: edit_header(f, format_version=99), "newer than this olgagents"),
        (lambda f: edit_header(f, settings={}), "state is incomplete"),
        (shutil.rmtree, "does not exist"),
    ],
)
def test_a_damaged_folder_gets_a_clear_message(run, tmp_path, damage, message):
    damage(run.save(tmp_path / "run"))
    with pytest.raises(olg.InputError, match=message):
        olg.resume(tmp_path / "run", 1)


def test_a_full_disk_leaves_the_last_checkpoint_intact(cli, monkeypatch):
    write = pl.DataFrame.write_parquet

    def fill_up(frame, path):
        if frame.height > 10 * 120:
            path.write_bytes(b"half a file")
            raise OSError(errno.ENOSPC, "No space left on device")
        write(frame, path)

    monkeypatch.setattr(pl.DataFrame, "write_parquet", fill_up)
    result = cli("run", "--periods", 30, "--checkpoint-every", 5, "--out", "run")
    assert result.exit_code == 1
    assert "No space left" in result.stderr
    saved = olg.load_run("run")
    assert (saved.periods, saved.status) == (10, "checkpoint")
    assert [path.name for path in Path().iterdir()] == ["run"]


def test_a_kill_between_the_two_renames_loses_nothing(run, tmp_path):
    run.save(tmp_path / "run").rename(tmp_path / ".run.previous")
    olg.resume(tmp_path / "run", 1).save(tmp_path / "run", overwrite=True)
    assert olg.load_run(tmp_path / "run").periods == 13
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", "checkpoint"), ("SIGINT", "interrupted")])
def test_a_killed_run_resumes_to_the_bit(name, status, tmp_path):
    folder = tmp_path / "run"
    words = ["run", "--periods", "200000", "--checkpoint-every", "20", "--out", str(folder)]
    with subprocess.Popen(
        [sys.executable, "-m", "olgagents", *words],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not folder.exists():
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.02)
        time.sleep(0.3)
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.communicate()[1]
    saved = olg.load_run(folder)
    assert saved.status == status
    assert_same(olg.resume(folder, 5), olg.simulate(periods=saved.periods + 5))
