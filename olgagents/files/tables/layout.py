"""Find the periods, the names and the series among a grid's titles and notes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Cell, Grid, plain_name
from olgagents.files.tables.numbers import is_missing, is_number
from olgagents.files.tables.periods import is_period, period_fields
from olgagents.files.tables.source import NoTableError
from olgagents.files.text import warn

PERIOD_NAMES = frozenset(
    ("period", "date", "observation_date", "year", "quarter", "month", "time", "time_period", "t")
)
SUMMARY_NAMES = frozenset(("total", "sum", "mean", "average"))
SEARCHED_CELLS = 300  # along each row and column, in the search for the periods

Row = Sequence[Cell]


@dataclass(frozen=True)
class Layout:
    """A table of series, each with one cell for each of `periods`."""

    grid: Grid
    periods: list[Cell]
    series: dict[str, list[Cell]]


def locate_series(grid: Grid) -> Layout:
    """Find a table whose periods run down or across."""
    turned = grid.transposed()
    (down, column), (across, row) = _period_axis(turned.rows), _period_axis(grid.rows)
    if max(down, across) < 2:
        raise NoTableError(
            f"Found no periods in {grid.source}. Give a column or a row of them, written as "
            "1954, 1954Q1, 1954-I or dates."
        )
    if min(down, across) >= 4 and not is_period(grid.rows[row][column].text):
        raise InputError(
            f"{grid.source} is ambiguous: periods run both down column "
            f"{grid.rows[0][column].column} and across {grid.line_of(grid.rows[row][0])}. "
            "Give the series names that are not dates."
        )
    return _layout(grid, column, False) if down >= across else _layout(turned, row, True)


def _period_axis(lines: Sequence[Row]) -> tuple[int, int]:
    """Return the most periods that any of `lines` holds, and which line that is."""
    counts = [_period_count(line[:SEARCHED_CELLS]) for line in lines[:SEARCHED_CELLS]]
    # A series near 2000 can pass for years, so a heading such as "year" goes first.
    for index, count in enumerate(counts):
        heading = next((cell.text for cell in lines[index] if cell.text), "")
        if count >= 2 and plain_name(heading) in PERIOD_NAMES:
            return max(counts), index
    return max(counts), counts.index(max(counts))


def _period_count(cells: Row) -> int:
    found = [fields for cell in cells if (fields := period_fields(cell.text))]
    years = [int(fields["year"]) for fields in found if len(fields) == 1]
    known = set(years)
    in_sequence = sum(year + 1 in known or year - 1 in known for year in years)
    return len(found) - len(years) + in_sequence


def _layout(grid: Grid, axis: int, across: bool) -> Layout:
    """Read a grid that has been turned, if need be, so that its periods run down column `axis`."""
    first = next(i for i, row in enumerate(grid.rows) if _starts_table(row, axis))
    above = grid.rows[:first]
    periods, axes = _period_cells(grid.rows[first:], above, axis)
    last = max(i for i, cell in enumerate(periods) if is_period(cell.text))
    body, below = grid.rows[first : first + last + 1], grid.rows[first + last + 1 :]
    others = [i for i in range(len(body[0])) if i not in axes]
    numeric = [i for i in others if any(is_number(row[i].text) for row in body)]
    if not numeric:
        raise NoTableError(f"{grid.source} has periods, but no numbers beside them.")
    header = _header(grid, above, body[0], axis, numeric, across)
    for row in below:
        _check_note(grid, row, axis, numeric)
    columns = {i: [row[i] for row in body] for i in others}
    named = [i for i in numeric if _is_series(grid, header[i], columns[i], i < axis)]
    for i in others:
        if i not in numeric and header[i].text and (not across or is_period(header[axis].text)):
            warn(f"{header[i].text!r} in {grid.source} holds no numbers and is left out.")
    if short := [cell for i in named for cell in columns[i] if cell.absent and grid.delimiter]:
        warn(
            f"There are too few cells on {grid.line_of(min(short, key=lambda c: c.line))}. "
            "The last ones were taken as missing."
        )
    names = _names(grid, header, named, across)
    return Layout(grid, periods[: last + 1], {names[i]: columns[i] for i in named})


def _starts_table(row: Row, axis: int) -> bool:
    """Whether a row has a period, and is not a date that stands alone among the titles."""
    return is_period(row[axis].text) and (len(row) == 1 or sum(not c.absent for c in row) > 1)


def _period_cells(
    rows: Sequence[Row], above: Sequence[Row], axis: int
) -> tuple[list[Cell], set[int]]:
    """Return each row's period and the columns that give it: years may have quarters beside."""
    cells = [row[axis] for row in rows]
    if axis + 1 == len(rows[0]) or len(period_fields(cells[0].text) or ()) != 1:
        return cells, {axis}
    heading = {plain_name(row[axis + 1].text) for row in above}
    letter = "Q" if heading & {"quarter", "qtr"} else "M" if "month" in heading else ""
    joined, year = [], ""
    for row in rows:
        year = row[axis].text or year  # a merged cell gives the year once
        part = re.sub(r"^(\d+)(\.0)?$", rf"{letter or '?'}\1", row[axis + 1].text)
        label = f"{year.removesuffix('.0')} {part}" if part else row[axis].text
        joined.append(row[axis]._replace(text=label))
    return (
        (joined, {axis, axis + 1})
        if rows[0][axis + 1].text and is_period(joined[0].text)
        else (cells, {axis})
    )


def _header(
    grid: Grid, above: Sequence[Row], first: Row, axis: int, numeric: list[int], across: bool
) -> Row:
    """Choose the row that names the series, among titles, units and codes."""

    def names(row: Row) -> list[str]:
        return [t for i in numeric if not is_missing(t := row[i].text) and not is_number(t)]

    def merit(index: int) -> tuple[bool, bool, int, int]:
        row = above[index]
        varied = len(set(names(row))) > 1
        named_axis = plain_name(row[axis].text) in PERIOD_NAMES
        return named_axis, varied, len(names(row)), -index if across else index

    candidates = [index for index, row in enumerate(above) if names(row)]
    if not candidates:
        raise InputError(
            f"The series have no names: the numbers start on {grid.place_of(first[numeric[0]])}, "
            "with no header before them."
        )
    chosen = max(candidates, key=merit)
    for row in above[chosen + 1 :]:
        _check_note(grid, row, axis, numeric)
    return above[chosen]


def _check_note(grid: Grid, row: Row, axis: int, numeric: list[int]) -> None:
    """Refuse a row outside the periods that holds data: its period must be mistyped."""
    texts = [row[i].text for i in numeric if not is_missing(row[i].text)]
    if not any(map(is_number, texts)):
        return
    label = row[axis]
    is_summary = plain_name(label.text) in SUMMARY_NAMES
    if not is_summary and not re.search(r"[^\W\d]{4}", label.text):
        found = repr(label.text) if label.text else "nothing"
        raise InputError(f"Expected a period, but {grid.place_of(label)} has {found}.")
    warn(f"{label.text[:60]!r} on {grid.line_of(label)} is not a period, and is left out.")


def _is_series(grid: Grid, heading: Cell, cells: list[Cell], before_periods: bool) -> bool:
    name = plain_name(heading.text)
    if name:
        return name not in PERIOD_NAMES
    if before_periods and all(cell.text.isdecimal() for cell in cells):
        return False  # the row numbers that pandas and R write
    cell = next(cell for cell in cells if is_number(cell.text))
    raise InputError(
        f"{cell.text!r} on {grid.place_of(cell)} belongs to no named series. A name is missing, "
        "or the line has too many cells, as when a number holds an unquoted comma."
    )


def _names(grid: Grid, header: Row, named: list[int], across: bool) -> dict[int, str]:
    """Name each series. A repeated label takes that of the item it is indented under."""
    names = {i: plain_name(header[i].text) for i in named}
    counts = Counter(names.values())
    for i in named:
        if across and counts[names[i]] > 1:
            parents = [c.text for c in header[:i] if c.text and c.indent < header[i].indent]
            names[i] = plain_name(" ".join([*parents[-1:], names[i]]))
    counts = Counter(names.values())
    for i, name in names.items():
        if counts[name] > 1:
            names[i] += f"_line_{header[i].line}" if across else f"_column_{header[i].column}"
    if repeated := [name for name, count in counts.items() if count > 1]:
        warn(
            f"{grid.source} has several series named {', '.join(repeated)}. "
            "Each was given its place in the file as a suffix."
        )
    if len(set(names.values())) < len(names) or not names:
        raise InputError(f"Give each series in {grid.source} a name of its own.")
    return names
