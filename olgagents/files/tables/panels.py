"""Select from a table that holds several countries, or other units, by its keys."""

import shlex
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from olgagents.core.errors import InputError, unknown_name
from olgagents.files.tables.choices import matching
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
        values = {}
        for value in wanted or [""]:
            if not (spellings := matching(found, value)):
                raise InputError(
                    f"{tables[0].grid.source} has nothing with {name} = {value!r}. "
                    f"It has {listed(found)}."
                )
            values[frozenset(spellings)] = value
        tables = [part for table in tables for part in _selected(table, key, values)]
    return list(tables)


def listed(values: Iterable[str]) -> str:
    values = list(values)
    more = f" and {len(values) - SHOWN_VALUES:,} more" if len(values) > SHOWN_VALUES else ""
    return ", ".join(values[:SHOWN_VALUES]) + more


def _row_keys(table: Table) -> dict[str, list[int]]:
    """Return the columns by their headings. The OECD has codes and labels under one name."""
    keys: dict[str, list[int]] = {}
    for row in () if table.across else table.above:
        for i in table.columns:
            if name := plain_name(row[i].text):
                keys.setdefault(name, []).append(i)
    return keys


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
        return [cell.text for i in columns[key] for cell in table.cells(i)]
    return _series_keys(table).get(key, {}).values()


def _selected(table: Table, key: str, values: Mapping[frozenset[str], str]) -> Iterable[Table]:
    """`values` has each wanted value under the ways in which the file spells it."""
    if columns := _row_keys(table).get(key):
        for spellings, value in values.items():
            rows = [
                n
                for n, row in enumerate(table.body)
                if any(row[i].text in spellings for i in columns)
            ]
            if rows:
                yield replace(
                    table,
                    body=[table.body[row] for row in rows],
                    periods=[table.periods[row] for row in rows if table.periods],
                    columns=[i for i in table.columns if i not in columns],
                    group=plain_name(f"{table.group} {value if len(values) > 1 else ''}"),
                )
    elif key in (keys := _series_keys(table)):
        if kept := [i for i, entry in keys[key].items() if any(entry in s for s in values)]:
            yield replace(table, columns=kept)
    else:
        yield table


def refuse_panel(table: Table) -> None:
    """If periods repeat and some columns tell the repeats apart, name those and their values."""
    periods = [cell.text for cell in table.periods]
    rows: list[tuple[str, ...]] = [(period,) for period in periods]
    if len(set(rows)) == len(rows) or not table.above:
        return
    keys = {}
    for i in table.columns:
        cells, heading = table.cells(i), table.above[-1][i].text
        told = [(*row, cell.text) for row, cell in zip(rows, cells, strict=True)]
        if heading and _is_key(cells, periods) and len(set(told)) > len(set(rows)):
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


def _is_key(cells: Row, periods: Sequence[str]) -> bool:
    texts = {cell.text for cell in cells}
    codes = all(text.isdecimal() or is_period(text) or not is_number(text) for text in texts)
    return (codes and 2 * len(texts) <= len(cells)) or crosses(cells, periods)


def crosses(cells: Row, labels: Sequence[Hashable]) -> bool:
    """Whether each value comes with most of the ages or periods, as a key's do and no series'."""
    pairs = {(cell.text, label) for cell, label in zip(cells, labels, strict=True)}
    return 2 * len(pairs) > len({text for text, _ in pairs}) * len(set(labels))
