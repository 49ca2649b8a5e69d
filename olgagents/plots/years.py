"""The time axis of a life-cycle run's figures, and the shading of its bubbles or crashes."""

import polars as pl
from matplotlib.axes import Axes

from olgagents.core.errors import InputError
from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import AGE_AT_ENTRY, for_life_of
from olgagents.lifecycle.records.state import crashes_in_part, lifecycle_parameters, years_of
from olgagents.plots import style

EPISODE = "bubble episode"


def when(frame: pl.DataFrame, *, born: bool = False) -> str:
    """Return the column for an axis of time, or of birth: the calendar's, if the frame has it."""
    dated, counted = ("birth_year", "born") if born else ("year", "period")
    return dated if dated in frame.columns else counted


def cohort_axis(frame: pl.DataFrame) -> str:
    """Say what the column `when(frame, born=True)` holds."""
    return (
        "year of birth"
        if "birth_year" in frame
        else f"year in which it is {AGE_AT_ENTRY} years old"
    )


def ages_of(run: Run) -> int:
    return lifecycle_parameters(run).ages


def year_name(run: Run, period: int) -> str:
    return for_life_of(ages_of(run), timeline_of(run).name(period, "year"))


def years_between(run: Run, start: int, end: int | None) -> pl.DataFrame:
    """Return the aggregates from period or year `start` up to `end`."""
    first = timeline_of(run).year

    def row(given: int) -> int:
        dated = first is not None and given >= max(first, run.periods + 1)
        return given - (first or 0) * dated

    if (years := years_of(run)[row(start) : end and row(end)]).is_empty():
        raise InputError(f"The run has no periods from {start} to {end or run.periods}.")
    return years


class Shading:
    """The years with a bubble or, where crashes are partial and so leave one, those with a crash.

    It covers all of a run, or those of its `periods` that are given.
    """

    def __init__(self, run: Run, periods: pl.Series | None = None) -> None:
        years = years_of(run)
        self._years = years if periods is None else years[periods]
        self.of_crashes = crashes_in_part(run)

    def draw(self, panel: Axes, places: pl.Series | None = None) -> None:
        """Shade them on an axis of time, or at the `places` that stand for them."""
        places = self._years[when(self._years)] if places is None else places
        if self.of_crashes:
            style.shade_by_depth(panel, places, self._years["crash"])
        else:
            style.shade(panel, places, self._years["bubble"] > 0)

    @property
    def key(self) -> str | None:
        """The legend's entry, if any year is shaded."""
        column, text = ("crash", style.CRASH) if self.of_crashes else ("bubble", EPISODE)
        return text if (self._years[column] > 0).any() else None
