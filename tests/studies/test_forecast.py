"""Futures drawn from a run."""

import json
import threading
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import olgagents as olg
from olgagents import BubbleEconomy, InputError, ModelWarning
from olgagents.parallel.pool import Pool
from tests.lifecycle.economies import ON_CREDIT, RISKY_CREDIT, SMALL

SAMPLES = Path(__file__).parents[1] / "samples"
pytestmark = pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")


def same(ours, theirs):
    assert_frame_equal(ours, theirs, check_exact=True)


@pytest.fixture(scope="module")
def run():
    shocks = {"year": range(2001, 2009), "tfp_innovation": [0.01, -0.01] * 4}
    return olg.simulate(ON_CREDIT, shocks=shocks)


@pytest.fixture(scope="module")
def outlook(run):
    return olg.forecast(run, 4, 60, start=2006, stress="crash", changes={"bubble_on_credit": 0.2})


def test_any_future_replays_as_a_branch_with_its_seed_or_its_shocks(run, outlook):
    start, plain = BubbleEconomy.from_run(run, end=2006), outlook.without.without
    future = plain.paths.filter(history=17).drop("history")
    assert future["year"].to_list() == [2007, 2008, 2009, 2010]
    by_seed = start.branch(seed=plain.histories["seed"][17]).simulate(4)
    same(by_seed.aggregates[6:], future)
    olg.testing.check_equilibrium(by_seed)

    future = outlook.paths.filter(history=17).drop("history")
    changed = start.branch(shocks=future.select("tfp_innovation", "optimistic"))
    changed.reform(bubble_on_credit=0.2)
    same(changed.simulate().aggregates[6:], future)


def test_a_folder_a_run_and_a_live_economy_give_the_same_and_stay_as_they_were(tmp_path):
    economy = BubbleEconomy(ON_CREDIT, seed=2)
    run = economy.simulate(6)
    for start in (None, 3):
        sources = economy, run, run.save(tmp_path / str(start))
        first, *others = (olg.forecast(source, 3, 4, start=start).paths for source in sources)
        for other in others:
            same(other, first)
    same(economy.simulate(2).agents, olg.simulate(ON_CREDIT, 8, seed=2).agents)
    assert not olg.forecast(run, 3, 4, seed=1, start=3).paths.equals(first)
    same(
        olg.forecast(run, 2, 3, start=3).paths,
        first.filter(pl.col("history") < 3, pl.col("period") < 6),
    )


def test_a_gift_and_a_forced_shock_that_wait_in_a_live_economy_reach_every_future():
    economy = BubbleEconomy(ON_CREDIT)
    economy.household("unproductive", 2).capital += 0.01
    economy.force(tfp_innovation=0.03)
    outlook = olg.forecast(economy, 2, 3)
    lived = economy.branch(seed=outlook.histories["seed"][2]).simulate(2)
    same(outlook.paths.filter(history=2).drop("history"), lived.aggregates)
    assert set(outlook.paths.filter(period=0)["tfp_innovation"]) == {0.03}
    assert "the steady state" in olg.plots.forecast(outlook).get_suptitle().replace("\n", " ")


def test_a_dated_reform_comes_in_the_futures():
    run = olg.simulate(SMALL, 3, reforms=[{"at": 5, "population_growth": 0.0}])
    outlook = olg.forecast(run, 6, 2)
    lived = BubbleEconomy.from_run(run).branch(seed=outlook.histories["seed"][0]).simulate(6)
    same(outlook.paths.filter(history=0).drop("history"), lived.aggregates[3:])
    assert lived.aggregates["population_growth"][-1] < lived.aggregates["population_growth"][0]


def test_the_summaries_are_those_of_the_paths(run, outlook):
    plain, growth = outlook.without.without, 1 + ON_CREDIT.technology_growth
    output = plain.paths["output"].to_numpy().reshape(60, 4)
    crashed = plain.paths["crash"].to_numpy().reshape(60, 4) > 0
    last = run.aggregates["output"][5]
    fan = plain.quantiles.filter(variable="output", year=2009).row(0, named=True)
    low, median = np.quantile(output[:, 2], [0.05, 0.5])
    assert (fan["q05"], fan["median"], fan["futures"]) == (low, median, 60)
    falls = growth * output[:, :3] < np.column_stack([np.full(60, last), output[:, :2]])
    assert plain.risks.filter(year=2009).drop("period", "year").row(0, named=True) == pytest.approx(
        {
            "crash": crashed[:, 2].mean(),
            "crash_by_then": crashed[:, :3].any(axis=1).mean(),
            "fall": falls[:, 2].mean(),
            "fall_by_then": falls.any(axis=1).mean(),
            "below_start": (output[:, 2] < last).mean(),
            "output_at_risk": low / median - 1,
            "no_equilibrium": 0,
        }
    )
    ours, twins = (
        o.paths.filter(year=2009)["output"].to_numpy() for o in (outlook, outlook.without)
    )
    effect = outlook.effects.filter(variable="output", year=2009).row(0, named=True)
    assert effect["mean"] == pytest.approx(ours.mean() / twins.mean() - 1)
    assert effect["standard_error"] == pytest.approx(
        (ours - twins).std(ddof=1) / twins.mean() / 60**0.5
    )
    assert plain.effects is None


def test_a_fall_counts_the_growth_of_technology():
    run = olg.simulate(SMALL.replace(bubble_creation=0, tfp_volatility=0), 2)
    for shock, falls in ((-0.05, 0), (-0.1, 1)):  # technology grows by 8%
        risks = olg.forecast(run, 1, 1, stress={"tfp_innovation": shock}).risks
        assert risks["fall", "below_start"].row(0) == (falls, 1)


def test_cohorts_are_those_alive_at_the_start_with_their_agents_consumption(run):
    outlook = olg.forecast(run, 8, 5)
    start = BubbleEconomy.from_run(run)
    agents = pl.concat(start.branch(seed=s).simulate(8).agents for s in outlook.histories["seed"])
    keys = ["period", "year", "kind", "born", "birth_year", "age"]
    due = (
        agents.filter(pl.col("period") >= 8, pl.col("born") < 8)
        .group_by(keys)
        .agg(mean=pl.col("consumption").mean(), q05=pl.col("consumption").quantile(0.05, "linear"))
    )
    assert_frame_equal(outlook.cohorts.select(due.columns), due, check_row_order=False)


@pytest.mark.slow
def test_the_band_holds_nine_in_ten_later_years_of_independent_runs():
    p, held, narrow = ON_CREDIT, [], []
    for seed in range(120):
        run = olg.simulate(p, 6, seed=seed, record_agents=False)
        fan = olg.forecast(run, 2, 39, seed, start=3).quantiles.filter(variable="output")[-1]
        held.append(fan["q05"][0] <= run.aggregates["output"][-1] <= fan["q95"][0])
        narrow.append(fan["q25"][0] <= run.aggregates["output"][-1] <= fan["q75"][0])
    # With 39 futures the two bands hold 85.5% and 47.5%, give or take 3.2 and 4.6 points.
    assert np.mean(held) == pytest.approx(0.855, abs=0.1)
    assert np.mean(narrow) == pytest.approx(0.475, abs=0.14)


def test_a_stress_and_a_change_are_set_against_the_same_futures_without_them(run, outlook):
    both, stressed, plain = outlook.cases()
    same(plain.paths, olg.forecast(run, 4, 60, start=2006).paths)
    same(stressed.paths, olg.forecast(run, 4, 60, start=2006, stress="crash").paths)
    assert stressed.risks["crash"][0] == 1 and 0 < plain.risks["crash"][0] < 1
    assert both.paths["tfp_innovation"].equals(plain.paths["tfp_innovation"])
    assert (both.paths["credit"] / both.paths["bubble"]).to_list() == pytest.approx([0.2] * 240)
    assert outlook.description == "a crash, and bubble on credit = 0.2"


def test_a_change_to_what_holds_already_has_no_effect(run):
    effects = olg.forecast(run, 3, 4, changes={"bailout": ON_CREDIT.bailout}).effects
    assert effects["mean"].abs().max() < 1e-10


def test_faster_technology_is_put_back_in_the_effects():
    run = olg.simulate(SMALL, 2)
    with pytest.warns(ModelWarning, match="divided by its own technology"):
        outlook = olg.forecast(run, 6, 2, changes={"technology_growth": 0.1})
    ours, twins = (o.paths.filter(period=7)["output"].mean() for o in outlook.cases())
    effect = outlook.effects.filter(variable="output", period=7)["mean"].item()
    assert effect == pytest.approx(ours / twins * (1.1 / 1.08) ** 5 - 1) and ours < twins


def test_each_shock_of_a_stress_lasts_as_long_as_its_values(run, tmp_path):
    stress = {"bubble_return": 0.6, "tfp_innovation": [-0.02, -0.01]}
    outlook = olg.forecast(run, 3, 3, stress=stress)
    ours, twins = (o.paths.filter(history=2) for o in outlook.cases())
    assert ours["tfp_innovation"].to_list() == [-0.02, -0.01, twins["tfp_innovation"][2]]
    assert ours["bubble_return"][0] == 0.6 and not ours["optimistic"][0]
    (table := tmp_path / "stress.csv").write_text("year,bubble_return\n1930,0.6\n1931,0.9\n")
    with pytest.warns(ModelWarning, match="begins in 1930, but the futures in 2009"):
        outlook = olg.forecast(run, 3, 3, stress=table)
    assert outlook.paths.filter(history=1)["bubble_return"].to_list()[:2] == [0.6, 0.9]


class Erring(olg.Household):
    def choose_consumption(self, advice):
        return -1 if self.model.period > 2 and not self.model.prices.optimistic else advice


def test_futures_without_an_equilibrium_are_counted_and_named(tmp_path):
    economy = BubbleEconomy(ON_CREDIT, household_class=Erring)
    economy.simulate(2)
    with pytest.warns(ModelWarning, match="of 20 futures have no equilibrium"):
        outlook = olg.forecast(economy, 4, 20)
    failed = outlook.histories.filter(outcome="impossible choice")
    assert 0 < len(failed) < 20 and failed["reason"].str.contains("Erring").all()
    assert (
        f"(impossible choice: {len(failed)}): numbers {failed['history'][0]},"
        in outlook.warnings[-1]
    )
    assert outlook.paths.height == outlook.histories["years"].sum()
    assert outlook.risks["no_equilibrium"][[0, -1]].to_list() == pytest.approx(
        [0, len(failed) / 20]
    )
    assert outlook.quantiles["futures"][-1] == outlook.cohorts["futures"][-1] == 20 - len(failed)
    assert olg.load_forecast(outlook.save(tmp_path)).warnings == outlook.warnings
    with pytest.raises(olg.ChoiceError):
        economy.branch(seed=failed["seed"][0]).simulate(4)

    doomed = olg.forecast(economy, 3, 2, stress={"optimistic": [1, 0]})
    assert doomed.risks["no_equilibrium"].to_list() == [0, 1, 1]
    assert doomed.risks["crash"].null_count() == 2 and olg.plots.forecast(doomed).axes
    economy.simulate(1)
    with pytest.raises(olg.EquilibriumError, match="stress: No future has an equilibrium in its"):
        olg.forecast(economy, 3, 2, stress="crash")


def test_a_future_of_plain_households_can_fail_too():
    outlook = olg.forecast(olg.simulate(SMALL, 1), 3, 2, stress={"bubble_return": [1, 500]})
    assert set(outlook.histories["years"]) == {1} and "finished" not in outlook.histories["outcome"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"years": 0}, "years must be from 1 to 1000"),
        ({"histories": 2.5}, "histories must be a whole number"),
        ({"years": 100, "histories": 15_000, "stress": "crash"}, "at most 10,000 futures"),
        ({"start": 1990}, "may also be a year, from 2001 to 2008"),
        ({"stress": "crush"}, "Unknown stress 'crush'"),
        ({"stress": {}}, "has no shock"),
        ({"stress": 3}, "A stress is"),
        ({"stress": {"tfp": 0.1}}, "Unknown shock column"),
        ({"stress": {"bubble_return": -0.3}}, "gross.*year 1 of the stress"),
        ({"stress": {"optimistic": 0, "bubble_return": 0.5}}, "but not both"),
        ({"stress": {"tfp_innovation": [0] * 21}}, "lasts 21 years"),
        ({"changes": {"risk_aversion": 3}}, "cannot change within a run"),
        ({"workers": 0}, "workers must be"),
    ],
)
def test_bad_requests_are_refused_before_any_future(run, options, words):
    with pytest.raises(InputError, match=words):
        olg.forecast(run, **options, progress=pytest.fail)


def test_what_cannot_be_looked_ahead_from_is_refused():
    with pytest.raises(InputError, match="has no household agents"):
        olg.forecast(olg.simulate("long-plosser", 5))
    clashing = type("Clashing", (olg.Government,), {"history": 0})
    with pytest.raises(InputError, match="has a column 'history'"):
        olg.forecast(BubbleEconomy(SMALL, government_class=clashing))
    with pytest.raises(InputError, match="give that class again"):
        olg.forecast(SAMPLES / "run-v2-own-households")
    with pytest.raises(InputError, match="bubble_return cannot be given under rational"):
        olg.forecast(olg.simulate(RISKY_CREDIT, 1), stress={"bubble_return": 0.5})


def test_a_forecast_can_be_drawn_within_another_job(run):
    found = []
    jobs = Pool(1).map(lambda seed: olg.forecast(run, 1, 2, seed).paths.height, [0], 1)
    thread = threading.Thread(target=lambda: found.extend(jobs), daemon=True)  # in case it hangs
    thread.start()
    thread.join(60)
    assert found == [2]


def test_doubtful_requests_get_a_warning(run):
    with pytest.warns(ModelWarning, match="brings no crash"):
        olg.forecast(olg.simulate(SMALL.replace(bubble_creation=0), 1), 1, 1, stress="crash")
    with pytest.warns(ModelWarning, match="If it holds percentages"):
        olg.forecast(run, 1, 1, stress={"tfp_innovation": 0.5})
    history = olg.infer_history(end=1964)
    assert "has hindsight" in olg.forecast(history, 1, 1, start=1).warnings[0]
    assert not olg.forecast(history, 1, 1).warnings


def test_a_saved_forecast_opens_whole(outlook, tmp_path):
    opened = olg.load_forecast(outlook.save(tmp_path))
    assert repr(opened) == repr(outlook) and "not a forecast of the data" in repr(opened)
    for ours, theirs in zip(opened.cases(), outlook.cases(), strict=True):
        for name in ("paths", "histories", "cohorts", "past", "actual", "quantiles", "risks"):
            same(getattr(ours, name), getattr(theirs, name))
    same(opened.effects, outlook.effects)
    with pytest.raises(InputError, match="overwrite"):
        outlook.save(tmp_path)
    (tmp_path / "stress_paths.parquet").write_bytes(b"")
    with pytest.raises(InputError, match="damaged"):
        olg.load_forecast(tmp_path)


def test_the_stored_forecast_has_the_tables_that_were_saved_with_it():
    outlook = olg.load_forecast(SAMPLES / "forecast-v2")
    for name, table in outlook.tables("quantiles", "risks", "effects").items():
        assert_frame_equal(table, pl.read_csv(SAMPLES / "forecast-v2" / f"{name}.csv"))


def test_the_fan_continues_the_past_on_the_runs_calendar(run, outlook):
    panel = olg.plots.forecast(outlook).axes[0]
    lines = {line.get_label(): line.get_xydata() for line in panel.lines}
    steady = olg.steady_state(ON_CREDIT).output
    past, median = lines["the past"], lines["median"]
    assert past[:, 0].tolist() == list(range(2001, 2007)) and (median[0] == past[-1]).all()
    last = outlook.quantiles.filter(variable="output")["median"][-1]
    assert median[-1] == pytest.approx([2010, 100 * (last / steady - 1)], abs=1e-7)
    later = 100 * (run.aggregates["output"][5:] / steady - 1)
    assert lines["the run's later years"][:, 1] == pytest.approx(later.to_list(), abs=1e-7)
    assert "median and 90% without the change" in lines


def test_the_command_saves_prints_and_exports(cli, run):
    run.save("past")
    words = "forecast past --years 3 --histories 5 --stress crash --stress tfp_innovation=-0.02,0"
    done = cli(*words.split(), "--change", "bailout=0")
    assert done.exit_code == 0 and "not a forecast of the data" in done.stdout
    assert Path("runs/past-forecast/forecast.png").exists()
    stress = {"optimistic": 0, "tfp_innovation": [-0.02, 0]}
    due = olg.forecast(run, 3, 5, stress=stress, changes={"bailout": 0})
    same(olg.load_forecast("runs/past-forecast").paths, due.paths)
    assert json.loads(cli(*words.split(), "--json").stdout)["risks"][0]["crash"] == 1

    for to in ("csv", "dta", "xlsx", "tex --figure-format svg"):
        assert cli(*f"export runs/past-forecast --out {to[:3]} --to {to}".split()).exit_code == 0
    paths = pl.read_csv("csv/paths.csv")
    assert paths["case"].value_counts()["count"].to_list() == [15] * 3
    assert {"fan.tex", "chances.tex", "effect.tex", "forecast.svg"} <= {
        p.name for p in Path("tex").iterdir()
    }


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        ("us-credit", 2, "olgagents run us-credit --out"),
        ("past --histories 100000 --years 1000", 2, "the limit is 2,000,000"),
        ("past --stress crash --stress a.csv", 2, "takes no other --stress"),
        ("past --stress tfp_innovation=x", 2, "must be a finite number"),
        ("past --stress bubble_return=1,500 --years 2 --histories 2", 1, "in all of its years"),
    ],
)
def test_the_command_names_what_is_wrong(cli, run, words, code, message):
    run.save("past")
    done = cli("forecast", *words.split(), "--no-figures")
    assert done.exit_code == code and message in done.stderr
