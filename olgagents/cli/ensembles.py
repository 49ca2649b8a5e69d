"""The commands `sweep` and `existence`, and the list of those that run many economies."""

from __future__ import annotations

import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from olgagents.cli import options
from olgagents.cli.calibrate import calibrate
from olgagents.cli.console import announce_compilation, progress, say, show_json, show_table, tell
from olgagents.core.errors import EquilibriumError, InputError, OlgagentsError

if TYPE_CHECKING:
    import polars as pl

    from olgagents.ensembles.design import Design
    from olgagents.ensembles.engines import Engine
    from olgagents.ensembles.sweep_result import Sweep

GridTexts = Annotated[
    list[str] | None,
    Option(
        "--grid",
        metavar="NAME=VALUES",
        help="A parameter's values, as 0,0.1,0.2 or as FIRST:LAST:COUNT; may be repeated.",
    ),
]
PRINTED_POINTS = 50


def sweep(
    scenario: options.ScenarioName = "baseline",
    grid: GridTexts = None,
    settings: options.Settings = None,
    replications: options.Replications = None,
    periods: Annotated[int | None, Option(help="Periods of each run; 500 by default.")] = None,
    seed: options.Seed = None,
    burn_in: options.BurnIn = 0,
    smoothing: options.Smoothing = None,
    show: Annotated[
        list[str] | None,
        Option(metavar="STATISTIC", help="Print and draw this, as in output.sd; may be repeated."),
    ] = None,
    workers: options.Workers = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on the cluster of this Dask scheduler.")
    ] = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_figures: options.NoFigures = False,
    as_json: options.Json = False,
) -> None:
    """Run a scenario over a grid of parameters and many seeds.

    If it is interrupted, the same command goes on from where it stopped.

    Example: olgagents sweep baseline --grid bubble_creation=0:0.3:4 --replications 10
    """
    from olgagents.ensembles.design import FINISHED, Design, check_statistic
    from olgagents.ensembles.engines import Engine
    from olgagents.ensembles.sweep_result import chosen_statistics

    design = Design.checked(
        options.chosen_scenario(scenario, settings),
        _grid(grid, settings),
        replications=replications,
        periods=periods,
        seed=seed,
        burn_in=burn_in,
        smoothing=smoothing,
    )
    for name in show or []:
        check_statistic(name)
    folder = out or _default_folder(design)
    result = _carry_out(design, Engine(workers, scheduler), folder, overwrite)
    try:
        names = chosen_statistics(result, show)
    except InputError as error:
        raise InputError(f"{error} The runs are saved: repeat with --out {folder}.") from None
    if not no_figures:
        from olgagents.plots.sweeps import sweep as draw

        result.save(folder, overwrite=True, figures={"sweep": draw(result, names)})
    if as_json:
        show_json(result.summary().to_dicts())
    else:
        _print_sweep(result, design, names)
    tell(f"Saved to {folder}: {', '.join(sorted(path.name for path in folder.iterdir()))}")
    if FINISHED not in result.runs["outcome"]:
        raise EquilibriumError(f"No run finished. The first: {result.runs['reason'][0]}")


def _carry_out(design: Design, engine: Engine, folder: Path, overwrite: bool) -> Sweep:
    from olgagents.ensembles.sweeps import carry_out

    saved = 0
    announce_compilation()
    try:
        with progress("Sweeping", design.size) as advance:

            def observe(done: int, total: int) -> None:
                nonlocal saved
                if not saved and done > 1:
                    tell(f"Resuming {folder}, which had {done - 1:,} of {total:,} runs.")
                saved = done
                advance(done)

            result = carry_out(design, engine, folder, overwrite, observe)
    except (KeyboardInterrupt, OlgagentsError):
        if 0 < saved < design.size:
            again = "Repeat the command" + (" without --overwrite" if overwrite else "")
            tell(f"{saved:,} of {design.size:,} runs are saved in {folder}. {again} to go on.")
        raise
    if not saved:
        tell(f"{folder} holds this sweep already, so nothing was run.")
    return result


def _default_folder(design: Design) -> Path:
    """Return the folder under runs/ where this sweep was interrupted, or else a new one."""
    from contextlib import suppress

    from olgagents.ensembles.sweep_result import JOURNAL
    from olgagents.ensembles.sweeps import differences

    for journal in sorted(Path("runs").glob(f"*-sweep*/{JOURNAL}")):
        with suppress(InputError):  # another sweep's damage is no obstacle
            if not journal.parent.name.startswith(".") and not differences(journal.parent, design):
                return journal.parent
    return options.free_folder(f"{design.scenario.name}-sweep")


def _print_sweep(result: Sweep, design: Design, names: list[str]) -> None:
    import polars as pl

    from olgagents.ensembles.design import FINISHED

    scenario, grid = result.scenario, list(result.grid)
    say(
        f"Swept {scenario.name} ({scenario.model.name}): {result.runs.height:,} runs of "
        f"{scenario.periods:,} {scenario.model.period}s, {design.replications:,} at each point."
    )
    points = result.runs.group_by(pl.col("run") // design.replications, maintain_order=True).agg(
        *(pl.col(name).first() for name in grid),
        (pl.col("outcome") == FINISHED).sum().alias("finished"),
        *(pl.col(name).mean() for name in names),
    )
    title = "\nMeans over the runs that finished (summary.csv has every statistic, with bands)"
    show_table(points.drop("run").head(PRINTED_POINTS), title)
    if points.height > PRINTED_POINTS:
        say(f"… and {points.height - PRINTED_POINTS:,} more points.")
    _print_reasons(result.runs.filter(pl.col("reason").is_not_null()), grid, "runs")


def _print_reasons(failures: pl.DataFrame, grid: list[str], unit: str) -> None:
    for (outcome,), rows in failures.group_by("outcome", maintain_order=True):
        first = rows.row(0, named=True)
        place = "".join(f", {name} = {first[name]}" for name in grid).replace(",", " at", 1)
        say(f"\n{str(outcome).capitalize()}, in {rows.height:,} of the {unit}. The first{place}:")
        say(f"  {first['reason']}")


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

    chosen, axes = options.chosen_scenario(scenario, settings), _grid(grid, settings)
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
    _print_reasons(table.filter(pl.col("reason").is_not_null()), grid, "points")


def _grid(texts: list[str] | None, settings: list[str] | None) -> dict[str, list[Any]]:
    axes = options.assignments(texts, "--grid")
    if len(axes) < len(texts or []):
        raise InputError("--grid names a parameter twice. Give all its values at once: NAME=1,2,3.")
    for name in axes.keys() & options.assignments(settings).keys():
        raise InputError(f"{name} is in both --grid and --set.")
    return {name: _values(name, text) for name, text in axes.items()}


def _values(name: str, text: str) -> list[Any]:
    from olgagents.ensembles.grid import MAX_POINTS

    if ":" not in text:
        return [value.strip() for value in text.split(",")]
    try:
        *ends, counted = text.split(":")
        (first, last), count = map(float, ends), int(counted)
    except ValueError:
        count = 0
    if not 2 <= count <= MAX_POINTS:
        raise InputError(
            f"A range is FIRST:LAST:COUNT, with a whole COUNT from 2 to {MAX_POINTS:,}, as in "
            f"{name}=0:0.3:4. Got {text!r}."
        )
    # Rounded, so that 0:0.3:4 gives 0.1 and not 0.09999999999999999.
    steps = [(first * (count - 1 - n) + last * n) / (count - 1) for n in range(count)]
    return [float(f"{value:.14g}") for value in steps]


COMMANDS: dict[str, Callable[..., None]] = {
    "sweep": sweep,
    "calibrate": calibrate,
    "existence": existence,
}
