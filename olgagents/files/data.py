"""Users' time series."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError, unknown_name, warn
from olgagents.core.moments import check_smoothing
from olgagents.core.text.display import Described
from olgagents.files.data_moments import check_logs, series_moments
from olgagents.files.series import Columns, read_series
from olgagents.files.tables.choices import layout_of
from olgagents.files.tables.formats.source import Source
from olgagents.files.tables.periods import FREQUENCIES

ANNUAL_SMOOTHING = 6.25
LONGEST_HOLIDAY = 4  # days in a row
# What FRED, the BEA and statsmodels call GDP.
GDP_NAMES = frozenset(
    ("gdp", "gdpa", "gdpc1", "gdpc96", "gdpca", "real_gdp", "realgdp", "gross_domestic_product")
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Data(Described):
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
    in_logs : bool
        Whether the values are logarithms already.
    notes : tuple of str
        How an unusual layout was read, and which numbers are not series, such as row numbers.
    """

    frame: pl.DataFrame
    frequency: str
    smoothing: float
    source: str
    in_logs: bool = False
    notes: tuple[str, ...] = ()

    @property
    def output(self) -> str | None:
        """The series that others are compared with: `output`, or else the only one named as GDP."""
        prefixes = ("", "log_", "ln_") if self.in_logs else ("",)
        for names in (["output"], GDP_NAMES):
            known = {prefix + name for prefix in prefixes for name in names}
            if found := known.intersection(self.frame.columns):
                return found.pop() if len(found) == 1 else None
        return None

    def moments(self, smoothing: float | None = None) -> pl.DataFrame:
        """Return business-cycle statistics of the logged, HP-filtered series.

        The columns are those of `Run.moments`. Each series is measured over the periods that it
        shares with output. One that has a gap or no logarithm, such as net exports, is left null
        with a warning.

        Raises
        ------
        InputError
            If that is so of output, consumption, investment or hours. A gap near an end only
            shortens a series.
        """
        smoothing = self.smoothing if smoothing is None else check_smoothing(smoothing)
        unlogged = self.frame.columns if self.in_logs else ()
        return series_moments(self.frame, self.output, smoothing, unlogged)

    def _describe(self) -> tuple[str, dict[str, object]]:
        periods = self.frame["period"]
        return f"Data from {self.source}", {
            "periods": f"{periods[0]} to {periods[-1]} ({len(periods):,})",
            "frequency": f"{self.frequency} (λ = {self.smoothing:g})",
            "series": ", ".join(self.frame.columns[1:]) + (" (in logs)" if self.in_logs else ""),
            **({"notes": " ".join(self.notes)} if self.notes else {}),
        }


def read_data(
    path: Source,
    columns: Columns = None,
    start: int | None = None,
    end: int | None = None,
    *,
    sheet: str | None = None,
    frequency: str | None = None,
    where: Mapping[str, object] | None = None,
    in_logs: bool = False,
    period_column: str | int | None = None,
    header_rows: int | str | Sequence[int] | None = None,
) -> Data:
    """Read time series from a file or a frame, and infer their frequency.

    Parameters
    ----------
    path : str, Path or DataFrame
        A table with periods running down or across: a CSV, TSV, xlsx, xls, ods or Stata file,
        or a frame of polars or pandas.
    columns : mapping or list, optional
        The series to read, as `{"output": "GDPC96"}` to rename them or `["hours"]` not to. Any
        heading above a series finds it. By default all are read, named in lower case with
        underscores between words.
    start, end : int, optional
        The first and last year to keep.
    sheet : str, optional
        Needed only if several sheets of a workbook hold a table.
    frequency : str, optional
        "annual", "quarterly" and so on. It picks from a table that has several, or says how long
        a period is where the rows have no dates. Nothing is converted.
    where : mapping, optional
        Picks from a panel, as in `{"country": "USA"}`. A list of values gives series for each.
    in_logs : bool
        The values are natural logarithms already, so that none are taken.
    period_column : str or int, optional
        The heading or the number, from 1, of the column that dates every series. For periods
        that run across, the heading of their row or its place, as in "line 3".
    header_rows : int or str, optional
        The row that names the series, from 1, or the first and last of several, as in "3-5".
        Several are joined into names. All above them is skipped.

    Raises
    ------
    InputError
        If the file is malformed or ambiguous. The message names the place.
    """
    if frequency is not None and (frequency := str(frequency).strip().lower()) not in FREQUENCIES:
        raise unknown_name("frequency", frequency, FREQUENCIES)
    if not isinstance(where, Mapping | None):
        raise InputError(f'where must map names to values, as {{"country": "USA"}}, not {where!r}.')
    layout = layout_of(period_column, header_rows)
    reading = read_series(path, columns, sheet, frequency, where or {}, layout)
    frame, calendar = _within(reading.frame, start, end, reading.source), reading.calendar
    data = Data(
        frame=_without_holidays(frame) if calendar.frequency == "daily" else frame,
        frequency=calendar.frequency,
        smoothing=ANNUAL_SMOOTHING * calendar.periods_a_year**4,
        source=reading.source,
        in_logs=bool(in_logs),
        notes=tuple(reading.notes),
    )
    check_logs(data.frame, data.output, data.in_logs)
    return data


def as_data(source: Data | Source, columns: Columns = None, **options: Any) -> Data:
    """Read data for a caller who will not see them, and so gets their notes as warnings."""
    if isinstance(source, Data):
        return source
    data = read_data(source, columns, **options)
    for note in data.notes:
        warn(note)
    return data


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
