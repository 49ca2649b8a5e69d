"""Calendar years in frames of households, whose first year in the economy is not that of birth."""

import polars as pl

from olgagents.core.text.ages import AGE_AT_ENTRY
from olgagents.core.timeline import Timeline, with_columns_after

DATES = ("year", "birth_year")


def births(timeline: Timeline) -> Timeline:
    """Return the timeline that turns a household's `born` into its calendar year of birth."""
    return Timeline(timeline.time(-AGE_AT_ENTRY)) if timeline else timeline


def with_dates(frame: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """Put `year` after `period`, and `birth_year` after `born`, if there are dates."""
    if not timeline:
        return frame
    birth_year = births(timeline).time(pl.col("born"))
    return with_columns_after(timeline.stamp(frame), "born", {"birth_year": birth_year})
