"""The commands on the life-cycle economy, and the ways to get them wrong."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import olgagents as olg
from olgagents.cli.app import COMMANDS
from olgagents.registry import models


def test_the_main_job(cli):
    result = cli("run")
    assert result.exit_code == 0
    for words in ("baseline", "500 years", "consumption", "72% of output", "Saved to runs"):
        assert words in result.stdout
    figures = {path.stem for path in Path("runs/baseline").glob("*.png")}
    assert figures == {"aggregates", "profiles", "burst"}
    assert olg.load_run("runs/baseline").agents.height == 500 * 120
    assert "baseline-2" in cli("run", "--periods", 1, "--no-figures").stdout


def test_a_scenario_file_with_settings_and_shocks(cli):
    Path("study").mkdir()
    Path("study/luck.csv").write_text("tfp_innovation,optimistic\n0.01,1\n0,0\n0,1\n")
    Path("study/mine.toml").write_text(
        'model = "elastic"\nhorizon = 120\nshocks = "luck.csv"\n[parameters]\nrisk_aversion = 5\n'
    )
    assert (
        cli("run", "study/mine.toml", "--set", "bubble_creation=0.1", "--no-figures").exit_code == 0
    )
    run = olg.load_run("runs/mine")
    expected = olg.load_scenario("elastic", risk_aversion=5, bubble_creation=0.1).parameters
    assert (run.parameters, run.settings["horizon"], run.seed) == (expected, 120, None)
    assert run.aggregates["optimistic"].to_list() == [True, False, True]


FILES = {
    "broken.toml": 'model = "baseline"\n[parameters\n',
    "stray.toml": 'model = "baseline"\nrisk_aversion = 2\n',
    "typo.toml": 'model = "baseline"\nperoids = 2\n',
    "future.toml": 'format_version = 7\nmodel = "baseline"\n',
    "bad.csv": "tfp_innovation,optimistic\n0,1\n0,2\n",
    "good.csv": "tfp_innovation,optimistic\n0,1\n0,0\n",
}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run --set risk_aversoin=2", "Did you mean 'risk_aversion'?"),
        ("run --set capital_share=2", "less than 1"),
        ("run --set capital_share=high", "should be a number"),
        ("run --set capital_share=nan", "finite"),
        ("run --set capital_share", "NAME=VALUE"),
        ("run --set horizon=99999", "horizon must be from"),
        ("run --periods 0", "periods must be from"),
        ("run --periods 99999999999", "periods must be from"),
        ("run --seed -3", "seed must be from"),
        ("run basline", "Did you mean 'baseline'?"),
        ("run missing.toml", "missing.toml"),
        ("run broken.toml", "line 2"),
        ("run stray.toml", "belongs under [parameters]"),
        ("run typo.toml", "Did you mean 'periods'?"),
        ("run future.toml", "Upgrade"),
        ("run --shocks bad.csv", "line 3"),
        ("run --shocks good.csv --periods 9", "sets the run's length"),
        ("run --out /", "root of the file system"),
        ("run --out good.csv", "is not a folder"),
        ("run --out good.csv/run", "Cannot write"),
        ("irf --shock tpf", "Unknown shock"),
        ("resume nowhere --periods 3", "does not exist"),
        ("reform", "Say what the reform changes"),
        ("reform --change retired_years=30", "cannot change within a run"),
        ("welfare baseline rbc", "no household agents"),
    ],
)
def test_bad_input_exits_with_two_and_writes_nothing(cli, words, message):
    for name, text in FILES.items():
        Path(name).write_text(text)
    result = cli(*words.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert {path.name for path in Path().iterdir()} == set(FILES)


def test_no_equilibrium_exits_with_one_and_keeps_the_finished_periods(cli):
    Path("gloom.csv").write_text("tfp_innovation,optimistic\n" + "0,0\n" * 40)
    result = cli(
        "run",
        "--set",
        "bubble_creation=0.5",
        "--shocks",
        "gloom.csv",
        "--out",
        "run",
        "--no-figures",
    )
    assert result.exit_code == 1
    assert "insolvent in period 26" in result.stderr
    run = olg.load_run("run")
    assert (run.periods, run.status) == (26, "failed")
    assert "insolvent" in run.message
    assert cli("steady-state", "--set", "investment_efficiency=1").exit_code == 1


def test_json_output(cli):
    steady = json.loads(cli("steady-state", "--set", "risk_aversion=2", "--json").stdout)
    assert steady["capital"] == pytest.approx(1.22338343)
    response = json.loads(cli("irf", "--shock", "tfp", "--periods", 3, "--json").stdout)
    assert len(response["output"]) == 3
    assert not Path("runs").exists()


def test_resume_and_inspect(cli):
    cli("run", "--periods", 20, "--seed", 1, "--out", "run", "--no-figures")
    assert cli("resume", "run", "--periods", 10, "--no-figures").exit_code == 0
    assert olg.load_run("run").agents.equals(olg.simulate(periods=30, seed=1).agents)
    assert "Gini" in cli("inspect", "run", "--no-figures").stdout
    assert "Its budget in period 29" in cli("inspect", "run", "--age", 45, "--out", "one").stdout
    assert Path("one/life.png").exists()
    by_birth = cli("inspect", "run", "--kind", "productive", "--born", -40, "--json")
    assert json.loads(by_birth.stdout)["history"][-1]["age"] == 60
    assert cli("inspect", "run", "--born", 30).exit_code == 2


@pytest.mark.parametrize(
    ("words", "figure", "said"),
    [
        ("irf --shock sentiment --periods 5", "irf", "Measured against the steady state"),
        ("accuracy --periods 3 --samples 1 --nodes 1", "accuracy", "True Euler errors"),
        ("welfare no-bubble baseline --periods 60 --histories 2", "welfare", "standard_error"),
        ("reform --change foreign_capital=0.1 --periods 60", "reform", "Of those alive"),
    ],
)
def test_studies_print_and_save(cli, words, figure, said):
    result = cli(*words.split(), "--out", "out")
    assert result.exit_code == 0
    assert said in result.stdout
    assert Path("out", f"{figure}.png").exists()
    assert json.loads(cli(*words.split(), "--json").stdout)


def test_list_shows_every_preset_once_and_describes_parameters(cli):
    names = [name for model in models() for name in model.presets]
    assert len(names) == len(set(names))
    assert set(names) <= set(cli("list").stdout.split())
    assert "Risk aversion" in cli("list", "baseline").stdout


@pytest.mark.parametrize("command", COMMANDS)
def test_each_help_has_an_example(cli, command):
    assert f"Example: olgagents {command}" in " ".join(cli(command, "--help").stdout.split())


def test_help_loads_no_heavy_library():
    script = "import sys, olgagents.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "polars", "mesa", "matplotlib", "scipy"} & set(loaded)
