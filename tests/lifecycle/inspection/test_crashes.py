"""Every reader of a run knows a partial crash for one."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import olgagents as olg
from olgagents import plots
from olgagents.dashboard.charts import AggregatesChart
from olgagents.lifecycle.records.state import years_of
from olgagents.studies.contributions import output_by_shock
from tests.lifecycle.agents.governments import Rescue
from tests.lifecycle.economies import ON_CREDIT, SMALL, sentiments

pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")
SAMPLES = Path(__file__).parents[2] / "samples"
HISTORY = [1, 1, 1, 1, 0, 0, 1, 1, 1, 0, *[1] * 9]
CRASHES = [4, 5, 9]


@pytest.fixture(scope="module")
def run():
    return olg.simulate(ON_CREDIT, shocks=sentiments(HISTORY))


def shaded(panel):
    bands = panel.collections[-1]
    return [round(path.vertices[:, 0].min() + 0.5) for path in bands.get_paths()]


def test_episodes_end_at_each_crash(run):
    assert olg.bubble_episodes(run).select("start", "length", "burst", "fall").rows() == [
        (0, 4, 4, 0.5),
        (4, 1, 5, 0.5),
        (5, 4, 9, 0.5),
        (9, 10, None, None),
    ]


def test_a_given_fall_is_a_crash_and_total_bursts_keep_their_table():
    given = olg.simulate(SMALL, shocks={"bubble_return": [1.1, 0.2, 1.1, 0.0]})
    expected = given.aggregates["saver_return"][0]
    assert olg.bubble_episodes(given)["fall"].to_list() == pytest.approx([1 - 0.2 / expected, 1])
    total = olg.simulate(SMALL, shocks=sentiments([1, 0, 0, 1]))
    assert total.aggregates["crash"].to_list() == [0, 1, 0, 0]
    assert "fall" not in olg.bubble_episodes(total).columns
    assert list(plots.figures(total)) == ["aggregates", "profiles", "burst"]


def test_an_older_run_has_the_crashes_that_it_would_have_today():
    old = olg.load_run(SAMPLES / "run-v2-history")
    again = olg.simulate(old.parameters, shocks=old.tables["shocks"])
    assert "crash" not in old.aggregates.columns and again.aggregates["crash"].max() > 0
    np.testing.assert_allclose(years_of(old)["crash"], again.aggregates["crash"], atol=1e-8)
    assert olg.bubble_episodes(old)["burst"].equals(olg.bubble_episodes(again)["burst"])


def test_the_ledger_and_the_losses_have_what_a_crash_took(run):
    market, losses = olg.bubble_ledger(run, by=()), olg.burst_losses(run)
    np.testing.assert_allclose(market["lost"], market["held"] * run.aggregates["crash"], atol=1e-15)
    np.testing.assert_allclose(market["borrowed"], market["bought"] / 2, atol=1e-15)
    assert losses["period"].unique().to_list() == CRASHES
    own = olg.inspect_household(run, "productive", 4, period=4).history().row(-1, named=True)
    share = losses.filter(period=4, kind="productive", age=4)["lost_to_wealth"].item()
    assert share == pytest.approx(0.5 * own["loan_in"] / own["capital_in"]) and share


def test_the_figures_shade_the_crashes(run):
    chart = AggregatesChart()
    chart.png(run)
    for figure in (plots.aggregates(run), plots.ledger(run), plots.government(run), chart.figure):
        assert shaded(figure.axes[0]) == CRASHES
    assert shaded(plots.aggregates(run, 5, 12).axes[0]) == [5, 9]
    assert "crash of 50% in year 9" in plots.burst(run, 9).get_suptitle()


def test_an_event_study_is_the_mean_change_from_the_year_before(run):
    study, years = olg.event_study(run, before=2, after=3), run.aggregates
    output, credit, t = years["output"].to_numpy(), years["credit"].to_numpy(), np.array(CRASHES)
    changes = 100 * (output[t + 3] / output[t - 1] - 1)
    row = study.filter(variable="output", years_after=3).row(0, named=True)
    assert (row["mean"], row["crashes"]) == (pytest.approx(changes.mean()), 3)
    assert row["standard_error"] == pytest.approx(changes.std(ddof=1) / 3**0.5)
    due = 100 * ((credit[t] - credit[t - 1]) / output[t - 1]).mean()
    assert study.filter(variable="credit", years_after=0)["mean"].item() == pytest.approx(due)
    assert not study.filter(variable="tfp")["mean"].abs().max()


def test_an_event_study_counts_only_whole_windows_of_deep_enough_crashes(run):
    assert set(olg.event_study(run, before=5, after=10)["crashes"]) == {1}
    assert olg.event_study(run, before=5, after=10)["standard_error"].is_null().all()
    assert set(olg.event_study(run, least_fall=0.5)["crashes"]) == {3}
    assert olg.event_study(run, least_fall=0.6).is_empty()
    with pytest.raises(olg.InputError, match="no such crash with 4 years before it and 8 after"):
        plots.event_study(run, least_fall=0.6)
    for bad in ({"least_fall": 30}, {"least_fall": "deep"}, {"before": 0}):
        with pytest.raises(olg.InputError, match=next(iter(bad))):
            olg.event_study(run, **bad)


def test_each_shock_gets_only_its_own_effect_also_through_a_reform():
    def parts(shocks):
        economy = olg.BubbleEconomy(ON_CREDIT, shocks=shocks)
        economy.simulate(2)
        economy.reform(1, capital_productivity=0.6)
        return output_by_shock(economy.simulate(), 6).select(pl.all().abs().max()).row(0)

    tfp, bubble = parts(sentiments(HISTORY))
    assert tfp == 0 and bubble > 1e-3
    economy = olg.BubbleEconomy(ON_CREDIT)
    for _ in range(6):
        economy.force(tfp_innovation=0.01, bubble_return=economy.prices.saver_return)
        economy.step()
    tfp, bubble = output_by_shock(economy.to_run(), 6).select(pl.all().abs().max()).row(0)
    assert tfp > 0.01 and bubble < 1e-12


def test_the_first_figure_needs_a_run_that_can_be_lived_again(run):
    assert list(plots.figures(run))[:2] == ["booms_and_crashes", "event_study"]
    own = olg.simulate(ON_CREDIT, 3, government_class=Rescue)
    assert "booms_and_crashes" not in plots.figures(own)
    with pytest.raises(olg.InputError, match="does not keep the code of Rescue"):
        plots.booms_and_crashes(own)
    effect = plots.booms_and_crashes(replace(run, agents=None), 3, 8).axes[1].lines[1]
    due = 100 * output_by_shock(run, 8)["output_due_to_bubble"][3:]
    np.testing.assert_allclose(effect.get_xydata(), np.c_[3:8, due], atol=1e-8)


def test_the_command_prints_the_crashes_and_names_its_first_figure(cli):
    result = cli("run", "us-credit", "--periods", 45, "--out", "mine")
    assert "The mean of 6 crashes" in result.stdout and not result.stderr.count("Warning")
    assert result.stdout.strip().endswith(str(Path("mine", "booms_and_crashes.png")))
    assert "to open first" not in cli("run", "us", "--periods", 3).stdout
    inside = cli("inspect", "mine", "--kind", "productive", "--age", 30, "--no-figures")
    assert "loan_repayment" in inside.stdout


def test_true_euler_errors_know_the_loans_and_vanish_with_the_risk():
    safe = ON_CREDIT.replace(tfp_volatility=0, bailout=0)
    errors = [
        olg.accuracy(safe.replace(crash_size=size), periods=2, samples=1)
        .errors.filter(kind="productive", age=3)["capital_error"]
        .item()
        for size in (0.02, 0.01)
    ]
    assert errors[0] == pytest.approx(4 * errors[1], rel=0.05) and abs(errors[0]) > 1e-9
