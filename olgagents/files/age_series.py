"""Choose the series of a table by age: one year, one measure, and one sex or both."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from olgagents.core.errors import InputError, unknown_name
from olgagents.files.tables.ages import AgeTable, Band, find_ages, is_year
from olgagents.files.tables.formats.source import find_table, read_grids
from olgagents.files.tables.grid import Cell, Grid, plain_name
from olgagents.files.tables.numbers import is_missing, is_number, read_numbers

_SEXES = {
    **dict.fromkeys(("male", "males", "men", "man", "m"), "male"),
    **dict.fromkeys(("female", "females", "women", "woman", "f", "w"), "female"),
    **dict.fromkeys(("both", "total", "all", "unisex", "t", "sexes"), "both"),
}
_SEX_COLUMNS = ("sex", "gender")
_YEAR_COLUMNS = ("year", "period", "time", "time_period", "date")


class Series(NamedTuple):
    heading: str
    measure: str  # the heading in plain words, without the sex
    sex: str
    cells: list[tuple[Band, Cell]]


class Chosen(NamedTuple):
    """One series, or one for each sex, by band. `notes` say what was chosen."""

    grid: Grid
    headings: list[str]
    measure: str
    values: list[dict[Band, tuple[float, Cell]]]
    notes: list[str]


def choose_series(
    given: str | Path | Mapping[str, Any], prefer: Callable[[list[Series]], list[Series]]
) -> Chosen:
    """`given` is a path, or has it as `table` beside a `sheet`, a `column` or any key's value.

    Unless it names a column, `prefer` narrows the series down to one measure.
    """
    choices = dict(given) if isinstance(given, Mapping) else {"table": given}
    if not isinstance(path := choices.pop("table", None), str | Path):
        raise InputError('Name the file, as in {table = "life.csv", year = 2017, sex = "female"}.')
    wanted, notes = (
        {plain_name(str(key)): str(value) for key, value in choices.items()},
        list[str](),
    )
    grids = read_grids(path, wanted.pop("sheet", None))
    table = find_table(grids, find_ages, 'Choose one, as in {table = "…", sheet = "…"}.')
    column, sex = wanted.pop("column", None), wanted.pop("sex", None)
    keys = {plain_name(name): cells for name, cells in table.columns if _is_key(name, cells)}
    year = None if "year" in keys else wanted.pop("year", None)
    series = _all_series(table, keys, _rows(table, keys, wanted, notes))
    if not series:
        raise InputError(f"{table.grid.source} has ages, but no numbers beside them.")
    series = _of_year(series, year, notes)
    series = prefer(series) if column is None else _named(series, column)
    if len({(one.measure, one.sex) for one in series}) < len(series) or (
        len({one.measure for one in series}) > 1
    ):
        names = ", ".join(dict.fromkeys(repr(one.heading) for one in series))
        raise InputError(
            f"{table.grid.source} has several columns that may be meant: {names[:300]}. Keep one, "
            'or choose it, as in {table = "…", column = "…"}.'
        )
    series = _of_sex(series, sex)
    values = [_by_band(table.grid, one, list(keys)) for one in series]
    return Chosen(table.grid, [one.heading for one in series], series[0].measure, values, notes)


def _is_key(name: str, cells: Sequence[Cell]) -> bool:
    texts = [cell.text for cell in cells if not is_missing(cell.text)]
    wordy = 2 * sum(map(is_number, texts)) < len(texts)
    return wordy or plain_name(name) in (*_SEX_COLUMNS, *_YEAR_COLUMNS)


def _rows(
    table: AgeTable, keys: Mapping[str, Sequence[Cell]], wanted: dict[str, str], notes: list[str]
) -> list[int]:
    rows = list(range(len(table.bands)))
    for name, value in wanted.items():
        if name not in keys:
            raise unknown_name("choice", name, [*keys, "sex", "column", "sheet"])
        found = dict.fromkeys(keys[name][row].text for row in rows)
        rows = [row for row in rows if plain_name(keys[name][row].text) == plain_name(value)]
        if not rows:
            raise unknown_name(name, value, found)
        notes.append(f"{name} {value}")
    for name in keys.keys() & set(_YEAR_COLUMNS):
        if len(years := {keys[name][row].text for row in rows}) > 1:
            rows = [row for row in rows if keys[name][row].text == max(years)]
            notes.append(f"{name} {max(years)}, the latest of {len(years)}")
    return rows


def _all_series(
    table: AgeTable, keys: Mapping[str, Sequence[Cell]], rows: list[int]
) -> list[Series]:
    by_sex: dict[str, list[int]] = {}
    sexes = next((keys[name] for name in _SEX_COLUMNS if name in keys), None)
    for row in rows:
        by_sex.setdefault(sexes[row].text if sexes else "", []).append(row)
    series = []
    for number, (heading, cells) in enumerate(table.columns):
        if plain_name(heading) in keys or (number == 0 and not heading and len(table.columns) > 1):
            continue  # that is a key, or the index that pandas and R write
        words = plain_name(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)).split("_")
        said = [word for word in words if word in _SEXES and (len(word) > 1 or "x" not in words)]
        measure = "_".join(word for word in words if word not in said)
        for label, own in by_sex.items():
            sex = _sex(label) if label else _SEXES[said[0]] if said else ""
            name = f"{heading} ({label})" if label else heading
            series.append(Series(name, measure, sex, [(table.bands[r], cells[r]) for r in own]))
    return series


def _sex(label: str) -> str:
    return _SEXES.get(plain_name(label).split("_")[0], label)


def _of_year(series: list[Series], year: str | None, notes: list[str]) -> list[Series]:
    """Take one year, where years head the columns."""
    years = sorted({word for one in series for word in one.measure.split("_") if is_year(word)})
    if year is not None and year not in years:
        raise unknown_name("year", year, years)
    if len(years) < 2:
        return series
    notes.append(f"year {year}" if year else f"year {years[-1]}, the latest of {len(years)}")
    return [one for one in series if (year or years[-1]) in one.measure.split("_")]


def _named(series: list[Series], column: str) -> list[Series]:
    found = [one for one in series if one.heading == column] or [
        one for one in series if plain_name(column) in (plain_name(one.heading), one.measure)
    ]
    if not found:
        raise unknown_name("column", column, [one.heading for one in series])
    return found


def _of_sex(series: list[Series], wanted: str | None) -> list[Series]:
    by_sex = {one.sex or "both": one for one in series}
    sex = "both" if wanted is None else _sex(wanted)
    if sex in by_sex:
        return [by_sex[sex]]
    if sex != "both" or len(series) > 2:
        raise unknown_name("sex", sex, by_sex)
    return series


def _by_band(grid: Grid, series: Series, keys: list[str]) -> dict[Band, tuple[float, Cell]]:
    name = series.heading or "Each value"
    numbers = read_numbers(grid, {name: [cell for _, cell in series.cells]})[name]
    values: dict[Band, tuple[float, Cell]] = {}
    for (band, cell), number in zip(series.cells, numbers, strict=True):
        if band in values and number is not None:
            others = [key for key in keys if key not in (*_SEX_COLUMNS, *_YEAR_COLUMNS)]
            remedy = (
                f'Choose rows, as in {{table = "…", {others[0]} = "…"}}.' if others else "Keep one."
            )
            raise InputError(
                f"Age {band.first} has two values, on {grid.place_of(values[band][1])} and on "
                f"{grid.place_of(cell)}. {remedy}"
            )
        if number is not None:
            values[band] = number, cell
    return values
