"""A table means the same in a scenario file, an option and a sweep."""

import json
from pathlib import Path

import pytest

import olgagents as olg
from olgagents.cli.options import chosen_scenario


def write_earnings(path, slope):
    rows = (f"{age},{30_000 + slope * age}" for age in range(18, 80))
    Path(path).write_text("\n".join(["age,earnings", *rows]))


def test_a_files_table_is_scaled_with_the_changes_to_the_file(cli):
    write_earnings("pay.csv", 900)
    write_earnings("later.csv", 500)
    reform = '[[reforms]]\nat = 5\nearnings = "later.csv"\n'
    Path("mine.toml").write_text(f'model = "us"\n{reform}[parameters]\nearnings = "pay.csv"')
    direct = chosen_scenario("us", ["earnings=pay.csv", "working_years=44"])
    for scenario in (
        chosen_scenario("mine.toml", ["working_years=44", "horizon=170"]),
        olg.load_scenario("mine.toml", working_years=44, horizon=170),
    ):
        assert scenario.parameters == direct.parameters and scenario.settings["horizon"] == 170
        assert sum(scenario.parameters.earnings[:44]) == pytest.approx(44)
        assert sum(scenario.settings["reforms"][0]["earnings"][:44]) == pytest.approx(44)


def test_an_error_is_laid_at_the_file_or_the_option_that_has_it(cli):
    Path("good.toml").write_text('model = "us"')
    Path("bad.toml").write_text('model = "us"\n[parameters]\ndepreciation = 2')
    assert "In good.toml" not in cli("run", "good.toml", "--set", "depreciation=2").stderr
    assert "In bad.toml: depreciation" in cli("run", "bad.toml", "--set", "bubble_tax=0").stderr


def test_a_sweep_names_its_tables(cli):
    write_earnings("Steep.csv", 300)
    write_earnings("mild.csv", 100)
    names = ["Steep.csv", "mild.csv", "flat"]
    options = {"periods": 8, "replications": 1, "workers": 1}
    base = olg.load_scenario("us", bubble_creation=0.01)
    olg.sweep(base, {"earnings": [Path(names[0]), *names[1:]]}, out="swept", **options)
    numbers = base.replace(earnings="mild.csv").parameters.earnings
    for name in names[:2]:
        Path(name).unlink()
    saved = olg.load_sweep("swept")
    assert saved.runs["earnings"].to_list() == saved.grid["earnings"] == names
    assert set(saved.summary()["earnings"]) == set(names)
    by_numbers = olg.sweep(base, {"earnings": [numbers]}, **options)
    assert saved.runs["output.mean"][1] == by_numbers.runs["output.mean"][0]
    ticks = olg.plots.sweep(saved).axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == names


def test_a_table_with_choices_is_named_by_text_that_reads_it_again(cli):
    write_earnings("pay.csv", 100)
    label = olg.Parameters.file_named("earnings", {"table": Path("pay.csv"), "column": "earnings"})
    assert label == '{table = "pay.csv", column = "earnings"}'
    assert olg.Parameters(earnings=label) == olg.Parameters(earnings="pay.csv")


def test_a_calibration_with_a_hundred_reforms_of_survival_opens_again(cli):
    base = olg.load_scenario("us-lifecycle", bubble_creation=0)
    reforms = [
        {"at": year, "survival": [1 - (1 - x) * 0.997**year for x in base.parameters.survival]}
        for year in range(1, 101)
    ]
    scenario = olg.load_scenario(base, reforms=reforms)
    fit = olg.calibrate(scenario, {"discount_factor": (1, 1.1)}, {"wealth_to_output": 3})
    assert fit.met and fit.save("mine.toml").stat().st_size > 150_000
    assert olg.load_scenario("mine.toml").settings == scenario.settings
    result = cli("steady-state", "mine.toml", "--json")
    steady = json.loads(result.stdout)
    assert steady["wealth"] / steady["output"] == pytest.approx(3, rel=1e-4)


def test_a_scenario_that_could_not_be_read_is_not_written(cli, monkeypatch):
    fit = olg.calibrate("no-bubble", {"depreciation": (0.05, 0.1)}, {"capital_to_output": 3})
    monkeypatch.setattr("olgagents.files.toml.MAX_BESIDE_NUMBERS", 100)
    with pytest.raises(olg.InputError, match="too large"):
        fit.save("mine.toml")
    result = cli("calibrate", "us", "--free", "depreciation=0:1", "--target", "nothing=1")
    assert "too large" in result.stderr and not list(Path().rglob("*.toml"))
