"""The command `existence`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from olgagents.cli import options
from olgagents.cli.console import announce_compilation, progress, say, show_json, show_table
from olgagents.cli.grids import GridTexts, chosen_grid, print_reasons
from olgagents.core.errors import InputError

if TYPE_CHECKING:
    import polars as pl


def existence(
    scenario: options.ScenarioName = "baseline",
    grid: GridTexts = None,
    settings: options.Settings = None,
    workers: options.Workers = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_figures: options.NoFigures = False,
    as_json: options.Json = False,
) -> None:
    """Map where a bubble can exist, in which regime and how large, over two parameters.

    With --json, only --out saves anything.

    Example: olgagents existence us --grid risk_aversion=1:5:21 --grid bubble_creation=0:0.5:21
    """
    from olgagents.cli.results import results_folder, save_results
    from olgagents.ensembles.existence import existence_map

    chosen, axes = options.chosen_scenario(scenario, settings), chosen_grid(grid, settings)
    if len(axes) != 2:
        raise InputError(
            "A map needs --grid twice, once for each parameter: NAME=FIRST:LAST:COUNT."
        )
    folder = results_folder(out, f"{chosen.name}-existence", overwrite)
    announce_compilation()
    with progress("Mapping", math.prod(map(len, axes.values()))) as advance:
        table = existence_map(chosen, axes, workers=workers, progress=lambda done, _: advance(done))
    if as_json:
        show_json(table.to_dicts())
    else:
        _print_map(table, chosen.name)
    if out or not as_json:
        figures = {}
        if not no_figures:
            from olgagents.plots.existence import existence_map as draw

            figures["existence"] = draw(table, f"Where a bubble can exist: {chosen.name}")
        about = {"parameters": chosen.parameters.model_dump(mode="json")}
        save_results(folder, overwrite, about, {"existence": table}, figures)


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
    print_reasons(table.filter(pl.col("reason").is_not_null()), grid, "points")


COMMANDS: dict[str, Callable[..., None]] = {"existence": existence}
