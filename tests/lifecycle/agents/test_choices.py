"""What a user's households choose is what they get, and the markets still clear."""

import math

import numpy as np
import polars as pl
import pytest
from hypothesis import given

import olgagents as olg
from olgagents import BubbleEconomy, ChoiceError, Household, Parameters, testing
from tests.lifecycle.agents.households import Cautious
from tests.lifecycle.economies import ALL_OPTIONS, SMALL, THIRD_REGIME, crossing_run, sentiments

ECONOMIES = {
    "first regime": (Parameters(), 1),
    "second regime": (Parameters(risk_aversion=2, optimism_persistence=1), 2),
    "third regime": (Parameters(**THIRD_REGIME, optimism_persistence=0.99, pension_tax=0.01), 3),
    "elastic hours": (Parameters(leisure_weight=2, allow_borrowing=False, pension_tax=0.01), 1),
}
every_economy = pytest.mark.parametrize(("p", "regime"), ECONOMIES.values(), ids=ECONOMIES)


def choosing(rule):
    return type("Mine", (Household,), {"choose_consumption": rule})


def buying(rule):
    return type("Mine", (Household,), {"bubble_appetite": rule})


def boom(p, household_class=None, years=3):
    shocks = sentiments([1] * years)
    return BubbleEconomy(p, shocks=shocks, horizon=150, household_class=household_class).simulate()


def statuses(run):
    return dict(testing.equilibrium_report(run).select("condition", "status").iter_rows())


@every_economy
def test_a_class_that_changes_nothing_gives_the_plain_run_to_the_bit(p, regime):
    plain, own = boom(p), boom(p, type("Mine", (Household,), {}))
    assert own.aggregates.equals(plain.aggregates)
    assert own.agents.drop("advice").equals(plain.agents)
    assert own.agents["advice"].equals(own.agents["consumption"])


@every_economy
def test_what_it_returns_at_the_final_prices_is_what_it_consumes(p, regime):
    def rule(self, advice):
        prices = self.model.prices
        return advice * (1 - 0.001 * self.age / 60 * prices.wage / prices.saver_return)

    run = boom(p, choosing(rule))
    assert run.aggregates["regime"][0] == regime
    panel = run.agents.join(run.aggregates.select("period", "wage", "saver_return"), on="period")
    panel = panel.filter(pl.col("age") < p.ages)
    advice = panel["advice"].to_numpy()
    wanted = advice * (1 - 0.001 * panel["age"] / 60 * panel["wage"] / panel["saver_return"])
    np.testing.assert_allclose(panel["consumption"], wanted, rtol=1e-14)
    found = statuses(run)
    assert found.pop("departures from advice") == "recorded"
    assert set(found.values()) == {"holds"}


@every_economy
def test_a_departure_of_a_millionth_moves_prices_by_about_as_much(p, regime):
    prices = ("wage", "interest_rate", "saver_return")
    plain = boom(p).aggregates.select(prices).to_numpy()

    def moved(size):
        run = boom(p, choosing(lambda self, advice: advice * (1 - size)))
        return np.abs(run.aggregates.select(prices).to_numpy() / plain - 1).max()

    assert 1e-8 < moved(1e-6) < 1e-5
    assert moved(1e-5) / moved(1e-6) == pytest.approx(10, rel=0.01)


@every_economy
def test_who_spends_all_saves_exactly_nothing(p, regime):
    def rule(self, advice):
        return self.resources if self.kind == "unproductive" and self.age in (1, 25) else advice

    run = boom(p, choosing(rule), years=2)
    spenders = run.agents.filter(pl.col("age").is_in([1, 25]), kind="unproductive")
    assert not spenders.select("capital", "bubble", "wealth").to_numpy().any()
    assert (spenders["consumption"] != spenders["advice"]).any()
    testing.check_equilibrium(run)


def test_choices_settle_while_the_regime_changes():
    run = crossing_run(household_class=choosing(lambda self, advice: 0.99999 * advice))
    assert set(run.aggregates["regime"]) == {1, 2, 3}
    testing.check_equilibrium(run)


@given(testing.runs(household_class=Cautious, **ALL_OPTIONS))
def test_every_run_of_own_households_is_an_equilibrium(run):
    testing.check_equilibrium(run)
    assert "did not settle" not in (run.message or "")


def test_the_last_age_spends_all_whatever_it_returns():
    run = boom(SMALL, choosing(lambda self, advice: 0.9 * advice if self.age < 6 else None))
    assert not run.agents.filter(age=6)["wealth"].to_numpy().any()


def test_a_plan_starts_from_the_departure_and_is_optimal_afterwards():
    economy = BubbleEconomy("us", household_class=Cautious)
    economy.simulate(2)
    household = economy.household("productive", 10)
    plan, path, p = household.plan(), economy.expected_path(), economy.parameters
    assert plan["consumption"][0] == pytest.approx(household.consumption, rel=1e-9)
    growth = plan["consumption"].to_numpy()[1:3] / plan["consumption"].to_numpy()[:2]
    euler = (p.discount_factor * path["interest_rate"].to_numpy()[1:3]) ** (1 / p.risk_aversion)
    excess = growth * (1 + p.technology_growth) / euler
    assert excess[0] > 1 / 0.95 and excess[1] == pytest.approx(1, abs=1e-12)


def test_negative_advice_under_equal_holdings_may_be_followed_but_not_bettered():
    def burst(rule):
        shocks = sentiments([1] * 12 + [0])
        return olg.simulate("larin2016", shocks=shocks, household_class=choosing(rule))

    assert burst(lambda self, advice: advice).agents["consumption"].min() < 0
    with pytest.raises(ChoiceError, match=r"period 12.*borrowing limit"):
        burst(lambda self, advice: advice if advice > 0 else 1e-9)


def test_it_sees_this_years_prices_and_the_past():
    seen = {}

    def rule(self, advice):
        model = self.model
        seen[model.period] = model.prices.wage, model.past.height, model.to_run().periods
        return 0.9 * advice

    run = olg.simulate(SMALL.replace(leisure_weight=1), 3, household_class=choosing(rule))
    assert seen == {t: (wage, t, t) for t, wage in enumerate(run.aggregates["wage"])}


@pytest.mark.parametrize("value", [0, -1.0, math.nan, math.inf, None, "1", True, [1.0], 1j])
def test_a_choice_that_is_no_positive_number_names_the_household(value):
    def rule(self, advice):
        return value if (self.kind, self.age, self.model.period) == ("productive", 3, 1) else advice

    with pytest.raises(ChoiceError, match=r"period 1, .*productive household of age 3") as caught:
        boom(SMALL, choosing(rule))
    assert (caught.value.period, caught.value.run.periods) == (1, 1)


@pytest.mark.parametrize(("borrowing", "why"), [(False, "cannot borrow"), (True, "never repay")])
def test_the_borrowing_limit_is_kept(borrowing, why):
    def overspending(by):
        return choosing(lambda self, advice: self.resources + by if self.age == 1 else advice)

    p = SMALL.replace(allow_borrowing=borrowing)
    with pytest.raises(ChoiceError, match=f"productive household of age 1.*borrowing limit.*{why}"):
        boom(p, overspending(1000 if borrowing else 1e-9))
    if borrowing:
        assert (boom(p, overspending(0.01)).agents.filter(age=1)["wealth"] < 0).all()


def test_the_limit_on_borrowing_is_the_value_of_later_income():
    def borrower(factor):
        def rule(self, advice):
            if (self.kind, self.age) != ("productive", 5):
                return advice
            prices = self.model.prices  # one year of pension and transfer is left, about as today
            value = (prices.pension + prices.transfer) * 1.08 / prices.interest_rate
            return self.resources + factor * value

        return choosing(rule)

    p = SMALL.replace(productive_share=0.001, bubble_creation=0)
    assert boom(p, borrower(0.95), 1).agents.filter(kind="productive", age=5)["wealth"][0] < 0
    with pytest.raises(ChoiceError, match="never repay"):
        boom(p, borrower(1.05), 1)


def test_choices_that_cannot_settle_are_a_typed_error():
    asked = iter(range(10**9))
    fickle = choosing(lambda self, advice: advice * (0.9 + 0.05 * math.sin(next(asked))))
    with pytest.raises(olg.ConvergenceError, match=r"did not settle in period 0.* of age \d"):
        boom(SMALL, fickle)


def test_a_rule_that_overshoots_is_damped():
    def rule(self, advice):
        return advice * min(max((0.9 / self.model.prices.saver_return) ** 30, 0.7), 1.3)

    p = ECONOMIES["second regime"][0]
    run = boom(p, choosing(rule), 1)
    assert run.aggregates["regime"][0] == 2
    testing.check_equilibrium(run)


def test_side_effects_of_choosing_are_warned_of():
    class Counter(Household):
        asked = 0

        def choose_consumption(self, advice):
            self.asked += 1
            return advice

    with pytest.warns(olg.ModelWarning, match="choose_consumption changes asked"):
        boom(SMALL, Counter)


@pytest.mark.parametrize(("p", "regime"), list(ECONOMIES.values())[:3])
def test_the_bubble_is_shared_by_appetite(p, regime):
    plain, run = boom(p, years=1), boom(p, buying(lambda self, usual: self.age % 3), years=1)
    np.testing.assert_allclose(run.aggregates["bubble"], plain.aggregates["bubble"], rtol=1e-13)
    for kind in ("unproductive", "productive"):
        held = run.agents.filter(kind=kind)["bubble"].to_numpy()
        assert (held[0] > 0) == (kind == "unproductive" or regime == 3)
        np.testing.assert_allclose(held, held[0] * (np.arange(1, 61) % 3), rtol=1e-13)
    testing.check_equilibrium(run)


@pytest.mark.parametrize("holdings", ["proportional", "equal"])
def test_the_usual_appetite_is_saving_or_one(holdings):
    seen = []
    run = boom(SMALL.replace(holdings=holdings), buying(lambda s, u: seen.append(u) or u), 1)
    saving = run.agents.filter(kind="unproductive")["wealth"].to_numpy()[:-1]
    np.testing.assert_allclose(seen, 1 if holdings == "equal" else saving.clip(0))


@pytest.mark.parametrize(
    ("value", "why"),
    [(0, "nobody to buy"), (-1, "positive"), (math.nan, "positive"), (None, "or 0")],
)
def test_an_impossible_appetite_names_the_household(value, why):
    with pytest.raises(
        ChoiceError, match=f"bubble_appetite .*unproductive household of age 1.*{why}"
    ):
        boom(SMALL, buying(lambda self, usual: value))
