"""Find the column, or the row, that holds a table's ages."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from olgagents.core.errors import InputError
from olgagents.files.tables.axes import distinct
from olgagents.files.tables.bands import band_of
from olgagents.files.tables.choices import chosen_axis, in_braces, place_choice
from olgagents.files.tables.grid import SEARCHED_CELLS, Cell, Grid, NoTableError, Row, plain_name

# Whole numbers from 0 or 1 that stop short of this may count rows, or the model's own ages.
LONG_LIFE = 85
_LONGEST_LIFE = 130
_NAME = re.compile(
    r"(^|_)((?<!all_)ages?|agegroup|ageband|alter|alters\w+|âges?|edad|età|idade|leeftijd|ålder)"
    r"(_|$)|^x$"
)
_AGE_AND_WORD = re.compile(r"(\d{1,3}(?: ?[-–] ?\d{1,3}|\+)?) ?([^\W\d]+\.?)")


class _Line(NamedTuple):
    """A column or a row, with the signs that it holds ages."""

    cells: Row
    at: int
    across: bool
    ages: int = 0  # different ones
    heading: str = ""  # the nearest
    headed: int = 0  # 2 if that names ages, and 1 if a higher one or the labels do
    banded: bool = False
    rising: bool = False
    counts_rows: bool = False  # or may do

    @property
    def choice(self) -> str:
        return in_braces(age_column=place_choice(self.cells[0], self.across))


def age_axis(grid: Grid) -> tuple[int, bool, bool]:
    """Return a line's index, whether it runs across, and whether only its place speaks for it."""
    if grid.layout.axis is not None:
        return *chosen_axis(grid, _count_ages, "ages"), False
    lines = _lines(grid)
    most_bands = max((line.ages for line in lines if line.banded), default=0)

    def merit(line: _Line) -> tuple[int, bool, bool, int]:
        # A few small numbers after "Median age" are no match for a longer line of bands.
        headed = line.headed if line.banded or line.ages >= most_bands else 0
        leading = line.at == 0 and line.rising and not line.counts_rows
        return headed, line.banded, leading, line.ages

    if not any(merit(best := max(lines, key=merit))[:3]):
        lines = _lines(without_units(grid))
        likeliest = max(lines, key=lambda line: (line.rising, not line.counts_rows, line.ages))
        raise NoTableError(
            f"Found no ages in {grid.source}. They are single years such as 25, or bands such as "
            "25-34, under a heading such as age."
            + f" Say where they are, as in {likeliest.choice}."
            * (likeliest.ages > 2)
        )
    if rival := next((line for line in lines if _rivals(line, best)), None):
        raise InputError(
            f"{grid.source} has two sets of numbers that may be the ages. Choose with "
            f"{best.choice} or {rival.choice}."
        )
    return best.at, best.across, not (best.headed or best.banded)


def _lines(grid: Grid) -> list[_Line]:
    return [
        _weighed(side, at, across)
        for across, side in ((False, grid.transposed().rows), (True, grid.rows))
        for at in range(min(len(side), SEARCHED_CELLS))
    ]


def without_units(grid: Grid) -> Grid:
    """Drop a word that follows several ages, such as "years" in a language that we do not know."""
    labels = {cell.text for row in grid.rows for cell in row}
    found = [x for text in labels if (x := _AGE_AND_WORD.fullmatch(text)) and not band_of(text)]
    words = Counter(match[2] for match in found)
    bare = {match[0]: match[1] for match in found if words[match[2]] > 2}
    rows = [[c._replace(text=bare.get(c.text, c.text)) for c in row] for row in grid.rows]
    return replace(grid, rows=rows)


def without_copy_number(heading: str) -> str:
    """Drop what pandas and R add to a repeated heading, as in Age.1."""
    return re.sub(r"(?<=[^\d.])\.+\d{1,2}$", "", heading)


def names_ages(heading: str) -> bool:
    return len(heading) < 30 and _NAME.search(plain_name(heading)) is not None


def _count_ages(cells: Iterable[Cell]) -> int:
    bands = {band_of(cell.text) for cell in distinct(cells, SEARCHED_CELLS)}
    return sum(band.first <= _LONGEST_LIFE for band in bands if band)


def _weighed(lines: Sequence[Row], at: int, across: bool) -> _Line:
    cells = lines[at]
    found = [band_of(cell.text) for cell in cells[:SEARCHED_CELLS]]
    if not (ages := [band for band in found if band]):
        return _Line(cells, at, across)
    start = found.index(ages[0])
    above = [n for n in range(start) if cells[n].text][-3:]
    named = [n for n in above if names_ages(cells[n].text) and not _is_key_value(lines, at, n)]
    worded = sum(bool(b) and c.text[-1].isalpha() for b, c in zip(found, cells, strict=False)) > 2
    blank = start > 0 and not cells[start - 1].text
    return _Line(
        cells,
        at,
        across,
        ages=_count_ages(cells),
        heading=without_copy_number(cells[above[-1]].text) if above else "",
        headed=1 + (named[-1] == above[-1]) if named else int(worded),
        banded=len({band for band in ages if band.width > 1}) > 1,
        rising=len(ages) > 2 and ages == sorted(set(ages)) and ages[-1].first <= _LONGEST_LIFE,
        # R numbers its rows from 1, and pandas from 0 under no heading.
        counts_rows=ages[0] == (1, 1)
        or (blank and ages[0] == (0, 0) and ages[-1].last < LONG_LIFE),
    )


def _is_key_value(lines: Sequence[Row], at: int, place: int) -> bool:
    """Whether a cell is one of a run of its like, as "Age group" is in every row of a list."""
    text = lines[at][place].text
    near = "".join(
        "x" if line[place].text == text else " " for line in lines[max(at - 2, 0) : at + 3]
    )
    return "xxx" in near


def _rivals(line: _Line, best: _Line) -> bool:
    """Whether a line has as good a claim as the best, and gives other ages in the same rows."""
    if line.across != best.across or 2 * line.ages <= best.ages or line.at == best.at:
        return False
    if best.headed:  # under the same heading, the table goes on in another block
        alike = (line.headed, line.banded) == (best.headed, best.banded)
        alike = alike and line.heading != best.heading
    else:
        alike = line.banded if best.banded else line.rising and not line.counts_rows
    pairs = (
        (band_of(a.text), band_of(b.text)) for a, b in zip(line.cells, best.cells, strict=True)
    )
    return alike and any(one.first != other.first for one, other in pairs if one and other)
