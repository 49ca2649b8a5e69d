"""Moments of observed series, which may start late, have gaps or have no logarithm."""

import re
from collections import defaultdict
from collections.abc import Container

import numpy as np
import polars as pl

from olgagents.core.errors import InputError, warn
from olgagents.core.moments import SHORTEST_SERIES, Series, cycle_moments, hp_cycle

# A gap near an end costs little to leave out. Which side of any other to keep is the user's say.
ENOUGH_UNBROKEN = 0.95
# A value without a logarithm in one of these is a fault in the data, unlike one in net exports.
MAIN_SERIES = ("consumption", "investment", "hours")
LARGEST_LOG = 35  # that of 10¹⁵
# No economy's growth is steadier than this, but the "growth" of its logarithm is.
CALMEST_GROWTH = 0.003
_LOG_NAME = re.compile(r"(log|ln)(_|r?gdp).*|.*_(log|logs|ln)")


class _UnusableError(InputError):
    """One series has no moments, though others may."""

    def __init__(self, problem: str, remedy: str = "") -> None:
        super().__init__(problem)
        self.remedy = (
            remedy or "Correct it, or choose other years (--from, --to) or series (--column)."
        )


def check_logs(frame: pl.DataFrame, output: str | None, in_logs: bool) -> None:
    """Warn of series that look like logarithms but are taken as levels, or the reverse."""
    series = {c.name: c.drop_nulls().to_numpy() for c in frame.drop("period") if c.count() > 0}
    if in_logs:
        if large := [name for name, values in series.items() if values.max() > LARGEST_LOG]:
            warn(
                f"The values of {', '.join(large)} are too large for natural logarithms. Levels "
                "must be read without --in-logs, and 100 × log must be divided by 100."
            )
        return
    calm = [name for name, values in series.items() if _is_too_calm(values)]
    if len(calm) < len(series):  # a population, say, is calm in its own right
        calm = [name for name in calm if name in (*MAIN_SERIES, output)]
    if logged := [name for name in series if name in calm or _LOG_NAME.fullmatch(name)]:
        warn(
            f"The values of {', '.join(logged)} look like logarithms, and would be logged again. "
            "If they are, add --in-logs (in_logs=True of read_data)."
        )


def _is_too_calm(values: Series) -> bool:
    if len(values) < 2 * SHORTEST_SERIES or not 0 < values.min() < values.max() < LARGEST_LOG:
        return False
    return bool(np.diff(np.log(values)).std() < CALMEST_GROWTH)


def series_moments(
    frame: pl.DataFrame, output: str | None, smoothing: float, unlogged: Container[str] = ()
) -> pl.DataFrame:
    """Tabulate the series of `frame`. One that is unusable is null, unless it is a main one."""
    periods, spans, problems = frame["period"], {}, []
    for column in frame.drop("period"):
        try:
            spans[column.name] = _usable_span(column, periods, column.name not in unlogged)
        except _UnusableError as error:
            if column.name in (*MAIN_SERIES, output):
                raise InputError(f"{error} {error.remedy}") from None
            problems.append(error)
    if not spans:
        raise InputError(f"{problems[0]} {problems[0].remedy}")
    for problem in problems:
        warn(f"{problem} Its moments are left empty.")
    rows, shortened = [], defaultdict(list)
    for name in frame.columns[1:]:
        cycles: dict[str, Series | None] = {name: None}
        if name in spans:
            span, names = _shared_span(spans, name, output)
            shortened[span].append(name)
            for one in names:
                values = frame[one].to_numpy()[span.start : span.stop]
                cycles[one] = hp_cycle(values if one in unlogged else np.log(values), smoothing)
        rows.append(cycle_moments(cycles, output or "output").head(1))
    for span, names in shortened.items():
        if len(span) < frame.height:
            covered = f"{periods[span[0]]} to {periods[span[-1]]}"
            warn(f"The moments of {', '.join(names)} cover {covered} only, for lack of values.")
    return pl.concat(rows)


def _shared_span(spans: dict[str, range], name: str, output: str | None) -> tuple[range, list[str]]:
    """Return the rows that a series shares with output, or else its own, and what they cover."""
    own = spans[name]
    if output is not None:
        shared = range(max(own.start, spans[output].start), min(own.stop, spans[output].stop))
        if len(shared) >= SHORTEST_SERIES:
            return shared, [name, output]
        warn(f"{name} has too few periods in common with {output} to be compared with it.")
    return own, [name]


def _usable_span(column: pl.Series, periods: pl.Series, logged: bool) -> range:
    """Return the rows over which a series can be filtered."""
    observed = column.is_not_null().arg_true().to_numpy().astype(int)
    if len(observed) < SHORTEST_SERIES:
        raise _UnusableError(
            f"{column.name} has {len(observed)} values from {periods[0]} to {periods[-1]}, "
            f"and the filter needs {SHORTEST_SERIES}."
        )
    if logged and len(bad := (column <= 0).arg_true()):
        others = f", and zero or negative in {len(bad) - 1} more periods" if len(bad) > 1 else ""
        first = f"{column[bad[0]]:g} in {periods[bad[0]]}"
        hint = "Correct it, or leave it out. If the series are logarithms already, add --in-logs."
        raise _UnusableError(
            f"{column.name} has no logarithm: it is {first}{others}.", hint if len(bad) > 1 else ""
        )
    stretches = np.split(observed, np.flatnonzero(np.diff(observed) > 1) + 1)
    longest = max(stretches, key=len)
    if len(longest) == 1:
        remedy = "If it is less frequent than its table, choose its own --frequency."
        raise _UnusableError(f"{column.name} has no two values in a row.", remedy)
    span = range(longest[0], longest[-1] + 1)
    if len(stretches) > 1:
        more = f" (the first of {len(stretches) - 1} gaps)" if len(stretches) > 2 else ""
        gap = f"{column.name} has a gap: no value in {periods[int(stretches[0][-1]) + 1]}{more}."
        remedy = _remedy(periods, span, observed)
        if len(longest) < ENOUGH_UNBROKEN * len(observed):
            raise _UnusableError(f"{gap} The filter needs consecutive periods.", remedy)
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
