"""How much the bubble's share of output's cycle owes to chance, and to the credit assumed.

A placebo shifts wealth's cycle in time, with its last years moved to the front. Wealth then has the
same swings, but not when output does.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from olgagents.core.errors import EquilibriumError, InputError, warn
from olgagents.core.moments import correlation
from olgagents.core.process.progress import BAR
from olgagents.lifecycle.parameters import household_parameters
from olgagents.studies.history.inversion import Inversion
from olgagents.studies.history.summary import bubble_share

SHIFTS = (1 / 4, 1 / 2, 3 / 4)  # of the sample
SHORTEST = 16  # years; with fewer, a shifted cycle would still overlap its own
CREDIT = (0.0, 0.25, 0.35, 0.5, 1.0)
RECESSION = (2007, 2009)
COLUMNS = (
    "bubble_on_credit",
    "share_of_output",
    "placebo_lowest",
    "placebo_highest",
    "fall_2007_to_2009",
    "correlation_of_shocks",
)


def check_shares(actual: Inversion) -> pl.DataFrame:
    """Return a row for each value of ξ, all else as it is. Without credit there is only one."""
    own = household_parameters(actual.scenario).bubble_on_credit
    shares, years = sorted({own, *CREDIT}) if own else [own], actual.observed.frame.height
    shifts = [round(part * years) for part in SHIFTS] if years >= SHORTEST else []
    rows = []
    with BAR.get()("Checks", len(shares)) as advance:
        for done, share in enumerate(shares):
            advance(done)
            found = actual.output_by_shock() if share == own else _again(actual, share, 0)
            if found is None:
                rows.append([share] + [None] * (len(COLUMNS) - 1))
                continue
            placebos = [_again(actual, share, shift) for shift in shifts]
            rows.append([share, *_row(found, [one for one in placebos if one is not None])])
    table = pl.DataFrame(rows, dict.fromkeys(COLUMNS, pl.Float64), orient="row")
    return table if table[COLUMNS[4]].count() else table.drop(COLUMNS[4])


def _again(actual: Inversion, share: float, shift: int) -> pl.DataFrame | None:
    years = actual.observed.frame
    years = years.with_columns(wealth=np.roll(years["wealth"].to_numpy(), shift))
    try:
        scenario = actual.scenario.replace(bubble_on_credit=share)
        inversion = Inversion(scenario, replace(actual.observed, frame=years), actual.trend)
        for _, *deviations in years.iter_rows():
            inversion.add_year(np.array(deviations))
    except (EquilibriumError, InputError) as error:
        which = f"placebo that shifts wealth by {shift} years" if shift else "history"
        warn(f"With bubble_on_credit = {share:g}, the {which} is left out of the checks. {error}")
        return None
    return inversion.output_by_shock()


def _row(found: pl.DataFrame, placebos: list[pl.DataFrame]) -> list[float | None]:
    chance = [x for x in (bubble_share(one, "output") for one in placebos) if x is not None]
    ends = found.filter(pl.col("year").is_in(RECESSION))["output_due_to_bubble"]
    return [
        bubble_share(found, "output"),
        min(chance, default=None),
        max(chance, default=None),
        ends[0] - ends[1] if len(ends) == len(RECESSION) else None,
        correlation(found["tfp_innovation"].to_numpy(), found["surprise"].to_numpy()),
    ]
