from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from olgagents import (
    EquilibriumError,
    InputError,
    calibrate,
    load_scenario,
    read_data,
    steady_state,
    sweep,
)
from olgagents.calibration import fitting

GROWTH = "stochastic-growth"
SHOCKS = {"tfp_volatility": (0.001, 0.05), "tfp_persistence": (0.0, 0.95)}
QUICK = {"replications": 4, "periods": 60, "workers": 1}


def values(fit):
    return dict(fit.parameters.select("parameter", "value").rows())


def write_series(path, run, names, quarterly=True):
    periods = [
        f"{1800 + t // 4}Q{t % 4 + 1}" if quarterly else 1900 + t for t in range(run.periods)
    ]
    series = run.aggregates.select(names)
    if names[0] in run.moment_rule.unlogged:
        series = series.select(pl.all().exp())
    series.select(pl.Series("date", periods), pl.all()).write_csv(path)
    return path


def test_steady_state_targets_recover_known_parameters():
    truth = {"discount_factor": 1.02, "investment_efficiency": 0.7, "bubble_creation": 0.25}
    truth["leisure_weight"] = 1.5
    steady = load_scenario("elastic", **truth).steady_state()
    names = ("capital_to_output", "consumption_to_output", "bubble_to_output", "hours")
    free = dict(zip(truth, [(0.9, 1.1), (0.3, 1), (0, 1), (0.5, 3)], strict=True))
    fit = calibrate("elastic", free, {name: getattr(steady, name) for name in names})
    assert values(fit) == pytest.approx(truth, rel=1e-6)
    assert fit.met and fit.notes == () and fit.parameters["pinned_down"].all()


def test_simulated_targets_recover_known_parameters_under_the_same_luck():
    truth = {"tfp_volatility": 0.023, "tfp_persistence": 0.8}
    runs = sweep(load_scenario(GROWTH, **truth), **QUICK).runs
    targets = {name: runs[name].mean() for name in ("output.sd", "output.autocorrelation")}
    fit = calibrate(GROWTH, SHOCKS, targets, **QUICK)
    assert fit.met and values(fit) == pytest.approx(truth, rel=1e-4)


def test_a_chance_is_recovered_though_moments_are_a_staircase_in_it():
    design = {"replications": 6, "periods": 400, "workers": 1}
    runs = sweep(load_scenario("long-plosser", bust_probability=0.3), **design).runs
    free, targets = {"bust_probability": (0.1, 0.9)}, {"boom.mean": runs["boom.mean"].mean()}
    fit = calibrate("long-plosser", free, targets, **design, tolerance=0.003)
    assert fit.met and values(fit)["bust_probability"] == pytest.approx(0.3, abs=0.005)


def test_a_data_file_with_other_luck_recovers_known_parameters(tmp_path):
    run = load_scenario(GROWTH, tfp_volatility=0.023, tfp_persistence=0.3).run(800, seed=99)
    path = write_series(tmp_path / "data.csv", run, ["output", "consumption"])
    fit = calibrate(GROWTH, SHOCKS, data=path, replications=8, workers=1)
    # Three standard errors of the estimates from 800 observations.
    assert values(fit)["tfp_volatility"] == pytest.approx(0.023, rel=3 / np.sqrt(1600))
    assert values(fit)["tfp_persistence"] == pytest.approx(0.3, abs=3 / np.sqrt(800))
    assert fit.targets["wanted"][0] == pytest.approx(run.moments()["sd"][0], rel=1e-9)
    assert fit.targets.height == 5 and (fit.targets["noise"] > 0).all()


@pytest.mark.slow
def test_data_and_steady_state_targets_go_together_and_fixed_hours_are_left_out(us_data):
    data = read_data(us_data / "us_annual.csv", ["output", "hours"], 1990, 2011)
    free = {"tfp_volatility": (0, 0.1), "discount_factor": (0.98, 1.02)}
    fit = calibrate(
        "us",
        free,
        {"capital_to_output": 2.9},
        data=data,
        weights={"output.autocorrelation": 1e-6},
        replications=2,
        workers=1,
    )
    assert fit.notes[0] == "Left out, as the model gives it no cycle: hours."
    assert fit.targets.filter(verdict="met")["target"].to_list() == [
        "output.sd",
        "capital_to_output",
    ]


def test_data_of_another_frequency_are_refused(tmp_path):
    path = write_series(tmp_path / "y.csv", load_scenario(GROWTH).run(40), ["output"], False)
    with pytest.raises(InputError, match=r"is a quarter, but .* is annual"):
        calibrate(GROWTH, SHOCKS, data=path, workers=1)


def test_a_target_out_of_reach_is_named_with_the_nearest_value_and_the_bound():
    targets = {"capital_to_output": 50, "government_to_output": 0.25}
    free = {"discount_factor": (0.98, 0.995), "government_share": (0.1, 0.4)}
    fit = calibrate(GROWTH, free, targets)
    best = load_scenario(GROWTH, discount_factor=0.995).steady_state()
    assert not fit.met and fit.targets["verdict"].to_list() == ["missed", "met"]
    assert "even alone: capital_to_output" in fit.notes[0]
    assert f"{best.capital / best.output:.6g}" in fit.notes[0]
    assert fit.notes[1].endswith("widening: discount_factor.")


def test_targets_in_conflict_are_told_from_those_out_of_reach_and_weights_decide():
    free, targets = (
        {"discount_factor": (0.9, 1.1)},
        {"capital_to_output": 1.5, "interest_rate": 1.2},
    )
    fit = calibrate("no-bubble", free, targets)
    assert "each can be met alone" in fit.notes[0] and not fit.met
    fit = calibrate("no-bubble", free, targets, weights={"interest_rate": 1e8})
    assert fit.targets["verdict"].to_list() == ["missed", "met"]


def test_parameters_that_stand_in_for_each_other_or_do_nothing_are_not_pinned_down():
    # R = 1 + αY/K − δ, so the interest rate adds nothing to capital over output.
    free = {"discount_factor": (0.9, 1.1), "productive_share": (0.01, 0.3)}
    fit = calibrate("no-bubble", free, {"capital_to_output": 1.4, "interest_rate": 1.17})
    assert fit.met and fit.notes[0].startswith("Not pinned down: discount_factor, productive_share")
    free = {"discount_factor": (0.9, 1.1), "tfp_volatility": (0, 0.1)}
    fit = calibrate("no-bubble", free, {"capital_to_output": 1.4})
    assert fit.parameters["pinned_down"].to_list() == [True, False]
    free = SHOCKS | {"government_volatility": (0, 0.05)}
    assert not calibrate(GROWTH, free, {"output.sd": 0.02}, **QUICK).parameters["pinned_down"].any()


def test_a_start_without_equilibrium_is_left_and_a_box_without_one_is_an_error(monkeypatch):
    start = load_scenario("baseline", investment_efficiency=0.9999)
    targets = {"saver_return": steady_state("baseline").saver_return}
    fit = calibrate(start, {"investment_efficiency": (0.3, 1)}, targets)
    assert values(fit)["investment_efficiency"] == pytest.approx(0.6)
    monkeypatch.setattr(fitting, "SCATTERED_POINTS", 3)
    with pytest.raises(EquilibriumError, match=r"None of the 4 points.*No bubbly steady state"):
        calibrate(start, {"investment_efficiency": (0.999, 1)}, targets)


def test_a_search_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(fitting, "SMOOTH", replace(fitting.SMOOTH, iterations=1, restarts=0))
    fit = calibrate(GROWTH, {"discount_factor": (0.9, 0.999)}, {"capital_to_output": 4})
    assert not fit.met and "had not settled" in fit.notes[-1]


def test_the_search_leaves_a_false_valley():
    def misses(point):
        return np.array([np.sin(12 * point[0]) ** 2 + abs(point[0] - np.pi / 4)])

    fit = fitting.best_fit(misses, np.array([0.05]), fitting.SMOOTH, lambda x: misses(x) < 1e-4)
    assert fit.point[0] == pytest.approx(np.pi / 4, abs=1e-4)


def test_the_saved_scenario_is_the_fit_and_replaces_nothing_unasked(tmp_path):
    fit = calibrate(GROWTH, {"discount_factor": (0.9, 0.999)}, {"capital_to_output": 7})
    path = fit.save(tmp_path / "new" / "fit.toml")
    steady = steady_state(path)
    assert load_scenario(path).parameters == fit.scenario.parameters
    assert steady.capital / steady.output == pytest.approx(7)
    with pytest.raises(InputError, match="already exists"):
        fit.save(path)
    assert [fit.save(path, overwrite=True)] == list(path.parent.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"free": {}}, "Free at least one parameter"),
        ({"free": {"discount": (0.9, 1)}}, "Did you mean 'discount_factor'"),
        ({"free": {"working_years": (30, 50)}}, "does not vary continuously"),
        ({"free": {"depreciation": (0.2, 0.1)}}, "must be below its upper"),
        ({"free": {"depreciation": (0, 2)}}, "In the bounds of depreciation.*not 2"),
        ({"free": {"depreciation": (0, np.inf)}}, "finite number"),
        ({"free": {"depreciation": 0.1}}, "needs a lower and an upper bound"),
        ({"targets": {}}, "nothing to aim at"),
        ({"targets": {"capital_output": 3}}, "Did you mean 'capital_to_output'"),
        ({"targets": {"hours": np.nan}}, "finite number"),
        ({"targets": {"hours.autocorrelation": 0.3}}, "undefined in this scenario"),
        ({"weights": {"capital": 0}}, "must be above 0"),
        ({"weights": {"hours": 1}}, "Unknown target to weigh"),
        ({"moments": ["output.sd"]}, "taken from data"),
        ({"tolerance": 0}, "tolerance must be above 0"),
    ],
)
def test_bad_input_is_named(options, message):
    usual = {"free": {"depreciation": (0, 0.2)}, "targets": {"capital": 1}}
    with pytest.raises(InputError, match=message):
        calibrate("baseline", **usual | options, replications=1, periods=5, workers=1)
