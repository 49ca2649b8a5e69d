import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from olgagents import (
    InputError,
    ModelWarning,
    NoSteadyStateError,
    estimate,
    load_estimate,
    load_scenario,
    simulate,
)
from olgagents.estimation import chains as estimate_chains

for _module in ("statsmodels", "emcee", "arviz"):
    pytest.importorskip(_module)

SAMPLE = Path(__file__).parents[1] / "samples" / "estimate-v1"
SHORT = {"only": ["habit", "sentiment_volatility"], "chains": 2, "warmup": 15, "workers": 1}


@pytest.fixture(scope="module")
def data():
    return simulate("stock-bubble", 41)


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(estimate_chains, "BLOCK", 10)


@pytest.mark.slow
def test_known_parameters_are_recovered_from_the_published_start():
    truth = {
        "habit": 0.35,
        "adjustment_cost": 0.2,
        "investment_technology_persistence": 0.6,
        "sentiment_volatility": 0.1,
        "tfp_volatility": 0.006,
    }
    # Demeaning a short sample distorts series as persistent as the published ones.
    start = load_scenario("stock-bubble", labour_supply_persistence=0.9, tfp_growth_persistence=0.8)
    run = start.replace(**truth).run(400)
    result = estimate(run, start, only=list(truth), chains=2, draws=300, workers=1)
    for name, value in truth.items():
        draws = result.draws[name]
        assert abs(draws.mean() - value) < 3 * draws.std(), name
        assert abs(draws.mean() - getattr(start.parameters, name)) > 3 * draws.std(), name


@pytest.mark.slow
def test_stopping_resuming_and_workers_change_no_draw(data, tmp_path, small_blocks):
    whole = estimate(data, draws=40, **SHORT)

    def stop(done, total):
        if done >= 40:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        estimate(data, draws=22, out=tmp_path / "out", progress=stop, **SHORT)
    stopped = load_estimate(tmp_path / "out")
    assert (stopped.finished, stopped.draws.height) == (False, 10)
    finished = stopped.resume(workers=1)
    assert (finished.finished, finished.draws.height) == (True, 44)
    assert finished.resume(40, workers=2).draws.equals(whole.draws)
    assert not estimate(data, draws=40, seed=1, **SHORT).draws.equals(whole.draws)
    with pytest.raises(InputError, match="already has 40 draws"):
        whole.resume(30)


def test_short_chains_warn_and_proposals_without_a_steady_state_are_counted(data):
    priors = {"pledgeable_share": {"mean": 0.75, "sd": 0.1}}
    scenario = replace(load_scenario("stock-bubble"), tables={"priors": priors})
    weak = ["consumption", "investment", "hours", "stock_price", "nfci"]
    with pytest.warns(ModelWarning, match="have not converged"):
        result = estimate(
            data, scenario, only=list(priors), without=weak, chains=2, draws=80, workers=1
        )
    assert not result.converged
    assert result.proposals["no steady state"] > 0
    assert sum(result.proposals.values()) == 200
    assert 0.6 < result.draws["pledgeable_share"].max() < 0.806


def test_a_scenario_file_sets_priors_and_the_saved_one_restores_them(data, tmp_path):
    (tmp_path / "mine.toml").write_text(
        'model = "stock-bubble"\n[priors]\nhabit = {mean = 0.2, sd = 0.001}\n'
        'depreciation = {distribution = "beta", mean = 0.025, sd = 0.001}\n'
    )
    only = ["habit", "depreciation", "tfp_volatility"]
    result = estimate(data, tmp_path / "mine.toml", only=only, draws=0, out=tmp_path / "out")
    saved = load_scenario(tmp_path / "out" / "scenario.toml")
    assert saved.parameters == result.scenario.parameters
    assert saved.parameters.habit == pytest.approx(0.2, abs=0.005)
    again = estimate(data, saved, draws=0)
    assert again.priors == result.priors
    assert again.log_likelihood == pytest.approx(result.log_likelihood, abs=0.01)
    assert again.resume(8, workers=1).draws["draw"].min() == 2


def test_a_mode_on_a_boundary_is_called_a_corner():
    run = load_scenario("stock-bubble", nfci_on_capital_price=-0.2).run(41)
    with pytest.warns(ModelWarning, match="edge of the range of nfci_on_capital_price"):
        estimate(run, only=["nfci_on_capital_price"], draws=0)


@pytest.mark.parametrize("version", [1, 2])
def test_the_sample_of_each_format_opens_and_resumes(version):
    result = load_estimate(SAMPLE.with_name(f"estimate-v{version}"))
    assert result.draws.shape == (40, 5)
    assert result.summary()["published_mode"].to_list() == [0.54, 0.1785]
    longer = result.resume(25, workers=1)
    np.testing.assert_allclose(
        longer.draws.filter(chain=0).head(20), result.draws.head(20), rtol=1e-6
    )


def test_bands_are_quantiles_of_the_draws_responses():
    result = load_estimate(SAMPLE)
    impacts = [
        result.scenario.replace(**row).impulse_response("sentiment", 3)["investment"][2]
        for row in result.draws.select(list(result.priors)).iter_rows(named=True)
    ]
    band = result.responses("sentiment", 3).filter(variable="investment", period=2)
    assert band.select("median", "p05", "p95").row(0) == pytest.approx(
        np.quantile(impacts, [0.5, 0.05, 0.95])
    )


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"format_version": 99}, "Upgrade"),
        ({"mode": {"values": [1]}}, "damaged"),
        ({"model": "baseline"}, "damaged"),
        ({"sampling": {"chains": 3, "draws": 20, "warmup": 5, "seed": 0}}, "does not describe"),
        ({"files": {"draws.parquet": "0"}}, "has changed"),
    ],
)
def test_a_newer_or_damaged_folder_is_refused(tmp_path, change, reason):
    manifest = shutil.copytree(SAMPLE, tmp_path / "copy") / "estimate.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | change))
    with pytest.raises(InputError, match=reason):
        load_estimate(tmp_path / "copy")


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"scenario": "stochastic-growth"}, "cannot be estimated"),
        ({"scenario": "stock-bubble-extended"}, "no column consumer_sentiment"),
        ({"scenario": load_scenario("stock-bubble", tfp_volatility=0)}, "need as many shocks"),
        ({"start": 30}, "too short: it has 11 quarters"),
        ({"start": 1975}, "the data run from 0 to 40"),
        ({"start": 30, "end": 3}, "cannot start in 30"),
        ({"columns": {"hour": "x"}}, "Did you mean 'hours'"),
        ({"columns": {"hours": "nfci"}}, "has no logarithm"),
        ({"columns": {"nfci": "stock_price_error_innovation"}}, "does not vary"),
        ({"only": ["depreciation"]}, "has no prior"),
        ({"chains": 1}, "chains must be from 2"),
        ({"draws": -1}, "draws must be from 0"),
        ({"workers": 0}, "workers must be from 1"),
    ],
)
def test_bad_input_is_named_before_any_work(data, options, reason):
    with pytest.raises(InputError, match=reason):
        estimate(data, **options)


def test_an_earlier_estimate_is_not_replaced_unasked(data, tmp_path):
    with pytest.raises(InputError, match="already exists"):
        estimate(data, out=shutil.copytree(SAMPLE, tmp_path / "copy"))


def test_a_start_without_a_steady_state_says_so(data):
    with pytest.raises(NoSteadyStateError, match="pledgeable_share"):
        estimate(data, load_scenario("stock-bubble", pledgeable_share=0.9))
