"""Find a table's periods and body among its titles and notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from olgagents.core.errors import InputError, warn
from olgagents.files.tables.choices import as_options, place_choice, rows_choice
from olgagents.files.tables.grid import Cell, Grid, NoTableError, Row
from olgagents.files.tables.labels import is_period, period_line, respelt
from olgagents.files.tables.numbers import is_missing, is_number


@dataclass(frozen=True)
class Table:
    """A grid's rows, turned if need be so that each row of `body` is one of `periods`.

    Attributes
    ----------
    axis : int or None
        The column of the periods. It is None, and `periods` is empty, if the rows have no dates.
    columns : list of int
        The other columns.
    across : bool
        Whether the periods run across the file.
    group : str
        The part of a panel that the rows belong to, if several were chosen.
    """

    grid: Grid
    above: Sequence[Row]
    body: Sequence[Row]
    below: Sequence[Row]
    periods: list[Cell]
    axis: int | None
    columns: list[int]
    across: bool = False
    group: str = ""

    def cells(self, column: int) -> list[Cell]:
        return [row[column] for row in self.body]

    def label(self, row: Row) -> Cell:
        """Return the cell that stands where a row of the body has its period."""
        return row[self.axis or 0]

    def respelling(self) -> tuple[int, str] | None:
        """Return a row whose period was not plain from its label alone, and that label."""
        written = [self.label(row).text for row in self.body]
        changed = [
            row
            for row, (text, period) in enumerate(zip(written, self.periods, strict=True))
            if text != period.text and " " not in period.text  # not a year joined to its quarter
        ]
        return (changed[-1], written[changed[-1]]) if changed else None

    def place_of_column(self, column: int) -> str:
        return self.grid.strip_of(self.body[0][column], self.across)

    def place_of_row(self, row: Row) -> str:
        return self.grid.strip_of(row[0], not self.across)


def dated_table(grid: Grid, axis: int, across: bool) -> Table:
    """Read a grid whose periods run down column `axis`. A date among the notes is not a period."""
    labels, axes = period_line(grid.transposed().rows, axis)
    columns = [i for i in range(len(grid.rows[0])) if i not in axes]
    header = range(0) if across else grid.layout.header
    dated = [is_period(cell.text) and cell.line not in header for cell in labels]
    filled = [i for i, row in enumerate(grid.rows) if dated[i] and _has_number(row, columns)]
    if not filled:
        raise NoTableError(f"{grid.source} has periods, but no numbers beside them.")
    first, end = filled[0], filled[-1] + 1
    while first > 0 and dated[first - 1]:
        first -= 1
    while end < len(dated) and dated[end]:
        end += 1
    # What has neither a period nor a number is no observation: Eurostat's flags, or a subheading.
    kept = {
        i: labels[i]
        for i in range(first, end)
        if labels[i].text or _has_number(grid.rows[i], columns)
    }
    skipped = (cell for i in range(first, end) if i not in kept for cell in grid.rows[i])
    if cell := next((cell for cell in skipped if not is_missing(cell.text)), None):
        warn(
            f"Text without a period is left out, such as {cell.text[:60]!r} on "
            f"{grid.place_of(cell)}. Flags may mark estimates, or breaks in a series."
        )
    parts = grid.rows[:first], [grid.rows[i] for i in kept], grid.rows[end:]
    return Table(grid, *parts, list(kept.values()), axis, columns, across)


def other_periods(table: Table) -> str:
    """Advise another column that has a period of its own in every row, if there is one."""
    for cells in map(table.cells, table.columns):
        labels = {cell.text for cell in respelt(cells)}
        if len(labels) == len(cells) and all(map(is_period, labels)):
            choice = as_options(period_column=place_choice(cells[0], table.across))
            return f" Or take periods such as {cells[0].text!r}, with {choice}."
    return ""


def undated_table(grid: Grid) -> Table:
    """Read a grid whose rows are consecutive periods, under a header."""
    columns = list(range(len(grid.rows[0])))
    valued = [
        row[0].line not in grid.layout.header
        and (_has_number(row, columns) or all(is_missing(cell.text) for cell in row))
        for row in grid.rows
    ]
    starts = [i for i in range(len(valued) - 1) if valued[i] and valued[i + 1]]
    if not starts:
        raise NoTableError(f"Found no table of numbers in {grid.source}.")
    first, end = starts[0], max(i for i, found in enumerate(valued) if found) + 1
    body = grid.rows[first:end]
    warn_of_empty_lines(grid, body)
    return Table(grid, grid.rows[:first], body, grid.rows[end:], [], None, columns)


def warn_of_empty_lines(grid: Grid, body: Sequence[Row]) -> None:
    """Among rows without dates, an empty line may have been meant as a period."""
    if body[-1][0].line - body[0][0].line >= len(body):
        warn(f"The empty lines in {grid.source} were skipped: they do not count as periods.")


def _has_number(row: Row, columns: Sequence[int]) -> bool:
    return any(is_number(row[i].text) for i in columns)


def check_margins(table: Table, header: int, numeric: list[int]) -> list[str]:
    """Account for the numbers outside the body, and return a note on those that are harmless.

    Past the header, a row with values is refused unless it has a name: its period is mistyped.
    """
    stray = []
    for index, row in enumerate([*table.above, *table.below]):
        label = table.label(row)
        if not table.across and label.line in table.grid.layout.header:
            continue
        if index > header and _has_number(row, numeric):
            if not re.search(r"[^\W\d]{3}", label.text):  # a word, as in a row of totals
                found = repr(label.text) if label.text else "nothing"
                message = f"Expected a period, but {table.grid.place_of(label)} has {found}."
                if index < len(table.above) and not table.across:
                    rows = as_options(header_rows=rows_choice(table.above[header][0], label))
                    message += f" If that line belongs to the header, say so with {rows}."
                raise InputError(message)
            place = table.place_of_row(row)
            warn(f"{label.text[:60]!r} on {place} is not a period, and is left out.")
        elif _has_number(row, range(len(row))):
            stray.append(str(row[0].column if table.across else row[0].line))
    if not stray:
        return []
    where = f"{'column' if table.across else 'line'}{'s' * (len(stray) > 1)} {', '.join(stray)}"
    return [f"The numbers outside the table, in {where}, are left out."]
