"""Select from a table that holds several countries, or other units, by its keys."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from olgagents.core.errors import InputError, unknown_name
from olgagents.files.tables.grid import Row, plain_name
from olgagents.files.tables.labels import is_period
from olgagents.files.tables.layout import Table
from olgagents.files.tables.numbers import is_number

Where = Mapping[str, Any]
SHOWN_VALUES = 12


def select(tables: Sequence[Table], where: Where) -> list[Table]:
    """Keep the rows or series whose keys have the wanted values. Each value's rows are a table."""
    for name, given in where.items():
        lone = isinstance(given, str) or not isinstance(given, Iterable)
        wanted = [str(value) for value in ([given] if lone else given)]
        key = plain_name(str(name))
        known = [known for table in tables for known in (*_row_keys(table), *_series_keys(table))]
        if key not in known:
            error = unknown_name("column to select by,", name, dict.fromkeys(known))
            raise InputError(f"In {tables[0].grid.source}: {error}")
        found = dict.fromkeys(value for table in tables for value in _values(table, key))
        for value in wanted or [""]:
            if _plain(value) not in map(_plain, found):
                raise InputError(
                    f"{tables[0].grid.source} has nothing with {name} = {value!r}. "
                    f"It has {listed(found)}."
                )
        values = list(dict.fromkeys(map(_plain, wanted)))
        tables = [part for table in tables for part in _selected(table, key, values)]
    return list(tables)


def _plain(value: str) -> str:
    return value.strip() if is_number(value) else plain_name(value) or value


def listed(values: Iterable[str]) -> str:
    values = list(values)
    more = f" and {len(values) - SHOWN_VALUES:,} more" if len(values) > SHOWN_VALUES else ""
    return ", ".join(values[:SHOWN_VALUES]) + more


def _row_keys(table: Table) -> dict[str, int]:
    """Return the columns by their headings, if the table is a list of observations."""
    rows = () if table.across else table.above
    return {name: i for row in rows for i in table.columns if (name := plain_name(row[i].text))}


def _series_keys(table: Table) -> dict[str, dict[int, str]]:
    """Return each series' entry in the header's labelled rows. Eurostat packs them: `unit,geo`."""
    keys = {}
    for row in table.above:
        label = table.label(row).text.partition("\\")[0]
        entries = {
            i: row[i].text.split(",") if "," in label else [row[i].text] for i in table.columns
        }
        for place, name in enumerate(map(plain_name, label.split(","))):
            if name:
                keys[name] = {i: parts[place] for i, parts in entries.items() if place < len(parts)}
    return keys


def _values(table: Table, key: str) -> Iterable[str]:
    if key in (columns := _row_keys(table)):
        return [cell.text for cell in table.cells(columns[key])]
    return _series_keys(table).get(key, {}).values()


def _selected(table: Table, key: str, values: list[str]) -> Iterable[Table]:
    if key in (columns := _row_keys(table)):
        entries = [_plain(cell.text) for cell in table.cells(columns[key])]
        for value in values:
            if rows := [row for row, entry in enumerate(entries) if entry == value]:
                yield replace(
                    table,
                    body=[table.body[row] for row in rows],
                    periods=[table.periods[row] for row in rows if table.periods],
                    columns=[i for i in table.columns if i != columns[key]],
                    group=plain_name(f"{table.group} {value if len(values) > 1 else ''}"),
                )
    elif key in (keys := _series_keys(table)):
        if kept := [i for i, entry in keys[key].items() if _plain(entry) in values]:
            yield replace(table, columns=kept)
    else:
        yield table


def refuse_panel(table: Table) -> None:
    """If periods repeat and some columns tell the repeats apart, name those and their values."""
    rows: list[tuple[str, ...]] = [(cell.text,) for cell in table.periods]
    if len(set(rows)) == len(rows) or not table.above:
        return
    keys = {}
    for i in table.columns:
        cells, heading = table.cells(i), table.above[-1][i].text
        told = [(*row, cell.text) for row, cell in zip(rows, cells, strict=True)]
        if heading and _is_key(cells) and len(set(told)) > len(set(rows)):
            rows, keys[plain_name(heading)] = told, list(dict.fromkeys(c.text for c in cells))
    if keys:
        each = "; ".join(f"{name}: {listed(values)}" for name, values in keys.items())
        options = " ".join(
            f"--where {shlex.quote(f'{name}={values[0]}')}" for name, values in keys.items()
        )
        raise InputError(
            f"{table.grid.source} has several rows for a period, one for each {each}. "
            f"Choose among them, as with {options} (where= of read_data)."
        )


def _is_key(cells: Row) -> bool:
    texts = {cell.text for cell in cells}
    codes = all(text.isdecimal() or is_period(text) or not is_number(text) for text in texts)
    return codes and 2 * len(texts) <= len(cells)
