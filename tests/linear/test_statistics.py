import numpy as np
import polars as pl
import pytest

from olgagents import (
    InputError,
    load_scenario,
    population_moments,
    simulate,
    variance_decomposition,
)


@pytest.mark.parametrize(
    ("preset", "statistic", "expected"),
    [
        ("stock-bubble", "sd", [1.927, 1.523, 4.354, 1.284, 10.802, 1.055]),
        ("stock-bubble", "autocorrelation", [0.897, 0.929, 0.807, 0.786, 0.768, 0.843]),
        ("stock-bubble", "corr_with_output", [1, 0.946, 0.890, 0.605, 0.444, -0.057]),
        ("stock-bubble-extended", "sd", [2.562, 2.005, 5.590, 1.289, 13.062, 1.105]),
        ("stock-bubble-no-bubble", "sd", [1.585, 1.180, 4.044, 1.291, 1.436, 1.055]),
    ],
)
def test_moments_match_a_separate_implementation(preset, statistic, expected):
    values = population_moments(preset)[statistic] * (100 if statistic == "sd" else 1)
    assert values.to_list() == pytest.approx(expected, abs=5e-4)


def test_moments_are_near_those_of_table_s1():
    moments = population_moments("stock-bubble")
    sds, correlations = [1.84, 1.46, 4.29, 1.30, 10.58, 1.06], [1, 0.94, 0.88, 0.61, 0.39, -0.07]
    assert (100 * moments["sd"]).to_list() == pytest.approx(sds, rel=0.08)
    assert moments["corr_with_output"].to_list() == pytest.approx(correlations, abs=0.06)


@pytest.mark.parametrize(
    ("preset", "smoothing"),
    [("stochastic-growth", 100), ("stock-bubble", 1600), ("stock-bubble-hybrid", 1600)],
)
def test_a_long_run_has_the_population_moments(preset, smoothing):
    exact, sample = (
        population_moments(preset, smoothing),
        simulate(preset, 200_000).moments(smoothing),
    )
    np.testing.assert_allclose(sample["sd"], exact["sd"], rtol=0.02)
    for statistic in ("autocorrelation", "corr_with_output"):
        np.testing.assert_allclose(sample[statistic], exact[statistic], atol=0.025)


def test_a_share_is_what_the_variance_loses_without_the_shock():
    shares = variance_decomposition("stock-bubble")["sentiment"]
    with_it, without = (
        population_moments(name)["sd"] for name in ("stock-bubble", "stock-bubble-no-sentiment")
    )
    np.testing.assert_allclose(shares, 1 - (without / with_it) ** 2, atol=1e-8)
    assert shares[:5].to_list() == pytest.approx([0.341, 0.374, 0.222, 0.049, 0.984], abs=5e-4)


def test_forecast_error_shares_are_sums_of_squared_responses():
    scenario = load_scenario("stock-bubble")
    table = variance_decomposition(scenario, [1, 8]).filter(variable="investment", horizon=8)
    squares = {
        shock: (scenario.impulse_response(shock, 8)["investment"] ** 2).sum()
        for shock in scenario.model.responses
    }
    for shock, square in squares.items():
        assert table[shock].item() == pytest.approx(square / sum(squares.values()))


def test_what_does_not_move_has_no_shares_or_correlations():
    on_impact = variance_decomposition("stochastic-growth", [1]).filter(
        pl.col("variable") == "capital"
    )
    assert on_impact.row(0) == ("capital", 1, None, None)
    still = load_scenario("stochastic-growth", tfp_volatility=0, government_volatility=0)
    assert population_moments(still).row(0) == ("output", 0, None, None, None)
    with pytest.raises(InputError, match="no variance"):
        variance_decomposition(still)


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("baseline",), "log-linear model"),
        (("stock-bubble", [0]), "horizon must be from 1"),
        (("stock-bubble", 4), "list of quarters"),
        (("stock-bubble", None, -1), "smoothing"),
    ],
)
def test_bad_requests_are_named(arguments, reason):
    with pytest.raises(InputError, match=reason):
        variance_decomposition(*arguments)
