"""The command `moments`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import say, show_json, show_table, tell, wants_json
from olgagents.core.errors import InputError

if TYPE_CHECKING:
    from olgagents.files.data import Data


def moments(
    source: Annotated[
        Path, Argument(metavar="RUN_OR_FILE", help="A saved run, or a file of time series.")
    ],
    data_file: Annotated[
        Path | None,
        Option("--data", metavar="FILE", help="Series to set beside the run's moments."),
    ] = None,
    smoothing: options.Smoothing = None,
    start: Annotated[
        int | None,
        Option("--from", metavar="YEAR", help="The first year, or a lone run's first period."),
    ] = None,
    end: Annotated[
        int | None,
        Option("--to", metavar="YEAR", help="The last year, or a lone run's last period."),
    ] = None,
    columns: options.Columns = None,
    *,
    reading: options.Reading,
) -> None:
    """Print the business-cycle moments of a run, of your data, or of both.

    Example: olgagents moments runs/baseline --data us.csv --column output=GDPCA --from 1954
    """
    from olgagents.core.folders.layout import is_folder
    from olgagents.core.moments import moments_title
    from olgagents.core.run import RUN_FORMAT

    run = None
    if source.name == RUN_FORMAT.manifest:
        run = _saved_run(source.parent)
    elif is_folder(source):
        run = _saved_run(source)
    elif data_file is not None:
        raise InputError(f"--data goes beside a saved run, but {source} is not a run's folder.")
    if run is not None and data_file is None:
        options.refuse_without_data({"column": columns, **reading.given})
        run = _stretch(run, start, end)
        smoothing = run.moment_rule.smoothing if smoothing is None else smoothing
        table, lines = run.moments(smoothing), [_describe_run(run)]
    else:
        data = olg.read_data(
            data_file or source, options.chosen_columns(columns), start, end, **reading.given
        )
        if run is not None and (start, end) != (None, None):
            run = _same_years(run, start, end)
        smoothing = data.smoothing if smoothing is None else smoothing
        table = (
            data.moments(smoothing) if run is None else olg.compare_moments(run, data, smoothing)
        )
        lines = [*([] if run is None else [_describe_run(run)]), *_describe_data(data)]
    say("\n".join(lines))
    title = moments_title(smoothing, run.moment_rule.unlogged if run else ())
    if wants_json():
        say(title)
        show_json(table)
    else:
        show_table(table, title, digits=3)


def _saved_run(folder: Path) -> "olg.Run":
    run = olg.load_run(folder)
    if run.status != "complete":
        tell(f"Warning: the run is not complete ({run.status}); these are its finished periods.")
    return run


def _stretch(run: "olg.Run", start: int | None, end: int | None) -> "olg.Run":
    from olgagents.core.moments import SHORTEST_SERIES
    from olgagents.core.run import timeline_of

    last, period = run.periods - 1, timeline_of(run).period
    first = 0 if start is None else period("For this run, --from", start, 0, last)
    last = last if end is None else period("For this run, --to", end, first, last, end=True)
    if last - first + 1 < SHORTEST_SERIES:
        raise InputError(f"The filter needs {SHORTEST_SERIES} periods, not {last - first + 1}.")
    return replace(run, aggregates=run.aggregates[first : last + 1])


def _same_years(run: "olg.Run", start: int | None, end: int | None) -> "olg.Run":
    """Cut a run with dates as the data are cut, if it reaches into those years."""
    from olgagents.core.moments import SHORTEST_SERIES
    from olgagents.core.run import timeline_of

    if not timeline_of(run):
        return run
    years = run.aggregates["year"]
    kept = run.aggregates.filter(years.is_between(start or 0, end or years[-1]))
    return replace(run, aggregates=kept) if kept.height >= SHORTEST_SERIES else run


def _describe_run(run: "olg.Run") -> str:
    from olgagents.core.run import describe_dates
    from olgagents.registry import model_named

    periods, model = run.aggregates["period"], model_named(run.model)
    unit = "period" if (dates := describe_dates(run)) else run.parameters.worded(model.period)
    lines = [f"A run of {run.model}: {unit}s {periods[0]} to {periods[-1]}{dates}."]
    if run.moment_rule.method and model.notes:  # they explain a method of the model's own
        lines += model.notes(run)
    return "\n".join(lines)


def _describe_data(data: "Data") -> list[str]:
    periods = data.frame["period"]
    lines = [
        f"{data.frequency.capitalize()} data, {periods[0]} to {periods[-1]} "
        f"({len(periods):,} periods)."
    ]
    if data.in_logs:
        lines.append("The data are taken as logs already.")
    lines += data.notes
    if data.output is None:
        lines.append(
            "No series is named output, so none is compared with it. Name one with "
            f"--column output={data.frame.columns[1]}, and add others with --column NAME."
        )
    elif data.output != "output":
        lines.append(f"{data.output} is taken as output.")
    return lines
