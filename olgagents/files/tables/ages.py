"""Find a table whose rows, or columns, are ages or bands of ages."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from olgagents.core.errors import InputError
from olgagents.files.tables.axes import SEARCHED_CELLS
from olgagents.files.tables.grid import Cell, Grid, NoTableError, Row, plain_name, text_cell
from olgagents.files.tables.numbers import is_number

OLDEST = 999  # stands for the end of an open band
HEADER_ROWS = 3

_NAME = re.compile(r"(^|_)(ages?|alter|âge|edad|età|agegroup|ageband)(_|$)|^x$")
# Words around an age, the prefixes of Eurostat and R, a float's decimals and dotted leaders.
_PADDING = re.compile(
    r"years?( of age)?|yrs?|old\b|^age[ds]?|^y_?(?=[\dgl])|^x(?=\d)"
    r"|\.0+\b|^\.+(?=.*year)|[.…']+$|^'"
)
_BAND = re.compile(r"(\d{1,3})(?: ?(?:[-–—−‑_]|to|through|bis) ?(\d{1,3}))?")
_INTERVAL = re.compile(r"([(\[])(\d{1,3}), ?(\d{1,3})([)\]])")
_FROM = re.compile(r"(\d{1,3}) ?(?:\+|plus|(?:and|or|&) \w+)|(?:>=?|≥|ge|over) ?(\d{1,3})")
_UP_TO = re.compile(r"(\d{1,3}) (?:and|or|&) (?:under|below|less|younger)")
_UNDER = re.compile(r"(?:<|lt|under|below|less than) ?(\d{1,3})")


class Band(NamedTuple):
    """The ages from `first` to `last`, in years of life."""

    first: int
    last: int

    @property
    def width(self) -> int:
        return self.last - self.first + 1

    def __str__(self) -> str:
        if self.last == OLDEST:
            return f"{self.first} and over"
        return f"{self.first} to {self.last}" if self.width > 1 else str(self.first)


@dataclass(frozen=True)
class AgeTable:
    """Rows with an age each. `columns` has the other cells, under their joined headings."""

    grid: Grid
    bands: Sequence[Band]
    columns: Sequence[tuple[str, Row]]


def band_of(label: str) -> Band | None:
    """Return the ages that a label such as 25, 25-34, "65 and over" or Y_LT1 stands for."""
    text = " ".join(_PADDING.sub("", label[:60].lower()).split()).strip("_ ")
    if match := _BAND.fullmatch(text):
        band = Band(int(match[1]), int(match[2] or match[1]))
    elif match := _INTERVAL.fullmatch(text):
        band = Band(int(match[2]) + (match[1] == "("), int(match[3]) - (match[4] == ")"))
    elif match := _UP_TO.fullmatch(text):
        band = Band(0, int(match[1]))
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
    """Return the table along the column, or else the row, that looks most like ages."""
    grid = _with_keys_unpacked(grid)
    columns = grid.transposed().rows
    candidates = [
        (_merit(line, at == 0), rows, at)
        for lines, rows in ((columns, grid.rows), (grid.rows, columns))
        for at, line in enumerate(lines[:SEARCHED_CELLS])
    ]
    merit, rows, at = max(candidates, key=lambda candidate: candidate[0])
    if not (merit.headed or merit.banded or merit.leading):
        raise NoTableError(
            f"Found no ages in {grid.source}. Give a column headed age, with single years such as "
            "25 or bands such as 25-34."
        )
    bands = {number: band for number, row in enumerate(rows) if (band := band_of(row[at].text))}
    above, body = rows[: min(bands)], [rows[number] for number in bands]
    if above:
        _check_one_set_of_ages(grid, above[-1], body, at)
    others = [
        (heading, [row[i] for row in body])
        for i, heading in enumerate(_headings(above, at, len(body[0])))
        if i != at and any(row[i].text for row in body)
    ]
    return AgeTable(grid, _without_shared_ends(list(bands.values())), others)


def _with_keys_unpacked(grid: Grid) -> Grid:
    r"""Eurostat packs its keys into a first column, headed like sex,age,geo\TIME_PERIOD."""
    names, packed, _ = grid.rows[0][0].text.partition("\\")
    keys = [names.split(","), *(row[0].text.split(",") for row in grid.rows[1:])]
    if not packed or len(set(map(len, keys))) > 1:
        return grid
    rows = [
        [*(text_cell(key, row[0].line, row[0].column) for key in own), *row[1:]]
        for own, row in zip(keys, grid.rows, strict=True)
    ]
    return Grid(rows, grid.source, grid.delimiter)


class _Merit(NamedTuple):
    """The signs that a line holds ages, the surest first."""

    headed: bool = False
    banded: bool = False
    leading: bool = False  # it comes first, and rises
    ages: int = 0


def _merit(line: Row, is_first: bool) -> _Merit:
    found = [band_of(cell.text) for cell in line[:SEARCHED_CELLS]]
    if not (ages := [band for band in found if band]):
        return _Merit()
    above = line[: found.index(ages[0])]
    rising = len(ages) > 2 and ages == sorted(set(ages)) and ages[-1].first <= 130
    row_numbers = bool(above) and not above[-1].text and ages[0].last <= 1  # of pandas or R
    return _Merit(
        headed=any(map(_names_ages, above[-HEADER_ROWS:])),
        banded=sum(band.width > 1 for band in ages) > 1,
        leading=is_first and rising and not row_numbers,
        ages=len(ages),
    )


def _names_ages(cell: Cell) -> bool:
    return len(cell.text) < 30 and _NAME.search(plain_name(cell.text)) is not None


def _check_one_set_of_ages(grid: Grid, header: Row, body: Sequence[Row], at: int) -> None:
    """Tables that stand side by side repeat the ages, and must agree on them."""
    for i, heading in enumerate(header):
        if heading.text == header[at].text and _names_ages(heading):
            for row in body:
                if row[i].text and row[i].text != row[at].text:
                    raise InputError(
                        f"There are two sets of ages: {grid.place_of(row[i])} has {row[i].text!r} "
                        f"beside {row[at].text!r}. Give one table, with one column of ages."
                    )


def _headings(above: Sequence[Row], at: int, width: int) -> list[str]:
    """Join the rows of a header. A heading in an upper row spans the empty cells after it."""

    def is_header(row: Row) -> bool:
        texts = [cell.text for i, cell in enumerate(row) if cell.text and i != at]
        title = not any(cell.text for cell in row[1:])
        return not title and bool(texts) and all(is_year(t) or not is_number(t) for t in texts)

    header, names = [row for row in above if is_header(row)][-HEADER_ROWS:], [""] * width
    for row in header:
        spanning = ""
        for i, cell in enumerate(row):
            if cell.text or row is header[-1]:
                spanning = "" if i == at and _names_ages(cell) else cell.text
            names[i] = f"{names[i]} {spanning}".strip()
    return names


def _without_shared_ends(bands: list[Band]) -> list[Band]:
    """Life tables write 20-25 and 25-30 for what others call 20-24 and 25-29."""
    starts = {band.first for band in bands}
    closed = {band for band in bands if band.width > 1 and band.last < OLDEST}
    sharing = {band for band in closed if band.last in starts}
    if 2 * len(sharing) < len(closed):
        return bands
    sharing |= {band for band in closed if band.last + 1 not in starts}  # the last of them
    return [Band(band.first, band.last - 1) if band in sharing else band for band in bands]
