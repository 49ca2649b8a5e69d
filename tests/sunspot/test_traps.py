"""Long booms, thresholds and rough rules give the right number or a typed error."""

from fractions import Fraction
from math import log

import numpy as np
import polars as pl
import pytest

from olgagents import EquilibriumError, ModelWarning, load_scenario


def booms(count, busts=0):
    periods = 1 + count + busts
    signs = np.random.default_rng(0).choice([-1, 1], periods)
    return {"boom": [0] + [1] * count + [0] * busts, "tfp_sign": signs}


def is_finite(run):
    floats = run.aggregates.select(pl.selectors.float().is_finite().all())
    return all(floats.row(0))


def test_log_consumption_stays_exact_long_after_consumption_underflows():
    scenario = load_scenario("long-plosser-sharp", bust_probability=0.01)
    with pytest.warns(ModelWarning, match="log_consumption"):
        run = scenario.run(shocks=booms(1000, busts=60))
    saving, pi = Fraction(35 * 99, 100**2), Fraction(1, 100)
    ratio = in_bust = 1 / (1 - saving - Fraction(1, 100))
    for _ in range(1000):
        ratio = ((ratio - 1) / saving - pi * in_bust) / (1 - pi)
    peak = run.aggregates.row(1000, named=True)
    exact = log(peak["output"]) - log(ratio.numerator) + log(ratio.denominator)
    assert peak["log_consumption"] == pytest.approx(exact, rel=1e-12)
    assert run.aggregates["investment_share"][-1] == pytest.approx(0.3565)
    assert is_finite(run)
    assert run.moments()["sd"].null_count() == 0


def test_a_tiny_floor_is_not_lost_to_rounding():
    def peak(floor, count):
        run = load_scenario("long-plosser", bubble_floor=floor).run(shocks=booms(count))
        return run.aggregates["output"][-1] / run.aggregates["consumption"][-1] - 1 / 0.67

    growth = 1 / (0.33 * 0.5)
    assert peak(1e-30, 40) == pytest.approx(1e-30 * growth**40 * (1 - 1 / (growth - 1)))


@pytest.mark.parametrize(
    ("preset", "column", "limit"),
    [
        ("long-plosser-sharp", "investment_share", 0.36),
        ("long-plosser-gradual", "investment_share", 0.36),
        ("small-open-economy", "assets_to_output", 0.25),
        ("capital-gap", "capital_gap", 0.03),
    ],
)
def test_a_threshold_forces_a_bust_and_leaves_its_residual_empty(preset, column, limit):
    rows = load_scenario(preset, threshold=limit).run(shocks=booms(200)).aggregates
    above = rows[column] > limit
    assert 0 < above.sum() < 200
    assert (rows["boom"][1:] == ~above[:-1]).all()
    assert (rows["euler_residual"].is_null() == above).all()


def test_the_ghh_threshold_applies_to_the_capital_just_chosen():
    scenario = load_scenario("ghh-rbc", threshold=0.4)
    rows = scenario.run(shocks=booms(200)).aggregates
    assert (rows["boom"] == (rows["capital"] <= 1.4 * scenario.steady_state().capital))[1:].all()


@pytest.mark.parametrize("preset", ["rbc", "two-country"])
def test_seventy_booms_keep_consumption_to_full_precision(preset):
    rows = load_scenario(preset, tfp_volatility=0).run(shocks=booms(70, busts=3)).aggregates
    consumption = rows["consumption"]
    assert 0 < consumption[70] < 1e-15
    # So deep in a boom, the boom alone carries the Euler equation.
    gross_return = rows["output"][70] / rows["capital"][70] / 3 + 0.975
    assert consumption[70] / consumption[69] == pytest.approx(0.99 * 0.5 * gross_return, rel=1e-9)


@pytest.mark.parametrize(
    "preset", ["blanchard", "rbc", "two-country", "ghh-rbc", "capital-gap", "small-open-economy"]
)
def test_an_endless_boom_stops_with_its_period_and_keeps_the_rest(preset):
    scenario = load_scenario(preset)
    with pytest.raises(EquilibriumError, match="booms in a row") as caught:
        scenario.run(shocks=booms(1500))
    error, run = caught.value, caught.value.run
    assert f"period {error.period}," in str(error)
    assert (run.status, run.periods, run.message) == ("failed", error.period, str(error))
    assert run.periods > 50
    assert is_finite(run)
    assert run.aggregates["euler_residual"].abs().max() <= 1e-8
    shorter = {name: values[: run.periods] for name, values in booms(1500).items()}
    assert scenario.run(shocks=shorter).aggregates.equals(run.aggregates)


@pytest.mark.parametrize(
    ("preset", "changes"),
    [
        ("rbc", {"bubble_floor": 0.5}),
        ("ghh-rbc", {"bubble_floor": 0.5}),
        ("small-open-economy", {"bubble_floor": 2}),
        ("blanchard", {"initial_price": 0.01}),
    ],
)
def test_an_infeasible_start_fails_in_period_zero(preset, changes):
    with pytest.raises(EquilibriumError, match="In period 0") as caught:
        load_scenario(preset, **changes).run(10)
    assert caught.value.run.periods == 0


def test_investment_is_not_clipped_in_the_bust_after_a_long_boom():
    run = load_scenario("rbc", tfp_volatility=0).run(shocks=booms(30, busts=400))
    assert run.aggregates["investment"][31] < 0
    assert run.moments()["sd"].null_count() == 0


def test_a_floor_below_the_error_of_the_rule_is_flagged():
    with pytest.warns(ModelWarning, match="outweighs bubble_floor"):
        run = load_scenario("rbc", bubble_floor=1e-6, subsistence_share=0.8).run(3000)
    assert len(run.warnings) == 1
    assert load_scenario("rbc").run(3000).warnings == ()


def test_a_capital_gap_without_a_mean_is_flagged():
    with pytest.warns(ModelWarning, match="no finite mean"):
        load_scenario("capital-gap", bust_probability=0.03).run(20)
