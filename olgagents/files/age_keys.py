"""Choose the rows of a table by age by its keys: the columns that say what a row is about."""

import re
from collections.abc import Mapping

from olgagents.core.errors import unknown_name
from olgagents.files.tables.ages import AgeTable, is_year
from olgagents.files.tables.choices import matching
from olgagents.files.tables.grid import SEARCHED_CELLS, Grid, Row, plain_name
from olgagents.files.tables.numbers import is_missing, is_number
from olgagents.files.tables.panels import crosses

Keys = Mapping[str, Row]  # by their plain names

CHOICES = ("year", "sex", "column", "sheet", "age_column", "header_rows", "holds")
_MEN = "male males men man m männlich männer homme hommes hombres homens maschi mannen män"
_WOMEN = "female females women woman f w weiblich frauen femme femmes mujeres mulheres femmine"
_BOTH = "both total all unisex t sexes insgesamt zusammen ensemble ambos sexos totale totaal"
_SEXES = {
    **dict.fromkeys(_MEN.split(), "male"),
    **dict.fromkeys([*_WOMEN.split(), "vrouwen", "kvinnor"], "female"),
    **dict.fromkeys(_BOTH.split(), "both"),
}
_SEX_COLUMNS = ("sex", "gender", "geschlecht", "sexe", "sexo", "sesso")
_YEAR_COLUMNS = ("year", "period", "time", "time_period", "date")


def is_row_choice(grids: Mapping[str, Grid], name: str, value: object) -> bool:
    """Whether the file has a key of a choice's name with this value, whose rows are then meant."""
    sides = (side for grid in grids.values() for side in (grid, grid.transposed()))
    return any(
        any(plain_name(cell.text) == name for cell in line[:SEARCHED_CELLS])
        and matching((cell.text for cell in line), str(value))
        for side in sides
        for line in side.rows[:SEARCHED_CELLS]
    )


def is_wordy(cells: Row) -> bool:
    texts = [cell.text for cell in cells if not is_missing(cell.text)]
    return 2 * sum(map(is_number, texts)) < len(texts)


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
    """Return the rows that have the `wanted` keys and the latest date, and words for them."""
    rows, notes = list(range(len(table.bands))), []
    for name, value in wanted.items():
        if name not in keys:
            raise unknown_name("choice", name, sorted({*keys, *CHOICES} - {""}))
        found = dict.fromkeys(keys[name][row].text for row in rows)
        if not (spellings := matching(found, value)):
            raise unknown_name(name, value, found)
        rows = [row for row in rows if keys[name][row].text in spellings]
        notes.append(f"{name} {value}")
    if dated and len(years := {keys[dated][row].text for row in rows}) > 1:
        latest = max(years, key=lambda text: (re.findall(r"\d{4}", text), len(text), text))
        rows = [row for row in rows if keys[dated][row].text == latest]
        notes.append(f"{dated} {latest}, the latest of {len(years)}")
    return rows, notes


def holds_sexes(name: str, cells: Row) -> bool:
    found = {sex_of(text) for text in {cell.text for cell in cells}}
    return name in _SEX_COLUMNS or found - {"both"} == {"male", "female"}


def measure_and_sex(heading: str) -> tuple[str, str]:
    words = plain_name(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", heading)).split("_")
    # The letters of m(x) and T(x) are no sexes.
    said = [word for word in words if word in _SEXES and (len(word) > 1 or "x" not in words)]
    sex = max((_SEXES[word] for word in said), default="")  # "all men" are male, not both
    return "_".join(word for word in words if word not in said), sex


def sex_of(label: str) -> str:
    return _SEXES.get(plain_name(label).split("_")[0], label)
