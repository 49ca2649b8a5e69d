"""Kollmann's statistics: medians over rolling windows (2022), or one filter for all (2019)."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import warn
from olgagents.core.moments import MOMENT_SCHEMA, NOISE, SHORTEST_SERIES, MomentRule, hp_cycle
from olgagents.sunspot.kernels.windows import window_sums

SMOOTHING = 1600.0
WINDOW = 200
# Shares of output or capital, which may be negative and are filtered as they are.
SHARES = ("assets_to_output", "net_exports_to_output", "capital_gap")


def moment_rule(*variables: str, rolling: bool) -> MomentRule:
    method = partial(_rolling_moments if rolling else _whole_run_moments, variables)
    return MomentRule(variables, SMOOTHING, tuple(v for v in variables if v in SHARES), method)


def _whole_run_moments(
    variables: tuple[str, ...], aggregates: pl.DataFrame, smoothing: float
) -> pl.DataFrame:
    logs = {name: f"log_{name}" for name in variables if f"log_{name}" in aggregates.columns}
    return MomentRule(variables, smoothing, (*SHARES, *logs)).apply(aggregates.with_columns(**logs))


class Windows:
    """A variable's HP cycle in every window of a run, each window filtered on its own.

    Inside a window the whole run's trend satisfies the window's own first-order conditions,
    except in the first two and last two periods. So the window's cycle is the whole run's, plus
    the filter's response to those four errors, and nothing needs to be solved a second time.
    """

    def __init__(self, aggregates: pl.DataFrame, name: str, smoothing: float) -> None:
        values, missing = _logged(aggregates, name)
        self.length = length = min(WINDOW, len(values))
        count = len(values) - length + 1
        seen = np.concatenate([[0], np.cumsum(missing)])
        self.usable = seen[length:] == seen[:count]

        values = values - values[0]
        self._cycle = hp_cycle(values, smoothing)
        # bend[t + 1] is λ times the trend's second difference around period t.
        bend = np.pad(smoothing * np.diff(values - self._cycle, n=2), 2)
        before, first = bend[:count], bend[1 : count + 1]
        last, after = bend[length:-1], bend[length + 1 :]
        self._edges = np.column_stack([2 * first - before, -first, -last, 2 * last - after])
        ends = np.eye(length)[:, [0, 1, -2, -1]]
        self._responses = np.ascontiguousarray((ends - hp_cycle(ends, smoothing)).T)

    def medians(self, other: "Windows") -> tuple[float | None, float | None, float | None]:
        """Return the median sd, autocorrelation and correlation with `other`."""
        sums, n = np.empty((len(self.usable), 6)), self.length
        cycles, edges = np.stack([self._cycle, other._cycle]), np.stack([self._edges, other._edges])
        window_sums(cycles, edges, self._responses, sums)
        own, others, cross, lagged, first, last = sums.T
        # A cycle sums to zero, so its two lagged parts have the means −first/(n−1), −last/(n−1).
        later, earlier = (own - end**2 * n / (n - 1) for end in (first, last))
        sd = np.sqrt(own / (n - 1))
        return (
            _median(np.where(sd < NOISE, 0, sd)[self.usable]),
            self._correlation(lagged - first * last / (n - 1), later, earlier, self.usable),
            self._correlation(cross, own, others, self.usable & other.usable),
        )

    def _correlation(self, cross: Array, a: Array, b: Array, usable: Array) -> float | None:
        kept = np.logical_and(usable, np.minimum(a, b) >= self.length * NOISE**2)
        return _median(cross[kept] / np.sqrt(a[kept] * b[kept]))


def _median(values: Array) -> float | None:
    return float(np.median(values)) if len(values) else None


def _logged(aggregates: pl.DataFrame, name: str) -> tuple[Array, Array]:
    """Return the series to filter, and where it has no logarithm; any number does for those."""
    if name in SHARES or f"log_{name}" in aggregates.columns:
        values = aggregates[name if name in SHARES else f"log_{name}"].to_numpy()
        return values, np.zeros(len(values))
    values = aggregates[name].to_numpy()
    return np.log(np.where(values > 0, values, 1.0)), (values <= 0).astype(float)


def _rolling_moments(
    variables: tuple[str, ...], aggregates: pl.DataFrame, smoothing: float
) -> pl.DataFrame:
    output, rows = Windows(aggregates, "output", smoothing), []
    output_sd = output.medians(output)[0]
    for name in variables:
        windows = Windows(aggregates, name, smoothing)
        if not windows.usable.any():
            message = f"{name} is zero or negative in every window, so its moments are left empty."
            warn(message)
        sd, autocorrelation, with_output = windows.medians(output)
        relative_sd = sd / output_sd if output_sd and sd is not None else None
        rows.append((name, sd, relative_sd, autocorrelation, with_output))
    return pl.DataFrame(rows, MOMENT_SCHEMA, orient="row")


def cross_country_correlations(aggregates: pl.DataFrame) -> dict[str, float | None]:
    """Return the median correlation of each Home cycle with its Foreign counterpart."""
    if aggregates.height < SHORTEST_SERIES or "foreign_output" not in aggregates.columns:
        return {}
    found = {}
    for name in ("output", "consumption", "investment", "hours"):
        home, foreign = (Windows(aggregates, n, SMOOTHING) for n in (name, f"foreign_{name}"))
        found[name] = home.medians(foreign)[2]
    return found


def deviations(aggregates: pl.DataFrame, steady: Mapping[str, float]) -> pl.DataFrame:
    """Return the columns that have a steady value, in percent of it; shares in points."""
    return aggregates.select(
        (pl.col(name) - value if name in SHARES else pl.col(name) / value - 1) * 100
        for name, value in steady.items()
        if name in aggregates.columns and (value or name in SHARES)
    )


def capital_income_surplus(aggregates: pl.DataFrame, capital_share: float) -> tuple[float, float]:
    """Return capital income less investment spending: its mean, and how often it is positive.

    Both are in percent, of GDP and of the periods. A surplus is a sign of dynamic efficiency.
    """
    surplus = capital_share - aggregates["investment_share"].to_numpy()
    return 100 * float(surplus.mean()), 100 * float((surplus > 0).mean())
