"""Quantiles, chances and paired differences over futures.

Sums are NumPy's, in the order of the histories, so that they repeat to the bit.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.lifecycle.population import KINDS

QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
LEVELS = ("output", "consumption", "investment", "capital", "hours", "wage", "bubble", "credit")
RATIOS = tuple(f"{name}_to_output" for name in ("bubble", "credit", "debt", "primary_deficit"))
LEAST_FALL = 1e-9  # of output; a smaller one is the solver's tolerance


def variable(name: str) -> pl.Expr:
    """Return a column of the aggregates, or one of the `RATIOS`."""
    if name in RATIOS:
        return (pl.col(name.removesuffix("_to_output")) / pl.col("output")).alias(name)
    return pl.col(name)


def as_matrix(paths: pl.DataFrame, name: str, first: int, shape: tuple[int, int]) -> Array:
    """Lay a variable out as (histories, years). It is NaN where a future had no equilibrium."""
    values = np.full(shape, np.nan)
    places = paths["history"].to_numpy(), paths["period"].to_numpy() - first
    values[places] = paths.select(variable(name)).to_series().to_numpy()
    return values


def _by_year(values: Array) -> Iterator[tuple[int, Array]]:
    for year, column in enumerate(values.T):
        if len(known := column[~np.isnan(column)]):
            yield year, known


def _quantiles(values: Array, names: Sequence[str] = tuple(QUANTILES)) -> dict[str, Any]:
    return dict(zip(names, np.quantile(values, [QUANTILES[n] for n in names], axis=0), strict=True))


def quantile_rows(name: str, values: Array, first: int) -> list[dict[str, Any]]:
    return [
        {"variable": name, "period": first + year, "futures": len(known), "mean": known.mean()}
        | _quantiles(known)
        for year, known in _by_year(values)
    ]


def effect_rows(name: str, values: Array, base: Array, first: int) -> list[dict[str, Any]]:
    """Compare each future with its twin. Levels are against the twins' mean, which is never 0."""
    rows = []
    for year, gaps in _by_year(values - base):
        twins = base[~np.isnan(values[:, year] + base[:, year]), year]
        scale = abs(twins.mean()) if name in LEVELS else 1.0
        if scale:
            gaps = gaps / scale
            error = gaps.std(ddof=1) / np.sqrt(len(gaps)) if len(gaps) > 1 else None
            row = {"variable": name, "period": first + year, "futures": len(gaps)}
            row |= {"mean": gaps.mean(), "standard_error": error}
            rows.append(row | _quantiles(gaps, ("q05", "median", "q95")))
    return rows


def risk_table(
    output: Array, crash: Array, last_output: float, technology: Array, first: int
) -> pl.DataFrame:
    """`technology` is its level in each year, against that of the last known one."""
    lived, count = ~np.isnan(output), np.count_nonzero(~np.isnan(output), axis=0)
    levels = np.column_stack([np.full(len(output), last_output), output * technology])
    falls = levels[:, 1:] < levels[:, :-1] * (1 - LEAST_FALL)
    events = {
        "crash": crash > 0,
        "crash_by_then": np.logical_or.accumulate(crash > 0, axis=1),
        "fall": falls,
        "fall_by_then": np.logical_or.accumulate(falls, axis=1),
        "below_start": output < last_output * (1 - LEAST_FALL),
    }
    at_risk = np.full(len(count), np.nan)
    for year, known in _by_year(output):
        lowest, median = _quantiles(known, ("q05", "median")).values()
        at_risk[year] = lowest / median - 1
    survivors = np.where(count, count, np.nan)
    columns = {
        "period": first + np.arange(len(count)),
        **{name: (seen & lived).sum(axis=0) / survivors for name, seen in events.items()},
        "output_at_risk": at_risk,
        "no_equilibrium": 1 - count / len(output),
    }
    return pl.DataFrame(columns, nan_to_null=True)


def cohort_table(consumption: Array, first: int) -> pl.DataFrame:
    """Summarise `consumption`, (years, histories, 2, S), of those who were born before `first`."""
    ages, tables = consumption.shape[-1], []
    for year, of_year in enumerate(consumption):
        known = of_year[~np.isnan(of_year[:, 0, 0]), :, year + 1 :]
        if not len(known):
            break
        age, band = np.arange(year + 2, ages + 1), _quantiles(known, ("q05", "median", "q95"))
        columns = {
            "period": first + year,
            "kind": np.array(KINDS)[:, None],
            "born": first + year + 1 - age,
            "age": age,
            "futures": len(known),
            "mean": known.mean(axis=0),
            **band,
        }
        shape = known.shape[1:]
        tables.append(
            pl.DataFrame({n: np.broadcast_to(x, shape).ravel() for n, x in columns.items()})
        )
    spread = (pl.col("q95") - pl.col("q05")) / pl.col("median")
    return pl.concat(tables).with_columns(spread=pl.when(pl.col("median") > 0).then(spread))
