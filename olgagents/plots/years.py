"""The time axis of a life-cycle run's figures, and the shading of its bubbles."""

import polars as pl
from matplotlib.axes import Axes

from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import AGE_AT_ENTRY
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


def year_name(run: Run, period: int) -> str:
    return timeline_of(run).name(period, "year")


def shade_episodes(panel: Axes, years: pl.DataFrame) -> None:
    style.shade(panel, years[when(years)], years["bubble"] > 0)


def episode_key(years: pl.DataFrame) -> str | None:
    """Return the legend's entry for the shading, if any is shaded."""
    return EPISODE if (years["bubble"] > 0).any() else None
