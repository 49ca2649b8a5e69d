"""Choose the series of a table by age: one year, one measure, and one sex or both."""

import re
from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from olgagents.core.errors import InputError, unknown_name
from olgagents.files.tables.ages import AgeTable, Band, find_ages, is_year
from olgagents.files.tables.formats.source import find_table, read_grids
from olgagents.files.tables.grid import Cell, Grid, Row, plain_name
from olgagents.files.tables.numbers import is_missing, is_number, read_numbers

Keys = Mapping[str, Row]  # the columns that say what a row is about, by their plain names

_SEXES = {
    **dict.fromkeys(("male", "males", "men", "man", "m"), "male"),
    **dict.fromkeys(("female", "females", "women", "woman", "f", "w"), "female"),
    **dict.fromkeys(("both", "total", "all", "unisex", "t", "sexes"), "both"),
}
_SEX_COLUMNS = ("sex", "gender")
_YEAR_COLUMNS = ("year", "period", "time", "time_period", "date")
_MEASURE_COLUMNS = ("indicator", "indic_de", "measure", "variable", "series", "statistic")


class Series(NamedTuple):
    """One measure for one sex: the cells of a column, by their rows."""

    heading: str
    measure: str  # the heading in plain words, without the sex
    sex: str
    cells: dict[int, Cell]


class Entry(NamedTuple):
    band: Band
    value: float
    cell: Cell


class Chosen(NamedTuple):
    """One series, or one for each sex, in bands that rise and do not overlap.

    `source` names the file and all that was chosen in it.
    """

    grid: Grid
    source: str
    heading: str
    measure: str
    youngest: Band  # with or without a value
    sexes: list[list[Entry]]


def choose_series(
    given: str | Path | Mapping[str, Any], prefer: Callable[[list[Series]], list[Series]]
) -> Chosen:
    """`given` is a path, or has it as `table` beside a `sheet`, a `column` or any key's value.

    `prefer` narrows the series down to those that may hold the measure that is sought.
    """
    choices = dict(given) if isinstance(given, Mapping) else {"table": given}
    if not isinstance(path := choices.pop("table", None), str | Path):
        raise InputError('Name the file, as in {table = "life.csv", year = 2017, sex = "female"}.')
    wanted = {plain_name(str(key)): str(value) for key, value in choices.items()}
    grids = read_grids(path, wanted.pop("sheet", None))
    table = find_table(grids, find_ages, 'Choose one, as in {table = "…", sheet = "…"}.')
    column, sex, year = (wanted.pop(name, None) for name in ("column", "sex", "year"))
    keys = {
        plain_name(heading): cells
        for heading, cells in table.columns
        if plain_name(heading) in (*wanted, *_SEX_COLUMNS, *_YEAR_COLUMNS) or _is_wordy(cells)
    }
    dated = next((name for name in _YEAR_COLUMNS if name in keys), None)
    if dated and year:
        wanted[dated], year = year, None
    rows, notes = _rows(table, keys, wanted, dated)
    if not (series := list(_all_series(table, keys, rows))):
        raise InputError(f"{table.grid.source} has ages, but no numbers beside them.")
    series, year_notes = _of_year(series, year, table.grid)
    series = prefer(series if column is None else _named(series, column))
    _check_one_measure(series, table.grid)
    series = _of_sex(series, sex, table.grid)
    headings = " and ".join(repr(one.heading) for one in series if one.heading)
    said = ", ".join(filter(None, [headings, *notes, *year_notes]))
    source = f"{table.grid.source} ({said})" if said else table.grid.source
    sexes = [_without_totals(_entries(table, keys, one), table.grid) for one in series]
    return Chosen(table.grid, source, series[0].heading, series[0].measure, min(table.bands), sexes)


def _is_wordy(cells: Row) -> bool:
    texts = [cell.text for cell in cells if not is_missing(cell.text)]
    return 2 * sum(map(is_number, texts)) < len(texts)


def _rows(
    table: AgeTable, keys: Keys, wanted: Mapping[str, str], dated: str | None
) -> tuple[list[int], list[str]]:
    """Return the rows that have the `wanted` keys and the latest date, and words for them."""
    rows, notes = list(range(len(table.bands))), []
    for name, value in wanted.items():
        if name not in keys:
            raise unknown_name("choice", name, sorted({*keys, "year", "sex", "column", "sheet"}))
        found = dict.fromkeys(keys[name][row].text for row in rows)
        rows = [row for row in rows if plain_name(keys[name][row].text) == plain_name(value)]
        if not rows:
            raise unknown_name(name, value, found)
        notes.append(f"{name} {value}")
    if dated and len(years := {keys[dated][row].text for row in rows}) > 1:
        latest = max(years, key=lambda text: (re.findall(r"\d{4}", text), len(text), text))
        rows = [row for row in rows if keys[dated][row].text == latest]
        notes.append(f"{dated} {latest}, the latest of {len(years)}")
    return rows, notes


def _all_series(table: AgeTable, keys: Keys, rows: list[int]) -> Iterator[Series]:
    """Split each column of numbers by the measures and sexes that a long table has in its rows."""
    measures = next((keys[name] for name in _MEASURE_COLUMNS if name in keys), None)
    sexes = next((cells for name, cells in keys.items() if _holds_sexes(name, cells)), None)
    groups: dict[tuple[str, str], list[int]] = {}
    for row in rows:
        group = measures[row].text if measures else "", sexes[row].text if sexes else ""
        groups.setdefault(group, []).append(row)
    for number, (heading, cells) in enumerate(table.columns):
        if plain_name(heading) in keys or (number == 0 and not heading and len(table.columns) > 1):
            continue  # that is a key, or the index that pandas and R write
        for (label, sex_label), own in groups.items():
            measure, sex = _measure_and_sex(f"{label} {heading}")
            name = " ".join(filter(None, [label, heading, sex_label]))
            yield Series(name, measure, _sex(sex_label) or sex, {row: cells[row] for row in own})


def _holds_sexes(name: str, cells: Row) -> bool:
    found = {_sex(text) for text in {cell.text for cell in cells}}
    return name in _SEX_COLUMNS or found - {"both"} == {"male", "female"}


def _measure_and_sex(heading: str) -> tuple[str, str]:
    words = plain_name(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)).split("_")
    # The letters of m(x) and T(x) are no sexes.
    said = [word for word in words if word in _SEXES and (len(word) > 1 or "x" not in words)]
    sex = max((_SEXES[word] for word in said), default="")  # "all men" are male, not both
    return "_".join(word for word in words if word not in said), sex


def _sex(label: str) -> str:
    return _SEXES.get(plain_name(label).split("_")[0], label)


def _of_year(series: list[Series], year: str | None, grid: Grid) -> tuple[list[Series], list[str]]:
    """Take one year, where years head the columns."""
    years = sorted({word for one in series for word in one.measure.split("_") if is_year(word)})
    if year and not years:
        raise InputError(f"{grid.source} has no years to choose from. Leave out year.")
    if year and year not in years:
        raise unknown_name("year", year, years)
    if len(years) < 2:
        return series, []
    note = f"year {year}" if year else f"year {years[-1]}, the latest of {len(years)}"
    return [one for one in series if (year or years[-1]) in one.measure.split("_")], [note]


def _named(series: list[Series], column: str) -> list[Series]:
    """Return the series with this heading, or else those with these words in theirs."""
    name = plain_name(column)
    found = (
        [one for one in series if one.heading == column]
        or [one for one in series if name in (plain_name(one.heading), one.measure)]
        or [one for one in series if f"_{name}_" in f"_{plain_name(one.heading)}_"]
    )
    if not found:
        raise unknown_name("column", column, [one.heading for one in series])
    return found


def _check_one_measure(series: list[Series], grid: Grid) -> None:
    if len({one.measure for one in series}) > 1 or len({one.sex for one in series}) < len(series):
        names = ", ".join(repr(one.heading) for one in series)
        raise InputError(
            f"{grid.source} has several columns that may be meant: {names[:300]}. Keep one, or "
            'choose it, as in {table = "…", column = "…"}.'
        )


def _of_sex(series: list[Series], wanted: str | None, grid: Grid) -> list[Series]:
    by_sex = {one.sex or "both": one for one in series}
    sex = _sex(wanted or "both")
    if sex in by_sex:
        return [by_sex[sex]]
    if (sex == "both" and len(series) == 2) or (len(series) == 1 and not wanted):
        return series
    if not any(one.sex for one in series):
        raise InputError(f"{grid.source} has no sexes to choose from. Leave out sex.")
    raise unknown_name("sex", sex, by_sex)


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
            differ = (key for key, cells in keys.items() if cells[first].text != cells[row].text)
            raise InputError(
                f"Age {band} has two values, on {table.grid.place_of(series.cells[first])} and on "
                f"{table.grid.place_of(cell)}. Keep one, or choose rows, as in "
                f'{{table = "…", {next(differ, "heading")} = "…"}}.'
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
