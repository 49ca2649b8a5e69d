"""What households expected in any period of a run, solved again from its records."""

from dataclasses import replace

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.run import Run, timeline_of
from olgagents.lifecycle.expectations.departures import departures_of
from olgagents.lifecycle.expectations.interface import Forecast, RecordedYear
from olgagents.lifecycle.inspection.households import check_period, households_in
from olgagents.lifecycle.parameters import traits_of
from olgagents.lifecycle.records.older import aggregates_of
from olgagents.lifecycle.records.state import (
    lifecycle_parameters,
    read_schedule,
    read_state,
    year_before,
)


class Forecaster:
    """Gives the forecast of any period of a run. One holds only until the next is asked for."""

    def __init__(self, run: Run, horizon: int | None = None) -> None:
        saved = read_state(run)
        self._run = replace(run, aggregates=aggregates_of(run, saved.expectations.schedule))
        self._last_beliefs = saved.end.beliefs
        self._expectations = saved.expectations
        schedule, self._booms = saved.expectations.schedule, booms(run)
        self._schedule = replace(schedule, horizon=horizon or schedule.horizon)

    def of(self, period: int) -> Forecast:
        if (known := self._schedule.known_in(period)) != self._expectations.schedule:
            self._expectations = self._expectations.under(known)
        beliefs = self._last_beliefs if period == self._run.periods - 1 else None
        recorded = None if period < 0 else _recorded(self._run, period, self._booms[period])
        return self._expectations.forecast(recorded, beliefs)


def forecast(run: Run, period: int, horizon: int | None = None) -> Forecast:
    return Forecaster(run, horizon).of(period)


def _recorded(run: Run, period: int, boom: float) -> RecordedYear:
    households = households_in(run, period)
    if not read_schedule(run).has_credit:
        households = households.with_columns(loan_in=0.0, loan=0.0)

    def by_age(*names: str) -> Array:
        return households.select(names).to_numpy().T.reshape(len(names), 2, -1).copy()

    advised = "advice" if "advice" in households.columns else "consumption"
    consumption, wealth = by_age("consumption", "wealth")
    departures = departures_of(consumption, by_age(advised)[0], wealth == 0)
    row = run.aggregates.row(period, named=True)
    choices = by_age("consumption", "capital", "bubble", "loan")
    holdings = by_age("capital_in", "bubble_in", "loan_in")
    payments = by_age("extra_transfer")[0] if "government_class" in run.settings else None
    before = year_before(run, period)
    return RecordedYear(row, holdings, departures, choices, before, payments, boom)


def booms(run: Run) -> Array:
    """Return each period's years of unbroken optimism. A start with a bubble counts as endless."""
    periods = np.arange(run.periods)
    before = -np.inf if lifecycle_parameters(run).initial_bubble else -1
    pessimistic = np.where(run.aggregates["optimistic"].to_numpy(), before, periods)
    return periods - np.maximum.accumulate(pessimistic)


def planned_as(run: Run) -> str:
    return traits_of(lifecycle_parameters(run)).note


def expected_path(run: Run, period: int | None = None) -> pl.DataFrame:
    """Return the aggregates that households expected in `period`, by default the last.

    The first row is that period as it happened. On the extended path later rows assume no more
    surprises: TFP decays, and the bubble earns the savers' return. Under rational expectations
    they are means over 200 simulated futures.
    """
    return timeline_of(run).stamp(forecast(run, check_period(run, period)).aggregates())
