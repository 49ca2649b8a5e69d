"""Business-cycle statistics of Hodrick-Prescott filtered series."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import solveh_banded

from olgagents.core.errors import InputError, warn

Series = NDArray[np.float64]

MOMENT_SCHEMA = pl.Schema(
    {
        "variable": pl.String,
        "sd": pl.Float64,
        "relative_sd": pl.Float64,
        "autocorrelation": pl.Float64,
        "corr_with_output": pl.Float64,
    }
)
SHORTEST_SERIES = 4
# A cycle smaller than this is rounding and solver noise, whose correlations mean nothing.
NOISE = 1e-10


def check_smoothing(smoothing: float) -> float:
    if not 0 < smoothing < math.inf:
        raise InputError(f"smoothing must be a positive, finite number, not {smoothing}.")
    return smoothing


def moments_title(smoothing: float, unlogged: Iterable[str] = ()) -> str:
    """Say how the series behind a table of moments were transformed."""
    title = f"Moments of logs, after the HP filter (λ = {smoothing:g}; sd as a fraction)"
    return f"{title}. Not logged: {names}" if (names := ", ".join(unlogged)) else title


def hp_cycle(series: Series, smoothing: float) -> Series:
    """Return the cyclical part of `series`, with time along the first axis.

    The cycle is D'(DD' + I/λ)⁻¹Dy for the second-difference matrix D. This form keeps
    its accuracy at the very large λ of daily data.
    """
    curvature = np.diff(series, n=2, axis=0)
    bands = np.empty((3, len(curvature)))
    bands[0], bands[1], bands[2] = 6 + 1 / check_smoothing(smoothing), -4, 1
    weights = solveh_banded(bands[: len(curvature)], curvature, lower=True)
    padding = [(2, 2)] + [(0, 0)] * (series.ndim - 1)
    return np.diff(np.pad(weights, padding), n=2, axis=0)


def stretches(active: ArrayLike) -> list[list[int]]:
    """Return the first index of each stretch in which `active` holds, and the one after it."""
    return np.flatnonzero(np.diff(np.pad(np.asarray(active, bool), 1))).reshape(-1, 2).tolist()


def correlation(first: Series, second: Series) -> float | None:
    """Return the sample correlation, or None if either series is constant."""
    if min(first.std(), second.std()) < NOISE:
        return None
    return float(np.corrcoef(first, second)[0, 1])


def cycle_moments(cycles: Mapping[str, Series | None], output: str = "output") -> pl.DataFrame:
    """Tabulate filtered series of equal length. A statistic that is undefined is null."""
    reference = cycles.get(output)
    reference_sd = 0.0 if reference is None else float(reference.std(ddof=1))
    rows: list[tuple[object, ...]] = []
    for name, cycle in cycles.items():
        if cycle is None:
            rows.append((name, None, None, None, None))
            continue
        sd = float(cycle.std(ddof=1))
        sd = sd if sd >= NOISE else 0.0
        relative_sd = sd / reference_sd if reference_sd >= NOISE else None
        with_output = None if reference is None else correlation(cycle, reference)
        rows.append((name, sd, relative_sd, correlation(cycle[1:], cycle[:-1]), with_output))
    return pl.DataFrame(rows, MOMENT_SCHEMA, orient="row")


@dataclass(frozen=True)
class MomentRule:
    """How a model's runs are summarised.

    Attributes
    ----------
    variables : tuple of str
        Columns of the aggregates to summarise.
    smoothing : float
        The default λ of the filter.
    unlogged : tuple of str
        Those variables that are filtered as they are: shares, or series already in logs.
    method : callable, optional
        `method(aggregates, smoothing)` replaces the single filter over the whole run.
    """

    variables: tuple[str, ...]
    smoothing: float
    unlogged: tuple[str, ...] = ()
    method: Callable[[pl.DataFrame, float], pl.DataFrame] | None = None

    def apply(self, aggregates: pl.DataFrame, smoothing: float | None = None) -> pl.DataFrame:
        smoothing = self.smoothing if smoothing is None else check_smoothing(smoothing)
        if aggregates.height < SHORTEST_SERIES:
            return cycle_moments(dict.fromkeys(self.variables))
        if self.method is not None:
            return self.method(aggregates, smoothing)
        return cycle_moments({v: self._cycle(aggregates[v], smoothing) for v in self.variables})

    def _cycle(self, column: pl.Series, smoothing: float) -> Series | None:
        values = column.to_numpy().astype(float)
        if column.name in self.unlogged:
            return hp_cycle(values, smoothing)
        if (count := int((values <= 0).sum())) > 0:
            message = (
                f"{column.name} is zero or negative in {count} of {len(values)} periods, "
                "so it has no logarithm and its moments are left empty."
            )
            warn(message)
            return None
        return hp_cycle(np.log(values), smoothing)
