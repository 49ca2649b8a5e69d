"""Split text into cells, by the delimiter that suits it."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Cell, Grid, check_size, text_cell
from olgagents.files.tables.numbers import is_number
from olgagents.files.tables.periods import is_period

DELIMITERS = ",;\t|"
SAMPLE_LINES = 200
_END = "\x01"  # a last line of our own, which only an unclosed quote can swallow


def split_text(text: str, source: str) -> Grid:
    if re.match(r"\s*(<[!?a-zA-Z]|\{|\[\s*[\[{])", text):
        raise InputError(f"{source} holds HTML, XML or JSON, not a table. Save it as CSV or xlsx.")
    check_size(sum(map(text.count, DELIMITERS + "\n")), source)
    lines = ["" if _is_comment(line) else line for line in text.split("\n")]
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE):
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter(lines)
    return Grid.of(_records(lines, delimiter, source), source, delimiter)


def _is_comment(line: str) -> bool:
    """Whether a line is a remark. NumPy also writes its header after a #, without blanks."""
    return line.startswith("#") and not re.fullmatch(r"#\s*\w+([,;\t]\s*\w+)+\s*|#N/A.*", line)


def _delimiter(lines: list[str]) -> str:
    """Choose the delimiter that lays bare the most numbers and periods.

    `csv.Sniffer` goes by how regular the lines are, so titles and decimal commas mislead it.
    """
    filled = list(islice((line for line in lines if line.strip()), SAMPLE_LINES))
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
            found += sum(is_number(c) or is_period(c) for c in map(str.strip, row) if len(row) > 1)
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
