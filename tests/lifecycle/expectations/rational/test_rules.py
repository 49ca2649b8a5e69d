"""The rules are found once, saved whole, and say when they cannot be trusted."""

import json
from dataclasses import replace
from pathlib import Path

import numba
import numpy as np
import pytest

import olgagents as olg
from olgagents import testing
from olgagents.lifecycle.expectations.rational import cache, errors, search
from tests.lifecycle.agents.households import Cautious
from tests.lifecycle.economies import RISKY, RISKY_POLICIES, sentiments

SAMPLE = Path(__file__).parents[3] / "samples" / "run-v2-rational"
OUTGROWN = RISKY.replace(
    working_years=5,
    retired_years=1,
    risk_aversion=1,
    bubble_creation=0.02,
    optimism_persistence=0.7,
)


@pytest.fixture
def afresh():
    cache.outcome_of_search.cache_clear()
    yield
    cache.outcome_of_search.cache_clear()


@pytest.fixture
def no_search(monkeypatch):
    def forbid():
        monkeypatch.setattr(cache, "outcome_of_search", lambda *_: pytest.fail("It searched."))

    return forbid


def options(p):
    changes = p.changes_from(olg.Parameters())
    return [word for name, value in changes.items() for word in ("--set", f"{name}={value}")]


def test_seeds_branches_and_histories_share_one_search(afresh):
    economy = olg.BubbleEconomy(RISKY, seed=1)
    economy.simulate(3)
    economy.branch(seed=2).simulate(3)
    olg.welfare(RISKY.replace(bubble_creation=0), RISKY, histories=3)
    assert cache.outcome_of_search.cache_info().misses == 2


def test_threads_change_nothing(monkeypatch, afresh):
    runs = []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        cache.outcome_of_search.cache_clear()
        runs.append(olg.simulate(RISKY_POLICIES, 20))
    assert runs[0].agents.equals(runs[1].agents)
    assert runs[0].settings == runs[1].settings


def test_workers_change_nothing():
    grid = {"expectations": ["rational", "extended-path"]}
    one, two = (olg.sweep(RISKY, grid, replications=2, periods=30, workers=n) for n in (1, 2))
    assert one.runs.equals(two.runs)
    assert set(one.runs["outcome"]) == {"finished"}


@pytest.mark.parametrize("stop", [1, 2, 3, 6])
def test_a_saved_run_resumes_to_the_bit_from_its_own_rules(stop, tmp_path, no_search):
    shocks = sentiments([0, 1, 1, 1, 1, 0, 1, 1])
    whole = olg.simulate(RISKY_POLICIES, shocks=shocks)
    olg.BubbleEconomy(RISKY_POLICIES, shocks=shocks).simulate(stop).save(tmp_path / "run")
    no_search()
    resumed = olg.resume(tmp_path / "run", 8 - stop)
    assert resumed.agents.equals(whole.agents) and resumed.aggregates.equals(whole.aggregates)
    assert resumed.settings == whole.settings


def test_the_stored_sample_opens_verifies_and_resumes(no_search):
    no_search()
    testing.check_equilibrium(olg.resume(SAMPLE, 5))
    assert olg.inspect_household(olg.load_run(SAMPLE), "unproductive", 2).plan().height == 5


@pytest.mark.parametrize(
    ("name", "damage"),
    [
        ("terms", lambda x: x + 100),
        ("terms", lambda x: x[:-1]),
        ("grid", lambda x: x[:, :-1]),
        ("coefficients", lambda x: x * np.nan),
        ("centres", np.ravel),
        ("reach", lambda x: x[..., :1]),
        ("reach", lambda x: x[0, 0, 0]),
    ],
)
def test_damaged_rules_are_refused(name, damage):
    run = olg.load_run(SAMPLE)
    with pytest.raises(olg.InputError, match="damaged"):
        olg.resume(replace(run, arrays=run.arrays | {name: damage(run.arrays[name])}), 1)
    with pytest.raises(olg.InputError, match="damaged"):
        olg.resume(replace(run, arrays={}), 1)


@pytest.mark.parametrize(
    ("work", "reason"),
    [
        (lambda: RISKY.replace(leisure_weight=2), "fixed hours"),
        (lambda: RISKY.replace(holdings="equal"), "chooses how much"),
        (lambda: olg.BubbleEconomy(RISKY, household_class=Cautious), "bubble_appetite"),
        (lambda: olg.BubbleEconomy(RISKY).reform(1, pension_tax=0.01), "must be a surprise"),
        (lambda: olg.reform(RISKY, {"pension_tax": 0.01}, at=5, notice=2), "must be a surprise"),
        (lambda: olg.simulate(RISKY, reforms=[{"at": 3, "bailout": 1}]), "must be a surprise"),
        (lambda: olg.reform(RISKY, {"public_spending": 0.01}, at=5, borrow_for=2), "borrow_for"),
        (lambda: olg.reform(RISKY, {"population_growth": 0}, at=5), "one population"),
        (lambda: olg.BubbleEconomy(RISKY).reform(working_years=4), "one population"),
        (lambda: olg.reform(RISKY, {"consumption_tax": 0.1}, at=5), "consumption_tax"),
        (lambda: RISKY.replace(balanced_by="consumption_tax"), "consumption_tax"),
        (lambda: RISKY.replace(bubble_on_credit=0.1, allow_borrowing=False), "allow_borrowing"),
        (lambda: RISKY.replace(chosen_credit=True, allow_borrowing=False), "allow_borrowing"),
        (lambda: olg.Parameters(chosen_credit=True), "needs expectations"),
    ],
)
def test_what_is_not_possible_is_refused_before_any_work(work, reason, no_search):
    no_search()
    with pytest.raises(olg.InputError, match=reason):
        work()


def test_a_bubble_that_cannot_stay_bounded_is_told_from_a_failure_of_the_method(
    monkeypatch, afresh
):
    assert olg.steady_state(OUTGROWN).bubble_growth > 1
    with pytest.raises(olg.BubbleOutgrewError, match="no equilibrium exists") as caught:
        olg.simulate(OUTGROWN)
    assert caught.value.run.periods == 0
    monkeypatch.setattr(search, "MAX_STAGES", 1)
    with pytest.raises(olg.ConvergenceError, match="points to the method"):
        olg.simulate(RISKY)


@pytest.mark.parametrize("mean", [2e-3, 2e-2])
def test_rough_rules_are_warned_of_and_bad_ones_refused(mean, monkeypatch, afresh):
    monkeypatch.setattr(search, "measure", lambda *_: {"capital": errors.Size(mean, 0.1)})
    if mean < 0.01:
        assert "0.20% of consumption" in olg.simulate(RISKY, 1).warnings[0]
    else:
        with pytest.raises(olg.ConvergenceError, match=r"the best had 2\.0%"):
            olg.simulate(RISKY, 1)


def test_more_precision_gives_smaller_errors():
    runs = (olg.simulate(RISKY.replace(precision=n), 1) for n in (1, 3))
    rough, fine = (run.settings["euler_errors"]["capital"]["mean"] for run in runs)
    assert fine < rough / 2


def test_leaving_the_fitted_states_is_warned_of():
    economy = olg.BubbleEconomy(RISKY)
    assert not economy.simulate(200).warnings
    economy.force(tfp_innovation=0.4)
    assert "period 200 TFP left the states" in economy.simulate(1).warnings[0]


@pytest.mark.parametrize(
    ("age", "asset", "amount", "error"),
    [(5, "capital", -0.01, olg.InsolvencyError), (2, "bubble", 50.0, olg.BubbleOutgrewError)],
)
def test_a_year_with_no_equilibrium_keeps_those_before(age, asset, amount, error):
    economy = olg.BubbleEconomy(RISKY, shocks=sentiments([1] * 4))
    economy.simulate(2)
    setattr(economy.household("unproductive", age), asset, amount)
    with pytest.raises(error, match="period 2") as caught:
        economy.simulate()
    assert caught.value.run.periods == 2


def test_the_commands(cli, tmp_path):
    result = cli("run", *options(RISKY), "--periods", 30, "--out", "run")
    assert result.exit_code == 0
    assert "for the marginal buyer in pessimistic years: 0.0" in result.stdout
    assert (tmp_path / "run" / "crash_risk.png").exists()
    assert cli("resume", "run", "--periods", 5, "--no-figures").exit_code == 0
    report = json.loads(cli("verify", "run", "--json").stdout)
    assert {row["status"] for row in report} == {"holds"}
    for words in (["inspect", "run"], ["inspect", "run", "--age", 2], ["irf", "--shock", "burst"]):
        settings = options(RISKY) if words[0] == "irf" else []
        assert "mean over simulated futures" in cli(*words, *settings, "--no-figures").stdout
    result = cli("accuracy", *options(RISKY), "--samples", 2, "--no-figures")
    assert "True Euler errors" in result.stdout and "horizon twice" not in result.stdout
    result = cli("run", *options(OUTGROWN))
    assert result.exit_code == 1 and "no equilibrium exists" in result.stderr


def test_a_command_shows_the_searchs_progress(cli, monkeypatch, afresh):
    monkeypatch.setattr("olgagents.cli.console.LOG_SECONDS", 0)
    result = cli("run", *options(RISKY), "--periods", 5, "--no-figures")
    assert "Finding the decision rules: " in result.stderr
