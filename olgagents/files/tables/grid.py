"""The cells of a table, each with its place in the file."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

from olgagents.core.errors import InputError

MAX_CELLS = 5_000_000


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


def text_cell(raw: str, line: int, column: int) -> Cell:
    text = raw if raw.isascii() else _visible(raw)
    return Cell(" ".join(text.split()), line, column, len(raw) - len(raw.lstrip()))


def _visible(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFC", text) if unicodedata.category(c) != "Cf")


def plain_name(text: str) -> str:
    """Reduce a name to lower case and underscores: " Stock Price" becomes stock_price."""
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).lower()))


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells with no empty row or column. `delimiter` is None for a sheet."""

    rows: Sequence[Sequence[Cell]]
    source: str
    delimiter: str | None = None

    @classmethod
    def of(cls, lines: Iterable[list[Cell]], source: str, delimiter: str | None = None) -> Self:
        rows = [row for row in lines if any(cell.text for cell in row)]
        used = sorted({i for row in rows for i, cell in enumerate(row) if cell.text})
        check_size(len(rows) * len(used), source)
        padded = [
            [row[i] if i < len(row) else Cell("", row[0].line, i + 1, absent=True) for i in used]
            for row in rows
        ]
        return cls(padded, source, delimiter)

    def transposed(self) -> Self:
        return type(self)(list(zip(*self.rows, strict=True)), self.source, self.delimiter)

    def line_of(self, cell: Cell) -> str:
        return f"{'row' if self.delimiter is None else 'line'} {cell.line} of {self.source}"

    def place_of(self, cell: Cell) -> str:
        return f"{self.line_of(cell)} (column {cell.column})"


def check_size(cells: int, source: str) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"{source} has more cells than the limit of {MAX_CELLS:,}.")
