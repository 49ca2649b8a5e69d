"""Choose the series of a table by age: one year, one measure, and one sex or both."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from olgagents.core.errors import InputError, unknown_name
from olgagents.files.by_age import selection
from olgagents.files.by_age.columns import AgeTable, is_year
from olgagents.files.by_age.selection import Keys, measure_and_sex, sex_of
from olgagents.files.tables.bands import Band
from olgagents.files.tables.choices import Given, in_braces, is_at, place_choice
from olgagents.files.tables.grid import Cell, Grid, plain_name
from olgagents.files.tables.numbers import numbers_rows, read_numbers
from olgagents.files.tables.panels import listed


class Series(NamedTuple):
    """One measure for one sex: the cells of a column, by their rows."""

    heading: str
    measure: str  # the heading in plain words, without the sex
    sex: str
    cells: dict[int, Cell]

    @property
    def first_cell(self) -> Cell:
        return next(iter(self.cells.values()))


class Entry(NamedTuple):
    band: Band
    value: float
    cell: Cell


class Chosen(NamedTuple):
    """One series, or one for each sex, in bands that rise and do not overlap.

    `source` names the file and all that was chosen in it. `context` is what the title and the keys
    say of the series, and `holds` what the user says. `earlier` are the years not taken.
    """

    table: AgeTable
    source: str
    heading: str
    measure: str
    context: str
    holds: str | None
    earlier: list[str]
    sexes: list[list[Entry]]

    @property
    def grid(self) -> Grid:
        return self.table.grid


def choose_series(
    given: Given, prefer: Callable[[list[Series], str | None], list[Series]]
) -> Chosen:
    """`given` is a path, or has it as `table` beside choices and the values of keys.

    `prefer` narrows the series down to those that may hold the measure that is sought. It is told
    what the user says that the series holds.
    """
    table, wanted, holds = selection.open_table(given)
    column, sex, year = (wanted.pop(name, None) for name in ("column", "sex", "year"))
    keys, dated = selection.key_columns(table, wanted, column)
    if dated and year:
        wanted[dated], year = year, None
    rows, dates = selection.chosen_rows(table, keys, wanted, dated)
    if not (series := list(_all_series(table, keys, rows))):
        raise InputError(f"{table.grid.source} has ages, but no numbers beside them.")
    series, years = _of_year(series, year, table)
    series = prefer(series if column is None else _named(series, column, table), holds)
    # A column of one number is a code or a unit.
    series = [one for one in series if len({c.text for c in one.cells.values()}) > 1] or series
    _check_one_measure(series, table)
    series = _of_sex(series, sex, table)
    notes = [" and ".join(repr(one.heading) for one in series if one.heading)]
    notes += [f"{name} {value}" for name, value in (*wanted.items(), ("year", year)) if value]
    if len(years := years or dates) > 1:
        notes.append(f"year {years[-1]}, the latest of {len(years)}")
    if table.presumed:
        notes.append(f"with the first {'row' if table.across else 'column'} as the ages")
    said = ", ".join(filter(None, notes))
    source = f"{table.grid.source} ({said})" if said else table.grid.source
    sexes = [_without_totals(_entries(table, keys, one), table.grid) for one in series]
    first, row = series[0], next(iter(series[0].cells))
    context = " ".join([table.title, *(cells[row].text for cells in keys.values())])
    return Chosen(table, source, first.heading, first.measure, context, holds, years[:-1], sexes)


def _all_series(table: AgeTable, keys: Keys, rows: list[int]) -> Iterator[Series]:
    """Split each column of numbers by the measures and sexes that a long table has in its rows."""
    measures, sexes = selection.measures_and_sexes(keys)
    groups: dict[tuple[str, str], list[int]] = {}
    for row in rows:
        group = measures[row].text if measures else "", sexes[row].text if sexes else ""
        groups.setdefault(group, []).append(row)
    for number, (heading, cells) in enumerate(table.columns):
        name = plain_name(heading)
        is_index = number == 0 and len(table.columns) > 1 and numbers_rows(name, cells)
        if is_index or keys.get(name) is cells or selection.is_wordy(cells):
            continue
        for (label, sex_label), own in groups.items():
            measure, sex = measure_and_sex(f"{label} {heading}")
            name = " ".join(filter(None, [label, heading, sex_label]))
            yield Series(name, measure, sex_of(sex_label) or sex, {row: cells[row] for row in own})


def _of_year(
    series: list[Series], year: str | None, table: AgeTable
) -> tuple[list[Series], list[str]]:
    """Take one year, where years head the columns. If none is chosen, return all of them too."""
    years = sorted({word for one in series for word in one.measure.split("_") if is_year(word)})
    if year and not years and not _has_words(table.title, year):
        raise InputError(f"{table.grid.source} has no years to choose from. Leave out year.")
    if not years or (len(years) < 2 and not year):
        return series, []
    if not (found := [one for one in series if _has_words(one.measure, year or years[-1])]):
        raise unknown_name("year", year or "", years)
    return found if len(years) > 1 else series, [] if year else years


def _has_words(text: str, words: str) -> bool:
    return f"_{plain_name(words)}_" in f"_{plain_name(text)}_"


def _named(series: list[Series], column: str, table: AgeTable) -> list[Series]:
    """Return the series with this heading, or at this place, or with these words in theirs."""
    name = plain_name(column)
    found = (
        [one for one in series if one.heading == column]
        or [one for one in series if name in (plain_name(one.heading), one.measure)]
        or [one for one in series if is_at(one.first_cell, column, table.across)]
        or [one for one in series if _has_words(one.heading, column)]
    )
    if not found:
        raise unknown_name("column", column, [one.heading for one in series])
    return found


def _check_one_measure(series: list[Series], table: AgeTable) -> None:
    headings, first = [one.heading for one in series], series[0]
    alike = [one for one in series if one.measure == first.measure]
    by_sex = len({one.sex for one in alike}) == len(alike)
    if by_sex and len(alike) == len(series):
        return
    # The measure leaves every sex to choose from.
    choice: str | int = first.measure if by_sex and alike[1:] else first.heading
    if not choice or headings.count(first.heading) > 1:
        choice = place_choice(first.first_cell, table.across)
    raise InputError(
        f"{table.grid.source} has several columns that may be meant: "
        f"{', '.join(map(repr, headings))[:300]}. Choose one, as in {in_braces(column=choice)}."
    )


def _of_sex(series: list[Series], wanted: str | None, table: AgeTable) -> list[Series]:
    by_sex = {one.sex or "both": one for one in series}
    sex = sex_of(wanted or "both")
    if sex in by_sex:
        return [by_sex[sex]]
    if (sex == "both" and len(series) == 2) or (len(series) == 1 and not wanted):
        return series
    if any(one.sex for one in series):
        raise InputError(
            f"{table.grid.source} has no figures for the sex {sex!r}, but for {listed(by_sex)}. "
            f"Choose one, as in {in_braces(sex=next(iter(by_sex)))}."
        )
    if measure_and_sex(table.title)[1] != sex:
        raise InputError(f"{table.grid.source} has no sexes to choose from. Leave out sex.")
    return series


def _entries(table: AgeTable, keys: Keys, series: Series) -> list[Entry]:
    name = series.heading or "Each value"
    beside = (cells[row] for _, cells in table.columns for row in series.cells)
    numbers = read_numbers(table.grid, {name: list(series.cells.values())}, beside)[name]
    entries, first_rows = [], dict[Band, int]()
    for (row, cell), number in zip(series.cells.items(), numbers, strict=True):
        if number is None:
            continue
        band = table.bands[row]
        if (first := first_rows.setdefault(band, row)) != row:
            advice = selection.how_to_tell_apart(table, keys, first, row)
            raise InputError(
                f"Age {band} has two values, on {table.grid.place_of(series.cells[first])} and on "
                f"{table.grid.place_of(cell)}. {advice}"
            )
        entries.append(Entry(band, number, cell))
    return entries


def _without_totals(entries: list[Entry], grid: Grid) -> list[Entry]:
    """Drop the bands that contain others, so that a total never stands in for a missing part."""
    parts: list[Entry] = []
    for entry in sorted(entries, key=lambda entry: (entry.band.last, entry.band.width)):
        if not parts or entry.band.first > parts[-1].band.first:
            parts.append(entry)
    for one, later in pairwise(parts):
        if later.band.first <= one.band.last:
            raise InputError(
                f"The ages {one.band} overlap with {later.band}, whose value is on "
                f"{grid.place_of(later.cell)}. Put each age in one band."
            )
    return parts
