"""Loans on the bubble, the margin call, partial crashes and the ceiling."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import olgagents as olg
from olgagents import testing
from olgagents.studies.contributions import live_year
from tests.lifecycle.economies import ON_CREDIT, SMALL, THIRD_REGIME, matching_run, sentiments

pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")
# From a separate implementation of the same equations, as are the preset's figures below.
REFERENCE = json.loads(Path(__file__).with_name("credit_paths.json").read_text())
SHOCKS = {"tfp_innovation": [0.01, -0.02, 0, 0.01, 0, 0], "optimistic": [1, 1, 0, 0, 1, 1]}
LOANS = {"bubble_on_credit": 0.3, "foreign_lending": 0.2, "crash_size": 0.3}
SECOND_REGIME = olg.Parameters(
    **LOANS, risk_aversion=2, optimism_persistence=0.95, pessimism_persistence=0.3
)
COLUMNS = ("crash", "credit", "foreign_loans", "margin_call", "capital_services")


def statuses(run):
    return set(testing.equilibrium_report(run)["status"])


@pytest.fixture(scope="module")
def run():
    return olg.simulate(ON_CREDIT, shocks=SHOCKS)


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_paths(name):
    case = REFERENCE[name]
    assert statuses(matching_run(case, horizon=case["horizon"])) == {"holds"}


def test_the_preset_is_the_reference_economy_and_meets_its_targets():
    p, steady = olg.load_scenario("us-credit").parameters, olg.steady_state("us-credit")
    assert p == olg.Parameters(**REFERENCE["us_credit"]["parameters"])
    found = steady.capital_to_output, steady.saver_return, steady.bubble_to_output
    assert (*found, steady.spare_wealth / steady.output) == pytest.approx(
        (2.8, 1.01, 0.6, 0.9), abs=1e-4
    )
    assert steady.friction_loss == 0


@pytest.mark.parametrize(
    ("changes", "due"),
    [
        ({}, [-1.2, -1.3, -1.1, -3.1, -3.0, -2.5, -6.5, 3.0, 2.7]),
        ({"foreign_lending": 0}, [-1.2, -1.2, -1.0, -3.0, -2.9, -2.5, 3.6, 3.3, 3.0]),
        ({"bubble_on_credit": 0}, [0.0, 0.0, 0.2, -1.7, -1.6, -1.3, 4.4, 4.3, 4.2]),
    ],
)
def test_a_crash_is_a_recession_only_with_credit(changes, due):
    response = olg.load_scenario("us-credit", **changes).impulse_response("burst", 6)[[0, 1, 5]]
    found = response.select("output", "consumption", "investment").to_numpy().T.ravel()
    assert found == pytest.approx(due, abs=0.05)
    assert ("credit" in response.columns) == ("bubble_on_credit" not in changes)


@pytest.mark.parametrize(
    ("debt", "bubble", "deficit"),
    [(0, 0.575, 0), (1, 0.62, 0.02), (2, 0.67, 0.037), (2.6, 0.94, 0.034)],
)
def test_debt_first_enlarges_the_presets_bubble(debt, bubble, deficit):
    steady = olg.steady_state("us-credit", public_debt=debt)
    assert steady.bubble_to_output == pytest.approx(bubble, abs=5e-3)
    assert steady.primary_deficit_to_output == pytest.approx(deficit, abs=5e-4)


def test_without_surprises_loans_from_home_change_nothing():
    economies = [
        olg.BubbleEconomy(ON_CREDIT.replace(foreign_lending=0, bubble_on_credit=share))
        for share in (0, 0.7)
    ]
    for economy in economies:
        economy.reform(2, pension_tax=0.02)
        for _ in range(6):
            live_year(economy)
    without, on_credit = (economy.to_run().agents for economy in economies)
    assert on_credit["loan"].max() > 0
    for name in ("consumption", "wealth"):
        np.testing.assert_allclose(on_credit[name], without[name], rtol=0, atol=1e-9)


@pytest.mark.parametrize("older", [{}, {"leisure_weight": 1, "allow_borrowing": False}])
def test_without_shocks_a_transition_ends_at_the_new_steady_state(older):
    economy = olg.BubbleEconomy(ON_CREDIT.replace(**older, bubble_ceiling=None))
    economy.reform(2, capital_productivity=0.4, bubble_on_credit=0.2, foreign_lending=0.6)
    for _ in range(220):
        live_year(economy)
    steady, last = olg.steady_state(economy.parameters), economy.past.row(-1, named=True)
    for name in ("capital", "capital_services", "credit", "net_exports", "labour_tax"):
        assert last[name] == pytest.approx(getattr(steady, name), abs=1e-9)


def test_in_the_second_regime_a_crash_lowers_output_and_a_boom_cannot_raise_it():
    p = SECOND_REGIME.replace(investment_efficiency=0.9, capital_productivity=0.1)
    run = olg.simulate(p, shocks=sentiments([1, 0, 1]))
    years = run.aggregates
    assert set(years["regime"]) == {2} and statuses(run) == {"holds"}
    assert years["margin_call"].sign().to_list() == [0, -1, 0]
    assert (years["capital_services"] < years["capital"]).to_list() == [False, True, False]


@pytest.mark.parametrize(
    ("p", "regime"),
    [
        (SECOND_REGIME.replace(capital_productivity=0.9), 2),  # where σR is below R̃
        (olg.Parameters(**THIRD_REGIME, **LOANS, capital_productivity=0.6, pension_tax=0.01), 3),
        (
            ON_CREDIT.replace(
                capital_productivity=1, investment_efficiency=0.6, bubble_ceiling=None
            ),
            1,
        ),
    ],
)
def test_there_is_no_margin_call_where_the_productive_expected_no_gain(p, regime):
    run = olg.simulate(p, shocks=sentiments([0, 0]))
    assert set(run.aggregates["regime"]) == {regime} and statuses(run) == {"holds"}
    assert run.aggregates["crash"].min() > 0 and not run.aggregates["margin_call"].abs().max()


def test_a_margin_call_needs_claims_to_share_it_by():
    economy = olg.BubbleEconomy(ON_CREDIT)
    for age in range(1, ON_CREDIT.ages):
        economy.household("productive", age).capital = -1e-4
    economy.force(optimistic=True)
    with pytest.raises(olg.InsolvencyError, match="productive households' claims sum to -"):
        economy.step()


def test_a_household_that_cannot_repay_its_loan_is_named():
    economy = olg.BubbleEconomy(ON_CREDIT.replace(bailout=0))
    retiree = economy.household("productive", 5)
    retiree.bubble += 4
    retiree.loan += 4
    economy.force(optimistic=False)
    with pytest.raises(olg.InsolvencyError, match=r"age 6 .* on credit, and after the crash"):
        economy.step()


def test_a_long_boom_comes_to_rest_at_the_ceiling_and_its_crash_starts_small():
    run = olg.simulate("us-credit", shocks=sentiments([1] * 40 + [0] * 4))
    size = run.aggregates["bubble"] / olg.steady_state("us-credit").output
    np.testing.assert_allclose(size[12:40], 1.5, rtol=1e-10)
    falls = run.aggregates["crash"][40:]
    assert 0 < falls[0] < 0.1 and falls.is_sorted() and falls[-1] == 0.5 and not run.warnings


def test_the_ceiling_holds_for_the_first_bubbles_of_a_run_that_starts_without():
    p = ON_CREDIT.replace(initial_bubble=False, pessimism_persistence=0.99, crash_size=1)
    run = olg.simulate(p, shocks=sentiments([1, 1]))
    ceiling = 0.05 * olg.steady_state(p, bubble_creation=0).output
    assert run.aggregates["bubble"][0] == pytest.approx(ceiling) and statuses(run) == {"holds"}


def test_a_bubble_that_is_put_above_its_ceiling_is_riskless_and_warned_of():
    economy = olg.BubbleEconomy(ON_CREDIT)
    economy.force(bubble_return=3.0)
    with pytest.warns(olg.ModelWarning, match="above its ceiling, first in period 0"):
        economy.step()
    economy.force(optimistic=False)
    years = (run := economy.simulate(1)).aggregates
    assert years["bubble_return"][1] == years["saver_return"][0] and years["crash"][1] == 0
    assert statuses(run) == {"holds", "recorded"}


def test_a_ceiling_must_leave_room_for_the_steady_bubble_and_cannot_be_reformed():
    with pytest.raises(olg.InputError, match=r"0.02 must be above the steady bubble, .* 0.02655"):
        olg.BubbleEconomy(ON_CREDIT.replace(bubble_ceiling=0.02))
    economy = olg.BubbleEconomy(ON_CREDIT)
    with pytest.raises(olg.InputError, match="above the steady bubble after the reform"):
        economy.reform(bubble_creation=0.03)
    with pytest.raises(olg.InputError, match="bubble_ceiling cannot change within a run"):
        economy.reform(bubble_ceiling=0.1)
    assert economy.simulate(2).settings["reforms"] == []
    table = olg.existence_map(ON_CREDIT, {"bubble_ceiling": [0.02, 1], "bailout": [0]}, workers=1)
    assert table["outcome"].to_list() == ["invalid parameters", "bubble"]


def test_a_map_marks_no_endless_growth_under_a_ceiling():
    grid = {"crash_size": [0.5], "bailout": [0]}
    capped, free = (
        olg.existence_map(p, grid, workers=1)["bubble_growth"].item()
        for p in (ON_CREDIT, ON_CREDIT.replace(bubble_ceiling=None))
    )
    assert capped is None and free > 0


def test_the_word_none_takes_the_ceiling_away():
    assert olg.load_scenario("us-credit", bubble_ceiling="none").parameters.bubble_ceiling is None


def test_the_warning_of_a_growing_bubble_knows_of_partial_crashes():
    p = olg.load_scenario("us-credit", bubble_ceiling=None).parameters
    with pytest.warns(olg.ModelWarning, match="grows 10.3% a year .* above 0.962"):
        olg.BubbleEconomy(p)
    assert olg.steady_state(p, optimism_persistence=0.962).bubble_growth == pytest.approx(1, 1e-4)


def test_promises_keep_their_terms_through_a_surprise_reform():
    economy = olg.BubbleEconomy(ON_CREDIT, shocks=sentiments([1, 0, 0]))
    economy.step()
    unreformed = economy.branch().simulate().aggregates
    economy.reform(crash_size=0.2, bubble_on_credit=0, foreign_lending=0)
    years = (run := economy.simulate()).aggregates
    assert years["crash"].to_list() == pytest.approx([0, 0.5, 0.2])
    assert years["margin_call"][1] == pytest.approx(unreformed["margin_call"][1])
    assert not years["credit"][1] and not years["margin_call"][2] and statuses(run) == {"holds"}


def test_a_given_return_is_pessimistic_when_it_falls_short():
    economy = olg.BubbleEconomy(ON_CREDIT)
    with pytest.raises(olg.InputError, match=r"contradicts bubble_return = 0.7: .* here 1.00721"):
        economy.force(optimistic=True, bubble_return=0.7)
    for forced in ({"optimistic": False, "bubble_return": 0.7}, {"bubble_return": 1.2}):
        economy.force(**forced)
        economy.step()
    assert economy.past["optimistic"].to_list() == [False, True]
    table = olg.simulate(ON_CREDIT, shocks={"tfp_innovation": [0, 0], "bubble_return": [0.7, 1.2]})
    assert table.aggregates["optimistic"].to_list() == [False, True] and not table.warnings


def test_forced_optimism_overrides_a_tables_falling_return():
    economy = olg.BubbleEconomy(ON_CREDIT, shocks={"bubble_return": [0.7]})
    economy.force(optimistic=True)
    assert economy.simulate().aggregates["bubble_return"][0] > 1


@pytest.mark.parametrize("column", ["loan", "loan_in", "loan_repayment"])
def test_a_millionth_in_any_loan_is_caught(run, column):
    wrong = pl.col(column) + 1e-6 * (pl.int_range(pl.len()) == 26)
    with pytest.raises(AssertionError, match="budgets: fails in period 2"):
        testing.check_equilibrium(replace(run, agents=run.agents.with_columns(wrong)))


@pytest.mark.parametrize("column", [*COLUMNS, "bubble_return"])
@pytest.mark.parametrize("period", [1, 2, 5])
def test_a_millionth_in_the_aggregates_is_caught_without_the_panel(run, column, period):
    wrong = pl.col(column) + 1e-6 * (pl.col("period") == period)
    damaged = replace(run, aggregates=run.aggregates.with_columns(wrong), agents=None)
    with pytest.raises(AssertionError, match=f"fails in period {period}"):
        testing.check_equilibrium(damaged)


@pytest.mark.parametrize(
    "name", ["capital_productivity", "bubble_on_credit", "foreign_lending", "crash_size"]
)
def test_a_run_is_no_equilibrium_under_other_terms(run, name):
    other = ON_CREDIT.replace(**{name: getattr(ON_CREDIT, name) + 1e-4})
    assert "fails" in statuses(replace(run, parameters=other, agents=None))


def test_an_economy_without_credit_shows_none_of_it():
    run, steady = olg.simulate(SMALL, 3), olg.steady_state(SMALL)
    assert not {"loan", "loan_in", "loan_repayment"} & set(run.agents.columns)
    assert not set(COLUMNS) & set(steady.listed()) and steady.credit == 0
    assert "margin calls" not in testing.equilibrium_report(run)["condition"]
    assert run.aggregates["capital_services"].equals(run.aggregates["capital"])


@pytest.mark.slow
@pytest.mark.parametrize(("optimistic", "years"), [(1, 1000), (0, 100)])
def test_the_preset_lasts_through_one_sentiment(optimistic, years):
    run = olg.simulate("us-credit", shocks=sentiments([optimistic] * years), record_agents=False)
    assert set(run.aggregates["regime"]) == {1} and not run.warnings
    assert "fails" not in statuses(run)


def test_a_saved_run_with_loans_and_debt_opens_and_goes_on():
    saved = olg.load_run(Path(__file__).parents[1] / "samples" / "run-v2-credit")
    run = olg.resume(saved, 3)
    assert saved.parameters == ON_CREDIT and saved.aggregates["crash"].to_list() == [0, 0.5, 0]
    assert run.agents.filter(period=3)["loan_in"].sum() > 0
    testing.check_equilibrium(run)
