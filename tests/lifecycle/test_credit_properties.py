"""What credit and partial crashes promise, in random economies with all the other options."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from olgagents import BubbleEconomy, steady_state, testing
from tests.lifecycle.test_properties import NO_EQUILIBRIUM, check_all_that_is_defined

pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")
BUBBLY = {"credit": True, "government": st.booleans(), "bubble_creation": st.floats(0.002, 0.05)}
CALLED = {"capital_productivity": st.floats(0.3, 0.9), "bubble_on_credit": st.floats(0.2, 1)}


def stepped(economy, **shocks):
    twin = economy.branch(seed=0)
    twin.force(tfp_innovation=0, **shocks)
    try:
        return twin.simulate(1)
    except NO_EQUILIBRIUM:
        assume(False)


@given(testing.runs(credit=True, government=st.booleans(), horizon=60))
def test_every_run_with_credit_is_an_equilibrium(run):
    assert "gave up" not in (run.message or "")
    check_all_that_is_defined(run)


@given(testing.runs(**BUBBLY, horizon=60))
def test_the_bet_is_fair(run):
    economy, last = BubbleEconomy.from_run(run), run.aggregates.row(-1, named=True)
    boom, crash = (stepped(economy, optimistic=z).aggregates["bubble_return"][-1] for z in (1, 0))
    chance = run.parameters.chance_of_optimism(last["optimistic"])
    assert chance * boom + (1 - chance) * crash == pytest.approx(last["saver_return"], rel=1e-12)
    assert crash >= last["saver_return"] * (1 - run.parameters.crash_size) - 1e-12


@given(testing.parameters(**BUBBLY, bubble_ceiling=None), st.floats(1.05, 2), st.integers(0, 99))
def test_the_ceiling_holds(p, headroom, seed):
    steady = steady_state(p)
    p = p.replace(bubble_ceiling=headroom * steady.bubble_to_output)
    try:
        years = BubbleEconomy(p, seed=seed, horizon=60).simulate(15).aggregates
    except NO_EQUILIBRIUM:
        assume(False)
    # It cannot hold back the return that savers expect, should that alone carry the bubble over.
    over = (years["bubble"] > headroom * steady.bubble * (1 + 1e-9)).to_numpy()
    expected = np.r_[steady.saver_return, years["saver_return"][:-1]]
    np.testing.assert_allclose(years["bubble_return"].to_numpy()[over], expected[over], rtol=1e-12)


def leave(economy, kind, total):
    """Scale a kind's claims to a `total`, and give the difference to the other kind's young."""
    people, ages = economy.population, range(1, economy.parameters.ages)
    own = int(kind == "unproductive")
    held = sum(people.saver_weights[own, a - 1] * economy.household(kind, a).capital for a in ages)
    assume(held > total)
    for age in ages:
        economy.household(kind, age).capital *= total / held
    other = economy.household(("unproductive", "productive")[own], 1)
    other.capital += (held - total) / people.saver_weights[1 - own, 0]


@pytest.mark.slow
@pytest.mark.parametrize("bound", ["the unproductive's capital", "their own capital", "the loans"])
@given(data=st.data())
def test_walras_law_holds_at_each_bound_of_the_margin_call(bound, data):
    further = {"pension_tax": st.floats(0.02, 0.05), "bubble_ceiling": None}
    if bound == "the loans":
        further |= {"public_debt": 0, "foreign_lending": st.floats(0.6, 0.9)}
    p = data.draw(testing.parameters(**BUBBLY, **CALLED, **further))
    economy, steady = BubbleEconomy(p, horizon=60), steady_state(p)
    assume(steady.regime == 1)
    lent, loss = steady.debt + steady.credit - steady.foreign_loans, steady.credit / 2
    if bound == "the unproductive's capital":
        leave(economy, "unproductive", lent + (due := loss / 2))
    elif bound == "their own capital":
        leave(economy, "productive", (size := min(loss, lent) / 2) * p.investment_efficiency)
        due = -size
    else:
        assume(steady.capital - steady.spare_wealth - p.foreign_capital > lent)
        due = -lent
    run = stepped(economy, bubble_return=steady.saver_return * (1 + np.sign(due) / 2))
    year = run.aggregates.row(0, named=True)
    assert year["margin_call"] == pytest.approx(due, rel=1e-7)
    uses = "consumption", "investment", "government_purchases", "friction_loss", "net_exports"
    assert sum(year[name] for name in uses) == pytest.approx(year["output"], rel=1e-10)
    check_all_that_is_defined(run)
