"""Find the lines that hold periods, and cut a grid into one table for each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice, pairwise, takewhile

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Grid, NoTableError, Row, plain_name
from olgagents.files.tables.labels import (
    PERIOD_NAMES,
    is_period,
    is_year,
    period_fields,
    period_line,
    respelt,
    same_periods,
)
from olgagents.files.tables.layout import Table, dated_table
from olgagents.files.tables.numbers import counts_rows, is_number

SEARCHED_CELLS = 300  # along each row and column, in the search for the periods
_GLANCE = 40  # cells, in the search of every other line for periods of its own
_DATES = re.compile(r"(^|_)(date|year|quarter|month|time|period)s?(_|$)")
# Dates that describe an observation, and are not when it was made.
_ABOUT = re.compile(r"releas|vintage|real_?time|updat|publi|revis|fiscal|base|birth")


def find_tables(grid: Grid) -> list[Table]:
    """Return the tables of a grid whose periods run down or across."""
    turned = grid.transposed()
    (down, column), (across, row) = _main_axis(turned.rows), _main_axis(grid.rows)
    if max(down, across) < 2:
        raise NoTableError(
            f"Found no periods in {grid.source}. Give a column or a row of them, written as 1954, "
            "1954Q1, 1954-I or dates. If its rows are consecutive periods, say how long one is, "
            "as with --frequency quarterly (frequency= of read_data)."
        )
    if min(down, across) >= 4 and not is_period(respelt(turned.rows[column])[row].text):
        raise InputError(
            f"{grid.source} is ambiguous: periods run both down column "
            f"{grid.rows[0][column].column} and across {grid.line_of(grid.rows[row][0])}. "
            "Give the series names that are not dates."
        )
    if down >= across:
        return _cut(grid, turned.rows, column, False)
    return _cut(turned, grid.rows, row, True)


def _distinct(line: Row, most: int) -> Row:
    """Return a line's first different cells. A panel repeats each period for every country."""
    return list(islice({cell.text: cell for cell in line if cell.text}.values(), most))


def _headings(line: Row) -> list[str]:
    return [plain_name(c.text) for c in line if not is_number(c.text) and not is_period(c.text)]


def _main_axis(lines: Sequence[Row]) -> tuple[int, int]:
    """Return the most periods that any of `lines` holds, and which line that is."""
    samples = [_distinct(line, SEARCHED_CELLS) for line in lines[:SEARCHED_CELLS]]
    counts = [_period_count(sample) for sample in samples]
    if (best := max(counts)) < 2:
        # One year beside its quarters is a table too.
        lone = (i for i, count in enumerate(counts) if count and _is_named(samples[i]))
        return next(((2, i) for i in lone if sum(is_period(c.text) for c in lines[i]) > 1), (0, 0))

    def merit(index: int) -> tuple[bool, bool, int]:
        # A series near 2000 can pass for years, and a column of years may stand beside the dates.
        about = any(map(_ABOUT.search, _headings(samples[index][:1])))
        return _is_named(samples[index]), not about, counts[index]

    return best, max((i for i, count in enumerate(counts) if 2 * count >= best), key=merit)


def _is_named(sample: Row) -> bool:
    headings = takewhile(lambda cell: not is_number(cell.text), sample[:_GLANCE])
    return any(plain_name(cell.text) in PERIOD_NAMES for cell in headings)


def _period_count(sample: Row) -> int:
    """Count the periods among different cells. Years count if they are named or in sequence."""
    found = [fields for cell in respelt(sample) if (fields := period_fields(cell.text))]
    years = {int(fields["year"]) for fields in found if len(fields) == 1}
    dates = sum(len(fields) > 1 for fields in found)
    numbers = sum(is_number(cell.text) for cell in sample) if years else 0
    if years and _is_named(sample) and len(years) == numbers:
        return dates + len(years)
    in_sequence = sum(year + 1 in years or year - 1 in years for year in years)
    return dates + (in_sequence if 4 * in_sequence >= numbers else 0)


def _cut(grid: Grid, columns: Sequence[Row], main: int, across: bool) -> list[Table]:
    """Give each series to the periods on its left, or on its right if all are laid out so."""
    axes = _axes(columns, main)
    dating = set().union(*axes.values())
    series = [i for i, column in enumerate(columns) if i not in dating and _holds_series(column)]
    # Of dates with no series between them, only one can be the series' own.
    groups: dict[int, int] = {}
    for index in sorted(axes, key=lambda index: (index != main, index)):
        groups.setdefault(sum(i < index for i in series), index)
    on_the_right = 0 not in groups and len(series) in groups
    kept = sorted(i for before, i in groups.items() if on_the_right or before < len(series))
    if len(kept) < 2:
        return [dated_table(grid, kept[0] if kept else main, across)]
    _check_aligned(grid)
    cuts = (
        [max(axes[i]) + 1 for i in kept[:-1]] if on_the_right else [min(axes[i]) for i in kept[1:]]
    )
    tables = []
    for axis, (start, stop) in zip(kept, pairwise([0, *cuts, len(columns)]), strict=True):
        rows = [row[start:stop] for row in grid.rows if any(cell.text for cell in row[start:stop])]
        tables.append(dated_table(replace(grid, rows=rows), axis - start, across))
    return tables


def _axes(columns: Sequence[Row], main: int) -> dict[int, set[int]]:
    """Return the columns that give each line of periods. If all agree, the main one is enough."""
    labels, taken = period_line(columns, main)
    axes, differ = {main: taken}, False
    for index, column in enumerate(columns):
        if index not in taken and _holds_periods(column):
            own, used = period_line(columns, index)
            if not used & taken and not _groups(own, labels):
                axes[index] = used
                differ = differ or not same_periods(own, labels)
    return axes if differ else {main: taken}


def _holds_periods(column: Row) -> bool:
    sample = _distinct(column, _GLANCE)
    if (count := _period_count(sample)) < 2:
        return False
    headings, numbers = _headings(sample), sum(is_number(cell.text) for cell in sample)
    if headings and _ABOUT.search(headings[0]) and not PERIOD_NAMES.intersection(headings):
        return False
    # Numbers need more to show for it, since a series can look like years.
    return 2 * numbers < count or any(map(_DATES.search, headings)) or count >= max(5, numbers)


def _holds_series(column: Row) -> bool:
    numbers = [cell for cell in _distinct(column, _GLANCE) if is_number(cell.text)]
    return bool(numbers) and (len(numbers) < 5 or not counts_rows(numbers))


def _groups(own: Row, main: Row) -> bool:
    """Whether a line has only the years, perhaps fiscal ones, of the main line's periods."""
    years, periods = ([c.text for c in line if is_period(c.text)] for line in (own, main))
    repeats = [len(texts) / max(len(set(texts)), 1) for texts in (years, periods)]
    return all(map(is_year, years)) and repeats[0] > 1.5 * repeats[1]


def _check_aligned(grid: Grid) -> None:
    """Between blanks, an empty cell cannot be seen, and the cells after it move left."""
    for row in grid.rows if grid.delimiter == " " else ():
        if row[-1].absent and any(is_period(cell.text) for cell in row):
            raise InputError(
                f"It is unclear which series the cells on {grid.line_of(row[0])} belong to. "
                "Separate the columns by commas or tabs, not blanks."
            )
