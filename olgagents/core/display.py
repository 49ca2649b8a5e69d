"""Small tables for `repr` and notebooks."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape


def as_text(value: object) -> str:
    """Format a table cell."""
    if value is None:
        return "–"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def text_table(title: str, values: Mapping[str, object]) -> str:
    """Lay out named values under a title, one a line."""
    width = max(map(len, values), default=0)
    return "\n".join([title, *(f"  {k:<{width}}  {as_text(v)}" for k, v in values.items())])


def html_table(title: str, rows: Iterable[Sequence[object]]) -> str:
    """Lay out rows as HTML, escaping every cell."""
    cell = '<td style="text-align:left">{}</td>'.format
    body = "".join(f"<tr>{''.join(cell(escape(as_text(v))) for v in row)}</tr>" for row in rows)
    return f"<table><caption><b>{escape(title)}</b></caption>{body}</table>"
