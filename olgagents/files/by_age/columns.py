"""Find a table whose rows, or columns, are ages or bands of ages."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from olgagents.files.by_age.axis import age_axis, names_ages, without_copy_number, without_units
from olgagents.files.tables.bands import Band, abridged, band_of, without_shared_ends
from olgagents.files.tables.choices import in_braces
from olgagents.files.tables.grid import Cell, Grid, NoTableError, Row, text_cell
from olgagents.files.tables.headers import check_header_width, filled_width, joined_headings
from olgagents.files.tables.numbers import counts_rows, is_missing, is_number

SECTION = "section"  # the name of the key that subheadings give to the rows below them

_Columns = list[tuple[str, Row]]


@dataclass(frozen=True)
class AgeTable:
    """Rows with an age each. `columns` has the other cells, under their joined headings.

    Attributes
    ----------
    ages : sequence of Cell
        The labels of `bands`. They run along a line of the file if `across`.
    title : str
        The text above the table that is no heading.
    presumed : bool
        Whether the labels are taken for ages only because they come first and rise.
    abridged : bool
        Whether the labels give only the first age of each band.
    """

    grid: Grid
    ages: Row
    bands: Sequence[Band]
    columns: _Columns
    title: str
    across: bool
    presumed: bool
    abridged: bool


def is_year(text: str) -> bool:
    """Whether a text is a year, or several as in 2020/22."""
    return re.fullmatch(r"(1[789]|2[01])\d\d(\.0| ?[-/–] ?(\d\d){1,2})?", text) is not None


def find_ages(grid: Grid) -> AgeTable:
    """Return the table along the line that the user chose, or else that looks most like ages."""
    # Unless the user vouches for the ages, an unknown word after them may mean months or days.
    grid = _with_keys_unpacked(grid if grid.layout.axis is None else without_units(grid))
    at, across, presumed = age_axis(grid)
    rows, titles = grid.rows, list[Row]()
    if across:
        titles = [row for row in rows[:at] if sum(bool(cell.text) for cell in row) == 1]
        rows = list(zip(*(row for row in rows if row not in titles), strict=True))
        at -= len(titles)
    chosen = range(0) if across else grid.layout.header
    aged = [n for n, row in enumerate(rows) if _has_age(row, at) and row[0].line not in chosen]
    if not aged:
        raise NoTableError(f"Found no ages below the header in {grid.source}.")
    above, body = rows[: aged[0]], [rows[n] for n in aged]
    header = _header(grid, above, body, at, chosen)
    if header and not across:
        check_header_width(grid, header[-1], above, body, in_braces)
    ages, columns = _stacked(body, header, at, _sections(rows, aged))
    written = without_shared_ends([band for cell in ages if (band := band_of(cell.text))])
    titles += [row for row in above if row not in header]
    title = " ".join([grid.title, *(cell.text for row in titles for cell in row if cell.text)])
    bands = abridged(written)
    return AgeTable(grid, ages, bands, columns, title, across, presumed, bands != written)


def _has_age(row: Row, at: int) -> bool:
    """Official tables number their columns in a row under the header."""
    return band_of(row[at].text) is not None and not (len(row) > 2 and counts_rows(row))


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
    return replace(grid, rows=rows)


def _header(grid: Grid, above: Sequence[Row], body: list[Row], at: int, chosen: range) -> list[Row]:
    """Return the rows that head the columns, among titles and rows of other numbers."""

    def has_headings(row: Row) -> bool:
        texts = [cell.text for i, cell in enumerate(row) if not is_missing(cell.text) and i != at]
        return bool(texts) and all(is_year(text) or not is_number(text) for text in texts)

    if chosen:
        rows = [row for row in above if row[0].line in chosen]
        return [row for row in rows if has_headings(row)] or rows
    rows = [row for row in above if has_headings(row) and filled_width(row) > 1]
    # Far above the table, a lone label is a note on all of it.
    rows = [row for row in rows[:-3] if sum(bool(cell.text) for cell in row[1:]) > 1] + rows[-3:]
    width = max(map(filled_width, body))
    spacing = body[0][0].line - above[-1][0].line if above else 0

    def is_title(row: Row, below: Row) -> bool:
        """A title that was cut at its separators runs from the margin, but not with the table."""
        unbroken = all(cell.text for cell in row[: filled_width(row)])
        if not unbroken or (names_ages(row[at].text) and grid.delimiter != " "):
            return False
        return filled_width(row) != width or below[0].line - row[0].line > spacing

    return [row for row, below in pairwise(rows) if not is_title(row, below)] + rows[-1:]


def _sections(rows: Sequence[Row], aged: list[int]) -> list[Cell]:
    """Return each age's subheading, such as Men or 2020/22, if one stands among the ages."""
    sections, current, in_body = [], rows[0][0]._replace(text=""), set(aged)
    for n, row in enumerate(rows[: aged[-1] + 1]):
        if n in in_body:
            sections.append(current)
        elif len(filled := [cell for cell in row if cell.text]) == 1:
            current = filled[0]
    return sections if sections[0] != sections[-1] else []


def _blocks(body: list[Row], header: list[Row], at: int) -> dict[int, list[int]]:
    """Return the columns that go with each column of ages. A repeated heading starts a block."""
    columns = range(len(body[0]))
    row = max(
        header[::-1], key=lambda row: (names_ages(row[at].text), bool(row[at].text)), default=()
    )
    own = [without_copy_number(cell.text) for cell in row]
    axes = [at] + [
        i
        for i in range(at + 1, len(own))
        if own[i] and own[i] == own[at] and any(band_of(row[i].text) for row in body)
    ]
    if all(row[i].text in ("", row[at].text) for i in axes for row in body):
        return {at: [i for i in columns if i not in axes]}
    # The keys before the ages are repeated in each block, or else hold for all.
    lead = at if all(own[i - at : i] == own[:at] for i in axes) else 0
    ends = [*(i - lead for i in axes[1:]), len(columns)]
    return {
        i: [*(columns[i - lead : i] or columns[:at]), *columns[i + 1 : end]]
        for i, end in zip(axes, ends, strict=True)
    }


def _stacked(body: list[Row], header: list[Row], at: int, sections: Row) -> tuple[Row, _Columns]:
    """Return the ages and the other columns, with the blocks put one below another."""
    blocks = _blocks(body, header, at)
    headings = joined_headings(header, at) if header else [""] * len(body[0])
    headings = list(map(without_copy_number, headings)) if len(blocks) > 1 else headings
    ages, columns = list[Cell](), dict[tuple[str, int], dict[int, Cell]]()
    for axis, others in blocks.items():
        kept, seen = [n for n, row in enumerate(body) if band_of(row[axis].text)], Counter[str]()
        named = [(headings[i], [body[n][i] for n in kept]) for i in others]
        named += [(SECTION, [sections[n] for n in kept])] if sections else []
        for heading, cells in named:
            seen[heading] += 1
            columns.setdefault((heading, seen[heading]), {}).update(enumerate(cells, len(ages)))
        ages += [body[n][axis] for n in kept]
    blanks = [Cell("", age.line, age.column) for age in ages]
    return ages, [
        (heading, [cells.get(n, blank) for n, blank in enumerate(blanks)])
        for (heading, _), cells in columns.items()
        if any(cell.text for cell in cells.values())
    ]
