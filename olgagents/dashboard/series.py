"""Which aggregates the page shows of a run, and their steady state."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

import polars as pl

from olgagents.core.errors import NoSteadyStateError
from olgagents.core.run import Run
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.parameters import Parameters, before_start
from olgagents.lifecycle.records.state import read_schedule
from olgagents.plots.fiscal import fiscal_views

WINDOW = 100  # the most years on show
STEADY = -1  # the period that stands for the steady state from which a run starts
ALWAYS = {
    "output": "Output",
    "consumption": "Consumption",
    "investment": "Investment",
    "capital": "Capital",
    "interest_rate": "Gross interest rate",
}


def has_bubble(run: Run) -> bool:
    return read_schedule(run).has_bubble


def series_of(run: Run) -> dict[str, pl.Expr]:
    """Return each panel's title and values. A feature that is switched off has no panel."""
    schedule = read_schedule(run)
    series = {"Bubble": pl.col("bubble")} if schedule.has_bubble else {}
    series |= {title: pl.col(name) for name, title in ALWAYS.items()}
    if schedule.has_credit:
        series["Credit"] = pl.col("credit")
    if schedule.has_government:
        debt, _deficit, *instruments = fiscal_views(run)
        borrows = schedule.borrowing or any(p.public_debt or p.bailout for _, p in schedule.stages)
        for name, unit, values in [debt] * bool(borrows) + instruments:
            series[f"{name}, {unit}"] = values
    return series


def window(run: Run, period: int) -> range:
    """Return the periods on show: the latest, or an earlier stretch that includes `period`."""
    end = run.periods - (run.periods - 1 - period) // WINDOW * WINDOW
    first = max(end - WINDOW, STEADY)
    return range(first, min(first + WINDOW, run.periods))


def lived(run: Run, periods: range) -> pl.DataFrame:
    """Return the series in `periods`, a column each."""
    series = series_of(run)
    years = run.aggregates[max(periods.start, 0) : periods.stop].select(**series)
    if periods.start == STEADY:
        start = pl.DataFrame([_steady_values(before_start(read_schedule(run).initial))])
        years = pl.concat([start.select(**series), years])
    # Rounded, or a constant series would show its rounding errors magnified.
    return years.select(pl.all().round(9))


def steady(run: Run, periods: range) -> pl.DataFrame:
    """Return the series in the steady state of each period's parameters, null if there is none."""
    schedule = read_schedule(run)
    start = pl.DataFrame([_steady_values(before_start(schedule.initial))])
    rows = [_steady_values(schedule.at(period)) for period in periods]
    return pl.DataFrame(rows, start.schema).select(**series_of(run)).select(pl.all().round(9))


@lru_cache(maxsize=2 * WINDOW)
def _steady_values(p: Parameters) -> dict[str, Any]:
    with suppress(NoSteadyStateError):  # of several reforms, only the last needs one
        return {name: float(x) for name, x in LifecycleSteadyState(p).to_dict().items()}
    return {}
