"""The cells of a table, each with its place in the file."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from numbers import Real
from typing import NamedTuple, Self

from olgagents.core.errors import InputError

MAX_CELLS = 5_000_000
SEARCHED_CELLS = 300  # along each row and column, in the search for periods, ages and headings
SPARSEST = 100  # places for each filled cell, beyond which a large grid is not a table


class NoTableError(InputError):
    """A grid holds nothing like the table that is sought, as on a sheet of notes."""


class Cell(NamedTuple):
    """A cell's text, trimmed. Lines and columns count from 1.

    `number` is set where a workbook stores one. `absent` marks a cell past the end of its line.
    """

    text: str
    line: int
    column: int
    indent: int = 0
    number: float | None = None
    absent: bool = False


Row = Sequence[Cell]


def value_cell(value: object, line: int, column: int) -> Cell:
    """Return the cell for a value of a workbook or a frame."""
    if isinstance(value, Real | Decimal) and not isinstance(value, bool):
        text = str(value).removesuffix(".0")  # in single precision too, the number as it was typed
        number = float(text)
        return Cell(text, line, column, number=number if math.isfinite(number) else None)
    if isinstance(value, datetime.date):
        return Cell(value.isoformat()[:10], line, column)
    return text_cell("" if value is None else str(value), line, column)


def text_cell(raw: str, line: int, column: int) -> Cell:
    text = raw if raw.isascii() else _visible(raw)
    return Cell(" ".join(text.split()), line, column, len(raw) - len(raw.lstrip()))


def _visible(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFC", text) if unicodedata.category(c) != "Cf")


def plain_name(text: str) -> str:
    """Reduce a name to lower case and underscores: " Stock Price" becomes stock_price."""
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).lower()))


class Layout(NamedTuple):
    """What the user says of a table: where its ages or periods are, and its header's lines."""

    axis: str | None = None
    header: range = range(0)


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells with no empty row or column. `delimiter` is None for a sheet.

    `title` has the text that was set aside: remarks, and all above a header that the user chose.
    """

    rows: Sequence[Row]
    source: str
    delimiter: str | None = None
    title: str = ""
    layout: Layout = field(default_factory=Layout)

    @classmethod
    def of(cls, cells: Iterable[Cell], source: str, delimiter: str | None = None) -> Self:
        """Arrange cells by their places. Empty lines and columns between them cost nothing."""
        lines: dict[int, dict[int, Cell]] = {}
        for cell in cells:
            lines.setdefault(cell.line, {})[cell.column] = cell
        filled = [cell for row in lines.values() for cell in row.values() if cell.text]
        down, across = sorted({c.line for c in filled}), sorted({c.column for c in filled})
        if len(down) * len(across) > SPARSEST * max(len(filled), SPARSEST):
            raise NoTableError(f"The cells of {source} are too scattered to be a table.")
        check_size(len(down) * len(across), source)
        rows = [
            [lines[line].get(column) or Cell("", line, column, absent=True) for column in across]
            for line in down
        ]
        return cls(rows, source, delimiter)

    def transposed(self) -> Self:
        return replace(self, rows=list(zip(*self.rows, strict=True)))

    def laid_out(self, layout: Layout) -> Self:
        """Return the grid with the user's choices, from the first line of their header on."""
        if not layout.header:
            return replace(self, layout=layout)
        cells, start = [cell for row in self.rows for cell in row], layout.header.start
        kept = self.of((c for c in cells if c.line >= start), self.source, self.delimiter)
        if not kept.rows or kept.rows[0][0].line not in layout.header:
            raise NoTableError(f"There is no header on line {start} of {self.source}: it is empty.")
        title = " ".join([self.title, *(c.text for c in cells if c.line < start and c.text)])
        return replace(kept, title=title, layout=layout)

    def line_of(self, cell: Cell) -> str:
        return f"{'row' if self.delimiter is None else 'line'} {cell.line} of {self.source}"

    def place_of(self, cell: Cell) -> str:
        return f"{self.line_of(cell)} (column {cell.column})"

    def strip_of(self, cell: Cell, is_line: bool) -> str:
        """Name a cell's whole line, or its whole column."""
        return self.line_of(cell) if is_line else f"column {cell.column} of {self.source}"


def check_size(cells: int, source: object) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{source} has more cells than the limit of {MAX_CELLS:,}.")
