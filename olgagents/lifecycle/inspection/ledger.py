"""The bubble market's ledger: trades, losses in crashes, and episodes.

A crash is a year with a `crash` above 0 among the aggregates. A burst is a crash of 1.
"""

from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import unknown_name
from olgagents.core.run import Run, timeline_of
from olgagents.core.timeline import with_columns_after
from olgagents.lifecycle.inspection.households import agent_panel, people_in
from olgagents.lifecycle.population import by_year
from olgagents.lifecycle.records.dates import with_dates
from olgagents.lifecycle.records.state import (
    crashes_in_part,
    lifecycle_parameters,
    read_schedule,
    years_of,
)

GROUPS = ("kind", "age", "born", "agent_id")
EPISODE_SCHEMA = pl.Schema(
    {
        "start": pl.Int64,
        "length": pl.Int64,
        "peak": pl.Float64,
        "peak_to_output": pl.Float64,
        "burst": pl.Int64,
        "fall": pl.Float64,
        "output_fall": pl.Float64,
    }
)


def _with_estates(run: Run) -> pl.DataFrame:
    """Return the panel, with the holdings of last year's dead given to those who inherit them."""
    panel, people, ages = agent_panel(run), people_in(run), lifecycle_parameters(run).ages
    survived = by_year(people, "survived").reshape(-1, 1, ages)
    share = pl.Series(np.broadcast_to(survived, (run.periods, 2, ages)).ravel())
    if not read_schedule(run).has_credit:
        panel = panel.with_columns(loan_in=0.0)
    held = pl.col("capital_in", "bubble_in", "loan_in", "bubble_income")
    years = years_of(run).select("bubble_return", _crash="crash")
    return panel.with_columns(held / share, *years[panel["period"]])  # a join would copy the panel


def _payments(run: Run) -> list[str]:
    """Name the panel's lines by which a government may make up for losses."""
    bails_out = any(p.bailout for _, p in read_schedule(run).stages)
    return ["bailout"] * bails_out + ["extra_transfer"] * ("government_class" in run.settings)


def bubble_ledger(run: Run, by: str | tuple[str, ...] = "kind") -> pl.DataFrame:
    """Return who created, sold, bought and lost how much of the bubble in each period.

    `by` names the panel's columns to group by: "kind", ("kind", "age"), or () for the market.
    Amounts are weighted by population, in this period's units, like output. For each row,
    `held + gain − lost = sold`; over a period, `created + sold = bought`. The holdings of those who
    have just died count as their heirs'. `lost` is the share of what was held that a crash took.
    Credit adds what was `borrowed` to buy, and a government what it paid: its `bailout`, or a
    user's `extra_transfer`.
    """
    groups = ["period", *([by] if isinstance(by, str) else by)]
    for name in groups[1:]:
        if name not in GROUPS:
            raise unknown_name("grouping", name, GROUPS)
    growth = pl.Series([year.technology_growth for year in people_in(run)], dtype=pl.Float64)
    held, sold = pl.col("bubble_in"), pl.col("bubble_income")
    lost = held * pl.when(pl.col("bubble_return") == 0).then(1.0).otherwise("_crash")
    on_credit = {"borrowed": pl.col("loan") * pl.col("_growth")}
    amounts = {
        "held": held,
        "gain": sold - held + lost,
        "lost": lost,
        "sold": sold,
        "created": pl.col("bubble_sales"),
        "bought": pl.col("bubble") * pl.col("_growth"),
        **(on_credit if read_schedule(run).has_credit else {}),
        **{name: pl.col(name) for name in _payments(run)},
    }
    panel = _with_estates(run).with_columns(_growth=pl.lit(growth).gather(pl.col("period")))
    totals = {name: (amount * pl.col("weight")).sum() for name, amount in amounts.items()}
    return with_dates(panel.group_by(groups).agg(**totals).sort(groups), timeline_of(run))


def burst_losses(run: Run) -> pl.DataFrame:
    """Return what each household lost in each crash.

    `lost` is the bubble that it had bought or inherited, per person, times the crash's fall.
    `lost_to_wealth` divides that by all that it carried in, less any loan, and is null if that was
    not positive. Both are before any `bailout` or `extra_transfer`, which a run with either has as
    a further column.
    """
    lost = pl.col("bubble_in") * pl.col("_crash")
    wealth = pl.col("capital_in") + pl.col("bubble_in") - pl.col("loan_in")
    return (
        _with_estates(run)
        .filter(pl.col("_crash") > 0)
        .with_columns(lost=lost, lost_to_wealth=pl.when(wealth > 0).then(lost / wealth))
        .select("period", "kind", "age", "weight", "lost", "lost_to_wealth", *_payments(run))
        .pipe(timeline_of(run).stamp)
    )


def bubble_episodes(run: Run, within: int = 5) -> pl.DataFrame:
    """Return one row for each stretch of years with a bubble, up to its next crash.

    `burst` is the period of that crash, and null if it had not come. Where crashes are partial,
    `fall` is its size, and what is left of the bubble starts the next episode. `output_fall` is the
    largest fall of output, as a fraction, from the episode's last year to one of the next `within`
    years. It is negative if output stayed higher, and includes what TFP did meanwhile.
    A run with dates also has `start_year` and `burst_year`.
    """
    lifecycle_parameters(run)
    within = whole_number("within", within, 1, 1000)
    bubble, output, crash = years_of(run).select("bubble", "output", "crash").to_numpy().T
    breaks = np.flatnonzero((crash > 0) | np.diff(bubble > 0, prepend=False)).tolist()
    rows = []
    for start, end in pairwise([*breaks, run.periods]):
        if bubble[start] > 0:
            peaks = bubble[start:end].max(), (bubble[start:end] / output[start:end]).max()
            ending: tuple[Any, ...] = None, None, None
            if end < run.periods:
                ending = end, crash[end], 1 - output[end : end + within].min() / output[end - 1]
            rows.append((start, end - start, *peaks, *ending))
    episodes, timeline = pl.DataFrame(rows, EPISODE_SCHEMA, orient="row"), timeline_of(run)
    for name in ("start", "burst") if timeline else ():
        episodes = with_columns_after(episodes, name, {f"{name}_year": timeline.time(pl.col(name))})
    return episodes if crashes_in_part(run) else episodes.drop("fall")
