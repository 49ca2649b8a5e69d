"""The households of a run, in all periods or in one."""

import numpy as np
import polars as pl

from olgagents.core.errors import InputError
from olgagents.core.run import Run, timeline_of
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.records.dates import with_dates
from olgagents.lifecycle.records.older import panel_of
from olgagents.lifecycle.records.panel import panel_frame, with_own
from olgagents.lifecycle.records.state import (
    has_government,
    lifecycle_parameters,
    read_government,
    read_last_year,
    read_schedule,
)


def agent_panel(run: Run) -> pl.DataFrame:
    """Return `run.agents`, or say why there is none."""
    lifecycle_parameters(run)
    if (panel := panel_of(run)) is None:
        raise InputError(
            "This needs the households' past, which the run did not record. Run it again "
            "without --no-agents (record_agents=True in Python)."
        )
    return panel


def people_in(run: Run) -> list[Population]:
    """Return each period's population."""
    return list(map(read_schedule(run).population, range(run.periods)))


def check_period(run: Run, period: int | None, what: str = "period") -> int:
    """Return `period`, or by default the last; that is −1, the steady state, before any step.

    A number that is none of the run's periods may be one of its years.
    """
    last = run.periods - 1
    return last if period is None else timeline_of(run).period(what, period, min(0, last), last)


def period_or_year(run: Run, period: int | None, year: int | None) -> int | None:
    """Return the period that either names."""
    if year is None:
        return None if period is None else check_period(run, period)
    if period is not None:
        raise InputError("Give the period or the year, not both.")
    return timeline_of(run).period_in("year", year, min(0, run.periods - 1), run.periods - 1)


def households_in(run: Run, period: int) -> pl.DataFrame:
    """Return one period of the panel. The last is known even if the panel was not recorded."""
    p = lifecycle_parameters(run)
    if period == run.periods - 1 and (run.agents is None or period < 0):
        _, prices, people, accounts, own = read_last_year(run)
        year = np.array([prices], float), with_own(accounts, own)[:, None]
        paid = read_government(run, prices).payments
        if has_government(run):
            paid = np.zeros(year[1].shape[1:]) if paid is None else paid[None]
        panel = panel_frame(*year, period, [people], own, paid, read_schedule(run).has_credit)
        return with_dates(panel, timeline_of(run))
    return agent_panel(run).slice(2 * p.ages * period, 2 * p.ages)
