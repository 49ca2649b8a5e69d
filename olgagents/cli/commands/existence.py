"""The command `existence`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated

from typer import Option

from olgagents.cli import options
from olgagents.cli.console import progress, say, show_json, show_table, wants_json
from olgagents.cli.grids import GridTexts, chosen_grid, print_reasons
from olgagents.cli.output import Output
from olgagents.core.errors import InputError

if TYPE_CHECKING:
    import polars as pl


def existence(
    scenario: options.ScenarioName = "baseline",
    grid: GridTexts = None,
    settings: options.Settings = None,
    replications: Annotated[
        int | None,
        Option(
            "--replications",
            "--histories",
            help="Histories to simulate at each point; 20 with --periods or --seed.",
        ),
    ] = None,
    periods: options.Periods = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    workers: options.Workers = None,
    *,
    output: Output,
) -> None:
    """Map where a bubble can exist, and how large, over two parameters.

    A steady state is not a run. With --replications, --periods, --seed or --shocks, it also maps
    the share of simulated runs that finish. With --json, only --out saves anything.

    Example: olgagents existence us --grid risk_aversion=1:5:21 --grid bubble_creation=0:0.5:21
    """
    from olgagents.cli.drawings import Drawing
    from olgagents.core.naming import scenario_title
    from olgagents.studies.existence import SHARE, existence_map

    chosen, axes = options.chosen_scenario(scenario, settings, shocks), chosen_grid(grid, settings)
    seed = chosen.seed if shocks and seed is None else seed  # a table is there to be simulated
    if len(axes) != 2:
        raise InputError(
            "A map needs --grid twice, once for each parameter: NAME=FIRST:LAST:COUNT."
        )
    output.reserve_unless_json(f"{chosen.name}-existence")
    with progress("Mapping", math.prod(map(len, axes.values()))) as advance:
        table = existence_map(
            chosen,
            axes,
            replications=replications,
            periods=periods,
            seed=seed,
            workers=workers,
            progress=lambda done, _: advance(done),
        )
    if wants_json():
        show_json(table)
    else:
        _print_map(table, chosen.name)
        _print_runs(table, chosen.parameters.worded(chosen.model.period))
    economy = scenario_title(chosen, options.assignments(settings))
    title = f"Where a bubble can exist in {economy}"
    about: dict[str, object] = {"parameters": chosen.parameters.model_dump(mode="json")}
    if SHARE in table:
        about["seed"] = chosen.seed if seed is None else seed
    drawing = Drawing("existence", table=table, title=title)
    output.save(about, {"existence": table}, drawing)


def _print_map(table: pl.DataFrame, name: str) -> None:
    import polars as pl

    size, grid = pl.col("bubble_to_output"), table.columns[:2]
    counts = table.group_by("outcome", "regime").agg(
        points=pl.len(), smallest=size.min(), largest=size.max()
    )
    title = f"Steady states of {name} over {' and '.join(grid)}, with the bubble over output"
    show_table(counts.sort("outcome", "regime"), title, digits=3)
    if risky := (table["bubble_growth"] > 1).sum():
        say(f"\nAt {risky:,} of the points a long boom can outgrow the economy and end a run.")
    if "stable" in table and (unstable := table["stable"].not_().sum()):
        say(f"\nAt {unstable:,} of the points no stable path leads to the steady state.")
    print_reasons(table.filter(pl.col("reason").is_not_null()), grid, "points")


def _print_runs(table: pl.DataFrame, period: str) -> None:
    import polars as pl

    from olgagents.studies.existence import SHARE

    if SHARE not in table:
        say(
            "\nA steady state is not a run: a burst or a long boom can end every run that "
            "starts in one. Add --replications 10 to map the share of runs that finish."
        )
        return
    simulated, share = table.drop_nulls(SHARE), pl.col(SHARE)
    if simulated.is_empty():
        say("\nNo point has a steady state, so no run was simulated.")
        return
    counts = simulated.group_by("outcome", "regime").agg(
        pl.len().alias("points"),
        (share == 1).sum().alias("all finish"),
        share.is_between(0, 1, closed="none").sum().alias("some"),
        (share == 0).sum().alias("none"),
        share.mean(),
        pl.col("failure").drop_nulls().unique().sort().str.join(", "),
    )
    histories, periods = simulated.select("replications", "periods").row(0)
    title = f"\nSimulated runs, {histories:,} of {periods:,} {period}s at each steady state"
    show_table(counts.sort("outcome", "regime"), title, digits=3)
