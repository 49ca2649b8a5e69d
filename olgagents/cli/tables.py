"""Lay a frame out as text, so that no number and no name is ever broken."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile, zip_longest

import polars as pl
from rich.cells import cell_len, set_cell_size

from olgagents.core.text.display import as_text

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

    def lines(self, text: str, width: int) -> list[str]:
        if self.numeric:
            return [text.rjust(width)]
        # Wide characters take two cells, which textwrap does not count.
        room = width if cell_len(text) <= width else max(width - cell_len(text) + len(text), 1)
        return textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False) or [""]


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
        return _drawn(columns, PIPE_WIDTH, as_printed("─"))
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
    return "\n\n".join(_drawn(part, width, as_printed("─")) for part in parts)


def _least_width(columns: list[_Column]) -> int:
    return sum(column.narrowest + GAP for column in columns) - GAP


def _drawn(columns: list[_Column], width: int, rule: str) -> str:
    """Give prose the room that the other columns leave. rich's own tables would squeeze those."""
    spare, widths = max(width - _least_width(columns), 0), []
    for column in columns:
        more = min(spare, column.widest - column.narrowest)
        widths.append(column.narrowest + more)
        spare -= more
    cells = (
        [column.lines(text, room) for text in (column.name, *column.cells)]
        for column, room in zip(columns, widths, strict=True)
    )
    head, *body = (_side_by_side(row, widths) for row in zip(*cells, strict=True))
    return "\n".join([head, rule * (sum(widths) + GAP * (len(widths) - 1)), *body])


def _side_by_side(cells: tuple[list[str], ...], widths: list[int]) -> str:
    lines = zip_longest(*cells, fillvalue="")
    return "\n".join((" " * GAP).join(map(set_cell_size, line, widths)).rstrip() for line in lines)
