import math

import numpy as np
import polars as pl
import pytest
from scipy import integrate, linalg, stats

from olgagents import InputError, ModelWarning, load_scenario, simulate
from olgagents.estimation.plan import build_posterior
from olgagents.linear.bayes import chains, diagnostics, history
from olgagents.linear.bayes.kalman import Kalman, SingularLikelihoodError
from olgagents.linear.bayes.mode import find_mode
from olgagents.linear.bayes.observables import build_observables
from olgagents.linear.bayes.posterior import Density, Posterior
from olgagents.linear.bayes.priors import Prior, changed_priors
from olgagents.linear.catalogue import solve

pytest.importorskip("statsmodels")


def simulated_posterior(preset="stock-bubble", quarters=25, **options):
    return build_posterior(simulate(preset, quarters + 1), load_scenario(preset), **options)


def with_gaps(observables):
    """Blank one whole quarter, and two more values."""
    row = pl.int_range(pl.len())
    gaps = {"hours": [3, 7], "stock_price": [7, 12]}
    return observables.with_columns(
        pl.when(~row.is_in(gaps.get(name, [7]))).then(name) for name in observables.columns[1:]
    )


def stacked_covariance(space, observables):
    """The covariance of 25 quarters of observables, stacked into one vector."""
    rows, impact = 100 * space.rows(observables.columns[1:]), space.standard_impact
    states = linalg.solve_discrete_lyapunov(space.transition, impact @ impact.T, method="direct")
    lags = [rows @ np.linalg.matrix_power(space.transition, k) @ states @ rows.T for k in range(25)]
    blocks = [[lags[t - s] if t >= s else lags[s - t].T for s in range(25)] for t in range(25)]
    return np.block(blocks)


@pytest.mark.parametrize(
    "prior",
    [
        Prior("beta", 0.33, 0.24),
        Prior("gamma", 2, 2),
        Prior("gamma", 10, 3),
        Prior("normal", -1, 0.5),
        Prior("inverse-gamma", 0.8, 0.3),
    ],
    ids=str,
)
def test_a_prior_has_the_moments_it_was_given(prior):
    limits = {"beta": (0, 1), "normal": (-9, 9)}.get(prior.distribution, (0, np.inf))
    mass, mean, square = (
        integrate.quad(lambda x, k=k: x**k * math.exp(prior.log_density(x)), *limits)[0]
        for k in range(3)
    )
    assert [mass, mean, square - mean**2] == pytest.approx([1, prior.mean, prior.sd**2], rel=1e-6)


def test_the_inverse_gamma_without_a_variance():
    density = math.exp(Prior("inverse-gamma", 1, math.inf).log_density(0.7))
    assert density == pytest.approx(2 / math.pi / 0.7**3 * math.exp(-1 / (math.pi * 0.7**2)))


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"habbit": "fixed"}, "Did you mean 'habit'"),
        ({"habit": 0.5}, 'Write "fixed" or a table'),
        ({"habit": {"sd": 0.6}}, "prior of habit: sd must be above 0 and below 0.47"),
        ({"habit": {"mean": "high"}}, "mean must be a number"),
        ({"habit": {"mean": math.nan}}, "mean must lie between 0 and 1"),
        ({"habit": {"distribution": "betta"}}, "Did you mean 'beta'"),
        ({"habit": {"variance": 1}}, "Unknown key"),
        ({"depreciation": {"mean": 0.02}}, "give its distribution and sd"),
    ],
)
def test_a_bad_prior_is_named(changes, reason):
    with pytest.raises(InputError, match=reason):
        changed_priors({"habit": Prior("beta", 0.33, 0.24)}, changes, ["habit", "depreciation"])


@pytest.mark.parametrize(
    ("preset", "series", "parameters"),
    [
        ("stock-bubble", 6, 20),
        ("stock-bubble-extended", 7, 31),
        ("stock-bubble-no-sentiment", 6, 19),
        ("stock-bubble-no-bubble", 6, 18),
        ("stock-bubble-no-stock-price", 5, 20),
        ("stock-bubble-hybrid", 4, 33),
    ],
)
def test_the_likelihood_is_that_of_one_large_normal_vector(preset, series, parameters):
    posterior = simulated_posterior(preset)
    observables, space = with_gaps(posterior.observables), posterior.solution_at(posterior.start)
    assert (observables.width - 1, len(posterior.priors)) == (series, parameters)

    values = observables.drop("quarter").to_numpy().ravel()
    seen = ~np.isnan(values)
    root = np.linalg.cholesky(stacked_covariance(space, observables)[np.ix_(seen, seen)])
    normal = stats.multivariate_normal(cov=stats.Covariance.from_cholesky(root))
    assert (~seen).sum() > series
    assert Kalman(observables).log_likelihood(space) == pytest.approx(
        normal.logpdf(values[seen]), abs=1e-5
    )


@pytest.mark.slow
def test_the_density_and_mode_on_us_data(us_data):
    """The reference values come from a separate implementation."""
    arguments = (us_data / "us_quarterly.csv", load_scenario("stock-bubble"))
    posterior = build_posterior(*arguments, start="1975Q1", end=2010)
    assert posterior.observables.height == 144
    assert posterior.density(posterior.start)[:2] == pytest.approx((-1308.001, -42.542), abs=5e-4)
    mode = find_mode(posterior, lambda _: None)
    assert posterior.density(mode.values)[:2] == pytest.approx((-1234.48, -51.57), abs=5e-3)
    fewer = build_posterior(*arguments, start=1975, end=2010, without=["nfci"])
    assert fewer.density(fewer.start).log_likelihood == pytest.approx(-1214.394, abs=5e-4)


@pytest.mark.parametrize(
    ("preset", "name", "value", "failure"),
    [
        ("stock-bubble", "pledgeable_share", 0.9, "no steady state"),
        ("stock-bubble", "habit", 1.0, "out of range"),
        ("stock-bubble", "tfp_volatility", 1e9, "out of range"),
        ("stock-bubble-hybrid", "hours_error_lag_hours", 1.1, "no stable solution"),
    ],
)
def test_a_point_without_a_solution_has_zero_density(preset, name, value, failure):
    density = simulated_posterior(preset, only=[name]).density(np.array([value]))
    assert (density.log_posterior, density.failure) == (-math.inf, failure)


def test_a_series_that_the_model_holds_constant_has_no_likelihood():
    zeros = dict.fromkeys(["nfci_on_bubble", "nfci_on_collateral", "nfci_on_capital_price"], 0)
    space = solve(load_scenario("stock-bubble", **zeros).parameters)
    with pytest.raises(SingularLikelihoodError):
        simulated_posterior().kalman.log_likelihood(space)


def test_smoothed_shocks_are_their_expectation_given_all_the_data():
    posterior = simulated_posterior()
    observables, space = with_gaps(posterior.observables), posterior.solution_at(posterior.start)
    covariance = stacked_covariance(space, observables)
    rows, impact = 100 * space.rows(observables.columns[1:]), space.standard_impact
    effects = [rows @ np.linalg.matrix_power(space.transition, k) @ impact for k in range(25)]
    on_data = np.block([[effects[t - s] * (t >= s) for s in range(25)] for t in range(25)])
    values = observables.drop("quarter").to_numpy().ravel()
    seen = ~np.isnan(values)
    expected = on_data[seen].T @ np.linalg.solve(covariance[np.ix_(seen, seen)], values[seen])
    shocks = history.smoothed_shocks(space, observables).select(space.active_shocks)
    np.testing.assert_allclose(shocks.to_numpy().ravel(), expected, atol=1e-5)


@pytest.mark.parametrize(
    "preset", ["stock-bubble", "stock-bubble-no-bubble", "stock-bubble-hybrid"]
)
@pytest.mark.parametrize("cumulate", [False, True])
def test_the_historical_decomposition_sums_to_the_data(preset, cumulate):
    posterior = simulated_posterior(preset, 60)
    observables, space = with_gaps(posterior.observables), posterior.solution_at(posterior.start)
    table = history.decomposition(space, observables, cumulate)
    for name in ("stock_price", "investment", "consumption"):
        rows, data = table.filter(variable=name), observables[name].to_numpy()
        data = data.cumsum() if cumulate else data
        parts = rows.select(*space.active_shocks, "initial").to_numpy().sum(axis=1)
        np.testing.assert_array_equal(rows["data"], data)
        np.testing.assert_allclose(parts[~np.isnan(data)], data[~np.isnan(data)], atol=1e-6)
        assert np.isfinite(parts).all()


def test_growth_is_taken_before_the_sample_is_cut():
    quarters = [f"{2000 + t // 4}Q{t % 4 + 1}" for t in range(40)]
    logs = np.random.default_rng(0).normal(size=40)
    levels = pl.DataFrame({"period": quarters, "consumption": np.exp(logs), "hours": np.exp(logs)})
    built = build_observables(levels, ["consumption", "hours"], 2001, "2008-q2")
    assert (built["quarter"][0], built["quarter"][-1]) == ("2001Q1", "2008Q2")
    for name, expected in (("consumption", np.diff(logs)[3:33]), ("hours", logs[4:34])):
        np.testing.assert_allclose(built[name], 100 * (expected - expected.mean()), atol=1e-10)


def test_hours_with_a_trend_draw_a_warning():
    levels = pl.DataFrame({"period": range(40), "hours": 1.01 ** np.arange(40)})
    with pytest.warns(ModelWarning, match="per person"):
        build_observables(levels, ["hours"])


class PriorAlone(Posterior):
    def density(self, values):
        return Density(0.0, self.log_prior(values))


def test_a_chain_on_a_known_density_has_its_quantiles():
    """The proposal is off centre on purpose: a wrong Hastings ratio or Jacobian would show."""
    pytest.importorskip("emcee")
    priors = {"a": Prior("beta", 0.25, 0.25), "b": Prior("gamma", 2, 2), "c": Prior("normal", 1, 1)}
    posterior = PriorAlone(None, priors, pl.DataFrame({"quarter": ["1"], "hours": [0.0]}))
    proposal = chains.Proposal(np.array([0.0, -0.5, 0.0]), np.diag([3.0, 1.5, 1.5]))
    draws = chains.run_block(posterior, proposal, np.array([0.5, 1, 0]), 0, 0, range(12_000))
    laws = {"a": stats.beta(0.5, 1.5), "b": stats.expon(scale=2), "c": stats.norm(1, 1)}
    for name, law in laws.items():
        assert stats.kstest(draws[name], law.cdf).statistic < 0.04, name


def test_diagnostics_tell_good_chains_from_bad():
    pytest.importorskip("arviz")
    good = np.random.default_rng(0).normal(size=(4, 1000, 1))
    apart, slow, stuck = good + np.arange(4)[:, None, None], good.cumsum(axis=1), good.copy()
    stuck[2] = 0

    def problem(values):
        return diagnostics.convergence_problem(["x"], diagnostics.diagnose(values))

    assert problem(good) is None
    assert diagnostics.diagnose(good)["ess_bulk"].item() == pytest.approx(4000, rel=0.2)
    assert "R-hat is above" in problem(apart)
    assert "effective sample is below" in problem(slow)
    assert "stuck" in problem(stuck)
    assert "too short" in problem(good[:, :3])
