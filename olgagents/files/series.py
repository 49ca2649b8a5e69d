"""Choose series from a user's tables, and put each on its own dates in one frame."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import polars as pl

from olgagents.core.errors import InputError, unknown_name, warn
from olgagents.files.tables.axes import find_tables
from olgagents.files.tables.choices import as_options
from olgagents.files.tables.formats.source import Source, find_table, read_grids
from olgagents.files.tables.grid import Grid, Layout, NoTableError, plain_name
from olgagents.files.tables.layout import Table, other_periods, undated_table
from olgagents.files.tables.names import Column, named_columns
from olgagents.files.tables.numbers import is_missing, read_numbers
from olgagents.files.tables.panels import Where, listed, refuse_panel, select
from olgagents.files.tables.periods import Calendar, counted_calendar, joint_calendar, read_calendar
from olgagents.files.tables.reshaping import PARTS, blocks

Columns = Mapping[str, str] | Iterable[str] | None
_CHOOSE = "Choose with --frequency {} (frequency= of read_data). None is converted to another."


class MissingSeriesError(InputError):
    """Series that were asked for, `missing` by the asker's names, are not among those `known`."""

    source: str
    missing: Sequence[str]
    known: Sequence[str]
    frequencies: Sequence[str]


@dataclass(frozen=True)
class Reading:
    """`period` and the chosen series, with notes on what else the source holds."""

    frame: pl.DataFrame
    calendar: Calendar
    source: str
    notes: list[str]


@dataclass(frozen=True)
class _Series:
    column: Column
    calendar: Calendar

    @cached_property
    def own(self) -> "_Series":
        """The series at its own frequency: GDP may fill every third row of a monthly table."""
        cells = self.column.cells
        rows = [row for row, cell in enumerate(cells) if not is_missing(cell.text)]
        if (lower := self.calendar.of_rows(rows)) is None:
            return self
        return _Series(replace(self.column, cells=[cells[row] for row in rows]), lower)


_Named = list[tuple[str, _Series]]


def read_series(
    source: Source,
    columns: Columns,
    sheet: str | None,
    frequency: str | None,
    where: Where,
    layout: Layout,
) -> Reading:
    tables = select(_tables(read_grids(source, sheet, layout), frequency, layout), where)
    grid, asked, notes, found = tables[0].grid, _as_mapping(columns), [], []
    by_year = frequency == "annual" or any(plain_name(name) in PARTS for name in asked.values())
    for table in tables:
        part, remarks = _series_of(table, frequency, by_year, len(tables) > 1 and not table.group)
        found += part
        notes += remarks
    if columns is None:
        named = _all(found, grid, quiet=bool(where))
    else:
        named = _asked_for(_told_apart(found), asked, grid, frequency)
    chosen = _at_one_frequency(named, frequency, grid, notes)
    calendars = list(dict.fromkeys(series.calendar for series in chosen.values()))
    calendar = joint_calendar(calendars, grid.source)
    numbers = read_numbers(grid, {name: series.column.cells for name, series in chosen.items()})
    values = {}
    for name, series in chosen.items():
        dated = dict(zip(series.calendar.labels, numbers[name], strict=True))
        values[name] = pl.Series([dated.get(label) for label in calendar.span], dtype=pl.Float64)
    frame = pl.DataFrame({"period": calendar.span, **values})
    return Reading(frame, calendar, grid.source, list(dict.fromkeys(notes)))


def _tables(grids: dict[str, Grid], frequency: str | None, layout: Layout) -> list[Table]:
    try:
        return find_table(grids, find_tables, as_options)
    except NoTableError:
        if frequency is None or layout.axis is not None:
            raise
    return [find_table(grids, undated_table, as_options)]


def _series_of(
    table: Table, frequency: str | None, by_year: bool, one_of_several: bool
) -> tuple[list[_Series], list[str]]:
    refuse_panel(table)
    columns, notes = named_columns(table)
    if table.axis is None:
        calendar = counted_calendar(frequency or "", len(table.body))
        notes.append("The rows have no dates, so they are counted from the year 1.")
        return [_Series(column, calendar) for column in columns], notes
    parts, remarks = blocks(table, columns, by_year)
    series = []
    for block in parts:
        try:
            calendar = read_calendar(table.grid, block.periods, frequency)
        except InputError as error:
            raise InputError(f"{error}{other_periods(table)}") from None
        series += [_Series(column, calendar) for column in block.columns]
        if block.periods is table.periods and (written := table.respelling()):
            notes.append(
                f"Periods such as {written[1]!r} were read as {calendar.labels[written[0]]}."
            )
    if one_of_several:
        names = listed(column.name for column in columns if not column.fault)
        notes.append(f"The dates of {names} are in {table.place_of_column(table.axis)}.")
    return series, notes + remarks


def _told_apart(found: list[_Series]) -> list[_Series]:
    """Give the series that share both name and frequency their codes, or else a suffix."""
    counts = Counter((one.column.name, one.calendar.frequency) for one in found)
    codes = Counter(name for one in found for name in (one.column.code, one.column.name))

    def renamed(column: Column) -> Column:
        placed = f"{column.name}_{column.suffix}"
        name = column.code if column.code and codes[column.code] == 1 else placed
        return replace(column, name=name, aliases=column.aliases | {placed})

    return [
        one
        if counts[one.column.name, one.calendar.frequency] == 1
        else replace(one, column=renamed(one.column))
        for one in found
    ]


def _all(found: list[_Series], grid: Grid, quiet: bool) -> _Named:
    """Take every readable series. A selection is `quiet` about the other keys of its panel."""
    # If none is readable, reading one will name the cell.
    readable = [one for one in found if not one.column.fault] or found[:1]
    for one in found:
        if one.column.fault and not (quiet and len({c.text for c in one.column.cells}) == 1):
            warn(one.column.fault)
    named = _told_apart(readable)
    pairs = ((a.column, b.column) for a, b in zip(readable, named, strict=True))
    if repeated := {a.name: 0 for a, b in pairs if b.name not in (a.name, a.code)}:
        warn(
            f"{grid.source} has several series named {listed(repeated)}. Each was given its place "
            "in the file as a suffix. --where NAME=VALUE keeps those of one country, say, and "
            "--header-rows FIRST-LAST joins the rows of a header into names."
        )
    return [(one.column.name, one) for one in named]


def _as_mapping(columns: Columns) -> Mapping[str, str]:
    if isinstance(columns, Mapping):
        return columns
    return {name: name for name in ([columns] if isinstance(columns, str) else columns or ())}


def _asked_for(
    found: list[_Series], columns: Mapping[str, str], grid: Grid, frequency: str | None
) -> _Named:
    if not columns:
        raise InputError("columns is empty. Name a series, or leave it out to read them all.")
    chosen: dict[str, list[_Series]] = {}
    for ours, theirs in columns.items():
        if plain_name(ours) in ("", "period", *chosen):
            raise InputError(f"A series cannot be named {ours!r}: the name is empty or taken.")
        chosen[plain_name(ours)] = _matches(found, theirs, grid, frequency)
    if missing := [ours for ours in columns if not chosen[plain_name(ours)]]:
        known = list(dict.fromkeys(one.column.name for one in found if not one.column.fault))
        cause = unknown_name("series", columns[missing[0]], known)
        error = MissingSeriesError(f"In {grid.source}: {cause}")
        error.source, error.missing, error.known = grid.source, missing, known
        error.frequencies = list(dict.fromkeys(one.own.calendar.frequency for one in found))
        raise error
    return [(name, one) for name, matches in chosen.items() for one in matches]


def _matches(found: list[_Series], asked: str, grid: Grid, frequency: str | None) -> list[_Series]:
    """Return the series of a name, or else of a heading: at most one for each frequency."""
    name = plain_name(asked)
    matches = [one for one in found if one.column.name == name]
    matches = matches or [one for one in found if name in one.column.aliases]
    matches = [one for one in matches if not one.column.fault] or matches
    if len({one.calendar.frequency for one in matches}) < len(matches):
        raise InputError(
            f"{asked!r} stands above several series in {grid.source}: "
            f"{listed(one.column.name for one in matches)}. Name one of them, or narrow the table "
            "with --where NAME=VALUE (where= of read_data)."
        )
    kept = [one for one in matches if frequency in (None, one.own.calendar.frequency)]
    if matches and not kept:
        has = " and ".join(one.own.calendar.frequency for one in matches)
        raise InputError(
            f"{asked} in {grid.source} is {has}, not {frequency}, and is not converted."
        )
    return kept


def _at_one_frequency(
    named: _Named, frequency: str | None, grid: Grid, notes: list[str]
) -> dict[str, _Series]:
    groups: dict[str, _Named] = defaultdict(list)
    for name, series in named:
        groups[series.own.calendar.frequency].append((name, series.own))
    held = {kind: f"{kind} ({listed(name for name, _ in groups[kind])})" for kind in groups}
    choose = _CHOOSE.format(" or ".join(groups))
    if frequency in groups or (frequency is None and len(groups) == 1):
        kept = groups[frequency or next(iter(groups))]
        notes += [
            f"The {held[kind]} data are left out." for kind in groups if groups[kind] is not kept
        ]
    elif frequency is None and len({series.calendar.frequency for _, series in named}) == 1:
        kept, table = named, named[0][1].calendar.frequency
        for kind in groups.keys() - {table}:
            names, verb = listed(n for n, _ in groups[kind]), "are" if groups[kind][1:] else "is"
            warn(f"In {grid.source}, {names} {verb} {kind} in a {table} table. {choose}")
    else:
        lacking = f", but none that are {frequency}" if frequency else ""
        raise InputError(f"{grid.source} has {' and '.join(held.values())} data{lacking}. {choose}")
    if len(dict(kept)) < len(kept):
        raise InputError(f"Give each series in {grid.source} a name of its own.")
    return dict(kept)
