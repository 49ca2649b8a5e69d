"""What must hold in every economy, by the same checks and strategies that users have."""

import warnings

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from olgagents import (
    BubbleEconomy,
    EquilibriumError,
    Household,
    MarketClearingError,
    NoSteadyStateError,
    testing,
)
from olgagents.lifecycle.schedule import REFORMABLE
from tests.lifecycle.economies import RARE_RUNS


def check_all_that_is_defined(run):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        testing.check_equilibrium(run)
    doubts = [line for warning in caught for line in str(warning.message).splitlines()[1:]]
    assert all("not checked (undefined" in line for line in doubts)


@settings(max_examples=150)
@given(testing.runs())
def test_every_run_is_an_equilibrium(run):
    check_all_that_is_defined(run)
    assert "The solver gave up" not in (run.message or "")


@pytest.mark.parametrize("build", RARE_RUNS)
def test_the_third_regime_has_the_same_properties(build):
    run = build()
    assert 3 in run.aggregates["regime"]
    assert set(testing.equilibrium_report(run)["status"]) == {"holds"}


@settings(max_examples=50)
@given(
    testing.parameters(),
    testing.shock_histories(periods=5),
    testing.parameters(),
    st.sets(st.sampled_from(REFORMABLE), min_size=1),
    st.integers(0, 2),
    st.integers(0, 2),
)
def test_the_conditions_hold_through_a_reform_and_a_gift(p, shocks, other, names, wait, notice):
    economy = BubbleEconomy(p, shocks=shocks, horizon=50)
    try:
        economy.simulate(wait)
        economy.reform(notice, **{name: getattr(other, name) for name in names})
        economy.household("unproductive", 1).capital += 0.01
        run = economy.simulate()
    except NoSteadyStateError:
        assume(False)
    except EquilibriumError as error:
        run = error.run
    assume(run.periods > wait)
    check_all_that_is_defined(run)


@given(testing.parameters(), st.integers(0, 2**32))
def test_a_seed_gives_the_same_run_to_the_bit(p, seed):
    try:
        first, second = (BubbleEconomy(p, seed=seed, horizon=40).simulate(n) for n in (4, 6))
    except EquilibriumError:
        assume(False)
    assert first.aggregates.equals(second.aggregates.head(4))
    assert first.agents.equals(second.agents.head(first.agents.height))


def test_a_wrong_budget_stops_the_run(monkeypatch):
    economy, settle = BubbleEconomy(), Household.settle_budget

    def with_a_gift(household, *arguments):
        household.resources += 1e-6 * (household.age == 30)
        return settle(household, *arguments)

    economy.simulate(2)
    monkeypatch.setattr(Household, "settle_budget", with_a_gift)
    with pytest.raises(MarketClearingError, match="goods market does not clear in period 2"):
        economy.step()
    # With the economy's own check out of the way, the public one catches it too.
    monkeypatch.setattr("olgagents.lifecycle.economy.check_markets", lambda row: None)
    with pytest.raises(AssertionError, match=r"budgets: fails in period 2 .* of age 30"):
        testing.check_equilibrium(economy.simulate(1))
