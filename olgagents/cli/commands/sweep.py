"""The command `sweep`."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import progress, say, show_json, show_table, tell, wants_json
from olgagents.cli.grids import GridTexts, chosen_grid, print_reasons
from olgagents.cli.options import Texts, repeated
from olgagents.cli.output import RESERVATIONS, Output, results_folder, saved_to
from olgagents.core.errors import EquilibriumError, InputError, OlgagentsError

if TYPE_CHECKING:
    from olgagents.parallel.pool import Pool
    from olgagents.sweeps.plan import SweepPlan
    from olgagents.sweeps.result import Sweep

PRINTED_POINTS = 50


def sweep(
    scenario: options.ScenarioName = "baseline",
    grid: GridTexts = None,
    settings: options.Settings = None,
    replications: options.Replications = None,
    periods: Annotated[int | None, Option(help="Periods of each run; 500 by default.")] = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    burn_in: options.BurnIn = 0,
    smoothing: options.Smoothing = None,
    show: Annotated[
        Texts, repeated("--show", "STATISTIC", "Print and draw this, as in output.sd")
    ] = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    *,
    output: Output,
) -> None:
    """Run a scenario over a grid of parameters and many seeds.

    If it is interrupted, the same command goes on from where it stopped.

    Example: olgagents sweep baseline --grid bubble_creation=0:0.3:4 --replications 10
    """
    from olgagents.parallel.pool import Pool
    from olgagents.sweeps.plan import FINISHED, SweepPlan, check_statistic
    from olgagents.sweeps.result import SWEEP_FORMAT, chosen_statistics

    plan = SweepPlan.checked(
        options.chosen_scenario(scenario, settings, shocks),
        chosen_grid(grid, settings),
        replications=replications,
        periods=periods,
        seed=seed,
        burn_in=burn_in,
        smoothing=smoothing,
    )
    for name in show or []:
        check_statistic(name)
    pool, folder = Pool(workers, scheduler), _reserved_folder(output.out, plan)
    output.folder = folder
    result = _carry_out(plan, pool, folder, output.overwrite)
    try:
        names = chosen_statistics(result, show)
    except InputError as error:
        raise InputError(f"{error} The runs are saved: repeat with --out {folder}.") from None
    output.add_figures(result, lambda result: {"sweep": olg.plots.sweep(result, show)})
    if wants_json():
        show_json(result.summary())
    else:
        _print_sweep(result, plan, names)
    tell(saved_to(folder, SWEEP_FORMAT))
    if FINISHED not in result.runs["outcome"]:
        raise EquilibriumError(f"No run finished. The first: {result.runs['reason'][0]}")


def _carry_out(plan: SweepPlan, pool: Pool, folder: Path, overwrite: bool) -> Sweep:
    from olgagents.sweeps.sweep import carry_out

    saved = 0
    try:
        with progress("Sweeping", plan.size) as advance:

            def observe(done: int, total: int) -> None:
                nonlocal saved
                if not saved and done > 1:
                    tell(f"Resuming {folder}, which had {done - 1:,} of {total:,} runs.")
                saved = done
                advance(done)

            result = carry_out(plan, pool, folder, overwrite, observe)
    except (KeyboardInterrupt, OlgagentsError):
        if 0 < saved < plan.size:
            again = "Repeat the command" + (" without --overwrite" if overwrite else "")
            tell(f"{saved:,} of {plan.size:,} runs are saved in {folder}. {again} to go on.")
        raise
    if not saved:
        tell(f"{folder} holds this sweep already, so nothing was run.")
    return result


def _reserved_folder(out: Path | None, plan: SweepPlan) -> Path:
    """Reserve `out`, or the folder under runs/ where this sweep was stopped, or else a new one."""
    from olgagents.core.folders.reading import read_folder
    from olgagents.core.folders.reserving import reserve
    from olgagents.sweeps.result import JOURNAL, SWEEP_FORMAT
    from olgagents.sweeps.sweep import differences

    # A kill could leave a folder of format 1 under a hidden name.
    names = (path.name.removesuffix(".previous") for path in Path("runs").glob("*-sweep*"))
    for folder in () if out else sorted(Path("runs", name.removeprefix(".")) for name in names):
        with suppress(InputError):  # another sweep's damage is no obstacle, nor is a running one
            unfinished = read_folder(folder, SWEEP_FORMAT, lambda save: save.has(JOURNAL))
            if unfinished and not differences(folder, plan):
                return RESERVATIONS.enter_context(reserve(folder, SWEEP_FORMAT, True))
    return results_folder(out, f"{plan.scenario.name}-sweep", True, SWEEP_FORMAT)


def _print_sweep(result: Sweep, plan: SweepPlan, names: list[str]) -> None:
    import polars as pl

    from olgagents.core.moments import moments_title
    from olgagents.sweeps.result import MEANS, point_means

    scenario, grid = result.scenario, list(result.grid)
    say(
        f"Swept {scenario.name} ({scenario.model.name}): {result.runs.height:,} runs of "
        f"{scenario.periods:,} {scenario.parameters.worded(scenario.model.period)}s, "
        f"{plan.replications:,} at each point."
    )
    points = point_means(result, names)
    show_table(points.head(PRINTED_POINTS), f"\n{MEANS}", keys=len(grid))
    say("summary.csv has every statistic, with bands.")
    if not all(name.endswith(".mean") for name in names):
        rule = moments_title(plan.smoothing, scenario.model.moments.unlogged)
        say(f"Means are of levels. {rule}.")
    if points.height > PRINTED_POINTS:
        say(f"… and {points.height - PRINTED_POINTS:,} more points.")
    print_reasons(result.runs.filter(pl.col("reason").is_not_null()), grid, "runs")
