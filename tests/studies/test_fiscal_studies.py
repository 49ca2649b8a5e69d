"""The studies and the commands know of the government."""

import json

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings

import olgagents as olg
from olgagents import testing
from olgagents.lifecycle.policy import INSTRUMENTS, has_government
from olgagents.lifecycle.traits import FISCAL
from tests.lifecycle.agents.governments import Rescue
from tests.lifecycle.economies import GOVERNED, SMALL, sentiments
from tests.lifecycle.test_government import CROWDED, by

pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")
SET = ["--set=public_spending=0.1", "--set=public_debt=0.3", "--set=balanced_by=labour_tax"]


def test_the_ledger_has_what_was_made_good():
    run = olg.simulate(GOVERNED, shocks=sentiments([1, 0]))
    paid = olg.bubble_ledger(run, ())["bailout"]
    np.testing.assert_allclose(paid, run.aggregates["extraordinary_payments"], atol=1e-15)
    losses, expected = olg.burst_losses(run), run.aggregates["saver_return"][0]
    np.testing.assert_allclose(losses["bailout"], 0.3 * expected * losses["lost"], atol=1e-15)
    assert losses["bailout"].max() > 0
    assert "Made good by the government" in [
        a.get_title("left") for a in olg.plots.ledger(run).axes
    ]


def test_welfare_says_that_spending_buys_nothing():
    with pytest.warns(olg.ModelWarning, match="public_spending differs"):
        result = olg.welfare(GOVERNED, GOVERNED.replace(public_spending=0.1), histories=2)
    assert (result.newborn["gain"] < 0).all()


def test_calibration_finds_the_debt_for_a_deficit_and_the_spending_for_a_tax():
    due = olg.steady_state(GOVERNED.replace(public_debt=0.03, public_spending=0.1))
    targets = {name: getattr(due, name) for name in ("primary_deficit_to_output", "labour_tax")}
    free = {"public_debt": (0, 0.05), "public_spending": (0, 0.2)}
    found = olg.calibrate(GOVERNED, free=free, targets=targets).scenario.parameters
    assert (found.public_debt, found.public_spending) == pytest.approx((0.03, 0.1), abs=1e-6)


def test_a_sweep_takes_instruments_and_a_users_government(tmp_path):
    grid, p = {"balanced_by": ["public_transfers", "consumption_tax"]}, SMALL
    options = {"replications": 2, "periods": 30, "workers": 1, "out": tmp_path}
    runs = olg.sweep(p, grid, government_class=Rescue, **options).runs
    assert set(runs["outcome"]) == {"finished"} and (runs["debt.mean"] > 0).all()
    with pytest.raises(olg.InputError, match="differs in: government_class"):
        olg.sweep(p, grid, **options)
    with pytest.raises(olg.InputError, match="government is of the class 'Rescue'"):
        olg.load_sweep(tmp_path).scenario.run(2)


def test_the_map_tells_unstable_steady_states_from_none():
    grid = {"public_debt": [0.05, 0.2, 3], "bubble_creation": [0.02, 0.03]}
    table = olg.existence_map(CROWDED, grid, workers=1).filter(bubble_creation=0.03)
    assert table["stable"].to_list() == [True, False, None]
    assert "public_debt = 3 is too large" in table["reason"][2]
    figure = olg.plots.existence_map(table)
    assert "no stable path leads there" in [text.get_text() for text in figure.legends[0].texts]


def test_without_risk_a_moving_consumption_tax_leaves_no_euler_error():
    p = by("consumption_tax").replace(tfp_volatility=0, optimism_persistence=1)
    scenario = olg.load_scenario(p, reforms=[{"at": 2, "public_spending": 0.12}])
    assert olg.accuracy(scenario, periods=3, samples=3).summary()["largest"].max() < 1e-9


def test_a_full_bailout_is_part_of_the_bubbles_return():
    p = SMALL.replace(bailout=1, tfp_volatility=0, bubble_creation=1e-7)
    errors = olg.accuracy(p, periods=1, samples=1).errors.filter(kind="unproductive", age=4)
    # A holder gets R̃ in a burst and R̃/o otherwise, so it would gladly save more.
    more = (2 - p.optimism_persistence) ** (-1 / p.risk_aversion) - 1
    assert errors["bubble_error"].item() == pytest.approx(more, rel=1e-4)


def test_the_response_to_a_burst_is_that_of_a_run():
    response = olg.load_scenario(GOVERNED).impulse_response("burst", 2).row(0, named=True)
    year = olg.simulate(GOVERNED, shocks=sentiments([0])).aggregates.row(0, named=True)
    steady = olg.steady_state(GOVERNED)
    assert response["labour_tax"] == pytest.approx(100 * (year["labour_tax"] - steady.labour_tax))
    assert response["debt_to_output"] == pytest.approx(100 * (year["debt"] / year["output"] - 0.02))


def test_a_history_is_inferred_under_a_users_government():
    run = olg.infer_history(end=1966, government_class=Rescue)
    assert run.aggregates["debt"].max() > 0 and run.settings["government_class"] == "Rescue"
    testing.check_equilibrium(run)


def test_the_strategies_draw_every_option_and_instrument():
    drawn = []

    @settings(max_examples=40)
    @given(testing.parameters(government=True, leisure_weight=0))
    def draw(p):
        drawn.append(p)

    draw()
    assert {p.balanced_by for p in drawn} == set(INSTRUMENTS)
    assert {name for p in drawn for name in FISCAL if getattr(p, name)} == set(FISCAL)


@settings(max_examples=10)
@given(testing.parameters(), testing.parameters(government=True, public_transfers=0.002))
def test_the_strategies_respect_what_is_given(plain, generous):
    assert not has_government(plain) and generous.balanced_by != "public_transfers"


def test_a_run_prints_its_budget_and_draws_it(cli, tmp_path):
    result = cli("run", "us", *SET, "--periods=8", "--json", "--out=out")
    budget = {row["item"]: row["mean"] for row in json.loads(result.stdout)["budget"]}
    assert list(budget) == ["labour_tax", "purchases", "primary_deficit", "interest", "debt"]
    assert budget["purchases"] - budget["labour_tax"] == pytest.approx(budget["primary_deficit"])
    figure = olg.plots.government(olg.load_run(tmp_path / "out"))
    titles = [panel.get_title("left") for panel in figure.axes]
    assert titles == ["Public debt", "Primary deficit", "Labour tax"]
    assert (tmp_path / "out" / "government.png").exists()
    assert "budget" not in cli("run", "us", "--periods=8", "--no-figures").stdout


def test_the_command_borrows(cli, tmp_path):
    words = "--change=labour_tax=0.05", "--borrow-for=3", "--periods=60", "--no-figures"
    assert "unfunded for 3 years" in cli("reform", "us", *SET, *words, "--out=out").stdout
    rates = pl.read_csv(tmp_path / "out" / "paths.csv").filter(economy="reformed")["labour_tax"]
    assert rates[:3].to_list() == [0.05] * 3 and rates[3] > 0.1
    refused = cli("reform", "us", *SET, "--change=labour_tax=0.05")
    assert refused.exit_code == 2 and "borrow_for" in refused.stderr
