"""What the economy does around its crashes."""

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError
from olgagents.core.run import Run
from olgagents.lifecycle.records.state import lifecycle_parameters, read_schedule, years_of

BEFORE, AFTER = 4, 8
FLOWS = ("output", "consumption", "investment", "tfp")
STOCKS = ("credit", "bubble")  # which may be 0, and so are measured against output
SCHEMA = pl.Schema(
    {
        "variable": pl.String,
        "years_after": pl.Int64,
        "mean": pl.Float64,
        "standard_error": pl.Float64,
        "crashes": pl.Int64,
    }
)


def event_study(
    run: Run, before: int = BEFORE, after: int = AFTER, least_fall: float = 0.0
) -> pl.DataFrame:
    """Return the mean course of the economy around the run's crashes.

    Parameters
    ----------
    run : Run
        Of the life-cycle economy.
    before, after : int
        The years on each side. A crash counts only if the run has them all.
    least_fall : float
        Count only crashes of at least this size: 0.3 is a fall of 30% against what was expected.

    Returns
    -------
    polars.DataFrame
        By `variable` and `years_after` the crash: the `mean` change from the year before it, in
        percent, its `standard_error`, and the number of `crashes`. `credit` and `bubble` are in
        percent of that year's output. The changes include what TFP and other crashes did meanwhile,
        so `tfp` is among the variables. The standard errors take crashes to be independent, which
        those within `after` years of each other are not. Without a crash there are no rows.
    """
    lifecycle_parameters(run)
    before, after = whole_number("before", before, 1, 1000), whole_number("after", after, 0, 1000)
    if isinstance(least_fall, bool) or not (
        isinstance(least_fall, int | float) and 0 <= least_fall <= 1
    ):
        raise InputError(f"least_fall must be a fraction from 0 to 1, not {least_fall!r}.")
    years, around = years_of(run), np.arange(-before, after + 1)
    falls = years["crash"].to_numpy()[: max(run.periods - after, 0)]
    crashes = np.flatnonzero((falls > 0) & (falls >= least_fall - 1e-12))
    crashes, rows = crashes[crashes >= before], []
    for name in FLOWS + STOCKS[not read_schedule(run).has_credit :]:
        values = years[name].to_numpy()
        base = years["output" if name in STOCKS else name].to_numpy()
        counted = crashes[base[crashes - 1] > 0, None]  # investment may be negative
        changes = 100 * (values[counted + around] - values[counted - 1]) / base[counted - 1]
        count = len(counted)
        for year, sample in zip(around.tolist(), changes.T if count else (), strict=False):
            error = sample.std(ddof=1) / np.sqrt(count) if count > 1 else None
            rows.append((name, year, sample.mean(), error, count))
    return pl.DataFrame(rows, SCHEMA, orient="row")


def shows_crashes(run: Run) -> bool:
    """Whether a run's summary and figures are to dwell on its crashes, which are then frequent."""
    schedule = read_schedule(run)
    return schedule.has_credit or schedule.crashes_in_part
