"""Rearrange a table's columns so that each has periods of one kind, in one line."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from olgagents.files.tables.grid import Cell, plain_name
from olgagents.files.tables.labels import MONTHS, ROMAN, is_year, period_fields, stated_frequency
from olgagents.files.tables.layout import Table
from olgagents.files.tables.names import Column
from olgagents.files.tables.numbers import is_missing

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
PARTS = {
    **{
        spelling: f"M{n}"
        for n, name in enumerate(_MONTH_NAMES.split(), 1)
        for spelling in (name, MONTHS[n - 1], f"m{n}", f"m{n:02}")
    },
    "sept": "M9",
    **{
        spelling: f"Q{n}"
        for n, roman in enumerate(ROMAN, 1)
        for spelling in (roman, f"q{n}", f"q{n:02}", f"{n}q", f"qtr{n}", f"qtr_{n}", f"quarter_{n}")
    },
}
_SUMMARY = re.compile(r"annual.*|.*average|avg|mean|total|half_?[12]|[hs][12]")


@dataclass(frozen=True)
class Block:
    """Columns with one cell for each of `periods`."""

    periods: list[Cell]
    columns: list[Column]


def blocks(table: Table, columns: list[Column], by_year: bool) -> tuple[list[Block], list[str]]:
    """Return a table's blocks, and notes. `by_year` keeps columns of months as annual series."""
    whole = Block(table.periods, columns)
    quintiles = any(column.name == "q5" for column in columns)
    if not by_year and not quintiles and all(is_year(cell.text) for cell in table.periods):
        # M1, M2 and M3 alone are measures of money.
        for letter, fewest in (("M", 7), ("Q", 4)):
            parts = [column for column in columns if PARTS.get(column.name, "?")[0] == letter]
            if len({PARTS[column.name] for column in parts}) == len(parts) >= fewest:
                return _unfolded(table, whole, parts)
    return _unstacked(whole), []


def _unfolded(table: Table, whole: Block, parts: list[Column]) -> tuple[list[Block], list[str]]:
    """Make one series of a table that has a row for each year and a column for each month."""
    parts = sorted(parts, key=lambda column: int(PARTS[column.name][1:]))
    pairs = [
        (cell._replace(text=f"{_year(year)}{PARTS[part.name]}"), cell)
        for row, year in enumerate(whole.periods)
        for part in parts
        if not is_missing((cell := part.cells[row]).text)
    ]
    titles = [[cell.text for cell in row if cell.text] for row in table.above[:-1]]
    named = [row[-1] for row in titles if len(row) == 2 and re.search("(?i)title|name", row[0])]
    name = plain_name(next(iter(named), "")) or "value"
    aliases = frozenset(plain_name(row[-1]) for row in titles)
    series = Column(name, aliases, parts[0].suffix, [cell for _, cell in pairs])
    result = [Block([period for period, _ in pairs], [series])]
    notes = [f"The columns {parts[0].name} to {parts[-1].name} were read as one series, {name}."]
    rest = [column for column in whole.columns if column not in parts]
    if summaries := [column.name for column in rest if _SUMMARY.fullmatch(column.name)]:
        notes.append(f"The years' summaries are left out: {', '.join(summaries)}.")
    if others := [column for column in rest if column.name not in summaries]:
        result.append(replace(whole, columns=others))
    return result, notes


def _year(cell: Cell) -> str:
    return (period_fields(cell.text) or {})["year"]


def _unstacked(whole: Block) -> list[Block]:
    """Part years from the quarters or months below them. A lone label is more likely a slip."""
    kinds = defaultdict(list)
    for row, cell in enumerate(whole.periods):
        kinds[stated_frequency(period_fields(cell.text) or {})].append(row)
    if len(kinds) < 2 or min(map(len, kinds.values())) < 2:
        return [whole]
    result = []
    for rows in kinds.values():
        columns = [replace(c, cells=[c.cells[row] for row in rows]) for c in whole.columns]
        filled = [c for c in columns if not all(is_missing(cell.text) for cell in c.cells)]
        result.append(Block([whole.periods[row] for row in rows], filled))
    return result
