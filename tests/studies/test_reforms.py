import polars as pl
import pytest

import olgagents as olg

CALM = olg.Parameters(tfp_volatility=0, optimism_persistence=1, allow_borrowing=False)
SMALL = CALM.replace(working_years=12, retired_years=6, bubble_creation=0.05, depreciation=0.2)


@pytest.mark.parametrize("leisure_weight", [0, 2])
@pytest.mark.parametrize(
    "changes",
    [
        {"pension_tax": 0.005},
        {"foreign_capital": 0.05, "bubble_tax": 0.5},
        {"investment_efficiency": 0.55, "capital_share": 0.3, "depreciation": 0.25},
        {"bubble_creation": 0},
        {"population_growth": 0.03, "technology_growth": 0.01},
        {"survival": [0.99] * 17, "working_years": 13, "capital_share": 0.25},
        {"earnings": "us", "working_years": 10},
    ],
)
@pytest.mark.filterwarnings("ignore:Survival differs")
def test_a_transition_ends_in_the_new_steady_state(changes, leisure_weight):
    p = SMALL.replace(leisure_weight=leisure_weight, bubble_creation=0.01)
    transition = olg.reform(p, changes, at=6, notice=3, periods=320)
    steady = olg.steady_state(
        p.replace(**changes, retired_years=18 - changes.get("working_years", 12))
    )
    for name in (
        "capital",
        "consumption",
        "bubble",
        "labour",
        "net_exports",
        "retirees_per_worker",
    ):
        assert transition.reformed.aggregates[name][-1] == pytest.approx(
            getattr(steady, name), abs=1e-7
        )
    # With no risk, what people expected on hearing of it is what they got.
    alive = transition.gains.drop_nulls("age")
    assert (alive["gain"] - alive["expected_gain"]).abs().max() < 1e-8
    assert alive["weight"].sum() == pytest.approx(1)
    assert transition.share_who_gain == pytest.approx(transition.share_in_favour)


def test_a_reform_that_changes_nothing_changes_nothing():
    transition = olg.reform("baseline", {"bubble_creation": 0.15}, at=10, notice=4, periods=70)
    assert transition.reformed.agents.equals(transition.unreformed.agents)
    assert transition.share_who_gain == transition.share_in_favour == 0


def test_households_react_on_the_announcement_and_pay_from_the_start_date():
    transition = olg.reform(SMALL, {"pension_tax": 0.03}, at=8, notice=5)
    before, after = transition.unreformed, transition.reformed
    assert after.aggregates.head(3).equals(before.aggregates.head(3))
    assert after.aggregates["consumption"][3] > before.aggregates["consumption"][3] + 1e-6
    assert after.agents.filter(pl.col("pension") > 0)["period"].min() == 8
    assert olg.expected_path(after, 2)["capital"][20] == pytest.approx(
        before.aggregates["capital"][0]
    )
    assert olg.expected_path(after, 3)["capital"][20] == pytest.approx(
        after.aggregates["capital"][23]
    )


def test_a_run_resumes_between_announcement_and_reform(tmp_path):
    economy = olg.BubbleEconomy(SMALL.replace(tfp_volatility=0.01, leisure_weight=2))
    economy.simulate(2)
    economy.reform(in_years=4, pension_tax=0.005, working_years=11)
    economy.reform(survival="us", population_growth=0)
    economy.simulate(2).save(tmp_path / "run")
    assert olg.resume(tmp_path / "run", 6).agents.equals(economy.simulate(6).agents)


def test_impossible_reforms_are_refused():
    with pytest.raises(olg.InputError, match="risk_aversion cannot change within a run"):
        olg.reform("baseline", {"risk_aversion": 2})
    with pytest.raises(olg.InputError, match="at most 75 years ahead"):
        olg.BubbleEconomy().reform(100, pension_tax=0.01)
    with pytest.raises(olg.InputError, match="must stay below the 60 ages"):
        olg.reform("baseline", {"working_years": 60})
    with pytest.raises(olg.InputError, match="earnings has 12 values, but working_years is 13"):
        olg.reform(SMALL.replace(earnings=[1.0] * 12), {"working_years": 13})
    with pytest.raises(olg.NoSteadyStateError, match="After the reform: No bubbly steady state"):
        olg.reform("baseline", {"investment_efficiency": 1})


def test_far_fewer_gain_from_a_bubble_tax_than_expect_to():
    transition = olg.reform("baseline", {"bubble_tax": 0.02}, periods=60)
    shares = transition.share_in_favour, transition.share_who_gain
    assert shares == pytest.approx((0.98, 0.52), abs=0.005)


def test_a_bubble_tax_of_a_tenth_bankrupts_retirees():
    with pytest.raises(olg.InsolvencyError, match=r"age 60 .* its share of the bubble tax"):
        olg.reform("baseline", {"bubble_tax": 0.1}, periods=60)
