import pytest
from hypothesis import given
from hypothesis import strategies as st

from olgagents import (
    BubbleEconomy,
    InputError,
    NoSteadyStateError,
    Parameters,
    load_run,
    steady_state,
)
from olgagents.core.steady import with_ratios
from tests.lifecycle.economies import THIRD_REGIME

FIXED = 0.73038946
NAMES = ("capital", "hours", "bubble", "interest_rate", "saver_return", "spare_wealth", "regime")
# From a separate implementation of the same equations.
REFERENCE = [
    ({}, (1.16176504, FIXED, 0.01200722, 1.17885203, 0.70731122, 1.51101626, 1)),
    ({"bubble_creation": 0}, (1.13807941, FIXED, 0, 1.18234108, 0.70940465, 1.51942984, 1)),
    (
        {"capital_share": 0.34, "technology_growth": 0.02},
        (1.14950759, FIXED, 0.01178163, 1.17205021, 0.70323013, 1.50600173, 1),
    ),
    (
        {"leisure_weight": 2, "allow_negative_hours": True},
        (0.43381040, 0.39903528, 0.01473788, 1.25149762, 0.75089857, 0.58136938, 1),
    ),
    (
        {"leisure_weight": 2},
        (0.43238803, 0.40011985, 0.01479432, 1.25279265, 0.75167559, 0.57893563, 1),
    ),
    (
        {"leisure_weight": 2, "allow_borrowing": False},
        (0.44451522, 0.40637680, 0.01468061, 1.25017601, 0.75010561, 0.60058085, 1),
    ),
    ({"risk_aversion": 2}, (1.22338343, FIXED, 0.04179487, 1.17030111, 0.91064470, 0, 2)),
    (
        {"risk_aversion": 2, "bubble_creation": 0},
        (1.15727235, FIXED, 0, 1.17950477, 0.90871377, 0, 2),
    ),
    (THIRD_REGIME, (16.56913572, FIXED, 1.08052736, 0.96600802, 0.96600802, -0.74397174, 3)),
    (
        {"pension_tax": 0.02, "allow_borrowing": False},
        (0.64044175, FIXED, 0.01715696, 1.30121212, 0.78072727, 0.39136571, 1),
    ),
]


@pytest.mark.parametrize(("changes", "expected"), REFERENCE)
def test_reference_values(changes, expected):
    steady = steady_state(Parameters(**changes))
    assert [getattr(steady, name) for name in NAMES] == pytest.approx(expected, abs=1e-7)
    spending = steady.consumption + steady.investment + steady.friction_loss
    assert spending == pytest.approx(steady.output, abs=1e-12)


@given(st.floats(0.05, 3), st.floats(0.1, 0.7), st.floats(0.01, 0.99), st.floats(0.1, 1))
def test_two_period_closed_form(beta, alpha, eta, sigma):
    p = Parameters(
        working_years=1,
        retired_years=1,
        risk_aversion=1,
        depreciation=1,
        bubble_creation=0,
        discount_factor=beta,
        capital_share=alpha,
        productive_share=eta,
        investment_efficiency=sigma,
    )
    steady = steady_state(p)
    expected = (eta + sigma * (1 - eta)) * beta * (1 - alpha) / ((1 + beta) * p.growth)
    assert (steady.capital / steady.hours) ** (1 - alpha) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"investment_efficiency": 1}, "Without a bubble savers earn 1.037"),
        ({"risk_aversion": 1, "bubble_creation": 5}, "Lower bubble_creation"),
        ({"pension_tax": 0.28, "allow_borrowing": False}, "however small|must pay less"),
        ({"discount_factor": 1e300}, "with or without a bubble"),
    ],
)
def test_no_steady_state_has_a_reason(changes, reason):
    with pytest.raises(NoSteadyStateError, match=reason):
        steady_state(Parameters(**changes))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"risk_aversion": 2},
        THIRD_REGIME,
        {"leisure_weight": 2, "allow_borrowing": False, "pension_tax": 0.02, "bubble_tax": 0.3},
        {"foreign_capital": 0.2},
        {"working_years": 160, "retired_years": 80},
        {"working_years": 1, "retired_years": 1, "bubble_creation": 0},
    ],
)
def test_an_economy_without_shocks_stays_in_its_steady_state(changes):
    p = Parameters(tfp_volatility=0, optimism_persistence=1, **changes)
    steady, run = steady_state(p), BubbleEconomy(p, horizon=60).simulate(5)
    for name in ("capital", "output", "consumption", "bubble", "net_exports", "regime"):
        assert run.aggregates[name].to_list() == pytest.approx(
            [getattr(steady, name)] * 5, abs=1e-9
        )
    last = run.agents.filter(period=4)["wealth"].to_list()
    assert last == pytest.approx(steady.profiles["wealth"].to_list(), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("bug", [ValueError, RuntimeError, NotImplementedError])
def test_a_bug_is_not_reported_as_no_steady_state(bug, monkeypatch):
    def broken(*arguments):
        raise bug("ours")

    monkeypatch.setattr("olgagents.lifecycle.expectations.stationary.plan_one_life", broken)
    with pytest.raises(bug, match="ours"):
        steady_state(Parameters(depreciation=0.0987))


def test_without_the_compiler_the_error_says_so(monkeypatch):
    monkeypatch.setattr("numba.config.DISABLE_JIT", 1)
    with pytest.raises(InputError, match="NUMBA_DISABLE_JIT is set"):
        steady_state(Parameters(depreciation=0.0986))


def test_wealth_is_what_households_carry_out_and_only_amounts_have_ratios():
    p = Parameters(tfp_volatility=0, optimism_persistence=1)
    year, ratios = BubbleEconomy(p).simulate(1).aggregates, with_ratios(steady_state(p))
    held = year["productive_capital"] + year["unproductive_capital"] + year["bubble"]
    assert ratios["wealth_to_output"] == pytest.approx((held / year["output"])[0])
    assert not {"regime_to_output", "interest_rate_to_output"} & ratios.keys()


def test_a_run_of_no_periods_comes_back_with_the_prices_that_it_started_from(tmp_path):
    economy = BubbleEconomy(Parameters(initial_bubble=False))
    assert (
        BubbleEconomy.from_run(load_run(economy.to_run().save(tmp_path))).prices == economy.prices
    )
