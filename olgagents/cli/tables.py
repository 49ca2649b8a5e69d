"""Lay a frame out as text, so that no number and no name is ever broken."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

import polars as pl
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from olgagents.core.display import as_text

GAP = 3  # between columns
SHORT_TEXT = 32  # longer texts are prose, and may take several lines
NARROWEST_PROSE = 24
PIPE_WIDTH = 160


@dataclass
class _Column:
    name: str
    cells: list[str]
    numeric: bool

    def __post_init__(self) -> None:
        texts = [self.name, *self.cells]
        self.widest = self.narrowest = max(map(cell_len, texts))
        if not self.numeric and self.widest > SHORT_TEXT:
            words = (word for text in texts for word in text.split())
            self.narrowest = max(NARROWEST_PROSE, *map(cell_len, words))


def text_table(
    frame: pl.DataFrame,
    digits: int,
    keys: int | None,
    width: int | None,
    as_printed: Callable[[str], str],
) -> str:
    """Return the table in parts that fit `width`, or whole if that is None.

    Each part repeats the first `keys` columns, by default up to three that precede the floats.
    """
    columns = [
        _Column(
            as_printed(series.name),
            [as_printed(as_text(value, digits)) for value in series],
            series.dtype.is_numeric(),
        )
        for series in frame
    ]
    if width is None:
        return _drawn(columns, PIPE_WIDTH)
    if keys is None:
        leading = takewhile(lambda dtype: not dtype.is_float(), frame.dtypes[:3])
        keys = max(len(list(leading)), 1)
    while keys and _least_width(columns[:keys]) > 2 * width // 3:  # leave room for the rest
        keys -= 1
    parts = [columns[: keys + 1]]
    for column in columns[keys + 1 :]:
        if _least_width([*parts[-1], column]) > width:
            parts.append(columns[:keys])
        parts[-1].append(column)
    return "\n\n".join(_drawn(part, width) for part in parts)


def _least_width(columns: list[_Column]) -> int:
    return sum(column.narrowest + GAP for column in columns) - GAP


def _drawn(columns: list[_Column], width: int) -> str:
    least = _least_width(columns)
    table, spare = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False), width - least
    for column in columns:
        more = min(max(spare, 0), column.widest - column.narrowest)
        spare -= more
        table.add_column(
            Text(column.name),
            justify="right" if column.numeric else "left",
            width=column.narrowest + more,
        )
    for row in zip(*(column.cells for column in columns), strict=True):
        table.add_row(*map(Text, row))  # as Text, since names and paths are not markup
    page = io.StringIO()
    console = Console(file=page, width=max(width, least) + GAP, color_system=None)
    console.print(table)
    return "\n".join(line.rstrip() for line in page.getvalue().splitlines())
