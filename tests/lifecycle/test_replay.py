"""Going back to an earlier year of a run, and futures that leave the agents or the process."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from polars.testing import assert_frame_equal

import olgagents as olg
from olgagents import BubbleEconomy
from tests.lifecycle.economies import GOVERNED, ON_CREDIT, RISKY_CREDIT, SMALL

SAMPLES = Path(__file__).parents[1] / "samples"
pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")


def same(ours, theirs):
    assert_frame_equal(ours, theirs, check_exact=True)


class Fickle(olg.Household):
    mood = 0.0

    def choose_consumption(self, advice):
        return advice * (1 - 0.02 * self.mood)

    def step(self):
        self.mood = self.rng.random()
        if self.age == 2:
            self.capital *= 0.99


class Activist(olg.Government):
    moves = 0

    def transfer(self, household):
        return 0.1 * max(household.bubble_loss, 0)

    def step(self):
        if self.model.period % 3 == 0:
            self.moves += 1
            self.model.reform(capital_tax=self.model.parameters.capital_tax - 0.01)


def eventful(**options):
    """A run to which all was done that can be, with the economy after each of its years."""
    scenario = olg.load_scenario(ON_CREDIT, reforms=[{"at": 4, "bubble_tax": 0.1}])
    economy, after = BubbleEconomy(scenario, seed=3, **options), []
    for period in range(12):
        if period == 2:
            economy.force(bubble_return=0.7)
        if period == 3:
            economy.reform(2, public_spending=0.07)
        if period == 5:
            economy.household("productive", 2).capital += 2.0**-10
        if period == 6:
            economy = economy.branch(seed=8)
        if period == 9:
            economy.force(optimistic=False, tfp_innovation=-0.01)
        economy.step()
        after.append(economy.branch())
    return economy.to_run(), after


@pytest.mark.parametrize("own", [{}, {"government_class": Activist}], ids=["plain", "own"])
def test_each_earlier_year_goes_on_as_the_economy_of_that_year_does(own):
    run, after = eventful(record_agents=False, **own)
    for period in (0, 2, 3, 5, 7, 10):
        again = BubbleEconomy.from_run(run, **own, end=period)
        ours, theirs = (e.branch(seed=1).simulate(5) for e in (again, after[period]))
        assert_frame_equal(
            ours.aggregates.drop("sweeps"),
            theirs.aggregates.drop("sweeps"),
            rel_tol=1e-9,
            abs_tol=1e-12,
        )
        assert ours.settings["reforms"] == theirs.settings["reforms"]


def test_the_later_shocks_are_still_to_come_and_then_the_seeds():
    run, after = eventful()
    names = "tfp_innovation", "optimistic"
    again = BubbleEconomy.from_run(run, end=0).simulate(15).aggregates
    same(again[names], after[-1].simulate(4).aggregates[names])
    assert again["bubble_return"][2] == 0.7


def test_households_that_draw_and_give_are_lived_again_to_the_bit():
    run = olg.simulate(SMALL, 8, seed=5, household_class=Fickle)
    again = BubbleEconomy.from_run(run, Fickle, end=4).simulate(3)
    same(again.agents, run.agents)


def test_a_class_that_has_changed_since_is_refused():
    run = olg.simulate(SMALL, 8, household_class=Fickle)
    edited = type("Fickle", (Fickle,), {"choose_consumption": lambda self, advice: 0.9 * advice})
    with pytest.raises(olg.InputError, match=r"period 0 is off by .* The code of Fickle may have"):
        BubbleEconomy.from_run(run, edited, end=4)


@pytest.mark.parametrize(
    "name", [p.name for p in sorted(SAMPLES.glob("run-*")) if "own" not in p.name]
)
def test_every_stored_run_can_be_lived_again_and_looked_ahead_from(name):
    run = olg.load_run(SAMPLES / name)
    for start in (run.periods - 2, None):
        outlook = olg.forecast(run, 2, 2, start=start)
        assert outlook.paths["period"][0] == run.periods - (start is not None)
        assert olg.plots.forecast(outlook).axes


@settings(max_examples=8)
@given(olg.testing.parameters(government=True, credit=True))
def test_futures_without_agents_are_the_agents_to_the_bit(p):
    try:
        economy = BubbleEconomy(p, seed=1)
        economy.simulate(2)
        outlook = olg.forecast(economy, 4, 2)
        lived = economy.branch(seed=outlook.histories["seed"][1]).simulate(4)
    except olg.EquilibriumError:
        return
    same(outlook.paths.filter(history=1).drop("history"), lived.aggregates[2:])


@pytest.mark.parametrize(
    ("p", "own"),
    [
        (ON_CREDIT, {}),
        (RISKY_CREDIT, {}),
        (GOVERNED, {"household_class": Fickle, "government_class": Activist}),
    ],
    ids=["plain", "rational", "own"],
)
def test_workers_change_no_bit(p, own):
    run, asked = olg.simulate(p, 4, **own), {"stress": "crash", "changes": {"bailout": 0.2}}
    one, two = (olg.forecast(run, 3, 7, workers=n, **asked, **own) for n in (1, 2))
    for ours, theirs in zip(one.cases(), two.cases(), strict=True):
        for name in ("paths", "histories", "cohorts", "quantiles", "risks"):
            same(getattr(ours, name), getattr(theirs, name))
    assert np.ptp(one.paths["output"].to_numpy()) > 0
