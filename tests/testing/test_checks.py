"""The checks can fail, and say where."""

import json
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import polars as pl
import pytest

import olgagents as olg
from olgagents import testing
from olgagents.lifecycle.economics.budget import INCOME
from olgagents.lifecycle.inspection.forecasts import Forecaster
from olgagents.lifecycle.kernels.layout import Preferences
from olgagents.registry import models
from tests.lifecycle.agents.households import Cautious
from tests.lifecycle.economies import MORTAL, SMALL, crossing_run, sentiments, third_regime_run

SAMPLES = Path(__file__).parents[1] / "samples"
HOUSEHOLD_COLUMNS = (
    *INCOME,
    *("consumption", "hours", "capital_in", "bubble_in", "capital", "bubble", "wealth", "weight"),
)


def small_run(optimistic=(0, 1, 0), p=SMALL, **options):
    return olg.BubbleEconomy(p, shocks=sentiments(optimistic), horizon=40, **options).simulate()


def ageing_run():
    economy = olg.BubbleEconomy(MORTAL, shocks=sentiments((1, 0, 1, 1)), horizon=60)
    economy.reform(1, population_growth=0.03, survival=[0.97] * 5)
    economy.reform(2, working_years=3, technology_growth=0.09)
    return economy.simulate()


def nudged(run, frame, column, row, by=1e-6):
    table = getattr(run, frame)
    return replace(
        run,
        **{frame: table.with_columns(table[column].clone().scatter(row, table[column][row] + by))},
    )


def failures(run):
    return testing.equilibrium_report(run).filter(status="fails")


def by_status(run, status):
    return set(testing.equilibrium_report(run).filter(status=status)["condition"])


@pytest.mark.parametrize("column", HOUSEHOLD_COLUMNS)
def test_a_millionth_more_in_any_households_cell_is_caught(column):
    run = small_run(p=MORTAL)
    assert failures(run).is_empty()
    # Steps of 7 pass through the periods, kinds and ages, and the columns start in turn.
    for row in range(HOUSEHOLD_COLUMNS.index(column) % 7, run.agents.height, 7):
        found = failures(nudged(run, "agents", column, row)).select("period", "kind", "age")
        assert run.agents.select(found.columns).row(row) in found.rows()


@pytest.mark.slow
@pytest.mark.parametrize(
    "build",
    [
        small_run,
        ageing_run,
        lambda: small_run((1, 0, 1), SMALL.replace(leisure_weight=1), household_class=Cautious),
        lambda: crossing_run(horizon=80),
        lambda: third_regime_run(horizon=80),
    ],
)
def test_a_millionth_more_in_any_price_or_aggregate_is_caught(build):
    run = build()
    assert failures(run).is_empty()
    periods = range(run.periods) if run.parameters.ages < 10 else (0, run.periods - 1)
    for column in run.aggregates.select(
        pl.selectors.float() - pl.selectors.ends_with("_residual")
    ).columns:
        for period in periods:
            assert period in failures(nudged(run, "aggregates", column, period))["period"], column


def test_the_error_names_the_condition_the_period_and_the_household():
    run = nudged(small_run(), "agents", "pension", 12 + 6 + 4)
    where = "budgets: fails in period 1 for the unproductive household of age 5 .25 years"
    with pytest.raises(AssertionError, match=where):
        testing.check_equilibrium(run)


@pytest.mark.parametrize(
    ("frame", "column", "row", "by", "condition"),
    [
        ("agents", "capital_in", 14, 1e-6, "holdings carried"),
        ("agents", "bubble_in", 2, 1e-6, "steady start"),
        ("agents", "capital_in", 12, 1e-6, "empty hands"),
        ("agents", "bubble", 17, 1e-6, "empty hands"),
        ("agents", "bubble", 8, -1e-6, "constraints"),
        ("agents", "hours", 5, 1e-6, "constraints"),
        ("agents", "hours", 0, -1e-6, "labour market"),
        ("agents", "capital_income", 14, 1e-6, "loan market"),
        ("agents", "bubble_sales", 14, 1e-6, "bubble market"),
        ("agents", "transfer", 14, 1e-6, "government budget"),
        ("agents", "consumption", 14, 1e-6, "Walras' law"),
        ("agents", "consumption", 14, math.nan, "budgets"),
        ("aggregates", "population", 1, 1e-6, "population"),
        ("aggregates", "wage", 1, 1e-6, "factor prices"),
        ("aggregates", "tfp", 1, -5, "factor prices"),
        ("aggregates", "bubble_return", 1, 1e-6, "returns"),
        ("aggregates", "investment", 1, 1e-6, "goods market"),
        ("aggregates", "capital", 1, 1e-6, "capital market"),
        ("aggregates", "regime", 1, 1, "regimes"),
        ("agents", "consumption", 14, 1e-6, "government budget"),
        ("aggregates", "negative_consumers", 1, 1, "constraints"),
    ],
)
def test_each_condition_can_fail(frame, column, row, by, condition):
    assert condition in failures(nudged(small_run(), frame, column, row, by))["condition"]


def test_no_column_goes_unchecked():
    shocks = sentiments([1, 1, 1]) | {"year": [1990, 1991, 1992]}
    run = olg.simulate(MORTAL, shocks=shocks, household_class=Cautious)
    assert failures(run).is_empty()
    for frame, row in (("aggregates", 1), ("agents", 14)):
        for column, kind in getattr(run, frame).select(pl.selectors.numeric()).schema.items():
            # The first three set the order of rows, and the last counts the solver's work.
            if column not in ("period", "age", "kind", "sweeps"):
                wrong = nudged(run, frame, column, row, 1 if kind.is_integer() else 1e-4)
                assert failures(wrong).height, column


@pytest.mark.parametrize(
    ("taken", "note"),
    [
        (0, "{:.3g}% of a year's output came from nowhere"),
        (2, "{:.3g}% of a year's output vanished"),
        (1, "others gave"),
    ],
)
def test_gifts_that_nobody_paid_for_are_totalled(taken, note):
    economy = olg.BubbleEconomy(MORTAL)
    economy.simulate(2)
    giver, taker = economy.household("productive", 4), economy.household("unproductive", 2)
    given = 0.01 * taker.weight / economy.population.growth
    taker.capital += 0.01
    giver.capital -= taken * 0.01 * taker.weight / giver.weight
    run = economy.simulate(2)
    found = testing.equilibrium_report(run).filter(condition="gifts")["note"][0]
    assert found.endswith(note.format(100 * given / run.aggregates["output"][2]))


def test_a_bug_in_the_solver_is_not_taken_for_a_damaged_run(monkeypatch):
    run = small_run()
    monkeypatch.setattr(Forecaster, "of", lambda *_: int("bug"))
    with pytest.raises(ValueError, match="bug"):
        testing.equilibrium_report(run)


def test_a_departure_is_no_fault_unless_it_goes_unrecorded():
    run = small_run(household_class=Cautious)
    assert by_status(run, "recorded") == {"departures from advice"}
    testing.check_equilibrium(run)
    hidden = replace(run, agents=run.agents.with_columns(advice="consumption"))
    assert by_status(hidden, "fails") == {"Euler equations"}


def test_plans_that_are_affordable_but_not_optimal_are_caught(monkeypatch):
    p = SMALL.replace(tfp_volatility=0.0123)  # nothing is cached for these

    class Mistaken(Preferences):
        def __new__(cls, beta, *rest):
            return Preferences(beta + 1e-5, *rest)

    monkeypatch.setattr("olgagents.lifecycle.expectations.stationary.Preferences", Mistaken)
    found = failures(small_run(p=p))
    assert found["condition"].to_list() == ["Euler equations"]
    assert "moving consumption" in found["note"][0]


@pytest.mark.parametrize("panel", [True, False])
@pytest.mark.parametrize("year", [0, 2])
def test_a_gift_is_no_fault_and_in_an_older_run_a_warning(tmp_path, panel, year):
    economy = olg.BubbleEconomy(SMALL, record_agents=panel)
    economy.simulate(year)
    economy.household("productive", 2).capital += 0.01
    run = olg.resume(economy.to_run().save(tmp_path), 2)
    gifts = testing.equilibrium_report(run).filter(condition="gifts")
    assert gifts.select("status", "period", "kind", "age").row(0) == (
        "recorded",
        year,
        "productive",
        3,
    )
    assert not by_status(run, "fails") | by_status(run, "warning")

    noticed = (
        {"holdings carried" if year else "steady start"}
        if panel
        else {"capital market"}
        if year
        else set()
    )
    unrecorded = replace(run, state={**run.state, "gifts": {"since": 0, "rows": []}})
    assert by_status(unrecorded, "fails") == noticed
    older = replace(run, state={k: v for k, v in run.state.items() if k != "gifts"})
    assert (by_status(older, "warning"), by_status(older, "fails")) == (noticed, set())
    assert by_status(olg.resume(older, 1), "warning") == noticed
    if noticed:
        with pytest.warns(olg.ModelWarning, match="a gift would explain it"):
            testing.check_equilibrium(older)


def test_what_is_undefined_or_lacks_data_is_not_checked():
    run = olg.simulate("larin2016", shocks=sentiments([1] * 12 + [0]))
    assert run.aggregates["negative_consumers"].sum()
    assert by_status(run, "not checked") == {"Euler equations"}
    bare = small_run(record_agents=False)
    aggregate = {"factor prices", "returns", "goods market", "capital market", "regimes"}
    assert by_status(bare, "holds") == aggregate | {"population"}
    assert "budgets" in by_status(bare, "not checked")
    with pytest.warns(olg.ModelWarning, match="budgets: not checked"):
        testing.check_equilibrium(bare)
    assert by_status(olg.BubbleEconomy(SMALL).to_run(), "not checked") == {"equilibrium"}


def test_a_return_that_nobody_earns_is_not_held_against_a_run():
    p = olg.Parameters(
        working_years=13, retired_years=1, population_growth=0.012, technology_growth=0,
        discount_factor=0.905, risk_aversion=1, capital_share=0.271, depreciation=0.185,
        productive_share=0.757, investment_efficiency=0.5, bubble_creation=0,
        allow_borrowing=False, pension_tax=0.046, foreign_capital=0.073,
    )  # fmt: skip
    run = olg.simulate(p, 6)
    assert not run.agents.filter(kind="unproductive", period=1)["wealth"].to_numpy().any()
    assert by_status(run, "fails") == set()


def test_frames_that_were_cut_or_sorted_are_refused():
    run = small_run()
    for agents in (run.agents[1:], run.agents.sort("age"), run.agents.drop("pension")):
        with pytest.raises(olg.InputError, match=r"in that order|lacks its column pension"):
            testing.equilibrium_report(replace(run, agents=agents))
    with pytest.raises(olg.InputError, match="Expected a Run"):
        testing.check_equilibrium(olg.BubbleEconomy(SMALL))


@pytest.mark.parametrize("sample", ["run-v1", "run-v2"])
def test_verify_passes_saved_runs(cli, sample):
    result = cli("verify", SAMPLES / sample)
    assert result.exit_code == 0 and "Holds: 17" in result.stdout


def test_verify_exits_with_1_if_a_condition_fails(cli):
    nudged(small_run(), "agents", "pension", 22, math.nan).save("wrong")
    result = cli("verify", "wrong")
    assert result.exit_code == 1 and "budgets: fails in period 1" in result.stdout
    first = json.loads(cli("verify", "wrong", "--json").stdout)[0]
    assert (first["status"], first["age"], first["error"]) == ("fails", 5, None)
    assert cli("verify", "missing").exit_code == 2


@pytest.mark.parametrize("name", [name for model in models() for name in model.presets])
def test_verify_checks_what_each_model_records(cli, name):
    run = olg.simulate(name, 12)
    result = cli("verify", run.save("run"))
    assert result.exit_code == 0
    if "euler_residual" in run.aggregates.columns:
        wrong = run.aggregates.with_columns(euler_residual=pl.lit(1e-6))
        assert "Euler equations" in by_status(run, "holds")
        assert by_status(replace(run, aggregates=wrong), "fails") == {"Euler equations"}
    elif run.model != "lifecycle":
        assert "nothing to check" in result.stdout


def test_a_sunspot_runs_goods_are_checked_and_a_rules_error_is_no_fault():
    assert by_status(nudged(olg.simulate("rbc", 9), "aggregates", "output", 3), "fails") == {
        "goods market"
    }
    assert by_status(olg.load_scenario("rbc", bubble_floor=0).run(9), "recorded") == {
        "Euler equations"
    }


def test_the_checks_need_no_hypothesis_and_the_strategies_name_their_extra():
    script = (
        "import sys; sys.modules['hypothesis'] = None\n"
        "from olgagents import testing\n"
        "print(testing.check_equilibrium.__name__); testing.runs"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout == "check_equilibrium\n" and "needs the 'testing' extra" in done.stderr
