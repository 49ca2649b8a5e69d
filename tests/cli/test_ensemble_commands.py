import json
from pathlib import Path

import polars as pl
import pytest

from olgagents import load_sweep
from olgagents.sweeps.plan import SweepPlan

SWEEP = ("sweep", "long-plosser", "--periods", 30, "--replications", 2, "--workers", 1)
FIT = ("calibrate", "stochastic-growth", "--workers", 1)


def test_sweep_prints_each_point_and_saves_a_table_and_a_figure(cli):
    result = cli(*SWEEP, "--grid", "capital_share=0.1:0.4:4", "--show", "capital.mean")
    saved = load_sweep("runs/long-plosser-sweep")
    assert result.exit_code == 0 and saved.grid == {"capital_share": [0.1, 0.2, 0.3, 0.4]}
    for mean in saved.summary().filter(variable="capital", statistic="mean")["mean"]:
        assert f"{mean:.4g}" in result.stdout
    assert Path("runs/long-plosser-sweep/sweep.png").stat().st_size > 0


def test_the_same_command_finds_its_interrupted_sweep_and_finishes_it(cli, monkeypatch):
    command = (*SWEEP, "--grid", "bubble=true,false", "--no-figures", "--json")
    carry_out = SweepPlan.carry_out

    def stop_at_the_third(design, number):
        if number == 2:
            raise KeyboardInterrupt
        return carry_out(design, number)

    with monkeypatch.context() as patch:
        patch.setattr(SweepPlan, "carry_out", stop_at_the_third)
        stopped = cli(*command)
    assert stopped.exit_code == 130 and "2 of 4 runs are saved" in stopped.stderr
    resumed, afresh = cli(*command), cli(*command)
    assert "Resuming" in resumed.stderr and "long-plosser-sweep-2" in afresh.stderr
    assert json.loads(resumed.stdout) == json.loads(afresh.stdout) != []


def test_a_sweep_in_which_no_run_finishes_exits_with_1_and_keeps_its_rows(cli):
    result = cli("sweep", "--set", "investment_efficiency=1", "--workers", 1, "--out", "none")
    assert result.exit_code == 1 and "No run finished" in result.stderr
    assert pl.read_csv("none/summary.csv")["failed"].to_list() == [20]


def test_calibrate_prints_targets_beside_what_was_reached_and_run_accepts_its_file(cli):
    aims = ("--target", "capital_to_output=7", "--target", "government_to_output=0.5")
    result = cli(*FIT, "--free", "discount_factor=0.9:0.999", *aims, "--out", "fit.toml")
    rows = [line.split() for line in result.stdout.splitlines()]
    assert ["capital_to_output", "7", "7", "met"] in rows
    assert ["government_to_output", "0.5", "0.2", "missed"] in rows
    assert "Out of reach" in result.stdout
    steady = json.loads(cli("steady-state", "fit.toml", "--json").stdout)
    assert steady["capital"] / steady["output"] == pytest.approx(7, rel=1e-4)
    assert cli("run", "fit.toml", "--periods", 10, "--no-figures").exit_code == 0


def test_calibrate_matches_a_chosen_moment_of_a_data_file(cli):
    rows = [f"{2000 + t // 4}Q{t % 4 + 1},{100 + 2 * (t % 3)}" for t in range(40)]
    Path("mine.csv").write_text("\n".join(["date,Y", *rows]))
    source = ("--column", "output=Y", "--from", 2002)
    free = ("--free", "tfp_volatility=0:0.1", "--replications", 3, "--json")
    report = json.loads(
        cli(*FIT, "--data", "mine.csv", *source, "--moment", "output.sd", *free).stdout
    )
    (observed,) = json.loads(cli("moments", "mine.csv", *source, "--json").stdout)
    assert report["met"] and report["targets"][0]["reached"] == pytest.approx(observed["sd"])
    assert Path("runs/stochastic-growth-calibrated.toml").is_file()


def test_existence_counts_the_outcomes_and_saves_the_map(cli):
    grid = ("--grid", "investment_efficiency=0.6,1", "--grid", "bubble_creation=0:0.2:3")
    result = cli("existence", *grid, "--workers", 1, "--out", "map")
    outcomes = pl.read_csv("map/existence.csv")["outcome"].to_list()
    assert outcomes == ["no bubble", "bubble", "bubble", "no bubble", *["no steady state"] * 2]
    assert "No steady state, in 2 of the points" in result.stdout
    assert "A steady state is not a run" in result.stdout
    assert Path("map/existence.png").is_file()


def test_existence_also_counts_the_histories_that_finish(cli):
    grid = ("--grid", "investment_efficiency=0.6,1", "--grid", "bubble_creation=0.15")
    luck = ("--replications", 2, "--periods", 20)
    result = cli("existence", *grid, *luck, "--workers", 1, "--out", "map", "--no-figures")
    assert "Simulated runs, 2 of 20 years" in result.stdout
    assert pl.read_csv("map/existence.csv")["share_finished"].to_list() == [1, None]


def test_welfare_says_that_it_has_no_transition_and_when_both_sides_are_the_same(cli):
    brief = ("--periods", 60, "--histories", 1, "--no-figures")
    changed = cli("welfare", "us", "--change", "bubble_tax=0.01", *brief)
    assert "no transition" in changed.stdout and "itself" not in changed.stderr
    same = cli("welfare", "us", *brief, "--json")
    assert same.exit_code == 0 and json.loads(same.stdout)["newborn"][0]["gain"] == 0
    assert "compares us with itself" in same.stderr and "no transition" in same.stderr


@pytest.mark.parametrize(
    "words",
    [
        "existence --grid depreciation=0.1 --grid capital_share=0.3 --workers 1",
        "welfare no-bubble baseline --periods 60 --histories 1",
        "reform --change bubble_tax=0.01 --periods 60",
        "accuracy --periods 5 --samples 1 --nodes 2",
        "irf --shock tfp --periods 5",
    ],
)
def test_json_alone_needs_no_place_to_save(cli, words):
    Path("runs").write_text("a file, so no folder can be made here")
    result = cli(*words.split(), "--json")
    assert result.exit_code == 0 and json.loads(result.stdout)


def test_a_failed_reform_keeps_its_finished_years_even_with_json_alone(cli):
    result = cli("reform", "--change", "bubble_tax=0.1", "--periods", 60, "--json")
    assert result.exit_code == 1 and "insolvent" in result.stderr
    assert pl.read_csv("runs/baseline-reform/finished.csv").height > 0


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sweep --grid depreciation", "--grid takes NAME=VALUE"),
        ("sweep --grid depreciation=0:0.1", "FIRST:LAST:COUNT"),
        ("sweep --grid depreciation=0:0.1:0.02", "FIRST:LAST:COUNT"),
        ("sweep --grid depreciation=0.1,x", "should be a number, not 'x'"),
        ("sweep --grid working_years=30:31:3", "working_years should be a valid integer"),
        ("sweep --grid depreciation=0 --grid depreciation=1", "names a parameter twice"),
        ("sweep --grid depreciation=0 --set depreciation=1", "both --grid and --set"),
        ("sweep --show output", "not a statistic"),
        ("sweep --set horizon=1 --workers 1", "horizon must be from"),
        ("existence --grid depreciation=0,1", "needs --grid twice"),
        ("calibrate --target capital=1", "Free at least one parameter"),
        ("calibrate --free depreciation=0.1", "NAME=LOW:HIGH"),
        ("calibrate --free depreciation=0:1 --target capital=high", "needs a number"),
        ("calibrate --free depreciation=0:1 --data missing.csv", "missing.csv"),
        ("calibrate --free depreciation=0:1 --from 1954", "give one with --data"),
        ("calibrate --free depreciation=0:1 --out fit", "ends in .toml"),
    ],
)
def test_bad_input_exits_with_2_names_the_cause_and_writes_nothing(cli, words, message):
    result = cli(*words.split())
    assert result.exit_code == 2 and message in result.stderr
    assert not list(Path().iterdir())
