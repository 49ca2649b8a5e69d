"""The commands `run` and `resume`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from olgagents.cli import options
from olgagents.cli.console import announce_compilation, progress, say, show_json, show_table, tell
from olgagents.cli.results import folder_to_resume, format_of_figures, results_folder, saved_to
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
    figure_format: options.FigureFormat = None,
    no_agents: Annotated[bool, Option("--no-agents", help="Record aggregates only.")] = False,
    checkpoint_every: CheckpointEvery = None,
    as_json: options.Json = False,
) -> None:
    """Simulate a scenario, print its moments, and save the run with its figures.

    Example: olgagents run baseline --set bubble_creation=0.1 --periods 200 --out runs/mine
    """
    from olgagents.core.run import RUN_FORMAT
    from olgagents.files.runs import Checkpoints

    chosen = options.chosen_scenario(scenario, settings, shocks)
    total = chosen.request(periods, seed).periods
    drawn_as = options.drawn_as(no_figures, figure_format)
    folder = results_folder(out, chosen.name, overwrite, RUN_FORMAT)

    def simulate(observer: "Observer") -> "Run":
        return chosen.run(periods, seed=seed, record_agents=not no_agents, observer=observer)

    checkpoints = Checkpoints(folder, total, checkpoint_every, 0, drawn_as or "png")
    _summarise(chosen.name, _carry_out(simulate, checkpoints, drawn_as), folder, as_json)


def resume(
    folder: options.RunFolder,
    periods: Annotated[
        int | None,
        Option(help="How many periods to add; by default those that a stopped run still lacks."),
    ] = None,
    shocks: options.Shocks = None,
    no_figures: options.NoFigures = False,
    figure_format: options.FigureFormat = None,
    checkpoint_every: CheckpointEvery = None,
    as_json: options.Json = False,
) -> None:
    """Add periods to a saved run. The result equals a run that never stopped.

    Example: olgagents resume runs/baseline --periods 500
    """
    from olgagents.core.run import RUN_FORMAT
    from olgagents.files import runs
    from olgagents.files.shocks import read_shocks
    from olgagents.registry import model_named

    saved = runs.load_run(folder_to_resume(folder, RUN_FORMAT))
    usual = format_of_figures(folder, RUN_FORMAT)
    drawn_as = options.drawn_as(no_figures, figure_format, usual)
    model = model_named(saved.model)
    table = None if shocks is None else read_shocks(shocks, model.shock_columns, model.period)
    added = periods if table is None else table.height
    total = (saved.planned_periods or 0) if added is None else saved.periods + added

    def simulate(observer: "Observer") -> "Run":
        return runs.resume(saved, periods, shocks=table, observer=observer)

    checkpoints = runs.Checkpoints(
        folder, total, checkpoint_every, saved.periods, drawn_as or usual
    )
    result = _carry_out(simulate, checkpoints, drawn_as)
    _summarise(folder.resolve().name, result, folder, as_json, by_preset=False)


def _carry_out(
    simulate: Callable[["Observer"], "Run"],
    checkpoints: "Checkpoints",
    drawn_as: str | None,
) -> "Run":
    """Simulate with progress and checkpoints, and save what was finished however it ends."""
    announce_compilation()
    try:
        with progress("Simulating", checkpoints.planned) as advance:

            def observe(finished: int, run_so_far: Callable[[], "Run"]) -> None:
                advance(finished)
                checkpoints(finished, run_so_far)

            result = simulate(observe)
    except (EquilibriumError, Interrupted) as stop:
        if stop.run is not None and stop.run.periods:
            _save(stop.run, checkpoints, drawn_as)
            tell(f"The {checkpoints.saved:,} finished periods are saved in {checkpoints.folder}.")
        raise
    _save(result, checkpoints, drawn_as)
    return result


def _save(result: "Run", checkpoints: "Checkpoints", drawn_as: str | None) -> None:
    from olgagents import plots

    done = result.status != "interrupted" and result.periods >= checkpoints.saved
    if drawn_as or not done:
        checkpoints.save(result)  # first, so that nothing is lost if drawing fails or is stopped
    if done:
        figures = plots.figures(result) if drawn_as else None
        folder, ending = checkpoints.folder, checkpoints.figure_format
        result.save(folder, overwrite=True, figures=figures, figure_format=ending)
        checkpoints.saved = result.periods


def _summarise(
    name: str, result: "Run", folder: Path, as_json: bool, by_preset: bool = True
) -> None:
    """`by_preset` is False where `name` is only a folder's, and says nothing of the parameters."""
    from olgagents.core.moments import moments_title
    from olgagents.core.naming import counted, own_changes
    from olgagents.core.parameters import in_words
    from olgagents.core.run import RUN_FORMAT, describe_dates, describe_luck, timeline_of
    from olgagents.registry import model_named

    model = model_named(result.model)
    length = counted(result.periods, model.period)
    say(f"Ran {name} ({model.name}) for {length}{describe_dates(result)}, {describe_luck(result)}.")
    preset, changes = own_changes(model, result.parameters, name if by_preset else "")
    if changes:
        say(f"Changed from the preset {preset}: {in_words(changes)}")
    notes = list(map(timeline_of(result).annotate, model.notes(result) if model.notes else []))
    if as_json:
        facts = {key: getattr(result, key) for key in ("model", "periods", "seed", "warnings")}
        summary = {"moments": result.moments().to_dicts(), "notes": notes}
        show_json({"folder": str(folder), "preset": preset, "changes": changes, **facts, **summary})
    else:
        title = moments_title(model.moments.smoothing, model.moments.unlogged)
        show_table(result.moments(), f"\n{title}", digits=3)
        for note in notes:
            say(f"\n{note}")
    say(f"\n{saved_to(folder, RUN_FORMAT)}")


COMMANDS: dict[str, Callable[..., None]] = {"run": run, "resume": resume}
