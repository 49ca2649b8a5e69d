"""What a user may say about a table, and the words in which a refusal advises it."""

import json
import re
import shlex
import tomllib
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import SEARCHED_CELLS, Cell, Grid, Layout, NoTableError, plain_name
from olgagents.files.tables.numbers import is_number

Given = str | Path | Mapping[str, Any]
_BARE_KEY = re.compile(r"\w+", re.ASCII)
_PLACE = re.compile(r"(column|line|row)? ?(\d{1,9})", re.ASCII)


def table_choices(given: Given) -> tuple[str | Path, dict[str, Any]]:
    """Return a table's path and the choices beside it, which the command line has as TOML."""
    if isinstance(given, str) and given.startswith("{"):
        try:
            given = tomllib.loads(f"choices = {given}")["choices"]
        except tomllib.TOMLDecodeError:
            raise InputError(
                f'Cannot read {str(given)[:200]}. Write it as {{table = "file.csv", sheet = "A"}}, '
                "within single quotes in a shell."
            ) from None
    choices = dict(given) if isinstance(given, Mapping) else {"table": given}
    if not isinstance(path := choices.pop("table", None), str | Path):
        raise InputError('Name the file, as in {table = "file.csv", sheet = "A"}.')
    return path, {plain_name(str(name)): value for name, value in choices.items()}


def in_braces(**choices: object) -> str:
    """Write choices as `table_choices` reads them. The table is "…" unless it is among them."""
    written = partial(json.dumps, ensure_ascii=False, default=str)
    pairs = (
        f"{name if _BARE_KEY.fullmatch(name) else written(name)} = {written(value)}"
        for name, value in ({"table": "…"} | choices).items()
    )
    return f"{{{', '.join(pairs)}}}"


def as_options(**choices: object) -> str:
    options = (f"--{name.replace('_', '-')} {shlex.quote(str(v))}" for name, v in choices.items())
    return f"{' '.join(options)} ({' and '.join(f'{name}=' for name in choices)} of read_data)"


def layout_of(axis: object, header_rows: object) -> Layout:
    """Check the choices of a column and of the header's rows, which are 3, "3-5" or [3, 4, 5]."""
    axis = None if axis is None else str(axis).strip()
    if header_rows is None:
        return Layout(axis)
    text = str(header_rows if not isinstance(header_rows, range) else list(header_rows[:100]))
    if re.fullmatch(r"[\[(]? *\d{1,9}( *[-–,] *\d{1,9})*,? *[\])]?", text):
        rows = [int(row) for row in re.findall(r"\d+", text)]
        header = range(rows[0], rows[-1] + 1)
        if rows[0] and header and ("," not in text or len(rows) == len(header)):
            return Layout(axis, header)
    raise InputError(
        "The header's rows count from 1 and follow one another. Give one, as 3, or the first and "
        f"the last, as 3-5, not {text[:60]!r}."
    )


def place_choice(cell: Cell, is_line: bool) -> int | str:
    """Return the choice that stands for a cell's whole line, or its whole column."""
    return f"line {cell.line}" if is_line else cell.column


def rows_choice(first: Cell, last: Cell) -> int | str:
    return first.line if first.line == last.line else f"{first.line}-{last.line}"


def is_at(cell: Cell, choice: str, is_line: bool) -> bool:
    """Whether a choice such as 3, "column 3" or "line 3" stands for this cell's line or column."""
    if not (match := _PLACE.fullmatch(choice.lower())) or is_line != (match[1] in ("line", "row")):
        return False
    return int(match[2]) == (cell.line if is_line else cell.column)


def chosen_axis(grid: Grid, count: Callable[[Iterable[Cell]], int], what: str) -> tuple[int, bool]:
    """Return the index of the line that the user chose, and whether it runs across.

    `count` says how many of some cells are `what` is sought: ages or periods.
    """
    choice, found = grid.layout.axis or "", {}
    for across, lines in ((False, grid.transposed().rows), (True, grid.rows[:SEARCHED_CELLS])):
        for index, line in enumerate(lines):
            if _PLACE.fullmatch(choice.lower()):
                start = 0 if is_at(line[0], choice, across) else None
            else:
                headings = matching((cell.text for cell in line[:SEARCHED_CELLS]), choice)
                start = next((i for i, cell in enumerate(line) if cell.text in headings), None)
            if start is not None and (held := count(line[start:])):
                found[index, across] = held, place_choice(line[0], across)
    if not found:
        raise NoTableError(
            f"Found no {what} at {choice!r} in {grid.source}. Give their heading, the number of "
            "their column, or for a row of them its place, such as 'line 3'."
        )
    best = max(found, key=lambda key: found[key][0])
    if len(places := [found[key][1] for key in found if key[1] == best[1]]) > 1:
        raise InputError(
            f"{choice!r} heads several sets of {what} in {grid.source}. Give the place of one "
            f"instead: {' or '.join(map(repr, places))}."
        )
    return best


def matching(texts: Iterable[str], wanted: str) -> set[str]:
    """Return the texts that spell `wanted` most nearly. Failing all else, 50 is 50.000 and 050."""
    known = set(texts)
    for spelling in (str.casefold, _in_words, _as_number):
        sought = spelling(wanted.strip())
        if found := {text for text in known if spelling(text) == sought}:
            return found
    return set()


def _in_words(text: str) -> str:
    return text if is_number(text) else plain_name(text) or text


def _as_number(text: str) -> Decimal | str:
    return Decimal(text.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d*)?", text) else text
