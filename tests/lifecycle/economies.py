"""Economies and helpers that the life-cycle tests share."""

import numpy as np
import pytest
from hypothesis import strategies as st

from olgagents import BubbleEconomy, Parameters, steady_state

# For the strategies, which draw neither unless asked.
ALL_OPTIONS = {"government": st.booleans(), "credit": st.booleans()}

THIRD_REGIME = {
    "risk_aversion": 1,
    "discount_factor": 1.1,
    "investment_efficiency": 0.9,
    "productive_share": 0.98,
    "bubble_creation": 0.1,
}

# Short lives in which every line of a budget is in use.
SMALL = Parameters(
    working_years=4,
    retired_years=2,
    population_growth=0.05,
    technology_growth=0.08,
    discount_factor=1.1,
    risk_aversion=2,
    depreciation=0.3,
    productive_share=0.2,
    optimism_persistence=0.95,
    bubble_creation=0.01,
    pension_tax=0.01,
    bubble_tax=0.2,
    foreign_capital=0.02,
)
PROFILES = {"earnings": [0.7, 1.1, 1.3, 0.9, 0.8], "survival": [0.99, 0.98, 0.96, 0.9, 0.8]}
MORTAL = SMALL.replace(**PROFILES, discount_factor=1.5, bubble_creation=0.002)


def sentiments(optimistic):
    """A shock table with no TFP innovations."""
    return {"tfp_innovation": [0.0] * len(optimistic), "optimistic": list(optimistic)}


def matching_run(case, **options):
    """Run a reference case, and assert that its steady state and its path match to 1e-7."""
    p = Parameters(**case["parameters"])
    steady = steady_state(p)
    for column, expected in case["steady"].items():
        assert getattr(steady, column) == pytest.approx(expected, abs=1e-7), column
    shocks = {column: case[column] for column in ("tfp_innovation", "optimistic")}
    economy = BubbleEconomy(p, shocks=shocks, **options)
    if case.get("change"):
        economy.simulate(case["at"] - case["notice"])
        economy.reform(case["notice"], **case["change"])
    run = economy.simulate()
    for column, expected in case["expected"].items():
        np.testing.assert_allclose(run.aggregates[column], expected, rtol=0, atol=1e-7)
    return run


def crossing_run(**options):
    """A run that passes through all three regimes when optimism returns."""
    p = Parameters(
        risk_aversion=1,
        discount_factor=0.96,
        capital_share=0.45,
        investment_efficiency=0.5,
        productive_share=0.4,
        bubble_creation=0.1,
        pessimism_persistence=0.8,
        allow_borrowing=False,
    )
    return BubbleEconomy(p, shocks=sentiments([0, 0, 0, 1, 1, 1]), **options).simulate()


def third_regime_run(**options):
    """A run in which both kinds hold the bubble, through a burst and with every policy on."""
    policies = {"pension_tax": 0.01, "foreign_capital": 0.3, "bubble_tax": 0.2}
    p = Parameters(**THIRD_REGIME, **policies, optimism_persistence=0.99)
    shocks = {"tfp_innovation": [0.02, -0.01, 0.01, 0], "optimistic": [1, 1, 0, 0]}
    return BubbleEconomy(p, shocks=shocks, **options).simulate()


# Random economies seldom reach the third regime, so these are checked as well.
RARE_RUNS = (crossing_run, third_regime_run)

# Short lives with a large bubble, for rational expectations. With log utility and one working year
# they have a closed form.
CLOSED_FORM = Parameters(
    working_years=1,
    retired_years=5,
    population_growth=0.1,
    technology_growth=0.1,
    discount_factor=0.9,
    risk_aversion=1,
    capital_share=0.2,
    depreciation=1,
    tfp_volatility=0,
    productive_share=0.1,
    investment_efficiency=0.4,
    optimism_persistence=0.9,
    pessimism_persistence=0.6,
    bubble_creation=1.5,
    expectations="rational",
    precision=1,
)
RISKY = CLOSED_FORM.replace(
    working_years=3, retired_years=3, risk_aversion=2, tfp_volatility=0.02, bubble_creation=0.1
)
RISKY_POLICIES = RISKY.replace(pension_tax=0.01, bubble_tax=0.2, foreign_capital=0.002)
RISKY_MORTAL = RISKY_POLICIES.replace(**PROFILES)
# The unproductive lend only to one another.
RISKY_LOANS = RISKY.replace(
    working_years=11,
    retired_years=1,
    population_growth=0,
    technology_growth=0,
    discount_factor=1,
    risk_aversion=1,
    capital_share=0.3,
    depreciation=0.1,
    productive_share=0.5,
    investment_efficiency=0.5,
    bubble_creation=0,
)
# The productive buy some of the bubble when optimism returns.
RISKY_CROWDED = RISKY.replace(
    discount_factor=1.2,
    risk_aversion=1.5,
    productive_share=0.9,
    investment_efficiency=0.9,
    optimism_persistence=0.95,
    allow_borrowing=False,
)

# Short lives with every tax, debt and a bail-out.
GOVERNED = MORTAL.replace(
    public_spending=0.08,
    public_transfers=0.01,
    capital_tax=0.2,
    consumption_tax=0.05,
    public_debt=0.02,
    bailout=0.3,
    balanced_by="labour_tax",
)

# The same with loans on the bubble, some from abroad, and partial crashes below a ceiling.
ON_CREDIT = GOVERNED.replace(
    investment_efficiency=0.9,
    bubble_creation=0.01,
    optimism_persistence=0.8,
    pessimism_persistence=0.4,
    capital_productivity=0.5,
    bubble_on_credit=0.5,
    foreign_lending=0.2,
    crash_size=0.5,
    bubble_ceiling=0.05,
)

# Rational households with a government, a bail-out, and credit that is required or chosen.
RISKY_CREDIT = ON_CREDIT.replace(consumption_tax=0, expectations="rational", precision=1)
RISKY_CHOSEN = RISKY_CREDIT.replace(chosen_credit=True)
