"""Read the frames of a run from an older version as if they were today's."""

import polars as pl

from olgagents.core.run import Run
from olgagents.lifecycle.parameters import Parameters


def aggregates_of(run: Run, p: Parameters) -> pl.DataFrame:
    """Older versions had only the extended path, and did not record its crash premium of 0."""
    if p.rational or "crash_premium" in run.aggregates.columns:
        return run.aggregates
    return run.aggregates.with_columns(crash_premium=0.0)
