"""What must hold in every economy, by the same checks and strategies that users have."""

import warnings

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from olgagents import (
    BubbleEconomy,
    BubbleOutgrewError,
    FiscalError,
    Household,
    InsolvencyError,
    MarketClearingError,
    NoSteadyStateError,
    testing,
)
from olgagents.lifecycle.reforms import DEMOGRAPHY, REFORMABLE, reformed
from tests.lifecycle.agents.governments import Rescue
from tests.lifecycle.agents.households import Cautious
from tests.lifecycle.economies import ALL_OPTIONS, RARE_RUNS

# The economy's own endings. A solver that gives up, or a market that does not clear, is our fault.
NO_EQUILIBRIUM = (InsolvencyError, BubbleOutgrewError, FiscalError)


def check_all_that_is_defined(run):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        testing.check_equilibrium(run)
    doubts = [line for warning in caught for line in str(warning.message).splitlines()[1:]]
    assert all("not checked (undefined" in line for line in doubts)


@settings(max_examples=2 * settings().max_examples)
@given(testing.parameters(**ALL_OPTIONS), testing.shock_histories())
def test_every_run_is_an_equilibrium(p, shocks):
    try:
        run = BubbleEconomy(p, shocks=shocks, horizon=60).simulate()
    except NO_EQUILIBRIUM as error:
        run = error.run
    assume(run.periods)
    check_all_that_is_defined(run)


@given(testing.runs(government=True, credit=st.booleans(), horizon=60))
def test_every_run_with_a_government_is_an_equilibrium(run):
    assert "gave up" not in (run.message or "")
    check_all_that_is_defined(run)


@pytest.mark.parametrize("build", RARE_RUNS)
def test_the_third_regime_has_the_same_properties(build):
    run = build()
    assert 3 in run.aggregates["regime"]
    assert set(testing.equilibrium_report(run)["status"]) == {"holds"}


@st.composite
def changes_to(draw, p):
    """Draw a reform from another economy with as many ages. Earnings must cover its work."""
    working = draw(st.integers(max(p.working_years - 2, 2), min(p.working_years + 2, p.ages - 1)))
    earnings = st.none() | st.lists(st.floats(0.4, 1.8), min_size=p.ages, max_size=p.ages)
    lives = {"working_years": working, "retired_years": p.ages - working, "earnings": earnings}
    other = draw(testing.parameters(**ALL_OPTIONS, **lives))
    names = draw(st.sets(st.sampled_from(REFORMABLE)) | st.just(set()))
    names |= draw(st.sets(st.sampled_from(DEMOGRAPHY), min_size=0 if names else 1))
    if names & {"working_years", "retired_years"}:
        names |= {"working_years", "earnings"}
    changes = {name: getattr(other, name) for name in sorted(names)}
    if draw(st.booleans()):
        return changes | {"borrow_for": draw(st.integers(1, 4))}
    changes.pop(changes.get("balanced_by", p.balanced_by), None)  # which is solved for
    return changes


@given(
    testing.parameters(**ALL_OPTIONS),
    testing.shock_histories(periods=5),
    st.sampled_from([None, None, Cautious]),
    st.sampled_from([None, None, Rescue]),
    st.integers(0, 2),
    st.lists(st.integers(0, 3), min_size=1, max_size=2),
    st.data(),
)
def test_the_conditions_hold_through_reforms_and_a_gift(p, shocks, own, ruler, wait, notices, data):
    economy = BubbleEconomy(
        p, shocks=shocks, horizon=70, household_class=own, government_class=ruler
    )
    try:
        economy.simulate(wait)
        for notice in sorted(notices):
            economy.reform(notice, **(changes := data.draw(changes_to(p))))
            p = reformed(p, changes)
        economy.household("unproductive", 1).capital += 0.01
        run = economy.simulate()
    except NoSteadyStateError:
        assume(False)
    except NO_EQUILIBRIUM as error:
        run = error.run
    assume(run is not None and run.periods > wait)
    check_all_that_is_defined(run)


@given(testing.parameters(**ALL_OPTIONS), st.integers(0, 2**32))
def test_a_seed_gives_the_same_run_to_the_bit(p, seed):
    try:
        first, second = (BubbleEconomy(p, seed=seed, horizon=40).simulate(n) for n in (4, 6))
    except NO_EQUILIBRIUM:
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
