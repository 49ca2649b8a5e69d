"""Find the periods, the names and the series among a grid's titles and notes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Cell, Grid, plain_name
from olgagents.files.tables.numbers import is_missing, is_number
from olgagents.files.tables.periods import is_period, period_fields
from olgagents.files.tables.source import NoTableError
from olgagents.files.text import warn

PERIOD_NAMES = frozenset(
    ("period", "date", "observation_date", "year", "quarter", "month", "time", "time_period")
)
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
            "1954, 1954Q1, 1954-I or dates (not a count from 0, or a spreadsheet's day numbers)."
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
    if (best := max(counts)) == 0:
        return 0, 0

    def merit(index: int) -> tuple[bool, int]:
        # A series near 2000 can pass for years, and a column of years may stand beside the dates.
        texts = [cell.text for cell in lines[index][:SEARCHED_CELLS] if cell.text]
        return plain_name(texts[0]) in PERIOD_NAMES, len(set(filter(is_period, texts)))

    return best, max((i for i, count in enumerate(counts) if 2 * count >= best), key=merit)


def _period_count(cells: Row) -> int:
    found = [fields for cell in cells if (fields := period_fields(cell.text))]
    years = [int(fields["year"]) for fields in found if len(fields) == 1]
    known = set(years)
    in_sequence = sum(year + 1 in known or year - 1 in known for year in years)
    return len(found) - len(years) + in_sequence


def _layout(grid: Grid, axis: int, across: bool) -> Layout:
    """Read a grid that has been turned, if need be, so that its periods run down column `axis`."""
    first, _ = _extent(grid, [row[axis] for row in grid.rows], axis)
    above, rest = grid.rows[:first], grid.rows[first:]
    periods, axes = _period_cells(rest, above, axis)
    _, end = _extent(replace(grid, rows=rest), periods, axis)
    body, below = rest[:end], rest[end:]
    others = [i for i in range(len(body[0])) if i not in axes]
    numeric = [i for i in others if any(is_number(row[i].text) for row in body)]
    if not numeric:
        raise _no_numbers(grid)
    header = _header(grid, above, body[0], axis, numeric, across)
    for row in below:
        _check_note(grid, row, axis, numeric)
    columns = {i: [row[i] for row in body] for i in others}
    named = [i for i in numeric if _is_series(grid, header[i], columns[i], i < axis)]
    _check_widths(grid, header, [cell for i in named for cell in columns[i]], body)
    for i in others:
        if i not in numeric and header[i].text and not across:
            warn(f"{header[i].text!r} in {grid.source} holds no numbers and is left out.")
    names = _names(grid, header, named, across)
    return Layout(grid, periods[:end], {names[i]: columns[i] for i in named})


def _no_numbers(grid: Grid) -> NoTableError:
    return NoTableError(f"{grid.source} has periods, but no numbers beside them.")


def _extent(grid: Grid, periods: list[Cell], axis: int) -> tuple[int, int]:
    """Return where the periods start and end. A date among the titles or notes is not one."""
    dated = [is_period(cell.text) for cell in periods]
    filled = [
        index
        for index, row in enumerate(grid.rows)
        if dated[index] and any(is_number(cell.text) for cell in (*row[axis + 1 :], *row[:axis]))
    ]
    if not filled:
        raise _no_numbers(grid)
    first, end = filled[0], filled[-1] + 1
    while first > 0 and dated[first - 1]:
        first -= 1
    while end < len(dated) and dated[end]:
        end += 1
    return first, end


def _check_widths(grid: Grid, header: Row, values: list[Cell], body: Sequence[Row]) -> None:
    """A line with too few cells may have its values under the wrong names."""
    if grid.delimiter == " ":
        for row in body:
            if [bool(cell.text) for cell in row] != [bool(cell.text) for cell in header]:
                raise InputError(
                    f"The cells on {grid.line_of(row[0])} do not match the names one for one. "
                    "Separate the columns by commas or tabs, not blanks."
                )
    if grid.delimiter and (short := [cell for cell in values if cell.absent]):
        line = grid.line_of(min(short, key=lambda cell: cell.line))
        warn(f"There are too few cells on {line}. The last ones were taken as missing.")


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
    if rows[0][axis + 1].text and is_period(joined[0].text):
        return joined, {axis, axis + 1}
    return cells, {axis}


def _header(
    grid: Grid, above: Sequence[Row], first: Row, axis: int, numeric: list[int], across: bool
) -> Row:
    """Choose the row that names the series, among titles, units and codes."""

    def names(row: Row) -> list[str]:
        return [t for i in numeric if not is_missing(t := row[i].text) and not is_number(t)]

    def merit(index: int) -> tuple[int, ...]:
        row = above[index]
        varied = len(set(names(row))) > 1
        named_axis = plain_name(row[axis].text) in PERIOD_NAMES
        # Labels come before codes in a row, and the header after the titles in a column.
        place = -index if across else index
        return named_axis, varied, len(names(row)), bool(row[axis].text) and not across, place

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
    if not re.search(r"[^\W\d]{3}", label.text):  # a word, as in a row of totals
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
