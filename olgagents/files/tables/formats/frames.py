"""Read a polars or pandas frame, and a Stata file by way of one."""

import io
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import polars as pl

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import MAX_CELLS, Cell, Grid, check_size, value_cell

if TYPE_CHECKING:
    import pandas

    Frame: TypeAlias = pl.DataFrame | pandas.DataFrame
else:
    Frame = pl.DataFrame  # pandas is slow to import, and whoever has its frame has imported it

# A column: its headings from the top down, and its values.
_Column = tuple[Sequence[object], Iterable[object]]


def frame_grid(frame: object, source: str = "the frame") -> Grid:
    pandas = sys.modules.get("pandas")
    if isinstance(frame, pl.DataFrame):
        check_size(frame.height * frame.width, source)
        return Grid.of(_cells(([series.name], series) for series in frame), source)
    if pandas and isinstance(frame, pandas.DataFrame):
        check_size(frame.size, source)
        return Grid.of(_cells(_pandas_columns(frame)), source)
    raise InputError(
        f"Data must be a file, or a DataFrame of polars or pandas, not a {type(frame).__name__}."
    )


def stata_grid(content: bytes, source: str) -> Grid:
    """Return the variables under their names, with their labels as a heading above."""
    from pandas.io.stata import StataReader

    with StataReader(io.BytesIO(content)) as reader:
        labels = reader.variable_labels()
        frame = reader.read(MAX_CELLS // len(labels) + 1)
    check_size(frame.size, source)
    return Grid.of(_cells(([labels[name], name], _values(frame[name])) for name in frame), source)


def _pandas_columns(frame: Any) -> Iterator[_Column]:
    index = frame.index
    # An index without a name holds either the periods or the rows' numbers.
    numbers_rows = index.name is None and index.dtype.kind == "i" and not (index >= 1000).all()
    for level in range(0 if numbers_rows else index.nlevels):
        yield [index.names[level]], _values(index.get_level_values(level).to_series())
    for name, series in frame.items():
        yield name if isinstance(name, tuple) else [name], _values(series)


def _values(series: Any) -> Iterator[object]:
    pairs = zip(series.array, series.isna(), strict=True)
    return (None if missing else value for value, missing in pairs)


def _cells(columns: Iterable[_Column]) -> Iterator[Cell]:
    """Rows count from 1, so the headings end on row 0."""
    for column, (headings, values) in enumerate(columns, 1):
        for line, value in enumerate((*headings, *values), 1 - len(headings)):
            yield value_cell(value, line, column)
