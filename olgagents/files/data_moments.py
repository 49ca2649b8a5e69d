"""Moments of observed series, which may start late, have gaps or have no logarithm."""

from collections.abc import Container

import numpy as np
import polars as pl

from olgagents.core.errors import InputError
from olgagents.core.moments import SHORTEST_SERIES, cycle_moments, hp_cycle
from olgagents.files.text import warn

# A gap near an end costs little to leave out. Which side of any other to keep is the user's say.
ENOUGH_UNBROKEN = 0.95


class _UnusableError(InputError):
    """One series has no moments, though others may."""


def series_moments(
    frame: pl.DataFrame, output: str | None, smoothing: float, required: Container[str | None]
) -> pl.DataFrame:
    """Tabulate the series of `frame`. One that is unusable is null, unless it is `required`."""
    periods, spans, problems = frame["period"], {}, []
    for column in frame.drop("period"):
        try:
            spans[column.name] = _usable_span(column, periods)
        except _UnusableError as error:
            if column.name in required:
                raise InputError(str(error)) from None
            problems.append(str(error))
    if not spans:
        raise InputError(problems[0])
    for problem in problems:
        warn(f"{problem} Its moments are left empty.")
    rows = []
    for name in frame.columns[1:]:
        if name not in spans:
            rows.append(cycle_moments({name: None}))
            continue
        span, names = spans[name], [name]
        if output is not None:
            shared = range(max(span.start, spans[output].start), min(span.stop, spans[output].stop))
            if len(shared) >= SHORTEST_SERIES:
                span, names = shared, [name, output]
        if len(span) < frame.height:
            warn(f"The moments of {name} cover {periods[span[0]]} to {periods[span[-1]]} only.")
        logs = {n: np.log(frame[n].to_numpy()[span.start : span.stop]) for n in names}
        cycles = {n: hp_cycle(series, smoothing) for n, series in logs.items()}
        rows.append(cycle_moments(cycles, output or "output").head(1))
    return pl.concat(rows)


def _usable_span(column: pl.Series, periods: pl.Series) -> range:
    """Return the rows over which a series can be logged and filtered."""
    observed = column.is_not_null().arg_true().to_numpy().astype(int)
    if len(observed) < SHORTEST_SERIES:
        raise _UnusableError(
            f"{column.name} has {len(observed)} values from {periods[0]} to {periods[-1]}, "
            f"and the filter needs {SHORTEST_SERIES}."
        )
    if len(bad := (column <= 0).arg_true()):
        others = f", and zero or negative in {len(bad) - 1} more periods" if len(bad) > 1 else ""
        first = f"{column[bad[0]]:g} in {periods[bad[0]]}"
        raise _UnusableError(f"{column.name} has no logarithm: it is {first}{others}.")
    stretches = np.split(observed, np.flatnonzero(np.diff(observed) > 1) + 1)
    longest = max(stretches, key=len)
    span = range(longest[0], longest[-1] + 1)
    if len(stretches) > 1:
        more = f" (the first of {len(stretches) - 1} gaps)" if len(stretches) > 2 else ""
        gap = f"{column.name} has a gap: no value in {periods[int(stretches[0][-1]) + 1]}{more}."
        remedy = _remedy(periods, span, observed)
        if len(longest) < ENOUGH_UNBROKEN * len(observed):
            raise InputError(f"{gap} The filter needs consecutive periods. {remedy}")
        lost = len(observed) - len(longest)
        warn(f"{gap} The {lost} values beyond its longest unbroken stretch are left out. {remedy}")
    return span


def _remedy(periods: pl.Series, span: range, observed: np.ndarray) -> str:
    """Say which years keep to the unbroken `span`."""
    limits = []
    if span.start > observed[0]:
        limits.append(("--from", int(periods[span.start - 1][:4]) + 1))
    if span[-1] < observed[-1]:
        limits.append(("--to", int(periods[span.stop][:4]) - 1))
    first, last = int(periods[span.start][:4]), int(periods[span[-1]][:4])
    if len(span) < SHORTEST_SERIES or not all(first <= year <= last for _, year in limits):
        return "Fill in the values, or pick other series with --column."
    options = " ".join(f"{option} {year}" for option, year in limits)
    return f"Fill it in, or choose the years with {options} (start and end in Python)."
