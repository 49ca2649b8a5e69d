"""Read a user's table of shocks."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import polars as pl

from olgagents.core.errors import InputError, unknown_name
from olgagents.core.shocks import ShockColumn, check_shocks
from olgagents.files.tables.grid import Cell, Grid, plain_name
from olgagents.files.tables.layout import PERIOD_NAMES, SEARCHED_CELLS, Row
from olgagents.files.tables.numbers import is_number, read_numbers
from olgagents.files.tables.periods import is_period, read_calendar
from olgagents.files.tables.source import NoTableError, find_table
from olgagents.files.text import warn

_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}
_REMARK = re.compile(r"#(?!n/a)|(source|note|comment)s?\b", re.IGNORECASE)


def read_shocks(path: Path, columns: Sequence[ShockColumn]) -> pl.DataFrame:
    """Return a checked table with exactly `columns`, one row a period. Errors name the line."""
    names = [column.name for column in columns]
    grid, across = find_table(path, partial(_locate, names), "Keep the shocks on one of them.")
    header, *body = grid.rows
    while body and _is_remark(body[-1]):
        body.pop()
    if not body:
        raise InputError(
            f"The shock table has no rows after its header on {grid.line_of(header[0])}."
        )
    cells = _named_cells(grid, header, body, names)
    for column in columns:
        if column.name not in cells and column.default is None:
            raise InputError(
                f"The header on {grid.line_of(header[0])} needs a column {column.name}: "
                f"{column.description}"
            )
        if column.name in cells and column.values:
            cells[column.name] = [_as_flag(cell) for cell in cells[column.name]]
        if column.name in cells and column.first_row_unused:
            cells[column.name][0] = cells[column.name][0]._replace(text="")
    if "period" in cells:
        _check_periods(grid, cells.pop("period"))
    elif len(header) == 1 and body[-1][0].line - body[0][0].line >= len(body):
        warn(f"The empty lines in {grid.source} were skipped: they do not count as periods.")
    numbers = read_numbers(grid, cells)
    frame = pl.DataFrame(numbers, dict.fromkeys(numbers, pl.Float64))
    places = [
        f"column {r[0].column} of {grid.source}" if across else grid.line_of(r[0]) for r in body
    ]
    return check_shocks(frame, columns, places)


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
            raise InputError(f"There are numbers above the header, on {grid.line_of(row[0])}.")
    return replace(grid, rows=grid.rows[start:]), False


def _has_numbers(row: Row) -> bool:
    return any(is_number(cell.text) or cell.text.lower() in _TRUTHS for cell in row)


def _is_remark(row: Row) -> bool:
    first = next((cell.text for cell in row if cell.text), "#")
    return bool(_REMARK.match(first)) and not _has_numbers(row)


def _as_flag(cell: Cell) -> Cell:
    return cell._replace(number=_TRUTHS.get(cell.text.lower(), cell.number))


def _named_cells(
    grid: Grid, header: Row, body: list[Row], names: list[str]
) -> dict[str, list[Cell]]:
    cells: dict[str, list[Cell]] = {}
    for index, heading in enumerate(header):
        name, column = plain_name(heading.text), [row[index] for row in body]
        filled = [cell for cell in column if cell.text]
        row_numbers = index == 0 and all(cell.text.isdecimal() for cell in column)
        if not name and (row_numbers or not filled):
            continue
        if not name:
            raise InputError(
                f"{filled[0].text!r} on {grid.place_of(filled[0])} is under no name. The line has "
                "more cells than the header, as when a number holds an unquoted comma."
            )
        name = "period" if name in (*PERIOD_NAMES, "t") else name
        if name not in (*names, "period"):
            if not _has_numbers(column):
                warn(f"{heading.text!r} in {grid.source} holds no numbers and is left out.")
                continue
            error = unknown_name("shock column", heading.text, [*names, "period"])
            raise InputError(f"On {grid.line_of(heading)}: {error}")
        if name in cells:
            raise InputError(f"{name} is named twice on {grid.line_of(heading)}.")
        cells[name] = column
    return cells


def _check_periods(grid: Grid, cells: list[Cell]) -> None:
    """Require periods that count from 0, or consecutive years, quarters or dates."""
    if is_period(cells[0].text):
        rows, rule = read_calendar(grid, cells).rows, "follow one another without a gap,"
        wrong = (row for row in range(len(cells)) if rows[row] != row)
    else:
        numbers, rule = read_numbers(grid, {"period": cells})["period"], "run 0, 1, 2, …"
        wrong = (row for row, number in enumerate(numbers) if number != row)
    if (row := next(wrong, None)) is not None:
        raise InputError(
            f"Periods must {rule} but {grid.place_of(cells[row])} has {cells[row].text!r}."
        )
