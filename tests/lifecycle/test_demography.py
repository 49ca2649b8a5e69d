"""Earnings by age, mortality, and a population that changes."""

import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import olgagents as olg
from olgagents import testing
from tests.lifecycle.economies import MORTAL, SMALL, matching_run, sentiments

REFERENCE = json.loads(Path(__file__).with_name("demography_paths.json").read_text())
SAMPLES = Path(__file__).parents[1] / "samples"
GRADUAL = """
model = "baseline"
periods = 30
[parameters]
working_years = 12
retired_years = 6
depreciation = 0.2
bubble_creation = 0.02
survival = "us"
[[reforms]]
at = 8
population_growth = -0.01
working_years = 13
[[reforms]]
at = 4
population_growth = 0
"""


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_paths(name):
    run = matching_run(REFERENCE[name])
    testing.check_equilibrium(run)


def test_lists_of_ones_are_the_flat_life():
    flat, listed = (
        olg.simulate(p, 20).agents
        for p in (SMALL, SMALL.replace(earnings=[1] * 4, survival=[1] * 5))
    )
    assert flat.equals(listed)
    assert (flat["mortality_credit"] == 0).all()


def test_the_us_earnings_peak_at_44_and_average_one():
    earnings = np.array(olg.Parameters(retired_years=40, earnings="us").earnings)
    assert 21 + earnings.argmax() == 44
    assert earnings[:44].mean() == pytest.approx(1)
    assert np.ptp(earnings[44:]) == 0


def test_the_population_is_a_count_of_births_and_survivors():
    economy = olg.BubbleEconomy(MORTAL, horizon=60)
    economy.simulate(3)
    economy.reform(population_growth=0.01, survival=[0.97] * 5)
    economy.reform(2, working_years=5)
    run = economy.simulate(10)
    heads = np.r_[1, np.array(MORTAL.survival) / 1.05].cumprod()
    heads /= heads.sum()
    for period, year in enumerate(run.aggregates.iter_rows(named=True)):
        weights = run.agents.filter(period=period)["weight"].to_numpy().reshape(2, 6).sum(axis=0)
        working = 5 if period >= 5 else 4
        np.testing.assert_allclose(year["population"] * weights, heads, rtol=1e-12)
        assert year["retirees_per_worker"] == pytest.approx(
            heads[working:].sum() / heads[:working].sum()
        )
        births, survival = (1.01, 0.97) if period >= 3 else (1.05, MORTAL.survival)
        heads = np.r_[births * heads[0], heads[:-1] * survival]
        assert year["population_growth"] == pytest.approx(heads.sum() / year["population"] - 1)


def test_survivors_get_exactly_what_the_dead_leave():
    run = olg.simulate(MORTAL, shocks=sentiments([1, 1, 0, 1]))
    for kind in ("productive", "unproductive"):
        year = run.agents.filter(pl.col("age") > 1, period=3, kind=kind)
        left = (year["capital_income"] + year["bubble_income"]) * (1 - np.array(MORTAL.survival))
        np.testing.assert_allclose(year["mortality_credit"] * np.array(MORTAL.survival), left)
    budget = olg.inspect_household(run, "unproductive", 6).budget()
    assert budget.filter(item="mortality_credit")["amount"].item() > 0
    assert np.ptp(budget.group_by("side").agg(pl.col("amount").sum())["amount"].to_numpy()) < 1e-12
    market = olg.bubble_ledger(run, by=())
    np.testing.assert_allclose(market["held"][1:], run.aggregates["bubble"][:-1], atol=1e-14)
    np.testing.assert_allclose(market["created"] + market["sold"], market["bought"], atol=1e-10)


def test_retirees_go_back_to_work_and_earn_their_ages_wage():
    economy = olg.BubbleEconomy(MORTAL, horizon=60)
    economy.simulate(1)
    economy.reform(working_years=3)
    economy.reform(1, working_years=5)
    run = economy.simulate(2)
    life = run.agents.filter(kind="unproductive", born=-2)
    assert life["hours"].to_list() == [1, 0, 1]
    np.testing.assert_allclose(
        life["labour_income"], run.aggregates["wage"] * np.array([1.3, 0, 0.8])
    )


def test_welfare_weights_both_lives_by_the_bases_survival_and_says_so():
    changes = {"survival": [0.97] * 5, "technology_growth": 0.09}
    with pytest.warns(olg.ModelWarning, match="Survival differs"):
        transition = olg.reform(MORTAL, changes, periods=16)

    def utility(run, growth, kind, born, scale=1.0):
        life = run.agents.filter(kind=kind, born=born)
        level = (scale * life["consumption"] * growth ** life["period"]).to_numpy()
        return -(1.5 ** np.arange(6) * np.r_[1, MORTAL.survival].cumprod() / level).sum()

    for kind, born, gain in transition.gains.filter(pl.col("born") >= 0)[:, :3].rows():
        assert utility(transition.unreformed, 1.08, kind, born, 1 + gain) == pytest.approx(
            utility(transition.reformed, 1.09, kind, born)
        )


def test_a_scenarios_dated_reforms_are_known_from_the_start(cli):
    Path("ageing.toml").write_text(GRADUAL)
    run = olg.simulate("ageing.toml")
    by_hand = olg.BubbleEconomy(run.parameters, horizon=run.settings["horizon"])
    by_hand.reform(4, population_growth=0)
    by_hand.reform(8, population_growth=-0.01, working_years=13)
    assert by_hand.simulate(30).agents.equals(run.agents)
    steps = [{"at": 4, "population_growth": np.int64(0)}, {"at": 8, "population_growth": -0.01}]
    steps[1]["working_years"] = 13
    listed = olg.load_scenario(run.parameters, reforms=steps)
    assert listed.settings == olg.load_scenario("ageing.toml").settings
    half = olg.simulate("ageing.toml", 6).save("half")
    assert olg.resume(half, 24).agents.equals(run.agents)

    assert "from period 4 to period 8" in cli("run", "ageing.toml", "--no-figures").stdout
    with pytest.warns(olg.ModelWarning, match="not the leisure that is lost"):
        transition = olg.reform("ageing.toml")
    assert transition.reformed.agents.equals(run.agents)
    assert np.ptp(transition.unreformed.aggregates["retirees_per_worker"].to_numpy()) == 0
    titles = [axes.get_title("left") for axes in olg.plots.reform(transition).axes]
    assert "Retirees per worker" in titles
    assert "in 2 steps to period 8" in " ".join(cli("reform", "ageing.toml").stdout.split())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("at = 4", "", "Reform 2 needs its period"),
        ("at = 4", "at = -1", "at, of reform 2"),
        ("working_years = 13", "working_years = 18", "at period 8: working_years must stay below"),
        ("working_years = 13", "survival = [0.9]", "at period 8: survival has 1 values"),
        ("working_years = 13", "risk_aversion = 2", "risk_aversion cannot change"),
        ('survival = "us"', 'expectations = "rational"', "cannot change within a run"),
    ],
)
def test_a_bad_dated_reform_is_named(tmp_path, old, new, message):
    (tmp_path / "bad.toml").write_text(GRADUAL.replace(old, new))
    with pytest.raises(olg.InputError, match=message):
        olg.simulate(tmp_path / "bad.toml")


def test_a_sweep_goes_over_profiles(tmp_path):
    grid = {"survival": ["flat", "us", MORTAL.survival]}
    olg.sweep(SMALL, grid, periods=20, replications=1, workers=1, out=tmp_path / "sweep")
    assert olg.load_sweep(tmp_path / "sweep").runs["survival"].n_unique() == 3


def test_a_saved_transition_opens_and_goes_on():
    saved = olg.load_run(SAMPLES / "run-v2-demography")
    run = olg.resume(saved, 4)
    assert saved.parameters == MORTAL
    assert run.agents.filter(age=5, kind="productive")["hours"].to_list() == [0] * 4 + [1] * 3
    testing.check_equilibrium(run)
