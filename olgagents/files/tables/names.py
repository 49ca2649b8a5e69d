"""Tell which of a table's columns are series, and name them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from olgagents.core.errors import InputError, warn
from olgagents.files.tables.choices import as_options, place_choice, rows_choice
from olgagents.files.tables.grid import Cell, Row, plain_name
from olgagents.files.tables.headers import (
    check_header_width,
    filled_width,
    joined_headings,
    written_width,
)
from olgagents.files.tables.labels import PERIOD_NAMES, is_period, respelt, same_periods
from olgagents.files.tables.layout import Table, check_margins
from olgagents.files.tables.numbers import counts_rows, is_missing, is_number, numbers_rows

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
    code : str
        What FRED's add-in writes above the series' own dates, where it heads every series `value`.
    """

    name: str
    aliases: frozenset[str]
    suffix: str
    cells: list[Cell]
    fault: str | None = None
    code: str = ""


def named_columns(table: Table) -> tuple[list[Column], list[str]]:
    """Return the columns that may be series, and notes on other numbers."""
    numeric = [i for i in table.columns if any(is_number(row[i].text) for row in table.body)]
    if not numeric:
        raise InputError(f"The chosen part of {table.grid.source} has no numbers.")
    at, header = _chosen_header(table, numeric) or _header(table, numeric)
    above = table.above
    if not table.across and table.grid.delimiter not in (None, " "):  # blanks have their own check
        check_header_width(table.grid, header, above, table.body, as_options)
        width = max(written_width(table.body), filled_width(header))
        above = [row for row in above if filled_width(row) <= width]  # wider ones have slid
    notes = check_margins(table, at, numeric)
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
            code = _code(table, at, i)
            aliases = _aliases(table, above, i, alone=len(series) == 1) | {code} - {""}
            if table.group:
                aliases |= {table.group}
                name = table.group if series == {i} else f"{table.group}_{name}"
            columns.append(Column(name, aliases, suffix, table.cells(i), fault, code))
    return columns, notes


def _chosen_header(table: Table, numeric: list[int]) -> tuple[int, Row] | None:
    """Return the index of the last row that the user chose, and the names that all of them give."""
    if not (lines := table.grid.layout.header) or not table.above:
        return None
    chosen = table.above if table.across else [row for row in table.above if row[0].line in lines]
    worded = [row for row in chosen if not all(is_number(row[i].text or "0") for i in numeric)]
    if table.across:  # the lines say nothing of which column has the names
        return None if worded else (len(chosen) - 1, chosen[-1])
    rows = worded or chosen
    names = joined_headings(rows, table.axis, spans=False)
    if len({rows[-1][i].text for i in numeric}) < len(numeric):
        names = joined_headings(rows, table.axis)
    # A column of dates or keys keeps its own heading, by which it is known.
    own = [plain_name(cell.text) in PERIOD_NAMES for cell in rows[-1]]
    cells = zip(rows[-1], names, own, strict=True)
    return len(chosen) - 1, [c if kept else c._replace(text=name) for c, name, kept in cells]


def _header(table: Table, numeric: list[int]) -> tuple[int, Row]:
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
            + _header_advice(table, numeric[0])
        )
    return (at := max(candidates, key=merit)), table.above[at]


def _header_advice(table: Table, column: int) -> str:
    """Advise the rows from the last that has a heading for this column, if there is one."""
    headed = [row[column] for row in table.above if row[column].text]
    if table.across:
        return ""
    if not headed:
        remarked = not table.above and table.grid.title.strip()
        rows = as_options(header_rows=table.body[0][0].line - 1)
        return f" If the last remark has the names, give {rows}." if remarked else ""
    rows = as_options(header_rows=rows_choice(headed[-1], table.above[-1][column]))
    return f" If {headed[-1].text[:60]!r} is a name, say where the header is, as with {rows}."


def _why_no_series(table: Table, header: Row, column: int, alone: bool) -> str | None:
    name, cells = plain_name(header[column].text), table.cells(column)
    if name in PERIOD_NAMES:
        return f"values of {header[column].text!r}"
    leads = column == 0 if table.axis is None else column < table.axis
    if (leads or name) and numbers_rows(name, cells):
        return "row numbers"
    if leads and name in _COUNTERS and counts_rows(cells) and not alone:
        return "row numbers"
    if not name:
        cell = next(cell for cell in cells if is_number(cell.text))
        raise InputError(
            f"{cell.text!r} on {table.grid.place_of(cell)} belongs to no named series. A name is "
            "missing, or the line has too many cells, as when a number holds an unquoted comma."
            + _header_advice(table, column)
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
    leads = table.axis is not None and column == 0 and len(table.columns) > 1
    if leads and len(filled) >= 5 and counts_rows(table.cells(column)):
        return f"{what} counts the rows and is left out."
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

    def fits(row: Row, names: Row) -> bool:
        return [bool(c.text) for c in row[start:]] == [bool(c.text) for c in names[start:]]

    for row in table.body if grid.delimiter == " " else ():
        if not fits(row, header):
            others = [names[0].line for names in table.above if fits(row, names)][-1:]
            raise InputError(
                f"The cells on {grid.line_of(row[0])} do not match the names one for one. "
                "Separate the columns by commas or tabs, not blanks."
                + "".join(f" Or take the names with {as_options(header_rows=n)}." for n in others)
            )
    if grid.delimiter and (short := [r[i] for r in table.body for i in series if r[i].absent]):
        line = grid.line_of(min(short, key=lambda cell: cell.line))
        warn(f"There are too few cells on {line}. The last ones were taken as missing.")


def _check_second_dates(table: Table, header: Row, series: set[int]) -> None:
    """A second column headed like the dates may date the series after it, so it must be legible."""
    if table.axis is None or table.grid.layout.axis is not None:
        return
    heading = plain_name(table.label(header).text)
    for i in table.columns:
        if heading and plain_name(header[i].text) == heading and min(series) < i < max(series):
            labels = respelt(table.cells(i))
            texts = [cell.text for cell in labels if cell.text]
            if not all(map(is_period, texts)) or not same_periods(labels, table.periods):
                first = as_options(period_column=place_choice(table.label(header), table.across))
                raise InputError(
                    f"The series after {table.place_of_column(i)} seem to have dates of their own, "
                    f"but cells such as {texts[0][:60]!r} do not form a line of periods. If the "
                    f"other dates hold for every series, say so with {first}."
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


def _code(table: Table, at: int, column: int) -> str:
    pair = [plain_name(cell.text) for cell in table.above[at][max(column - 1, 0) : column + 1]]
    if pair[0] not in PERIOD_NAMES or pair[-1] != "value":
        return ""
    texts = (row[column - 1].text for row in table.above[:at] if not row[column].text)
    return next((plain_name(text) for text in texts if re.fullmatch(r"[\w.]+", text)), "")


def _aliases(table: Table, above: Sequence[Row], column: int, alone: bool) -> frozenset[str]:
    texts = [row[column].text for row in above]
    if alone:  # a title names a lone series
        texts += [table.label(row).text for row in table.above[:1]]
    parts = [part for text in texts if " " not in text for part in text.split(",")]  # Eurostat's
    return frozenset(map(plain_name, [*texts, *parts])) - {"", *PERIOD_NAMES}
