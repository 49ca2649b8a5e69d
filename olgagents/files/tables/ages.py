"""Find a table whose rows, or columns, are ages or bands of ages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from olgagents.files.tables.axes import SEARCHED_CELLS
from olgagents.files.tables.grid import Cell, Grid, NoTableError, Row, plain_name
from olgagents.files.tables.numbers import is_number

OLDEST = 999  # stands for the end of an open band
HEADER_ROWS = 3

_NAME = re.compile(r"(^|_)(ages?|alter|âge|edad|età|agegroup|ageband)(_|$)|^x$")
_WORDS = re.compile(r"years?|yrs?|old\b|^age[ds]?|^y_?(?=[\dgl])|^x(?=\d)|\.0+\b|[\s'_]+$|^[\s'_]+")
_BAND = re.compile(r"(\d{1,3})(?: ?(?:[-–—−‑_]|to|through|bis) ?(\d{1,3}))?")
_INTERVAL = re.compile(r"([(\[])(\d{1,3}), ?(\d{1,3})([)\]])")
_FROM = re.compile(r"(\d{1,3}) ?(?:\+|plus|(?:and|or|&) \w+)|(?:>=?|≥|ge|over) ?(\d{1,3})")
_UNDER = re.compile(r"(?:<|lt|under|below|less than) ?(\d{1,3})")


class Band(NamedTuple):
    """The ages from `first` to `last`, in years of life."""

    first: int
    last: int

    @property
    def width(self) -> int:
        return self.last - self.first + 1


@dataclass(frozen=True)
class AgeTable:
    """Rows with an age each. `columns` has the other cells, under their joined headings."""

    grid: Grid
    labels: Row
    bands: Sequence[Band]
    columns: Sequence[tuple[str, Row]]


def band_of(label: str) -> Band | None:
    text = " ".join(_WORDS.sub("", label[:60].lower()).split()).strip("_")
    if match := _BAND.fullmatch(text):
        band = Band(int(match[1]), int(match[2] or match[1]))
    elif match := _INTERVAL.fullmatch(text):
        band = Band(int(match[2]) + (match[1] == "("), int(match[3]) - (match[4] == ")"))
    elif match := _FROM.fullmatch(text):
        band = Band(int(match[1] or match[2]), OLDEST)
    elif match := _UNDER.fullmatch(text):
        band = Band(0, int(match[1]) - 1)
    else:
        return None
    return band if band.width > 0 else None


def is_year(text: str) -> bool:
    return re.fullmatch(r"(1[789]|2[01])\d\d", text) is not None


def find_ages(grid: Grid) -> AgeTable:
    sides = grid, grid.transposed()
    merit, side, index = max(
        (_merit(line, index), -turn, -index)
        for turn in range(2)
        for index, line in enumerate(sides[1 - turn].rows[:SEARCHED_CELLS])
    )
    if not any(merit[:3]):
        raise NoTableError(
            f"Found no ages in {grid.source}. Give a column headed age, with single years such as "
            "25 or bands such as 25-34."
        )
    rows, at = sides[-side].rows, -index
    body = [row for row in rows if band_of(row[at].text)]
    names = _headings(rows[: rows.index(body[0])], at, len(body[0]))
    columns = [(name, [row[i] for row in body]) for i, name in enumerate(names) if i != at]
    labels = [row[at] for row in body]
    bands = _without_shared_ends([band for cell in labels if (band := band_of(cell.text))])
    return AgeTable(grid, labels, bands, [c for c in columns if any(cell.text for cell in c[1])])


def _merit(line: Row, index: int) -> tuple[bool, bool, bool, int]:
    """Say whether a line is headed as ages, has bands, or leads with rising ages, and how many."""
    found = [band_of(cell.text) for cell in line[:SEARCHED_CELLS]]
    ages = [band for band in found if band]
    if not ages:
        return False, False, False, 0
    above = line[: found.index(ages[0])]
    named = any(_NAME.search(plain_name(c.text)) and len(c.text) < 30 for c in above[-HEADER_ROWS:])
    rising = len(ages) > 2 and ages == sorted(set(ages)) and ages[-1].first <= 130
    return named, sum(band.width > 1 for band in ages) > 1, rising and index == 0, len(ages)


def _headings(above: Sequence[Row], at: int, width: int) -> list[str]:
    """Join the rows of a header. A heading in an upper row spans the empty cells after it."""

    def is_header(row: Row) -> bool:
        texts = [cell.text for i, cell in enumerate(row) if cell.text and i != at]
        title = not any(cell.text for cell in row[1:])
        return not title and bool(texts) and all(is_year(t) or not is_number(t) for t in texts)

    header, names = [row for row in above if is_header(row)][-HEADER_ROWS:], [""] * width
    for row in header:
        spanning = Cell("", 0, 0)
        for i, cell in enumerate(row):
            spanning = cell if cell.text or row is header[-1] else spanning
            if i == at:
                spanning = Cell("", 0, 0)
            names[i] = f"{names[i]} {spanning.text}".strip()
    return names


def _without_shared_ends(bands: list[Band]) -> list[Band]:
    """Life tables write 20-25 and 25-30 for what others call 20-24 and 25-29."""
    closed = {band for band in bands if band.width > 1 and band.last < OLDEST}
    starts = {band.first for band in bands}
    if 2 * sum(band.last in starts for band in closed) <= len(closed) - 1 + (len(closed) < 2):
        return bands
    return [Band(band.first, band.last - 1) if band in closed else band for band in bands]
