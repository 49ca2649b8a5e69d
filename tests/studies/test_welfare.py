import warnings
from dataclasses import replace

import numpy as np
import polars as pl
import pytest

import olgagents as olg

SMALL = olg.Parameters(working_years=12, retired_years=6, bubble_creation=0.05, depreciation=0.2)


@pytest.mark.parametrize("leisure_weight", [0, 2])
@pytest.mark.parametrize("risk_aversion", [1, 4])
def test_one_percent_more_consumption_is_a_gain_of_one_percent(risk_aversion, leisure_weight):
    p = SMALL.replace(risk_aversion=risk_aversion, leisure_weight=leisure_weight, bubble_creation=0)
    run = olg.simulate(p, 30)
    richer = replace(run, agents=run.agents.with_columns(pl.col("consumption") * 1.01))
    gains = olg.cohort_gains(run, richer)
    assert gains["born"].to_list() == [*range(-17, 13)] * 2
    np.testing.assert_allclose(gains["gain"], 0.01, atol=1e-13)


def test_the_gain_equates_utility_as_it_is_written_down():
    p = SMALL.replace(leisure_weight=2, allow_borrowing=False)
    base, other = olg.simulate(p.replace(bubble_creation=0), 30), olg.simulate(p, 30)

    def utility(run, kind, born, scale=1.0):
        life = run.agents.filter(kind=kind, born=born)
        level = scale * life["consumption"] * (1 + p.technology_growth) ** life["period"]
        flow = (level * (1 - life["hours"]) ** 2) ** -3 / -3
        return (p.discount_factor ** life["age"] * flow).sum()

    for kind, born, gain in olg.cohort_gains(base, other).gather_every(7).rows():
        assert utility(base, kind, born, 1 + gain) == pytest.approx(utility(other, kind, born))


def test_a_newborns_gain_averages_utility_over_histories():
    base = SMALL.replace(bubble_creation=0)
    result = olg.welfare(base, SMALL, periods=40, histories=3)

    def expected_utility(p):
        panel = pl.concat(olg.simulate(p, 40, seed=seed).agents for seed in range(3))
        lives = panel.filter(pl.col("born").is_between(18, 22), kind="productive")
        level = lives["consumption"] * (1 + p.technology_growth) ** lives["age"]
        return (p.discount_factor ** lives["age"] * level**-3).sum()

    expected = (expected_utility(SMALL) / expected_utility(base)) ** (-1 / 3) - 1
    assert result.newborn["gain"][0] == pytest.approx(expected)
    assert result.newborn["standard_error"].min() > 0
    assert olg.welfare(SMALL, SMALL, periods=20, histories=2).newborn["gain"].abs().max() == 0


def test_histories_may_be_called_replications_as_in_a_sweep():
    base = SMALL.replace(bubble_creation=0)
    assert olg.welfare(base, SMALL, periods=20, replications=2).histories == 2
    with pytest.raises(olg.InputError, match="only one of them"):
        olg.welfare(base, SMALL, histories=2, replications=3)


def test_welfare_is_undefined_where_consumption_is_not_positive():
    with pytest.warns(olg.ModelWarning, match="undefined"):
        result = olg.welfare("no-bubble", "larin2016", periods=130, histories=2)
    assert result.newborn["gain"].is_null().to_list() == [False, True, True]
    assert result.cohorts.filter(kind="unproductive")["gain"].has_nulls()


def test_different_tastes_are_not_compared():
    with pytest.raises(olg.InputError, match="differ in leisure_weight"):
        olg.welfare("baseline", "elastic")
    with pytest.raises(olg.InputError, match="at least 60 periods"):
        olg.welfare("baseline", "no-bubble", periods=10)


def test_comparing_an_economy_with_itself_warns_before_any_history():
    done = []
    with warnings.catch_warnings(action="error"), pytest.raises(olg.ModelWarning, match="itself"):
        olg.welfare("us", "us", progress=done.append)
    assert done == []


def test_without_a_transition_the_oldest_get_another_economys_wealth():
    with_pension = olg.load_scenario("us", pension_tax=0.01)
    apart = olg.welfare("us", with_pension, periods=60, histories=1)
    lived = olg.reform("us", {"pension_tax": 0.01}, periods=60)
    gains = [table.filter(born=-59)["gain"].to_list() for table in (apart.cohorts, lived.gains)]
    np.testing.assert_allclose(gains, [[0.079, 0.089], [0.026, 0.107]], atol=5e-4)
    assert "no transition" in repr(apart)


def test_a_table_that_leaves_a_shock_to_the_seed_leaves_several_histories(tmp_path):
    (tmp_path / "calm.csv").write_text("tfp_innovation" + "\n0" * 70)
    (tmp_path / "calm.toml").write_text('model = "baseline"\nshocks = "calm.csv"')
    assert olg.welfare("no-bubble", tmp_path / "calm.toml", histories=2).histories == 2
