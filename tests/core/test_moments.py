import numpy as np
import polars as pl
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

import olgagents as olg
from olgagents.core.moments import MomentRule, hp_cycle


@pytest.mark.parametrize("smoothing", [6.25, 1600])
@pytest.mark.parametrize("length", [4, 5, 300])
def test_the_filter_is_statsmodels(smoothing, length):
    series = np.random.default_rng(0).normal(size=length).cumsum()
    np.testing.assert_allclose(
        hp_cycle(series, smoothing), hpfilter(series, smoothing)[0], atol=1e-9
    )


def test_moments_of_a_run():
    run = olg.simulate(periods=120)
    output, spending = (
        hpfilter(np.log(run.aggregates[name][20:].to_numpy()), 6.25)[0]
        for name in ("output", "consumption")
    )
    moments = run.moments(burn_in=20)
    assert moments.filter(variable="consumption").row(0)[1:] == pytest.approx(
        (
            spending.std(ddof=1),
            spending.std() / output.std(),
            np.corrcoef(spending[1:], spending[:-1])[0, 1],
            np.corrcoef(spending, output)[0, 1],
        )
    )
    assert moments.filter(variable="hours").row(0) == ("hours", 0, 0, None, None)


def test_a_series_without_a_logarithm_is_null_with_a_warning():
    frame = pl.DataFrame({"output": [1.0, 2, 1, 3, 2], "investment": [1.0, -1, 1, 2, 1]})
    with pytest.warns(olg.ModelWarning, match="investment is zero or negative in 1 of 5"):
        moments = MomentRule(("output", "investment"), 6.25).apply(frame)
    assert moments["sd"].is_null().to_list() == [False, True]
