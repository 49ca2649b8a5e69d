"""Tell which of a table's columns are series, and name them."""

import re
from collections import Counter
from dataclasses import dataclass

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Cell, Row, plain_name
from olgagents.files.tables.labels import PERIOD_NAMES, is_period, respelt, same_periods
from olgagents.files.tables.layout import Table, check_margins
from olgagents.files.tables.numbers import counts_rows, is_missing, is_number
from olgagents.files.text import warn

# The labels of rows that describe the series, and do not name them.
_METADATA = re.compile(
    r"(pre|last_|next_|important_|data_)?"
    r"(unit|updat|release|source|note|comment|frequency|decimals|scale|multiplier|seasonal).*"
)
_COUNTERS = frozenset(
    ("x", "v1", "1", "index", "level_0", "obs", "t", "n", "no", "row", "line", "id")
)


@dataclass(frozen=True)
class Column:
    """A column of a table.

    Attributes
    ----------
    aliases : frozenset of str
        All its headings, any of which finds it.
    suffix : str
        Its place in the file, to tell it from others of its name.
    fault : str or None
        Why it is left out, unless it is asked for.
    """

    name: str
    aliases: frozenset[str]
    suffix: str
    cells: list[Cell]
    fault: str | None = None


def named_columns(table: Table) -> tuple[list[Column], list[str]]:
    """Return the columns that may be series, and notes on other numbers."""
    numeric = [i for i in table.columns if any(is_number(row[i].text) for row in table.body)]
    if not numeric:
        raise InputError(f"The chosen part of {table.grid.source} has no numbers.")
    at = _header(table, numeric)
    header, notes = table.above[at], check_margins(table, at, numeric)
    series = set(numeric)
    for i in numeric:
        if reason := _why_no_series(table, header, i, alone=len(numeric) == 1):
            series.remove(i)
            notes.append(f"The {reason} in {table.place_of_column(i)} are left out.")
    if not series:
        raise InputError(f"{table.grid.source} has no series beside its periods.")
    _check_widths(table, header, series)
    _check_second_dates(table, header, series)
    names, columns = _names(header, series, table.across), []
    for i in table.columns:
        fault = _fault(table, header[i], i)
        if i in series or (fault and i not in numeric):
            name = names.get(i, plain_name(header[i].text))
            suffix = f"line_{header[i].line}" if table.across else f"column_{header[i].column}"
            aliases = _aliases(table, i, alone=len(series) == 1)
            if table.group:
                aliases |= {table.group}
                name = table.group if series == {i} else f"{table.group}_{name}"
            columns.append(Column(name, aliases, suffix, table.cells(i), fault))
    return columns, notes


def _header(table: Table, numeric: list[int]) -> int:
    """Choose the row that names the series, among titles, units and codes."""

    def names(row: Row) -> list[str]:
        return [t for i in numeric if not is_missing(t := row[i].text) and not is_number(t)]

    def merit(index: int) -> tuple[int, ...]:
        row = table.above[index]
        label, found = plain_name(table.label(row).text), names(row)
        describes = bool(_METADATA.fullmatch(label)) or all(map(is_period, found))
        varied = len(set(map(plain_name, found))) > 1
        # Labels come before codes in a row, and the header after the titles in a column.
        place = (False, -index) if table.across else (bool(label), index)
        return label in PERIOD_NAMES, not describes, varied, len(found), *place

    candidates = [index for index, row in enumerate(table.above) if names(row)]
    if not candidates:
        start = table.grid.place_of(table.body[0][numeric[0]])
        raise InputError(
            f"The series have no names: the numbers start on {start}, with no header before them."
        )
    return max(candidates, key=merit)


def _why_no_series(table: Table, header: Row, column: int, alone: bool) -> str | None:
    name, cells = plain_name(header[column].text), table.cells(column)
    if name in PERIOD_NAMES:
        return f"values of {header[column].text!r}"
    leads = column == 0 if table.axis is None else column < table.axis
    whole = all(cell.text.isdecimal() for cell in cells)
    if whole and (name.startswith("unnamed_0") or (leads and not name)):  # by pandas and R
        return "row numbers"
    if leads and name in _COUNTERS and counts_rows(cells) and not alone:
        return "row numbers"
    if not name:
        cell = next(cell for cell in cells if is_number(cell.text))
        raise InputError(
            f"{cell.text!r} on {table.grid.place_of(cell)} belongs to no named series. A name is "
            "missing, or the line has too many cells, as when a number holds an unquoted comma."
        )
    return None


def _fault(table: Table, heading: Cell, column: int) -> str | None:
    """Describe a column that is mostly not numbers. One bad cell in a series is an error later."""
    filled = [cell for cell in table.cells(column) if not is_missing(cell.text)]
    unread = [cell for cell in filled if not is_number(cell.text)]
    numbers = len(filled) - len(unread)
    what = f"{heading.text[:60]!r} in {table.place_of_column(column)}"
    if not filled:
        is_title = table.across or not heading.text  # of a section
        return None if is_title else f"{what} holds no numbers and is left out."
    if not unread and table.periods and _repeats_periods(table, column):
        return f"{what} repeats the periods and is left out."
    if not unread or 2 * numbers >= len(table.body):
        return None
    held = "too few numbers" if numbers else "no numbers"
    return f"{what} holds {held} and is left out: it has text such as {unread[0].text[:60]!r}."


def _repeats_periods(table: Table, column: int) -> bool:
    if not all(row[column].text[:4].isdecimal() for row in table.body):
        return False
    labels = respelt(table.cells(column))
    return all(is_period(cell.text) for cell in labels) and same_periods(labels, table.periods)


def _check_widths(table: Table, header: Row, series: set[int]) -> None:
    """A line with too few cells may have its values under the wrong names."""
    grid, start = table.grid, int(not header[0].text)
    if grid.delimiter == " ":
        for row in table.body:
            if [bool(c.text) for c in row[start:]] != [bool(c.text) for c in header[start:]]:
                raise InputError(
                    f"The cells on {grid.line_of(row[0])} do not match the names one for one. "
                    "Separate the columns by commas or tabs, not blanks."
                )
    if grid.delimiter and (short := [r[i] for r in table.body for i in series if r[i].absent]):
        line = grid.line_of(min(short, key=lambda cell: cell.line))
        warn(f"There are too few cells on {line}. The last ones were taken as missing.")


def _check_second_dates(table: Table, header: Row, series: set[int]) -> None:
    """A second column headed like the dates may date the series after it, so it must be legible."""
    heading = "" if table.axis is None else plain_name(table.label(header).text)
    for i in table.columns:
        if heading and plain_name(header[i].text) == heading and min(series) < i < max(series):
            labels = respelt(table.cells(i))
            texts = [cell.text for cell in labels if cell.text]
            if not all(map(is_period, texts)) or not same_periods(labels, table.periods):
                raise InputError(
                    f"The series after {table.place_of_column(i)} seem to have dates of their own, "
                    f"but cells such as {texts[0][:60]!r} do not form a line of periods."
                )


def _names(header: Row, series: set[int], across: bool) -> dict[int, str]:
    """Name each series. A repeated label takes that of the item it is indented under."""
    names = {i: plain_name(header[i].text) for i in series}
    counts = Counter(names.values())
    parents: list[Cell] = []
    for i, cell in enumerate(header):
        if across and cell.text:
            parents = [parent for parent in parents if parent.indent < cell.indent]
            if parents and i in series and counts[names[i]] > 1:
                names[i] = plain_name(f"{parents[-1].text} {names[i]}")
            parents.append(cell)
    return names


def _aliases(table: Table, column: int, alone: bool) -> frozenset[str]:
    texts = [row[column].text for row in table.above]
    if alone:  # FRED's add-in writes the series' code above its dates
        texts += [table.label(row).text for row in table.above[:1]]
    parts = [part for text in texts if " " not in text for part in text.split(",")]  # Eurostat's
    return frozenset(map(plain_name, [*texts, *parts])) - {"", *PERIOD_NAMES}
