"""What households expected in any period of a run, solved again from its records."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.run import Run
from olgagents.lifecycle.departures import departures_of
from olgagents.lifecycle.expectations.interface import Forecast, RecordedYear
from olgagents.lifecycle.expectations.kinds import expectations_for
from olgagents.lifecycle.inspection.households import check_period, households_in
from olgagents.lifecycle.records.state import read_state


def forecasts(run: Run, periods: Iterable[int], horizon: int | None = None) -> Iterator[Forecast]:
    """Yield the forecast of each period. One holds only until the next is asked for."""
    saved = read_state(run)
    expectations, schedule = saved.expectations, saved.expectations.schedule
    for period in periods:
        known = replace(schedule.known_in(period), horizon=horizon or schedule.horizon)
        if known != expectations.schedule:
            expectations = expectations_for(known)
        beliefs = saved.end.beliefs if period == run.periods - 1 else None
        yield expectations.forecast(None if period < 0 else _recorded(run, period), beliefs)


def forecast(run: Run, period: int, horizon: int | None = None) -> Forecast:
    return next(forecasts(run, [period], horizon))


def _recorded(run: Run, period: int) -> RecordedYear:
    households = households_in(run, period)

    def by_age(*names: str) -> Array:
        return households.select(names).to_numpy().T.reshape(len(names), 2, -1).copy()

    advised = "advice" if "advice" in households.columns else "consumption"
    consumption, wealth = by_age("consumption", "wealth")
    departures = departures_of(consumption, by_age(advised)[0], wealth == 0)
    row = run.aggregates.row(period, named=True)
    return RecordedYear(row, by_age("capital_in", "bubble_in"), departures)


def expected_path(run: Run, period: int | None = None) -> pl.DataFrame:
    """Return the aggregates that households expected in `period`, by default the last.

    The first row is that period as it happened. Later rows assume no more surprises: TFP
    decays, and the bubble earns the savers' return.
    """
    return forecast(run, check_period(run, period)).aggregates()
