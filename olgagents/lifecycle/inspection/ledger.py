"""The bubble market's ledger: trades, losses in bursts, and episodes."""

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import unknown_name
from olgagents.core.moments import stretches
from olgagents.core.run import Run, timeline_of
from olgagents.core.timeline import with_columns_after
from olgagents.lifecycle.inspection.households import agent_panel, people_in
from olgagents.lifecycle.population import by_year
from olgagents.lifecycle.records.dates import with_dates
from olgagents.lifecycle.records.state import lifecycle_parameters, read_schedule

GROUPS = ("kind", "age", "born", "agent_id")
EPISODE_SCHEMA = pl.Schema(
    {
        "start": pl.Int64,
        "length": pl.Int64,
        "peak": pl.Float64,
        "peak_to_output": pl.Float64,
        "burst": pl.Int64,
        "output_fall": pl.Float64,
    }
)


def _with_estates(run: Run) -> pl.DataFrame:
    """Return the panel, with the holdings of last year's dead given to those who inherit them."""
    panel, people, ages = agent_panel(run), people_in(run), lifecycle_parameters(run).ages
    survived = by_year(people, "survived").reshape(-1, 1, ages)
    share = pl.Series(np.broadcast_to(survived, (run.periods, 2, ages)).ravel())
    return panel.with_columns(pl.col("capital_in", "bubble_in", "bubble_income") / share)


def _payments(run: Run) -> list[str]:
    """Name the panel's lines by which a government may make up for losses."""
    bails_out = any(p.bailout for _, p in read_schedule(run).stages)
    return ["bailout"] * bails_out + ["extra_transfer"] * ("government_class" in run.settings)


def bubble_ledger(run: Run, by: str | tuple[str, ...] = "kind") -> pl.DataFrame:
    """Return who created, sold, bought and lost how much of the bubble in each period.

    `by` names the panel's columns to group by: "kind", ("kind", "age"), or () for the market.
    Amounts are weighted by population, in this period's units, like output. For each row,
    `held + gain − lost = sold`; over a period, `created + sold = bought`. The holdings of those who
    have just died count as their heirs'. A partial crash is a negative `gain`.
    A government adds what it paid: its `bailout`, or a user's `extra_transfer`.
    """
    groups = ["period", *([by] if isinstance(by, str) else by)]
    for name in groups[1:]:
        if name not in GROUPS:
            raise unknown_name("grouping", name, GROUPS)
    growth = pl.Series([year.technology_growth for year in people_in(run)], dtype=pl.Float64)
    held, sold = pl.col("bubble_in"), pl.col("bubble_income")
    burst = pl.col("bubble_return") == 0
    amounts = {
        "held": held,
        "gain": pl.when(burst).then(0.0).otherwise(sold - held),
        "lost": pl.when(burst).then(held).otherwise(0.0),
        "sold": sold,
        "created": pl.col("bubble_sales"),
        "bought": pl.col("bubble") * pl.col("_growth"),
        **{name: pl.col(name) for name in _payments(run)},
    }
    panel = _with_estates(run).join(
        run.aggregates.select("period", "bubble_return", _growth=growth),
        on="period",
        maintain_order="left",
    )
    totals = {name: (amount * pl.col("weight")).sum() for name, amount in amounts.items()}
    return with_dates(panel.group_by(groups).agg(**totals).sort(groups), timeline_of(run))


def burst_losses(run: Run) -> pl.DataFrame:
    """Return what each household lost in each burst.

    `lost` is the bubble that it had bought or inherited, per person. `lost_to_wealth` divides that
    by all that it carried in, and is null if that was not positive. Both are before any `bailout`
    or `extra_transfer`, which a run with either has as a further column.
    """
    panel = _with_estates(run)
    held = panel.group_by("period").agg(pl.col("bubble_in").max())
    bursts = (
        run.aggregates.select("period", "optimistic")
        .join(held, on="period")
        .filter(~pl.col("optimistic"), pl.col("bubble_in") > 0)
        .select("period")
    )
    wealth = pl.col("capital_in") + pl.col("bubble_in")
    return (
        panel.with_columns(
            lost=pl.col("bubble_in"),
            lost_to_wealth=pl.when(wealth > 0).then(pl.col("bubble_in") / wealth),
        )
        .join(bursts, on="period")
        .select("period", "kind", "age", "weight", "lost", "lost_to_wealth", *_payments(run))
        .sort("period", "kind", "age")
        .pipe(timeline_of(run).stamp)
    )


def bubble_episodes(run: Run, within: int = 5) -> pl.DataFrame:
    """Return one row for each stretch of years with a bubble.

    `burst` is the period in which it ended, and null if it had not. `output_fall` is the largest
    fall of output, as a fraction, from the episode's last year to one of the next `within`
    years. It is negative if output stayed higher, and includes what TFP did meanwhile.
    A run with dates also has `start_year` and `burst_year`.
    """
    lifecycle_parameters(run)
    within = whole_number("within", within, 1, 1000)
    bubble, output = (run.aggregates[name].to_numpy() for name in ("bubble", "output"))
    rows = []
    for start, end in stretches(bubble > 0):
        ended = end < run.periods
        fall = 1 - output[end : end + within].min() / output[end - 1] if ended else None
        peaks = bubble[start:end].max(), (bubble[start:end] / output[start:end]).max()
        rows.append((start, end - start, *peaks, end if ended else None, fall))
    episodes, timeline = pl.DataFrame(rows, EPISODE_SCHEMA, orient="row"), timeline_of(run)
    for name in ("start", "burst") if timeline else ():
        episodes = with_columns_after(episodes, name, {f"{name}_year": timeline.time(pl.col(name))})
    return episodes
