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
from olgagents.files.runs import Checkpoints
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


@pytest.mark.parametrize("sample", ["run-v1", "run-v2"])
def test_each_format_opens_and_resumes(sample):
    saved = olg.load_run(SAMPLES / sample)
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
    (tmp_path / "state.json").write_text("mine")
    with pytest.raises(olg.InputError, match="not ours to replace"):
        run.save(tmp_path, overwrite=True)


def test_a_users_file_with_one_of_our_names_is_kept(run, tmp_path):
    (tmp_path / "moments.csv").write_text("mine")
    for _ in range(2):
        run.save(tmp_path, overwrite=True)
    assert (tmp_path / "moments.csv").read_text() == "mine"
    assert [path.name for path in tmp_path.glob("moments-*")] == ["moments-2.csv"]


def test_the_saved_moments_say_how_they_were_made(cli):
    result = cli("run", "two-country", "--periods", 30, "--out", "r", "--no-figures")
    rule, saved = olg.load_run("r").moment_rule, pl.read_csv("r/moments.csv")
    assert "Moments of logs" in result.stdout
    assert f"Not logged: {rule.unlogged[0]}" in result.stdout
    assert saved.filter(~pl.col("logged"))["variable"].to_list() == list(rule.unlogged)
    assert set(saved["smoothing"]) == {1600}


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
        (lambda f: edit_header(f, parameters={"risk_aversion": 2}), "run.json has changed"),
        (lambda f: edit_header(f, format_version=1, seed=5), "run.json has changed"),
        (shutil.rmtree, "does not exist"),
    ],
)
def test_a_damaged_folder_gets_a_clear_message(run, tmp_path, damage, message):
    damage(run.save(tmp_path / "run"))
    with pytest.raises(olg.InputError, match=message):
        olg.resume(tmp_path / "run", 1)


def test_a_manifest_may_be_laid_out_anew(run, tmp_path):
    edit_header(run.save(tmp_path / "run"))
    assert_same(olg.load_run(tmp_path / "run"), run)


WRONG = [None, True, 1.5, -3, "text", [], [[1]], {}, {"a": {}}]


@pytest.mark.parametrize("field", json.loads((SAMPLES / "run-v1" / "run.json").read_text()))
def test_an_unsealed_manifest_with_a_field_of_the_wrong_type_gives_no_traceback(cli, field):
    refused = 0
    for number, value in enumerate(WRONG):
        folder = shutil.copytree(SAMPLES / "run-v1", Path(str(number)))
        edit_header(folder, **{field: value})
        result = cli("resume", folder, "--periods", 1, "--no-figures")
        assert result.exit_code in (0, 1, 2)
        refused += result.exit_code == 2
    assert refused or field in ("package_version", "periods")  # these are only for the reader


def test_a_full_disk_leaves_the_last_checkpoint_intact(cli, monkeypatch):
    write = pl.DataFrame.write_parquet

    def fill_up(frame, file):
        if frame.height > 10 * 120:
            file.write(b"half a file")
            raise OSError(errno.ENOSPC, "No space left on device")
        write(frame, file)

    monkeypatch.setattr(pl.DataFrame, "write_parquet", fill_up)
    result = cli("run", "--periods", 30, "--checkpoint-every", 5, "--out", "run")
    assert result.exit_code == 1
    assert "No space left" in result.stderr
    saved = olg.load_run("run")
    assert (saved.periods, saved.status) == (10, "checkpoint")
    assert [path.name for path in Path().iterdir()] == ["run"]


def test_what_a_kill_left_of_format_1_is_found_and_cleared(cli, run, tmp_path):
    run.save(tmp_path / "run").rename(tmp_path / ".run.previous")
    (tmp_path / ".run.k3_x9q0a" / "draft").mkdir(parents=True)
    assert cli("moments", "run").exit_code == 0
    olg.resume(tmp_path / "run", 1).save(tmp_path / "run", overwrite=True)
    assert olg.load_run(tmp_path / "run").periods == 13
    assert [path.name for path in tmp_path.iterdir()] == ["run"]


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "status"), [("SIGKILL", "checkpoint"), ("SIGINT", "interrupted")])
def test_a_killed_run_resumes_to_the_bit_and_to_its_length(name, status, tmp_path, cli):
    folder = tmp_path / "run"
    words = ["run", "--periods", "3000", "--checkpoint-every", "20", "--out", str(folder)]
    with subprocess.Popen(
        [sys.executable, "-m", "olgagents", *words],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while not (folder / "run.json").exists():
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.02)
        time.sleep(0.3)
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.communicate()[1]
    saved = olg.load_run(folder)
    assert saved.status == status
    assert saved.periods < saved.planned_periods == 3000
    assert cli("resume", folder, "--no-figures").exit_code == 0
    assert_same(olg.load_run(folder), olg.simulate(periods=3000))
    assert not list(folder.glob(".*"))
    assert "how many periods" in cli("resume", folder).stderr


def test_a_model_that_starts_again_never_saves_less_than_it_had(cli, monkeypatch):
    cli("run", "long-plosser", "--periods", 50, "--out", "r", "--no-figures")
    checkpoints = Checkpoints(Path("r"), 80, every=10, saved=50)
    checkpoints(20, lambda: olg.simulate("long-plosser", 20))
    assert olg.load_run("r").periods == 50
    checkpoints(60, lambda: olg.simulate("long-plosser", 60))
    assert olg.resume("r").aggregates.equals(olg.simulate("long-plosser", 80).aggregates)


@pytest.mark.parametrize("given", ["tfp_innovation", "optimistic"])
def test_a_shock_that_the_table_leaves_out_is_drawn_from_the_seed(cli, given):
    drawn = ({"tfp_innovation", "optimistic"} - {given}).pop()
    Path("s.csv").write_text(given + "\n0" * 12)
    result = cli("run", "--shocks", "s.csv", "--seed", 3, "--out", "r", "--no-figures")
    assert f"{given} from a table, {drawn} drawn from seed 3" in result.stdout
    longer = olg.resume("r", shocks={given: [0] * 8})
    assert longer.agents.equals(olg.simulate(shocks={given: [0] * 20}, seed=3).agents)
    assert longer.aggregates[drawn].equals(olg.simulate(periods=20, seed=3).aggregates[drawn])
    assert not longer.aggregates[given].cast(bool).any()


@pytest.mark.parametrize("saved_between", [False, True])
def test_a_change_to_a_households_wealth_is_recorded_once(saved_between, tmp_path):
    economy = olg.BubbleEconomy(seed=1)
    economy.simulate(3)
    economy.household("productive", 30).capital += 0.25
    if saved_between:
        run = olg.resume(economy.to_run().save(tmp_path / "r"), 2)
    else:
        economy.simulate(2)
        run = economy.to_run()
    assert run.settings["interventions"] == [
        "period 3: capital of the productive household born in period -27 changed by +0.25"
    ]
