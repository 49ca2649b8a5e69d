"""Read a user's table of shocks."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl

from olgagents.core.errors import InputError, unknown_name, warn
from olgagents.core.shocks import ShockColumn, check_shocks
from olgagents.core.timeline import Timeline
from olgagents.files.tables.choices import (
    Given,
    in_braces,
    is_at,
    layout_of,
    matching,
    place_choice,
    table_choices,
)
from olgagents.files.tables.formats.source import find_table, read_grids
from olgagents.files.tables.grid import SEARCHED_CELLS, Cell, Grid, NoTableError, Row, plain_name
from olgagents.files.tables.labels import PERIOD_NAMES, is_period, period_line, respelt
from olgagents.files.tables.layout import warn_of_empty_lines
from olgagents.files.tables.numbers import (
    counts_rows,
    is_missing,
    is_number,
    numbers_rows,
    read_numbers,
)
from olgagents.files.tables.periods import MODEL_FREQUENCIES, read_calendar

_CHOICES = ("sheet", "period_column", "header_rows")
_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_REMARK = re.compile(r"#(?!n/a)|(source|note|comment)s?\b", re.IGNORECASE)


def read_shocks(
    path: Given, columns: Sequence[ShockColumn], period: str = "period", folder: Path = Path()
) -> pl.DataFrame:
    """Return a checked table of shocks, for a model with this `period`. Errors name the line.

    `path` is relative to `folder`, and may be given as `table` among choices.
    """
    names = [column.name for column in columns]
    grid, across = find_table(_grids(path, folder), partial(_locate, names), in_braces)
    header, body = grid.rows[0], _body(grid, columns)
    cells, dates = _named_cells(grid, across, body, names)
    if not cells:
        raise InputError(f"{grid.source} has none of the columns {', '.join(names)}.")
    for column in columns:
        if column.name not in cells and column.default is None and not column.optional:
            raise InputError(
                f"The header on {grid.line_of(header[0])} needs a column {column.name}: "
                f"{column.description}"
            )
        if column.name in cells and column.values:
            cells[column.name] = [_as_flag(cell) for cell in cells[column.name]]
        if column.name in cells and column.first_row_unused:
            cells[column.name][0] = cells[column.name][0]._replace(text="")
    starts = (0,) if any(column.first_row_unused for column in columns) else (0, 1)
    timeline = Timeline()
    for line in _periods(grid, dates, across):
        timeline = _check_periods(grid, line, period, starts) or timeline
    if len(header) == 1:
        warn_of_empty_lines(grid, body)
    numbers = read_numbers(grid, cells)
    frame = pl.DataFrame(numbers, dict.fromkeys(numbers, pl.Float64))
    frame = frame.with_columns(**timeline.date(pl.int_range(pl.len())))
    places = [grid.strip_of(row[0], not across) for row in body]
    return check_shocks(frame, columns, places, period)


def _grids(given: Given, folder: Path) -> dict[str, Grid]:
    if not isinstance(given, Mapping):  # --shocks makes a path of braces too
        found = os.path.exists(folder / given)  # noqa: PTH110  it never raises
        given = Path(given) if found else Path(given).as_posix()
    path, choices = table_choices(given)
    for name in choices.keys() - _CHOICES:
        raise unknown_name("choice", name, _CHOICES)
    sheet, axis, header = map(choices.get, _CHOICES)
    return read_grids(folder / path, None if sheet is None else str(sheet), layout_of(axis, header))


def _body(grid: Grid, columns: Sequence[ShockColumn]) -> list[Row]:
    """Return the rows under the header, without a row of units before them or remarks after."""
    header, *body = grid.rows
    while body and _is_remark(body[-1]):
        body.pop()
    if not body:
        raise InputError(
            f"The shock table has no rows after its header on {grid.line_of(header[0])}."
        )
    unused = [column.name for column in columns if column.first_row_unused]
    pairs = zip(header, body[0], strict=True)
    texts = [cell.text for name, cell in pairs if plain_name(name.text) not in unused]
    has_values = _has_numbers(body[0]) or any(map(is_period, texts))
    # Without a column of periods, a row of dashes may be a period whose shocks are missing.
    dated = any(plain_name(cell.text) in PERIOD_NAMES for cell in header)
    if len(body) > 1 and not has_values and (dated or not all(map(is_missing, texts))):
        warn(f"The text on {grid.line_of(body[0][0])} was taken as the units, and is left out.")
        return body[1:]
    return body


def _locate(names: list[str], grid: Grid) -> tuple[Grid, bool]:
    """Return the grid from its header on, with periods running down, and whether it was turned."""

    def known(row: Row) -> int:
        row = row[:SEARCHED_CELLS]
        found = sum(plain_name(cell.text) in (*names, "period") for cell in row)
        return 0 if _has_numbers(row) else found

    top = next((i for i, row in enumerate(grid.rows) if _has_numbers(row)), 0)
    turned = replace(grid, rows=grid.rows[top:]).transposed()
    down, across = (max(side.rows[:SEARCHED_CELLS], key=known) for side in (grid, turned))
    if not known(down) and not known(across):
        row = grid.rows[max(top - 1, 0)]
        found = ", ".join(cell.text for cell in row if cell.text)[:80]
        raise NoTableError(
            f"Expected a header that names the shocks ({', '.join(names)}), but "
            f"{grid.line_of(row[0])} has {found!r}."
        )
    if known(across) > known(down):
        return replace(grid, rows=turned.rows[turned.rows.index(across) :]), True
    start = grid.rows.index(down)
    for row in grid.rows[:start]:
        if all(is_number(cell.text) for cell in row if cell.text):
            raise InputError(
                f"There are numbers above the header, on {grid.line_of(row[0])}. To skip them, "
                f"give {in_braces(header_rows=down[0].line)}."
            )
    body = (row for row in grid.rows[start + 1 :] if row[0].line not in grid.layout.header)
    return replace(grid, rows=[down, *body]), False


def _has_numbers(row: Row) -> bool:
    return any(is_number(cell.text) or cell.text.lower() in _TRUTHS for cell in row)


def _is_remark(row: Row) -> bool:
    first = next((cell.text for cell in row if cell.text), "#")
    return bool(_REMARK.match(first)) and not _has_numbers(row)


def _as_flag(cell: Cell) -> Cell:
    return cell._replace(number=_TRUTHS.get(cell.text.lower(), cell.number))


def _named_cells(
    grid: Grid, across: bool, body: list[Row], names: list[str]
) -> tuple[dict[str, list[Cell]], list[Row]]:
    """Return the shocks' cells by name, and the columns of periods with their headings."""
    cells: dict[str, list[Cell]] = {}
    dates: list[Row] = []
    chosen = _period_column(grid, across)
    for index, heading in enumerate(grid.rows[0]):
        name, column = plain_name(heading.text), [row[index] for row in body]
        filled = [cell for cell in column if cell.text]
        if index == chosen:
            name = "period"
        elif index == 0 and numbers_rows(name, column):
            continue  # rows 1000 to 1100 of a longer frame are not years
        elif index == 0 and name in ("", "unnamed_0", "rownames") and _are_periods(column):
            name = "period"
        if not name and not filled:
            continue
        if not name:
            raise InputError(
                f"{filled[0].text!r} on {grid.place_of(filled[0])} is under no name. The line has "
                "more cells than the header, as when a number holds an unquoted comma."
            )
        if name in (*PERIOD_NAMES, "t", "qtr"):
            dates += [[heading, *column]] if chosen in (None, index) else []
            continue
        if name not in names:
            if not _has_numbers(column):
                warn(f"{heading.text!r} in {grid.source} holds no numbers and is left out.")
                continue
            error = unknown_name("shock column", heading.text, [*names, "period"])
            message = f"On {grid.line_of(heading)}: {error}"
            if chosen is None and (_are_periods(column) or counts_rows(column)):
                message += f" If it has the periods, give {_choosing(heading, across)}."
            raise InputError(message)
        if name in cells:
            raise InputError(f"{name} is named twice on {grid.line_of(heading)}.")
        cells[name] = column
    return cells, dates


def _period_column(grid: Grid, across: bool) -> int | None:
    """Return the index of the periods that the user chose, by their heading or their place."""
    if (choice := grid.layout.axis) is None:
        return None
    header = grid.rows[0]
    named = matching((cell.text for cell in header), choice)
    for index, cell in enumerate(header):
        if cell.text in named or is_at(cell, choice, across):
            return index
    raise unknown_name("period_column", choice, (cell.text for cell in header))


def _choosing(heading: Cell, across: bool) -> str:
    return in_braces(period_column=place_choice(heading, across))


def _are_periods(column: Row) -> bool:
    return all(is_period(cell.text) for cell in respelt(column))


def _periods(grid: Grid, dates: list[Row], across: bool) -> list[Row]:
    """Return the column of periods, which may be years with their quarters, and any that counts."""
    if not dates:
        return []
    counts = [line for line in dates if plain_name(line[0].text) in ("period", "t")]
    counts = [line for line in counts if line[1].text.isdecimal() and not is_period(line[1].text)]
    for beside in ([], counts[:1]):
        rest = [line for line in dates if line not in beside]
        for index in range(len(rest)):
            labels, used = period_line(rest, index)
            if len(used) == len(rest):
                return [line[1:] for line in (*beside, labels)]
    raise InputError(
        f"The periods are given twice on {grid.line_of(dates[1][0])}. Choose one set, as in "
        f"{_choosing(dates[0][0], across)}."
    )


def _check_periods(grid: Grid, cells: Row, period: str, starts: Sequence[int]) -> Timeline:
    """Require periods that count from one of `starts`, or consecutive dates like the model's."""
    timeline = Timeline()
    if is_period(cells[0].text):
        needed = MODEL_FREQUENCIES.get(period)
        calendar, rule = read_calendar(grid, cells, needed), "follow one another without a gap,"
        if needed not in (None, calendar.frequency):
            raise InputError(
                f"{grid.source} is {calendar.frequency}, but the model is {needed}: each row would "
                f"be run as a {period}. Give one row a {period}."
            )
        wrong = (row for row, label in enumerate(calendar.labels) if label != calendar.span[row])
        if calendar.frequency in MODEL_FREQUENCIES.values():
            timeline = Timeline(*map(int, calendar.labels[0].split("Q")))
    else:
        numbers = read_numbers(grid, {"period": cells})["period"]
        start = next((start for start in starts if start == numbers[0]), 0)
        rule = f"run {start}, {start + 1}, {start + 2}, …"
        wrong = (row for row, number in enumerate(numbers) if number != start + row)
    if (row := next(wrong, None)) is not None:
        raise InputError(
            f"Periods must {rule} but {grid.place_of(cells[row])} has {cells[row].text!r}."
        )
    return timeline
