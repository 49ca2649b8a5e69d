"""Small tables for `repr` and notebooks."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

import polars as pl

MOST_ROWS = 50


class WholeFrame(pl.DataFrame):
    """A short table that means little in part, so it shows every row, where polars shows ten."""

    def __str__(self) -> str:
        with pl.Config(tbl_rows=MOST_ROWS, tbl_cols=-1, fmt_str_lengths=200):
            return super().__str__()

    def _repr_html_(self, **options: Any) -> str:
        with pl.Config(tbl_rows=MOST_ROWS, fmt_str_lengths=200):
            return super()._repr_html_(**options)


def without_empty_columns(table: pl.DataFrame) -> pl.DataFrame:
    empty = [series.name for series in table if 0 < len(series) == series.null_count()]
    return table.drop(empty)


def as_text(value: object, digits: int = 6) -> str:
    """Format a table cell."""
    if value is None:
        return "–"
    return f"{value:z.{digits}g}" if isinstance(value, float) else str(value)


def text_table(title: str, values: Mapping[str, object]) -> str:
    """Lay out named values under a title, one a line."""
    width = max(map(len, values), default=0)
    return "\n".join([title, *(f"  {k:<{width}}  {as_text(v)}" for k, v in values.items())])


def html_table(title: str, rows: Iterable[Sequence[object]]) -> str:
    """Lay out rows as HTML, escaping every cell."""
    cell = '<td style="text-align:left">{}</td>'.format
    body = "".join(f"<tr>{''.join(cell(escape(as_text(v))) for v in row)}</tr>" for row in rows)
    return f"<table><caption><b>{escape(title)}</b></caption>{body}</table>"


class Described(ABC):
    """A result that shows itself as a small table, in a terminal and in a notebook."""

    @abstractmethod
    def _describe(self) -> tuple[str, Mapping[str, object]]:
        """Return a title, and values by name."""

    def __repr__(self) -> str:
        return text_table(*self._describe())

    def _repr_html_(self) -> str:
        title, values = self._describe()
        return html_table(title, values.items())


def numbered(label: str, texts: Iterable[str]) -> dict[str, object]:
    return {f"{label} {number}": text for number, text in enumerate(texts, 1)}
