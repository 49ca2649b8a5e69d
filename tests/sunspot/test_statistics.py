import numpy as np
import polars as pl
import pytest

from olgagents import ModelWarning, simulate
from olgagents.sunspot.statistics import cross_country_correlations, moment_rule

RULE = moment_rule("output", "investment", "net_exports_to_output", rolling=True)


def cycle(values, smoothing=1600):
    bends = np.diff(np.eye(len(values)), n=2, axis=0)
    return values - np.linalg.solve(np.eye(len(values)) + smoothing * bends.T @ bends, values)


def walks(periods):
    steps = np.random.default_rng(1).normal(0, 0.02, (3, periods)).cumsum(axis=1)
    levels = [np.exp(steps[0]), np.exp(steps[0] + steps[1]), steps[2]]
    return pl.DataFrame(dict(zip(RULE.variables, levels, strict=True)))


def window_by_window(frame, name, smoothing):
    rows = []
    for first in range(max(frame.height - 199, 1)):
        output, values = frame.slice(first, 200).select(y="output", x=name).to_numpy().T
        if name == "net_exports_to_output" or values.min() > 0:
            x = cycle(values if name == "net_exports_to_output" else np.log(values), smoothing)
            y = cycle(np.log(output), smoothing)
            rows.append((x.std(ddof=1), np.corrcoef(x[1:], x[:-1])[0, 1], np.corrcoef(x, y)[0, 1]))
    return np.median(rows, axis=0)


@pytest.mark.parametrize(
    ("periods", "smoothing"), [(4, 1600), (90, 1600), (200, 6.25), (240, 1600), (215, 1e7)]
)
def test_moments_are_medians_of_separately_filtered_windows(periods, smoothing):
    frame = walks(periods)
    if periods > 200:
        frame[5, "investment"] = frame[periods - 3, "investment"] = -1.0
    found = RULE.apply(frame, smoothing)
    for name, sd, relative, autocorrelation, with_output in found.iter_rows():
        wanted = window_by_window(frame, name, smoothing)
        assert (sd, autocorrelation, with_output) == pytest.approx(wanted, abs=1e-7)
        assert relative == pytest.approx(sd / found["sd"][0])


def test_undefined_statistics_are_null():
    frame = walks(250).with_columns(net_exports_to_output=0.3)
    frame[120, "investment"] = 0.0
    with pytest.warns(ModelWarning, match="every window"):
        _, investment, constant = RULE.apply(frame).rows()
    assert investment == ("investment", None, None, None, None)
    assert constant == ("net_exports_to_output", 0, 0, None, None)


def test_the_2019_economies_are_filtered_whole():
    run = simulate("long-plosser-sharp", 400)
    wanted = cycle(np.log(run.aggregates["consumption"].to_numpy())).std(ddof=1)
    assert run.moments()["sd"][1] == pytest.approx(wanted)


def test_cross_country_correlations_pair_the_filtered_series():
    rows = simulate("dellas", 150).aggregates
    home, foreign = (cycle(np.log(rows[name].to_numpy())) for name in ("output", "foreign_output"))
    found = cross_country_correlations(rows)
    assert (found["output"], found["hours"]) == pytest.approx((np.corrcoef(home, foreign)[0, 1], 1))
