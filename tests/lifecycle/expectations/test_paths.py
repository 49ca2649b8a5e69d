"""Whole runs: reference paths, hard histories, and the ways in which a run can end."""

import json
from pathlib import Path

import numpy as np
import pytest

from olgagents import (
    BubbleEconomy,
    BubbleOutgrewError,
    ConvergenceError,
    InsolvencyError,
    ModelWarning,
    Parameters,
    load_scenario,
    simulate,
)
from olgagents.lifecycle.expectations.extended_path import solver
from tests.lifecycle.economies import THIRD_REGIME, crossing_run, sentiments

REFERENCE = json.loads(Path(__file__).with_name("reference_paths.json").read_text())["runs"]
LONG_PESSIMISM = sentiments([0] * 110 + [1] * 5)


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_paths(name):
    case = REFERENCE[name]
    shocks = {column: case[column] for column in ("tfp_innovation", "optimistic")}
    run = simulate(Parameters(**case["parameters"]), shocks=shocks)
    for column, expected in case["expected"].items():
        np.testing.assert_allclose(run.aggregates[column], expected, rtol=0, atol=1e-7)


def test_elastic_preset_comes_through_long_pessimism():
    run = simulate("elastic", shocks=LONG_PESSIMISM)
    assert run.periods == 115
    assert run.agents["consumption"].min() > 0
    assert run.agents["wealth"].min() >= 0
    assert run.agents["hours"].min() >= 0


@pytest.mark.parametrize(
    ("scenario", "period"),
    [(load_scenario("larin2016-elastic"), 36), (load_scenario(bubble_creation=0.5), 26)],
)
def test_debts_of_long_pessimism_end_in_insolvency_and_the_remedy_helps(scenario, period):
    message = f"productive household of age .* period {period}.*allow_borrowing = false"
    with pytest.raises(InsolvencyError, match=message) as caught:
        scenario.run(shocks=LONG_PESSIMISM)
    run = caught.value.run
    assert (run.periods, run.status) == (period, "failed")
    warned = any("capital is negative" in warning for warning in run.warnings)
    assert warned == (run.aggregates["productive_capital"].min() < 0) == (period == 36)
    assert scenario.replace(allow_borrowing=False).run(shocks=LONG_PESSIMISM).periods == 115


def test_a_burst_wipes_out_retirees_who_hold_only_the_bubble_unless_there_is_a_pension():
    scenario, burst = (
        load_scenario(**THIRD_REGIME, optimism_persistence=0.99),
        sentiments([1, 0, 0]),
    )
    with pytest.raises(InsolvencyError, match=r"unproductive.* age 41 .*period 1.*pension_tax"):
        scenario.run(shocks=burst)
    assert scenario.replace(pension_tax=0.02).run(shocks=burst).periods == 3


def test_retirees_who_count_on_the_bubble_tax_are_told_so():
    with pytest.raises(InsolvencyError, match="bubble tax"):
        load_scenario(bubble_tax=0.5).run(shocks=sentiments([0] * 20))
    cured = load_scenario(bubble_tax=0.5, pension_tax=0.02, allow_borrowing=False)
    assert cured.run(shocks=sentiments([0] * 20)).periods == 20


def test_unbroken_optimism_outgrows_the_economy_at_risk_aversion_two():
    with pytest.warns(ModelWarning, match="can outgrow"):
        economy = BubbleEconomy(Parameters(risk_aversion=2), shocks=sentiments([1] * 30))
    with pytest.raises(BubbleOutgrewError, match=r"period 24.*1\.273.*1\.07") as caught:
        economy.simulate()
    assert caught.value.run.aggregates["bubble"][-1] == pytest.approx(3.089, abs=5e-4)


def test_a_bubble_that_shrinks_near_the_steady_state_can_still_outgrow_the_economy():
    scenario = load_scenario("us", pension_tax=0.03)
    assert scenario.steady_state().bubble_growth < 1
    with pytest.raises(BubbleOutgrewError, match="period 163"):
        scenario.run(shocks=sentiments([1] * 200))


def test_a_path_crosses_all_three_regimes():
    assert set(crossing_run().aggregates["regime"]) == {1, 2, 3}


def test_a_solver_that_gives_up_says_where_and_does_not_blame_the_bubble(monkeypatch):
    monkeypatch.setattr(solver, "TOLERANCE", 1e-30)
    economy = BubbleEconomy(Parameters(working_years=8, retired_years=4), horizon=30)
    with pytest.raises(ConvergenceError, match=r"period 0: the .* market.*off by .*1e-30"):
        economy.step()


@pytest.mark.parametrize("innovation", [-3, 3])
def test_the_solver_recovers_from_an_enormous_shock(innovation):
    run = simulate("no-bubble", shocks={"tfp_innovation": [innovation, 0], "optimistic": [0, 0]})
    assert run.aggregates["tfp"][0] == pytest.approx(np.exp(innovation))
    assert np.abs(run.aggregates["goods_residual"].to_numpy()).max() < 1e-10


def test_a_short_horizon_is_warned_of_and_the_usual_one_is_not():
    with pytest.warns(ModelWarning, match="horizon of 20 years is too short"):
        BubbleEconomy(horizon=20).simulate(5)
    assert simulate(periods=200).warnings == ()


def test_equal_holdings_record_negative_consumption_and_warn_once():
    with pytest.warns(ModelWarning, match="less than zero") as caught:
        run = simulate("larin2016", shocks=sentiments([1, 0, 1, 0]))
    assert len(caught) == 1
    assert run.aggregates["negative_consumers"].sum() == (run.agents["consumption"] < 0).sum() > 0


def test_tfp_response_has_the_size_of_the_papers_figure():
    response = load_scenario("no-bubble").impulse_response("tfp", 30)
    assert response["output"][0] == pytest.approx(1.430, abs=5e-4)
    assert response["consumption"].arg_max() == 3
    assert response["consumption"].max() == pytest.approx(0.447, abs=5e-4)


@pytest.mark.parametrize(("shock", "optimistic"), [("sentiment", 1), ("burst", 0)])
def test_a_response_begins_as_a_simulated_year_does(shock, optimistic):
    scenario = load_scenario("elastic")
    year, steady = scenario.run(shocks=sentiments([optimistic])).aggregates, scenario.steady_state()
    response = scenario.impulse_response(shock, 5)
    for name in ("output", "consumption", "investment", "hours", "bubble"):
        expected = 100 * (year[name][0] / getattr(steady, name) - 1)
        assert response[name][0] == pytest.approx(expected, abs=1e-5)
