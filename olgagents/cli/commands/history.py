"""The command `history`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import say, show_json, show_table, wants_json
from olgagents.cli.output import Output, saved_to
from olgagents.core.errors import EquilibriumError, InputError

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
    no_checks: Annotated[
        bool, Option("--no-checks", help="Skip the placebos, and the other shares on credit.")
    ] = False,
    *,
    reading: options.Reading,
    output: Output,
) -> None:
    """Infer the bubble's history from output and wealth, and save it as a run.

    --column names the file's output and wealth, and any prices to divide wealth by.

    Example: olgagents history --scenario us-credit --out runs/history
    """
    from olgagents.core.run import RUN_FORMAT
    from olgagents.studies.history.infer import SMOOTHING, infer_history

    if detrended and smoothing is not None:
        raise InputError("--detrended removes no trend, so it takes no --smoothing.")
    chosen = options.chosen_scenario(scenario, settings)
    folder = output.reserve("history", RUN_FORMAT)
    try:
        run = infer_history(
            file,
            chosen,
            smoothing=SMOOTHING if smoothing is None else smoothing,
            detrended=detrended,
            start=start,
            end=end,
            columns=options.chosen_columns(columns),
            checks=not no_checks,
            **reading.given,
        )
    except EquilibriumError as error:
        if error.run is not None:
            _save_and_show(error.run, chosen.name, folder, output)
        raise
    _save_and_show(run, chosen.name, folder, output)


def _save_and_show(run: "olg.Run", name: str, folder: Path, output: Output) -> None:
    from olgagents.core.run import RUN_FORMAT, describe_dates
    from olgagents.studies.history import summary

    run.save(folder, overwrite=True)  # first, so that nothing is lost if drawing fails
    output.add_figures(run, lambda run: olg.plots.figures(run))
    about = run.settings["history"]
    say(f"The bubble that {name} finds in {about['source']}{describe_dates(run)}.")
    for note in about["notes"]:
        say(note)
    if wants_json():
        show_json(run.tables)
    else:
        years = summary.turning_years(run.tables["history"]).select(SHOWN)
        title = f"\nIts turning points (deviations in logs; {summary.trend_in_words(run)})"
        show_table(years.select(column.round(4) for column in years), title)
        if (checks := run.tables.get("checks")) is not None and len(checks) > 1:
            title = "\nThe bubble's part in output's cycle, by the share of it that is on credit"
            show_table(checks.select(column.round(3) + 0.0 for column in checks), title)
    for text in summary.findings(run):
        say(f"\n{text}")
    say(f"\n{saved_to(folder, RUN_FORMAT)}")
    say(f"To meet those who lived through it:\n    olgagents inspect {folder} --age 45")
