"""Join the rows of a header into one heading a column, and check that they fit the table."""

from collections.abc import Callable, Sequence

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Grid, Row
from olgagents.files.tables.numbers import is_number


def joined_headings(header: Sequence[Row], axis: int | None, spans: bool = True) -> list[str]:
    """Return each column's headings, from the top down.

    Where it `spans`, a heading in an upper row also stands for the empty cells after it, up to
    the next heading of its own row or of a higher one.
    """
    names, starts = [""] * len(header[0]), set()
    # A heading over the ages or periods is their own, unless they have another below it.
    axis_heading = axis is not None and not header[-1][axis].text
    for row in header:
        spanning = ""
        for i, cell in enumerate(row):
            if cell.text or i in starts or row is header[-1] or not spans:
                spanning = cell.text
                starts.add(i)
            names[i] = f"{names[i]} {spanning}".strip()
            spanning = "" if i == axis and cell.text and axis_heading else spanning
    return names


def filled_width(row: Row) -> int:
    return max((i for i, cell in enumerate(row, 1) if cell.text), default=0)


def written_width(body: Sequence[Row]) -> int:
    """Count the cells of the longest line, empty or not. A sheet has no short lines."""
    columns = reversed(range(len(body[0])))
    return next((i + 1 for i in columns if not all(row[i].absent for row in body)), 0)


def check_header_width(
    grid: Grid, header: Row, above: Sequence[Row], body: Sequence[Row], advice: Callable[..., str]
) -> None:
    """Names that outnumber the cells of every line have slid onto other columns."""
    width = written_width(body)
    if grid.delimiter is None or filled_width(header) <= width or width <= 2:  # or just one series
        return
    fitting = [
        row for row in above if filled_width(row) == width and not is_number(row[width - 1].text)
    ]
    remedy = "Put such names in quotes, or give every line all its cells."
    if fitting:
        remedy = f"Another line fits: take it with {advice(header_rows=fitting[-1][0].line)}."
    raise InputError(
        f"The header on {grid.line_of(header[0])} has {header[filled_width(header) - 1].column} "
        f"cells, but the lines below it have {body[0][width - 1].column}, as when a name holds "
        f"the separator. {remedy}"
    )
