"""Users' time series, and their moments beside a model's."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.display import html_table, text_table
from olgagents.core.errors import InputError, unknown_name
from olgagents.core.moments import MOMENT_SCHEMA, check_smoothing
from olgagents.core.run import Run
from olgagents.files.data_moments import series_moments
from olgagents.files.tables.grid import Cell, plain_name
from olgagents.files.tables.layout import Layout, locate_series
from olgagents.files.tables.numbers import read_numbers
from olgagents.files.tables.periods import read_calendar
from olgagents.files.tables.source import find_table
from olgagents.files.text import warn
from olgagents.registry import model_named

ANNUAL_SMOOTHING = 6.25
LONGEST_HOLIDAY = 4  # days in a row
MODEL_FREQUENCIES = {"year": "annual", "quarter": "quarterly"}
# What FRED, the BEA and statsmodels call GDP.
GDP_NAMES = frozenset(
    ("gdp", "gdpa", "gdpc1", "gdpc96", "gdpca", "real_gdp", "realgdp", "gross_domestic_product")
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Data:
    """Time series from a user's file. Get them from `read_data`.

    Attributes
    ----------
    frame : polars.DataFrame
        `period` as text ("1954", "1954Q1", "1954-01" or "1954-01-04"), then one column of floats
        a series, null where a value is missing. Rows are consecutive periods in time order.
    frequency : str
        "annual", "semiannual", "quarterly", "monthly", "weekly" or "daily".
    smoothing : float
        The default λ of the HP filter: 6.25 times the fourth power of the periods in a year.
    source : str
        The file, and the sheet if it is a workbook.
    """

    frame: pl.DataFrame
    frequency: str
    smoothing: float
    source: str

    @property
    def output(self) -> str | None:
        """The series that others are compared with: `output`, or else the only one named as GDP."""
        if "output" in self.frame.columns:
            return "output"
        known = GDP_NAMES.intersection(self.frame.columns)
        return next(iter(known)) if len(known) == 1 else None

    def moments(self, smoothing: float | None = None) -> pl.DataFrame:
        """Return business-cycle statistics of the logged, HP-filtered series.

        The columns are those of `Run.moments`. Each series is measured over the periods that it
        shares with output. One that has no logarithm, such as net exports, is left null with
        a warning.

        Raises
        ------
        InputError
            If a series has a gap that is not near one of its ends, or if output, consumption,
            investment or hours has a value without a logarithm.
        """
        smoothing = self.smoothing if smoothing is None else check_smoothing(smoothing)
        return series_moments(self.frame, self.output, smoothing)

    def _facts(self) -> dict[str, object]:
        periods = self.frame["period"]
        return {
            "periods": f"{periods[0]} to {periods[-1]} ({len(periods):,})",
            "frequency": f"{self.frequency} (λ = {self.smoothing:g})",
            "series": ", ".join(self.frame.columns[1:]),
        }

    def __repr__(self) -> str:
        return text_table(f"Data from {self.source}", self._facts())

    def _repr_html_(self) -> str:
        return html_table(f"Data from {self.source}", self._facts().items())


def read_data(
    path: str | Path,
    columns: Mapping[str, str] | Iterable[str] | None = None,
    start: int | None = None,
    end: int | None = None,
    *,
    sheet: str | None = None,
) -> Data:
    """Read time series from a CSV, TSV or xlsx file, and infer their frequency.

    Parameters
    ----------
    path : str or Path
        A table with periods running down or across.
    columns : mapping or list, optional
        The series to read, as `{"output": "GDPC96"}` to rename them or `["hours"]` not to.
        By default all are read, named in lower case with underscores between words.
    start, end : int, optional
        The first and last year to keep.
    sheet : str, optional
        Needed only if several sheets of a workbook hold a table.

    Raises
    ------
    InputError
        If the file is malformed or ambiguous. The message names the place.
    """
    remedy = "Choose one with --sheet (sheet= in Python)."
    layout = find_table(Path(path), locate_series, remedy, sheet)
    calendar = read_calendar(layout.grid, layout.periods)
    numbers = read_numbers(layout.grid, _chosen(layout, columns))
    frame = pl.DataFrame(numbers, dict.fromkeys(numbers, pl.Float64)).select(
        pl.Series("period", calendar.labels), pl.all().gather(pl.Series(calendar.rows))
    )
    frame = _within(frame, start, end, layout.grid.source)
    return Data(
        frame=_without_holidays(frame) if calendar.frequency == "daily" else frame,
        frequency=calendar.frequency,
        smoothing=ANNUAL_SMOOTHING * calendar.periods_a_year**4,
        source=layout.grid.source,
    )


def _chosen(
    layout: Layout, columns: Mapping[str, str] | Iterable[str] | None
) -> dict[str, list[Cell]]:
    if columns is None:
        return layout.series
    if not isinstance(columns, Mapping):
        columns = {name: name for name in ([columns] if isinstance(columns, str) else columns)}
    chosen: dict[str, list[Cell]] = {}
    for ours, theirs in columns.items():
        if plain_name(theirs) not in layout.series:
            raise InputError(
                f"In {layout.grid.source}: {unknown_name('series', theirs, layout.series)}"
            )
        if plain_name(ours) in ("", "period", *chosen):
            raise InputError(f"A series cannot be named {ours!r}: the name is empty or taken.")
        chosen[plain_name(ours)] = layout.series[plain_name(theirs)]
    if not chosen:
        raise InputError("columns is empty. Name a series, or leave it out to read them all.")
    return chosen


def _within(frame: pl.DataFrame, start: int | None, end: int | None, source: str) -> pl.DataFrame:
    years = frame["period"].str.head(4).cast(pl.Int64)
    first = years[0] if start is None else whole_number("The first year", start, 0, 9999)
    last = years[-1] if end is None else whole_number("The last year", end, 0, 9999)
    kept = frame.filter(years.is_between(first, last))
    covered = f"{source} covers {frame['period'][0]} to {frame['period'][-1]}"
    if kept.is_empty():
        raise InputError(f"No period lies from {first} to {last}: {covered}.")
    if first < years[0] or last > years[-1]:
        warn(f"{covered}, not all of {first} to {last}.")
    return kept


def _without_holidays(frame: pl.DataFrame) -> pl.DataFrame:
    """Drop short runs of days on which nothing was observed. Longer ones stay, as gaps."""
    empty = pl.all_horizontal(pl.exclude("period").is_null())
    kept = frame.filter(~empty | (pl.len().over(empty.rle_id()) > LONGEST_HOLIDAY))
    if kept.is_empty():
        return frame
    if dropped := frame.height - kept.height:
        warn(f"Days without a value were taken as holidays and skipped: {dropped} in all.")
    return kept


def compare_moments(
    run: Run, data: Data | str | Path, smoothing: float | None = None
) -> pl.DataFrame:
    """Return a run's moments beside those of data, for the variables that both have.

    Parameters
    ----------
    run : Run
        A run of any model whose period is as long as the data's.
    data : Data, str or Path
        The result of `read_data`, or a file for it to read.
    smoothing : float, optional
        The λ for both. By default the data's.

    Returns
    -------
    polars.DataFrame
        `variable`, `statistic` (a column of `Run.moments`), `model` and `data`.
    """
    data = data if isinstance(data, Data) else read_data(data)
    period, rule = model_named(run.model).period, run.moment_rule
    if MODEL_FREQUENCIES.get(period, data.frequency) != data.frequency:
        raise InputError(
            f"A period of {run.model} is a {period}, but {data.source} is {data.frequency}, so "
            f"their moments cannot be compared. Give {MODEL_FREQUENCIES[period]} data."
        )
    smoothing = data.smoothing if smoothing is None else check_smoothing(smoothing)
    frame = data.frame.rename({data.output: "output"} if data.output else {})
    shared = [name for name in rule.variables if name in frame.columns]
    if not shared:
        raise InputError(
            f"{data.source} has none of the model's variables "
            f"({', '.join(rule.variables)}). Say which series is which, as in "
            f"--column {rule.variables[0]}={frame.columns[1]} (columns= in Python)."
        )
    output = "output" if data.output else None
    frame = frame.select("period", *dict.fromkeys([*shared, output or shared[0]]))
    sides = run.moments(smoothing), series_moments(frame, output, smoothing, rule.unlogged)
    model, observed = (side.rows_by_key("variable", named=True, unique=True) for side in sides)
    rows = [
        (name, statistic, model[name][statistic], observed[name][statistic])
        for name in shared
        for statistic in MOMENT_SCHEMA.names()[1:]
    ]
    schema = {
        "variable": pl.String,
        "statistic": pl.String,
        "model": pl.Float64,
        "data": pl.Float64,
    }
    return pl.DataFrame(rows, schema, orient="row")
