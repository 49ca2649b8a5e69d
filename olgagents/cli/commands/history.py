"""The command `history`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from olgagents.cli import options
from olgagents.cli.console import announce_compilation, say, show_json, show_table
from olgagents.cli.results import results_folder, saved_to
from olgagents.core.errors import EquilibriumError, InputError

if TYPE_CHECKING:
    from olgagents.core.run import Run

SHOWN = (
    "year",
    "bubble_return",
    "bubble_to_output",
    "wealth_data",
    "wealth_miss",
    "output_data",
    "output_due_to_bubble",
)


def history(
    file: Annotated[
        Path | None,
        Argument(metavar="[FILE]", help="Real output and wealth; by default the US's since 1959."),
    ] = None,
    scenario: Annotated[
        str, Option(metavar="NAME", help="A life-cycle preset or a TOML file.")
    ] = "us",
    settings: options.Settings = None,
    smoothing: Annotated[
        float | None, Option(metavar="L", help="The λ of the HP trend; 100 by default.")
    ] = None,
    detrended: Annotated[
        bool, Option("--detrended", help="The data are log deviations from a trend already.")
    ] = False,
    start: Annotated[int | None, Option("--from", metavar="YEAR", help="The first year.")] = None,
    end: Annotated[int | None, Option("--to", metavar="YEAR", help="The last year.")] = None,
    columns: options.Columns = None,
    sheet: options.Sheet = None,
    frequency: options.Frequency = None,
    where: options.Where = None,
    in_logs: options.InLogs = False,
    period_column: options.PeriodColumn = None,
    header_rows: options.HeaderRows = None,
    as_json: options.Json = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_figures: options.NoFigures = False,
    figure_format: options.FigureFormat = None,
) -> None:
    """Infer the bubble's history from output and wealth, and save it as a run.

    --column names the file's output and wealth, and any prices to divide wealth by.

    Example: olgagents history --scenario us-lifecycle --out runs/history
    """
    from olgagents.core.run import RUN_FORMAT
    from olgagents.studies.history.infer import SMOOTHING, infer_history

    if detrended and smoothing is not None:
        raise InputError("--detrended removes no trend, so it takes no --smoothing.")
    chosen = options.chosen_scenario(scenario, settings)
    drawn_as = options.drawn_as(no_figures, figure_format)
    folder = results_folder(out, "history", overwrite, RUN_FORMAT)
    announce_compilation()
    try:
        run = infer_history(
            file,
            chosen,
            smoothing=SMOOTHING if smoothing is None else smoothing,
            detrended=detrended,
            start=start,
            end=end,
            columns=options.chosen_columns(columns),
            **options.reading(sheet, frequency, where, in_logs, period_column, header_rows),
        )
    except EquilibriumError as error:
        if error.run is not None:
            _save_and_show(error.run, chosen.name, folder, drawn_as, as_json)
        raise
    _save_and_show(run, chosen.name, folder, drawn_as, as_json)


def _save_and_show(
    run: "Run", name: str, folder: Path, drawn_as: str | None, as_json: bool
) -> None:
    from olgagents import plots
    from olgagents.core.run import RUN_FORMAT, describe_dates
    from olgagents.studies.history import summary

    run.save(folder, overwrite=True)  # first, so that nothing is lost if drawing fails
    if drawn_as:
        run.save(folder, overwrite=True, figures=plots.figures(run), figure_format=drawn_as)
    about = run.settings["history"]
    say(f"The bubble that {name} finds in {about['source']}{describe_dates(run)}.")
    for note in about["notes"]:
        say(note)
    if as_json:
        show_json({name: table.to_dicts() for name, table in run.tables.items()})
    else:
        years = summary.turning_years(run.tables["history"]).select(SHOWN)
        title = f"\nIts turning points (deviations in logs; {summary.trend_in_words(run)})"
        show_table(years.select(column.round(4) for column in years), title)
    for text in summary.findings(run):
        say(f"\n{text}")
    say(f"\n{saved_to(folder, RUN_FORMAT)}")
    say(f"To meet those who lived through it:\n    olgagents inspect {folder} --age 45")


COMMANDS: dict[str, Callable[..., None]] = {"history": history}
