"""The commands `run` and `resume`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import progress, say, show_json, show_table, tell, wants_json
from olgagents.cli.output import Output, saved_to
from olgagents.core.errors import EquilibriumError, Interrupted

if TYPE_CHECKING:
    from olgagents.core.model import Observer
    from olgagents.files.runs import Checkpoints

CheckpointEvery = Annotated[
    int | None, Option(metavar="N", help="Save every N periods; by default every few seconds.")
]


def run(
    scenario: options.ScenarioName = "baseline",
    settings: options.Settings = None,
    periods: Annotated[int | None, Option(help="Periods to simulate; 500 by default.")] = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    *,
    output: Output,
    no_agents: Annotated[bool, Option("--no-agents", help="Record aggregates only.")] = False,
    checkpoint_every: CheckpointEvery = None,
) -> None:
    """Simulate a scenario, print its moments, and save the run with its figures.

    Example: olgagents run baseline --set bubble_creation=0.1 --periods 200 --out runs/mine
    """
    from olgagents.core.run import RUN_FORMAT
    from olgagents.files.runs import Checkpoints

    chosen = options.chosen_scenario(scenario, settings, shocks)
    total = chosen.request(periods, seed).periods
    folder = output.reserve(chosen.name, RUN_FORMAT)

    def simulate(observer: "Observer") -> "olg.Run":
        return chosen.run(periods, seed=seed, record_agents=not no_agents, observer=observer)

    checkpoints = Checkpoints(folder, total, checkpoint_every, 0, output.ending)
    result, figure = _carry_out(simulate, checkpoints, output)
    _summarise(chosen.name, result, folder, figure)


def resume(
    folder: options.RunFolder,
    periods: Annotated[
        int | None,
        Option(help="How many periods to add; by default those that a stopped run still lacks."),
    ] = None,
    shocks: options.Shocks = None,
    seed: Annotated[
        int | None,
        Option(help="Draw further shocks from this seed, as after a table or a history."),
    ] = None,
    no_figures: options.NoFigures = False,
    figure_format: options.FigureFormat = None,
    checkpoint_every: CheckpointEvery = None,
) -> None:
    """Add periods to a saved run. The result equals a run that never stopped.

    Example: olgagents resume runs/baseline --periods 500
    """
    from olgagents.core.run import RUN_FORMAT
    from olgagents.files import runs
    from olgagents.files.shocks import read_shocks
    from olgagents.registry import model_named

    output = Output(no_figures=no_figures, figure_format=figure_format)
    saved = runs.load_run(output.reopen(folder, RUN_FORMAT))
    model = model_named(saved.model)
    table = None if shocks is None else read_shocks(shocks, model.shock_columns, model.period)
    added = periods if table is None else table.height
    total = (saved.planned_periods or 0) if added is None else saved.periods + added

    def simulate(observer: "Observer") -> "olg.Run":
        return runs.resume(saved, periods, shocks=table, observer=observer, seed=seed)

    checkpoints = runs.Checkpoints(folder, total, checkpoint_every, saved.periods, output.ending)
    result, figure = _carry_out(simulate, checkpoints, output)
    _summarise(folder.resolve().name, result, folder, figure, by_preset=False)


def _carry_out(
    simulate: Callable[["Observer"], "olg.Run"], checkpoints: "Checkpoints", output: Output
) -> tuple["olg.Run", str | None]:
    """Simulate with progress and checkpoints, and save what was finished however it ends.

    Return the run, and what `_save` does.
    """
    try:
        with progress("Simulating", checkpoints.planned) as advance:

            def observe(finished: int, run_so_far: Callable[[], "olg.Run"]) -> None:
                advance(finished)
                checkpoints(finished, run_so_far)

            result = simulate(observe)
    except (EquilibriumError, Interrupted) as stop:
        if stop.run is not None and stop.run.periods:
            _save(stop.run, checkpoints, output)
            tell(f"The {checkpoints.saved:,} finished periods are saved in {checkpoints.folder}.")
        raise
    return result, _save(result, checkpoints, output)


def _save(result: "olg.Run", checkpoints: "Checkpoints", output: Output) -> str | None:
    """Return the file of the first figure, unless a list of the files would begin with it."""
    done = result.status != "interrupted" and result.periods >= checkpoints.saved
    if not (output.no_figures and done):
        checkpoints.save(result)  # first, so that nothing is lost if drawing fails or is stopped
    if done:
        figures = None if output.no_figures else olg.plots.figures(result)
        result.save(
            checkpoints.folder, overwrite=True, figures=figures, figure_format=output.ending
        )
        checkpoints.saved = result.periods
        if figures and (first := next(iter(figures))) != min(figures):
            return f"{first}.{output.ending}"
    return None


def _summarise(
    name: str, result: "olg.Run", folder: Path, figure: str | None, by_preset: bool = True
) -> None:
    """`by_preset` is False where `name` is only a folder's, and says nothing of the parameters."""
    from olgagents.core.moments import moments_title
    from olgagents.core.naming import counted, own_changes
    from olgagents.core.parameters import in_words
    from olgagents.core.run import RUN_FORMAT, describe_dates, describe_luck, timeline_of
    from olgagents.registry import model_named

    model = model_named(result.model)
    length = counted(result.periods, result.parameters.worded(model.period))
    say(f"Ran {name} ({model.name}) for {length}{describe_dates(result)}, {describe_luck(result)}.")
    preset, changes = own_changes(model, result.parameters, name if by_preset else "")
    if changes:
        say(f"Changed from the preset {preset}: {in_words(changes)}")
    notes = list(map(timeline_of(result).annotate, model.notes(result) if model.notes else []))
    tables = model.summaries(result) if model.summaries else {}
    if wants_json():
        facts = {key: getattr(result, key) for key in ("model", "periods", "seed", "warnings")}
        summary = {"moments": result.moments(), "notes": notes}
        summary |= {name: table for name, (_, table) in tables.items()}
        show_json({"folder": str(folder), "preset": preset, "changes": changes, **facts, **summary})
    else:
        title = moments_title(model.moments.smoothing, model.moments.unlogged)
        show_table(result.moments(), f"\n{title}", digits=3)
        for caption, table in tables.values():
            show_table(table, f"\n{caption}", digits=3)
        for note in notes:
            say(f"\n{note}")
    say(f"\n{saved_to(folder, RUN_FORMAT)}")
    if figure:
        say(f"The figure to open first is {folder / figure}")
