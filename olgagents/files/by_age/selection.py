"""Open a table by age, and choose its rows by its keys: the columns that say what they are."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress

from olgagents.core.errors import InputError, unknown_name
from olgagents.files.by_age.axis import names_ages
from olgagents.files.by_age.columns import AgeTable, find_ages, is_year
from olgagents.files.tables.bands import band_of
from olgagents.files.tables.choices import (
    Given,
    in_braces,
    layout_of,
    matching,
    place_choice,
    table_choices,
)
from olgagents.files.tables.formats.source import find_table, read_grids
from olgagents.files.tables.grid import SEARCHED_CELLS, Grid, Layout, Row, plain_name
from olgagents.files.tables.numbers import is_missing, is_number
from olgagents.files.tables.panels import crosses, listed

Keys = Mapping[str, Row]  # by their plain names

CHOICES = ("year", "sex", "column", "sheet", "age_column", "header_rows", "holds")
_SEXES = {
    word: sex
    for sex, words in (
        ("male", "male males men man m homme hommes hombres homens maschi"),
        ("male", "männlich männliches männer mannen män"),
        ("female", "female females women woman f w femme femmes mujeres mulheres femmine"),
        ("female", "weiblich weibliches frauen vrouwen kvinnor"),
        ("both", "both total all unisex t sexes ensemble ambos sexos totale"),
        ("both", "insgesamt zusammen geschlecht geschlechter totaal"),
    )
    for word in words.split()
}
_SEX_COLUMNS = ("sex", "gender", "geschlecht", "sexe", "sexo", "sesso")
_MEASURE_COLUMNS = "indicator indic_de measure variable series statistic element"
_YEAR_COLUMNS = ("year", "period", "time", "time_period", "date")


def open_table(given: Given) -> tuple[AgeTable, dict[str, str], str | None]:
    """Return the table, the choices that are still to be made in it, and the choice `holds`."""
    path, choices = table_choices(given)
    sheet, grids = str(choices.pop("sheet")) if "sheet" in choices else None, {}
    with suppress(InputError):  # it comes again below, unless the choices cure it
        grids = read_grids(path, sheet, Layout())
    own = {
        name: choices.pop(name)
        for name in ("age_column", "header_rows", "holds")
        if name in choices and not _is_row_choice(grids, name, choices[name])
    }
    if (
        layout := layout_of(own.get("age_column"), own.get("header_rows"))
    ) != Layout() or not grids:
        grids = read_grids(path, sheet, layout)
    wanted = {name: str(value) for name, value in choices.items()}
    holds = None if own.get("holds") is None else str(own["holds"])
    return find_table(grids, find_ages, in_braces), wanted, holds


def _is_row_choice(grids: Mapping[str, Grid], name: str, value: object) -> bool:
    """Whether the file has a key of a choice's name with this value, whose rows are then meant."""
    sides = (side for grid in grids.values() for side in (grid, grid.transposed()))
    return any(
        any(plain_name(cell.text) == name for cell in line[:SEARCHED_CELLS])
        and matching((cell.text for cell in line), str(value))
        for side in sides
        for line in side.rows[:SEARCHED_CELLS]
    )


def is_wordy(cells: Row) -> bool:
    texts = Counter(cell.text for cell in cells).items()
    return sum(-n if is_number(text) else n for text, n in texts if not is_missing(text)) > 0


def key_columns(
    table: AgeTable, wanted: Mapping[str, str], column: str | None
) -> tuple[Keys, str | None]:
    """Return the keys, and the name of the one that has the year. `column` is known to be none."""
    keys, numeric = dict[str, Row](), {}
    for heading, cells in table.columns:
        name = plain_name(heading)
        if name in (*wanted, *_SEX_COLUMNS, *_YEAR_COLUMNS) or is_wordy(cells):
            # The OECD has codes and labels under one name, and either may be the one given.
            if not (
                name in wanted and matching((c.text for c in keys.get(name, ())), wanted[name])
            ):
                keys[name] = cells
        else:
            numeric[name] = cells
    coded = {
        name: cells
        for name, cells in numeric.items()
        if name
        and name != plain_name(column or "")
        and crosses(cells, table.bands)
        and (len({cell.text for cell in cells}) > 1 or _are_years(cells))
    }
    keys |= coded if len(coded) < len(numeric) else {}
    dates = [name for name in _YEAR_COLUMNS if name in keys]
    return keys, next(iter(dates or [name for name in keys if _are_years(keys[name])]), None)


def _are_years(cells: Row) -> bool:
    return all(map(is_year, {cell.text for cell in cells}))


def chosen_rows(
    table: AgeTable, keys: Keys, wanted: Mapping[str, str], dated: str | None
) -> tuple[list[int], list[str]]:
    """Return the rows that have the `wanted` keys and the latest date, and their dates in order."""
    rows = list(range(len(table.bands)))
    for name, value in wanted.items():
        if name not in keys:
            raise unknown_name("choice", name, sorted({*keys, *CHOICES} - {""}))
        found = dict.fromkeys(keys[name][row].text for row in rows)
        if not (spellings := matching(found, value)):
            raise unknown_name(name, value, found)
        rows = [row for row in rows if keys[name][row].text in spellings]
    if not dated:
        return rows, []
    dates = {keys[dated][row].text for row in rows}
    years = sorted(dates, key=lambda text: (re.findall(r"\d{4}", text), len(text), text))
    return [row for row in rows if keys[dated][row].text == years[-1]], years


def how_to_tell_apart(table: AgeTable, keys: Keys, first: int, row: int) -> str:
    """Advise the choice under which two rows of one age would not both be used."""
    for heading, cells in table.columns:
        if (
            names_ages(heading)
            and cells[first].text != cells[row].text
            and band_of(cells[row].text)
        ):
            choice = in_braces(age_column=place_choice(cells[row], table.across))
            return f"If the ages are under {heading!r}, say so with {choice}."
    others = ((plain_name(heading), cells) for heading, cells in table.columns)
    for name, cells in (*keys.items(), *others):
        values = dict.fromkeys(cell.text for cell in cells)
        if name and cells[first].text != cells[row].text and 2 * len(values) <= len(cells):
            choice = in_braces(**{name: cells[first].text})
            return f"Choose rows, as in {choice}, from {listed(values)}."
    return "Give each age once."


def measures_and_sexes(keys: Keys) -> tuple[Row | None, Row | None]:
    """Return the keys in which a long table names each row's measure and sex."""

    def holds_sexes(name: str) -> bool:
        found = {sex_of(text) for text in {cell.text for cell in keys[name]}}
        return name in _SEX_COLUMNS or found - {"both"} == {"male", "female"}

    measures = (keys[name] for name in _MEASURE_COLUMNS.split() if name in keys)
    return next(measures, None), next((keys[name] for name in keys if holds_sexes(name)), None)


def measure_and_sex(heading: str) -> tuple[str, str]:
    words = plain_name(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)).split("_")
    # The letters of m(x) and T(x) are no sexes.
    said = [word for word in words if word in _SEXES and (len(word) > 1 or "x" not in words)]
    sexes = {_SEXES[word] for word in said}
    sex = "both" if sexes >= {"male", "female"} else max(sexes, default="")  # "all men" are male
    return "_".join(word for word in words if word not in said), sex


def sex_of(label: str) -> str:
    return _SEXES.get(plain_name(label).split("_")[0], label)
