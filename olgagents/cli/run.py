"""The commands `run` and `resume`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from olgagents.cli import options
from olgagents.cli.console import announce_compilation, progress, say, show_table, tell
from olgagents.core.errors import EquilibriumError, Interrupted

if TYPE_CHECKING:
    from olgagents.core.model import Observer
    from olgagents.core.run import Run
    from olgagents.files.runs import Checkpoints

CheckpointEvery = Annotated[
    int | None,
    Option(metavar="N", help="Save every N periods; by default every few seconds."),
]


def run(
    scenario: options.ScenarioName = "baseline",
    settings: options.Settings = None,
    periods: Annotated[int | None, Option(help="Periods to simulate; 500 by default.")] = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_figures: options.NoFigures = False,
    no_agents: Annotated[bool, Option("--no-agents", help="Record aggregates only.")] = False,
    checkpoint_every: CheckpointEvery = None,
) -> None:
    """Simulate a scenario, print its moments, and save the run with its figures.

    Example: olgagents run baseline --set bubble_creation=0.1 --periods 200 --out runs/mine
    """
    from olgagents.core.folder import check_destination
    from olgagents.core.run import MANIFEST
    from olgagents.files.runs import Checkpoints
    from olgagents.files.shocks import read_shocks

    chosen = options.chosen_scenario(scenario, settings)
    table = None if shocks is None else read_shocks(shocks, chosen.model.shock_columns)
    total = chosen.request(periods, seed, table).periods
    folder = out or options.free_folder(chosen.name)
    check_destination(folder, MANIFEST, overwrite)

    def simulate(observer: "Observer") -> "Run":
        return chosen.run(
            periods, seed=seed, shocks=table, record_agents=not no_agents, observer=observer
        )

    checkpoints = Checkpoints(folder, overwrite, checkpoint_every)
    _summarise(chosen.name, _carry_out(simulate, total, checkpoints, no_figures), folder)


def resume(
    folder: options.RunFolder,
    periods: Annotated[int | None, Option(help="How many periods to add.")] = None,
    shocks: options.Shocks = None,
    no_figures: options.NoFigures = False,
    checkpoint_every: CheckpointEvery = None,
) -> None:
    """Add periods to a saved run. The result equals a run that never stopped.

    Example: olgagents resume runs/baseline --periods 500
    """
    from olgagents.files import runs
    from olgagents.files.shocks import read_shocks
    from olgagents.registry import model_named

    saved = runs.load_run(folder)
    table = None if shocks is None else read_shocks(shocks, model_named(saved.model).shock_columns)
    total = saved.periods + ((periods or 0) if table is None else table.height)

    def simulate(observer: "Observer") -> "Run":
        return runs.resume(saved, periods, shocks=table, observer=observer)

    checkpoints = runs.Checkpoints(folder, True, checkpoint_every)
    _summarise(folder.name, _carry_out(simulate, total, checkpoints, no_figures), folder)


def _carry_out(
    simulate: Callable[["Observer"], "Run"],
    total: int,
    checkpoints: "Checkpoints",
    no_figures: bool,
) -> "Run":
    """Simulate with progress and checkpoints, and save what was finished however it ends."""
    announce_compilation()
    try:
        with progress("Simulating", total) as advance:

            def observe(finished: int, run_so_far: Callable[[], "Run"]) -> None:
                advance(finished)
                checkpoints(finished, run_so_far)

            result = simulate(observe)
    except (EquilibriumError, Interrupted) as stop:
        if stop.run is not None and stop.run.periods:
            _save(stop.run, checkpoints, no_figures or isinstance(stop, Interrupted))
            tell(f"The {stop.run.periods:,} finished periods are saved in {checkpoints.folder}.")
        raise
    _save(result, checkpoints, no_figures)
    return result


def _save(result: "Run", checkpoints: "Checkpoints", no_figures: bool) -> None:
    # The data go first, so that nothing is lost if drawing fails or is interrupted.
    result.save(checkpoints.folder, overwrite=checkpoints.overwrite)
    if not no_figures:
        from olgagents.plots.series import figures

        result.save(checkpoints.folder, overwrite=True, figures=figures(result))


def _summarise(name: str, result: "Run", folder: Path) -> None:
    from olgagents.registry import model_named

    model = model_named(result.model)
    luck = "shocks from a table" if result.seed is None else f"seed {result.seed}"
    say(f"Ran {name} ({model.name}) for {result.periods:,} {model.period}s, {luck}.")
    if changes := result.parameters.changes_from(model.parameters()):
        say("Changed from the defaults: " + ", ".join(f"{k} = {v}" for k, v in changes.items()))
    title = f"\nMoments after the HP filter (λ = {model.moments.smoothing:g}; sd as a fraction)"
    show_table(result.moments(), title, digits=3)
    for note in model.notes(result) if model.notes else []:
        say(f"\n{note}")
    say(f"\nSaved to {folder}: {', '.join(sorted(path.name for path in folder.iterdir()))}")


COMMANDS: dict[str, Callable[..., None]] = {"run": run, "resume": resume}
