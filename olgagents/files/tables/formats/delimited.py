"""Split text into cells, by the delimiter that suits it."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from olgagents.core.errors import InputError
from olgagents.files.tables.bands import band_of
from olgagents.files.tables.grid import MAX_CELLS, Cell, Grid, check_size, text_cell
from olgagents.files.tables.labels import is_period
from olgagents.files.tables.numbers import counts_rows, is_number

DELIMITERS = ",;\t|"
SAMPLE_LINES = 200
SAMPLE_LENGTH = 5_000  # characters of each
_END = "\x01"  # a last line of our own, which only an unclosed quote can swallow


def split_text(text: str, source: str, header: range) -> Grid:
    """Return the cells. The lines above a chosen `header` are a title, whatever they hold."""
    if re.match(r"\s*(<[!?a-zA-Z]|\{|\[\s*[\[{])", text):
        raise InputError(f"{source} holds HTML, XML or JSON, not a table. Save it as CSV or xlsx.")
    check_size(sum(map(text.count, DELIMITERS + "\n")), source)
    written = text.split("\n")
    lines = [
        line.removeprefix("#")
        if n in header
        else ""
        if n < header.start or _is_comment(line)
        else line
        for n, line in enumerate(written, 1)
    ]
    title = " ".join(line for line, kept in zip(written, lines, strict=True) if not kept)
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', written[0], re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter(lines)
    if delimiter == " ":
        check_size(sum(1 for _ in islice(re.finditer(" +", text), MAX_CELLS + 1)), source)
    _restore_numpy_header(lines, written, delimiter)
    rows = [row for row in _records(lines, delimiter, source) if any(cell.text for cell in row)]
    if not any(row[-1].text for row in rows if len(row) > 1):  # each line ends in a separator
        rows = [row if row[-1].text else row[:-1] for row in rows]
    if _lacks_first_name(rows, lines, delimiter):
        moved = (cell._replace(column=cell.column + 1) for cell in rows[0])
        rows[0] = [Cell("", rows[0][0].line, 1), *moved]
    return replace(Grid.of(chain.from_iterable(rows), source, delimiter), title=title)


def _is_comment(line: str) -> bool:
    """Whether a line is a remark. A header may follow a # too, if it has no blanks in its names."""
    return line.startswith("#") and not re.fullmatch(r"#\s*\w+([,;\t]\s*\w+)+\s*|#N/A.*", line)


def _restore_numpy_header(lines: list[str], written: list[str], delimiter: str) -> None:
    """NumPy writes the names as a remark, just above a line with as many numbers."""
    first = next((i for i, line in enumerate(lines) if line.strip()), 0)
    if first and written[first - 1].startswith("#"):
        header = written[first - 1].lstrip("# ")
        names, values = (
            line.split(None if delimiter == " " else delimiter) for line in (header, lines[first])
        )
        if len(names) == len(values) and all(map(is_number, values)):
            lines[first - 1] = header


def _lacks_first_name(rows: list[list[Cell]], lines: list[str], delimiter: str) -> bool:
    """R starts each line with the row's number or quoted name, but the header without a cell."""
    header, *body = rows or [[]]
    if len(body) < 2 or any(len(row) != len(header) + 1 for row in body):
        return False
    quoted = all(lines[row[0].line - 1].startswith('"') for row in rows)
    if not any(row[-1].text for row in body):  # an empty last column, or a separator too many
        bare = re.search(rf"{re.escape(delimiter)}[-\d]", lines[body[0][0].line - 1])
        return quoted and bool(bare) and counts_rows([row[0] for row in body])
    if not quoted and any(is_number(cell.text) for cell in header):
        return False
    # With commas, one cell too many may be a number that was cut at its own comma.
    cut = delimiter == "," and all(_may_be_cut(row[1:]) for row in body)
    return counts_rows([row[0] for row in body]) or (quoted and not cut)


def _may_be_cut(cells: list[Cell]) -> bool:
    """Whether two neighbours may be the halves of 525,3 or of 1,525.3."""
    line = ",".join(cell.text for cell in cells)
    return bool(re.search(r"(^|,)-?\d{1,3},\d{3}\." if "." in line else r"\d,\d", line))


def _delimiter(lines: list[str]) -> str:
    """Choose the delimiter that lays bare the most numbers, periods and ages.

    `csv.Sniffer` goes by how regular the lines are, so titles and decimal commas mislead it.
    """
    filled = list(islice((line[:SAMPLE_LENGTH] for line in lines if line.strip()), SAMPLE_LINES))
    others = [line for line in filled if not is_number(line.strip())]
    if others and not any(re.search(r"[,;\t|]|\d\s+\S", line) for line in others):
        return ";"  # a single column, whose commas can only be decimal marks
    scores = {delimiter: _values_found(filled, delimiter) for delimiter in DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    return " " if scores[best] < len(filled) <= _values_found(filled, " ") else best


def _values_found(lines: list[str], delimiter: str) -> int:
    found = 0
    for line in lines:
        with suppress(csv.Error):
            row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            cells = map(str.strip, row) if len(row) > 1 else ()
            found += sum(is_number(c) or is_period(c) or band_of(c) is not None for c in cells)
    return found


def _records(lines: list[str], delimiter: str, source: str) -> Iterator[list[Cell]]:
    reader = csv.reader(
        (f"{line}\n" for line in [*lines, _END]), delimiter=delimiter, skipinitialspace=True
    )
    start = 1
    with suppress(csv.Error):  # a field beyond the module's limit, for the same cause
        for row in reader:
            if row == [_END]:
                return
            if reader.line_num > len(lines):
                break
            yield [text_cell(raw, start, column) for column, raw in enumerate(row, 1)]
            start = reader.line_num + 1
    raise InputError(f"A quotation mark or a cell on line {start} of {source} never ends.")
