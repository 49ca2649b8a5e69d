import json
from pathlib import Path

import pytest

from olgagents import read_data, simulate

CLEAN = Path(__file__).parents[1] / "samples" / "tables" / "clean.csv"


@pytest.fixture(scope="module")
def run():
    return simulate("stochastic-growth", 40)


@pytest.fixture
def saved(run, tmp_path):
    return run.save(tmp_path / "saved")


def test_a_file_prints_its_frequency_and_its_moments(cli):
    printed = cli("moments", CLEAN).stdout
    assert "Quarterly data, 2001Q1 to 2002Q4" in printed
    assert "λ = 1600" in printed
    assert f"{read_data(CLEAN).moments()['sd'][1]:.3g}" in printed


def test_json_is_alone_on_standard_output(cli):
    result = cli("moments", CLEAN, "--json", "--from", 2002, "--smoothing", 100)
    assert json.loads(result.stdout) == read_data(CLEAN, start=2002).moments(100).to_dicts()
    assert "Quarterly" in result.stderr


def test_columns_are_picked_and_renamed(cli):
    result = cli("moments", CLEAN, "--json", "--column", "output=HOURS", "--column", "y=output")
    assert [row["sd"] for row in json.loads(result.stdout)] == (
        read_data(CLEAN).moments()["sd"].to_list()[::-1]
    )
    assert "No series is named output" in cli("moments", CLEAN, "--column", "hours").stdout


def test_a_saved_run_whole_and_in_part(cli, run, saved):
    assert json.loads(cli("moments", saved, "--json").stdout) == run.moments().to_dicts()
    later = cli("moments", saved, "--from", 10, "--smoothing", 50, "--json")
    assert json.loads(later.stdout) == run.moments(50, burn_in=10).to_dicts()
    assert "quarters 0 to 19" in cli("moments", saved, "--to", 19).stdout


def test_a_run_beside_data(cli, run, saved):
    rows = json.loads(cli("moments", saved, "--data", CLEAN, "--to", 2001, "--json").stdout)
    assert rows[0] == {
        "variable": "output",
        "statistic": "sd",
        "model": run.moments()["sd"][0],
        "data": read_data(CLEAN, end=2001).moments()["sd"][0],
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "Cannot read absent.csv"),
        (["."], "run.json"),
        ([CLEAN, "--smoothing", "nan"], "smoothing must be"),
        ([CLEAN, "--from", 2003], "covers 2001Q1 to 2002Q4"),
        ([CLEAN, "--column", "output=ouput"], "Did you mean 'output'"),
        ([CLEAN, "--column", "hours", "--column", "hours=output"], "same name twice"),
        ([CLEAN, "--sheet", "a"], "not a workbook"),
        ([CLEAN, "--data", CLEAN], "not a run's folder"),
        (["saved", "--from", 1954], "--from must be from 0 to 39"),
        (["saved", "--from", 38], "needs 4 periods"),
        (["saved", "--column", "output"], "give one with --data"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, saved, arguments, message):
    result = cli("moments", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
