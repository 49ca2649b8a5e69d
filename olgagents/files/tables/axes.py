"""Find the lines that hold periods, and cut a grid into one table for each."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import islice, pairwise, takewhile

from olgagents.core.errors import InputError
from olgagents.files.tables.choices import as_options, chosen_axis, place_choice
from olgagents.files.tables.grid import SEARCHED_CELLS, Cell, Grid, NoTableError, Row, plain_name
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

_GLANCE = 40  # cells, in the search of every other line for periods of its own
_DATES = re.compile(r"(^|_)(date|year|quarter|month|time|period)s?(_|$)")
# Dates that describe an observation, and are not when it was made.
_ABOUT = re.compile(r"releas|vintage|real_?time|updat|publi|revis|fiscal|base|birth")


def find_tables(grid: Grid) -> list[Table]:
    """Return the tables of a grid whose periods run down or across."""
    turned = grid.transposed()
    if grid.layout.axis is not None:
        axis, is_row = chosen_axis(grid, _labels, "periods")
        return [dated_table(turned if is_row else grid, axis, is_row)]
    (down, column), (across, row) = _main_axis(turned.rows), _main_axis(grid.rows)
    if max(down, across) < 2:
        raise _no_periods(grid, turned)
    if min(down, across) >= 4 and not is_period(respelt(turned.rows[column])[row].text):
        corner = grid.rows[row][column]
        ways = (
            as_options(period_column=place_choice(corner, is_row), header_rows=corner.line)
            for is_row in (False, True)
        )
        raise InputError(
            f"{grid.source} is ambiguous: periods run both down column {corner.column} and across "
            f"{grid.line_of(corner)}. Choose with {' or '.join(ways)}."
        )
    if down >= across:
        return _cut(grid, turned.rows, column, False)
    return _cut(turned, grid.rows, row, True)


def _labels(cells: Iterable[Cell]) -> int:
    return sum(is_period(cell.text) for cell in respelt(distinct(cells, SEARCHED_CELLS)))


def _no_periods(grid: Grid, turned: Grid) -> NoTableError:
    likeliest = max(turned.rows[:SEARCHED_CELLS], key=_labels)
    advice = "Give a column or a row of them, written as 1954, 1954Q1, 1954-I or dates"
    if _labels(likeliest) > 1:
        advice = f"Say where they are, as with {as_options(period_column=likeliest[0].column)}"
    return NoTableError(
        f"Found no periods in {grid.source}. {advice}. If its rows are consecutive periods, say "
        f"how long one is, as with {as_options(frequency='quarterly')}."
    )


def distinct(line: Iterable[Cell], most: int) -> Row:
    """Return a line's first different cells. A panel repeats each period for every country."""
    return list(islice({cell.text: cell for cell in line if cell.text}.values(), most))


def _headings(line: Row) -> list[str]:
    return [plain_name(c.text) for c in line if not is_number(c.text) and not is_period(c.text)]


def _main_axis(lines: Sequence[Row]) -> tuple[int, int]:
    """Return the most periods that any of `lines` holds, and which line that is."""
    samples = [distinct(line, SEARCHED_CELLS) for line in lines[:SEARCHED_CELLS]]
    counts = [_period_count(sample) for sample in samples]
    if (best := max(counts)) < 2:
        # One year beside its quarters is a table too.
        lone = (i for i, count in enumerate(counts) if count and _is_named(samples[i]))
        return next(((2, i) for i in lone if sum(is_period(c.text) for c in lines[i]) > 1), (0, 0))

    # A series near 2000 can pass for years, and a column of years may stand beside the dates.
    rivals = (i for i, count in enumerate(counts) if 2 * count >= best)
    return best, max(rivals, key=lambda i: (_standing(lines, i), counts[i]))


def _standing(lines: Sequence[Row], index: int) -> tuple[bool, bool]:
    """Whether a line is headed as the periods, and whether it is not headed as other dates."""
    cells = respelt(lines[index][:SEARCHED_CELLS])
    above = list(takewhile(lambda cell: not is_period(cell.text), cells))
    # A title that says "updated" is no heading. Titles stand in the first line, or are long.
    headings = [name for name in _headings(above if index else above[-1:]) if name.count("_") < 5]
    return _is_named(cells), not any(map(_ABOUT.search, headings))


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
    _check_no_rival(grid, columns, main, [i for i in axes if i not in groups.values()], across)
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


def _check_no_rival(
    grid: Grid, columns: Sequence[Row], main: int, unused: list[int], across: bool
) -> None:
    """Ask, if dates that would be left out have as good a heading and give other years."""

    def years(index: int) -> list[str | None]:
        return [(period_fields(cell.text) or {}).get("year") for cell in respelt(columns[index])]

    for index in unused:
        if _standing(columns, index) == _standing(columns, main) and abs(index - main) == 1:
            pairs = [pair for pair in zip(years(index), years(main), strict=True) if all(pair)]
            if 2 * sum(one != other for one, other in pairs) > len(pairs):
                places = (place_choice(columns[i][0], across) for i in sorted((main, index)))
                raise InputError(
                    f"{grid.source} has two sets of dates that may be the periods. Choose with "
                    f"{' or '.join(as_options(period_column=place) for place in places)}."
                )


def _axes(columns: Sequence[Row], main: int) -> dict[int, set[int]]:
    """Return the columns that give each line of periods. If all agree, the main one is enough."""
    labels, taken = period_line(columns, main)
    axes, differ = {main: taken}, False
    for index in range(len(columns)):
        if index not in taken and _holds_periods(columns, index):
            own, used = period_line(columns, index)
            if not used & taken and not _groups(own, labels):
                axes[index] = used
                differ = differ or not same_periods(own, labels)
    return axes if differ else {main: taken}


def _holds_periods(columns: Sequence[Row], index: int) -> bool:
    sample = distinct(columns[index], _GLANCE)
    if (count := _period_count(sample)) < 2:
        return False
    headings, numbers = _headings(sample), sum(is_number(cell.text) for cell in sample)
    if not any(_standing(columns, index)):
        return False
    # Numbers need more to show for it, since a series can look like years.
    return 2 * numbers < count or any(map(_DATES.search, headings)) or count >= max(5, numbers)


def _holds_series(column: Row) -> bool:
    numbers = [cell for cell in distinct(column, _GLANCE) if is_number(cell.text)]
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
