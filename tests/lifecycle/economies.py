"""Strategies and helpers that the life-cycle tests share."""

from hypothesis import assume
from hypothesis import strategies as st

from olgagents import (
    BubbleEconomy,
    BubbleOutgrewError,
    InsolvencyError,
    NoSteadyStateError,
    Parameters,
)

THIRD_REGIME = {
    "risk_aversion": 1,
    "discount_factor": 1.1,
    "investment_efficiency": 0.9,
    "productive_share": 0.98,
    "bubble_creation": 0.1,
}


def sentiments(optimistic):
    """A shock table with no TFP innovations."""
    return {"tfp_innovation": [0.0] * len(optimistic), "optimistic": list(optimistic)}


def crossing_run():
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
    return BubbleEconomy(p, shocks=sentiments([0, 0, 0, 1, 1, 1])).simulate()


def third_regime_run():
    """A run in which both kinds hold the bubble, through a burst and with every policy on."""
    policies = {"pension_tax": 0.01, "foreign_capital": 0.3, "bubble_tax": 0.2}
    p = Parameters(**THIRD_REGIME, **policies, optimism_persistence=0.99)
    shocks = {"tfp_innovation": [0.02, -0.01, 0.01, 0], "optimistic": [1, 1, 0, 0]}
    return BubbleEconomy(p, shocks=shocks).simulate()


# Random economies seldom reach the third regime, so these are checked as well.
RARE_RUNS = (crossing_run, third_regime_run)


def sometimes(strategy):
    return st.one_of(st.just(0.0), strategy)


parameters = st.builds(
    Parameters,
    working_years=st.integers(3, 14),
    retired_years=st.integers(2, 7),
    population_growth=st.floats(0.0, 0.08),
    technology_growth=st.floats(0.0, 0.08),
    discount_factor=st.floats(0.9, 1.1),
    risk_aversion=st.one_of(st.just(1.0), st.floats(0.9, 5)),
    leisure_weight=sometimes(st.floats(0.5, 3)),
    capital_share=st.floats(0.2, 0.4),
    depreciation=st.floats(0.05, 0.3),
    productive_share=st.floats(0.05, 0.9),
    investment_efficiency=st.floats(0.4, 0.95),
    optimism_persistence=st.floats(0.8, 1),
    pessimism_persistence=st.floats(0.3, 0.8),
    bubble_creation=sometimes(st.floats(0.001, 0.05)),
    holdings=st.sampled_from(["proportional", "equal"]),
    allow_negative_hours=st.booleans(),
    allow_borrowing=st.booleans(),
    pension_tax=sometimes(st.floats(0.001, 0.05)),
    foreign_capital=sometimes(st.floats(0.001, 0.1)),
    bubble_tax=sometimes(st.floats(0.01, 1)),
)


@st.composite
def runs(draw):
    """A run of a random economy through a random history, as far as it has an equilibrium."""
    p = draw(parameters)
    years = draw(st.lists(st.tuples(st.floats(-0.03, 0.03), st.booleans()), min_size=4, max_size=9))
    innovations, optimistic = zip(*years, strict=True)
    shocks = {"tfp_innovation": innovations, "optimistic": optimistic}
    try:
        run = BubbleEconomy(p, shocks=shocks, horizon=50).simulate()
    except NoSteadyStateError:
        assume(False)
    except (InsolvencyError, BubbleOutgrewError) as error:
        run = error.run
    assume(run.periods >= 2)
    return run
