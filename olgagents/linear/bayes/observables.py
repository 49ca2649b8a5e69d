"""Turn quarterly levels into the series that the model's observation equations explain."""

import re
from collections.abc import Sequence

import numpy as np
import polars as pl

from olgagents.core.errors import InputError, warn

GROWTH, LOG, PLAIN = "100 × change in the log", "100 × log", "as it is"
TRANSFORMATIONS = {
    "consumption": GROWTH,
    "investment": GROWTH,
    "hours": LOG,
    "stock_price": GROWTH,
    "investment_price": GROWTH,
    "nfci": PLAIN,
    "consumer_sentiment": LOG,
}
SHORTEST_SAMPLE = 20

Quarter = int | str | None


def build_observables(
    levels: pl.DataFrame,
    series: Sequence[str],
    start: Quarter = None,
    end: Quarter = None,
    in_logs: bool = False,
) -> pl.DataFrame:
    """Return `quarter` and each series, transformed and then demeaned over the sample.

    `levels` has consecutive quarters, labelled in `period`. Growth is taken before the sample is
    cut, so that its first quarter is not lost. A missing value stays null. With `in_logs`, the
    series that need a logarithm are taken to be one already.
    """
    labels = levels["period"].cast(pl.String)
    first, last = _sample(labels, start, end)
    rows = levels.with_columns(period=labels)[max(first - 1, 0) : last + 1]
    frame = rows.select(
        pl.col("period").alias("quarter"), *(_transformed(rows, s, in_logs) for s in series)
    )[1:]
    observed = np.flatnonzero(frame.select(pl.any_horizontal(pl.col(series).is_not_null())))
    if len(observed):
        frame = frame[int(observed[0]) : int(observed[-1]) + 1]
    if frame.height < SHORTEST_SAMPLE:
        raise InputError(
            f"The sample is too short: it has {frame.height} quarters of growth rates, and "
            f"estimation needs at least {SHORTEST_SAMPLE}."
        )
    for name in series:
        _check_series(frame[name])
    return frame.with_columns(pl.col(series) - pl.col(series).mean())


def describe_observables(observables: pl.DataFrame) -> list[str]:
    """Return a line for each series: its transformation, its sd and how much of it is missing."""
    return [
        f"{series.name:<18}  {TRANSFORMATIONS[series.name] + ', demeaned':<35}"
        + f"sd {series.std():.3g}"
        + (f"; quarters missing: {series.null_count()}" if series.has_nulls() else "")
        for series in observables.drop("quarter")
    ]


def _sample(labels: pl.Series, start: Quarter, end: Quarter) -> tuple[int, int]:
    """Return the rows of the first and last quarter. A year stands for all its quarters."""
    covered = f"the data run from {labels[0]} to {labels[-1]}"

    def rows_of(bound: int | str) -> pl.Series:
        text = re.sub(r"[-: ]?Q", "Q", str(bound).strip().upper())
        rows = ((labels == text) | labels.str.starts_with(f"{text}Q")).arg_true()
        if rows.is_empty():
            raise InputError(f"{bound!r} is not a year or quarter of the data: {covered}.")
        return rows

    first = 0 if start is None else rows_of(start)[0]
    last = len(labels) - 1 if end is None else rows_of(end)[-1]
    if first > last:
        raise InputError(f"The sample cannot start in {start} and end in {end}.")
    return first, last


def _transformed(levels: pl.DataFrame, name: str, in_logs: bool) -> pl.Expr:
    if TRANSFORMATIONS[name] == PLAIN:
        return pl.col(name)
    if not in_logs and not (bad := levels.filter(pl.col(name) <= 0)).is_empty():
        raise InputError(
            f"{name} is {bad[name][0]:g} in {bad['period'][0]}, which has no logarithm. "
            "Give levels, not growth rates. For logs, add --in-logs (in_logs=True of read_data)."
        )
    logarithm = (pl.col(name) if in_logs else pl.col(name).log()) * 100
    return logarithm.diff() if TRANSFORMATIONS[name] == GROWTH else logarithm


def _check_series(series: pl.Series) -> None:
    values = series.drop_nulls().to_numpy()
    remedy = f"Leave it out with --without {series.name} (without= in Python)."
    if len(values) < SHORTEST_SAMPLE:
        raise InputError(
            f"{series.name} is observed in {len(values)} quarters of the sample, and needs at "
            f"least {SHORTEST_SAMPLE}. {remedy}"
        )
    if values.std() < 1e-9:
        raise InputError(f"{series.name} does not vary about its trend in the sample. {remedy}")
    trend = abs(np.corrcoef(values, np.arange(len(values)))[0, 1])
    if TRANSFORMATIONS[series.name] == LOG and trend > 0.95:
        message = (
            f"{series.name} has a strong trend (its correlation with time is {trend:.2f}), but "
            "the model gives it none. Hours should be per person."
        )
        warn(message)
