"""Date the labels of periods, and infer how often they come."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import pairwise
from statistics import median_low

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Cell, Grid
from olgagents.files.tables.labels import MONTHS, ROMAN, Fields, period_fields, stated_frequency

MONTHS_APART = {"annual": 12, "semiannual": 6, "quarterly": 3, "monthly": 1}
PERIODS_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12, "weekly": 52}
FREQUENCIES = (*PERIODS_A_YEAR, "daily")
MODEL_FREQUENCIES = {"year": "annual", "quarter": "quarterly"}


@dataclass(frozen=True, eq=False)
class Calendar:
    """A day in the period of each of a table's rows."""

    frequency: str
    days: Sequence[date]

    @cached_property
    def labels(self) -> list[str]:
        return [_label(day, self.frequency) for day in self.days]

    @cached_property
    def span(self) -> list[str]:
        """The labels of all periods from the first to the last, in order."""
        days, workdays = sorted(self.days), self.periods_a_year == 260
        filled = days[:1]
        for earlier, later in pairwise(days):
            skipped = _between(earlier, later, self.frequency) or []
            filled += [*(day for day in skipped if not workdays or day.weekday() < 5), later]
        return [_label(day, self.frequency) for day in filled]

    @property
    def periods_a_year(self) -> int:
        days_a_year = 260 if all(day.weekday() < 5 for day in self.days) else 365
        return PERIODS_A_YEAR.get(self.frequency, days_a_year)

    def of_rows(self, rows: Iterable[int]) -> "Calendar | None":
        """Return the calendar of some rows, if they come regularly at a lower frequency."""
        days = [self.days[row] for row in rows]
        if len(days) < 3 or 2 * len(days) > len(self.days) + 1:
            return None
        frequency = _frequency(_typical_step(days))
        if frequency is None or frequency == self.frequency or _misfit(days, frequency):
            return None
        lower = Calendar(frequency, days)
        return lower if len(days) >= 0.9 * len(lower.span) else None


def counted_calendar(frequency: str, periods: int) -> Calendar:
    """Return consecutive periods from the year 1, for rows that have no dates."""
    if frequency not in MONTHS_APART or periods > 9999 * PERIODS_A_YEAR[frequency]:
        raise InputError(f"{periods:,} rows of {frequency} data need a column of dates.")
    months = range(0, periods * MONTHS_APART[frequency], MONTHS_APART[frequency])
    return Calendar(frequency, [date(1 + month // 12, 1 + month % 12, 1) for month in months])


def joint_calendar(calendars: Sequence[Calendar], source: str) -> Calendar:
    """Return the periods of several calendars of one frequency, each once."""
    frequency, days = calendars[0].frequency, {day for one in calendars for day in one.days}
    if step := MONTHS_APART.get(frequency):
        days = {date(day.year, day.month - (day.month - 1) % step, 1) for day in days}
    if _misfit(list(days), frequency):
        raise InputError(f"The weeks of the series in {source} end on different days.")
    return Calendar(frequency, list(days))


def read_calendar(grid: Grid, cells: Sequence[Cell], expected: str | None = None) -> Calendar:
    """Date the periods of `cells`. Dates such as 01/04/1954 are tried both ways.

    The `expected` frequency decides only whether 1954:4 is a quarter, where that is in doubt.
    """
    fields = [_checked_fields(grid, cell) for cell in cells]
    stated = _stated_frequency(grid, cells, fields, expected)
    either_way = any("first" in one for one in fields)
    readings, failures = [], []
    for day_first in (False, True) if either_way else (False,):
        try:
            days = [
                _day(grid, *pair, stated, day_first) for pair in zip(cells, fields, strict=True)
            ]
        except InputError as error:
            failures.append(error)
            continue
        try:
            readings.append(_calendar(grid, cells, days, stated))
        except InputError as error:
            failures.insert(0, error)
    if not readings:
        raise failures[0]
    # Read the wrong way round, monthly dates are twelve days of January and a long gap.
    full = [one for one in readings if 2 * len(cells) > len(one.span)] or readings
    if full[0].labels != full[-1].labels:
        cell = next(
            c for c, f in zip(cells, fields, strict=True) if f.get("first") != f.get("second")
        )
        raise InputError(
            f"The dates are ambiguous: {cell.text!r} on {grid.line_of(cell)} may have the day or "
            "the month first. Write them as 1954-04-01."
        )
    return full[0]


def _checked_fields(grid: Grid, cell: Cell) -> Fields:
    fields = period_fields(cell.text)
    if fields is None:
        found = repr(cell.text[:60]) if cell.text else "nothing"
        raise InputError(
            f"Expected a period, such as 1954, 1954Q1 or 1954-01-31, but {grid.place_of(cell)} "
            f"has {found}."
        )
    if len(fields["year"]) == 2:
        raise InputError(
            f"The century of {cell.text!r} on {grid.line_of(cell)} is ambiguous. "
            "Write years with four digits."
        )
    return fields


def _stated_frequency(
    grid: Grid, cells: Sequence[Cell], fields: list[Fields], expected: str | None
) -> str | None:
    for cell, one in zip(cells, fields, strict=True):
        if stated_frequency(one) != stated_frequency(fields[0]):
            raise InputError(
                f"Periods of two kinds are mixed: {cells[0].text!r}, but {cell.text!r} on "
                f"{grid.place_of(cell)}. Write them all in one way."
            )
    # 1954:4 is a quarter if no later month ever comes, though the years go by.
    parts, quarters = {int(one.get("part", 0)) for one in fields}, {1, 2, 3, 4}
    if parts == quarters and len({one["year"] for one in fields}) > 1:
        return "quarterly"
    in_doubt = parts <= quarters and len(parts) > 1
    return expected if in_doubt and expected == "quarterly" else stated_frequency(fields[0])


def _day(grid: Grid, cell: Cell, fields: Fields, stated: str | None, day_first: bool) -> date:
    month, day = int(fields.get("month", 1)), int(fields.get("day", 1))
    if "first" in fields:
        month, day = (int(fields[key]) for key in ("first", "second")[:: -1 if day_first else 1])
    elif "name" in fields:
        month = MONTHS.index(fields["name"]) + 1
    elif "roman" in fields:
        month = 3 * ROMAN.index(fields["roman"]) + 1
    elif part := fields.get("quarter") or fields.get("half") or fields.get("part"):
        month = (int(part) - 1) * MONTHS_APART[stated or "monthly"] + 1
    with suppress(ValueError):
        return date(int(fields["year"]), month, day)
    raise InputError(f"{cell.text!r} on {grid.place_of(cell)} is not a date.")


def _calendar(grid: Grid, cells: Sequence[Cell], days: list[date], stated: str | None) -> Calendar:
    if stated is None and len(set(days)) < 2:
        raise InputError(f"{grid.source} has a single date, so its frequency is unknown.")
    if (frequency := stated or _frequency(_typical_step(days))) is None:
        raise InputError(
            f"The dates in {grid.source} are typically {_typical_step(days)} days apart, which is "
            "not daily, weekly, monthly, quarterly, semiannual or annual."
        )
    if pair := _misfit(days, frequency):
        earlier, later = (cells[row] for row in pair)
        same = _label(days[pair[0]], frequency) == _label(days[pair[1]], frequency)
        raise InputError(
            f"{later.text!r} on {grid.place_of(later)} "
            f"{'repeats the period' if same else 'is out of step with'} {earlier.text!r} on "
            f"{grid.place_of(earlier)}. The data look {frequency}; give each period once."
        )
    return Calendar(frequency, days)


def _misfit(days: Sequence[date], frequency: str) -> tuple[int, int] | None:
    """Return the first two rows that share a period or are out of step."""
    for earlier, later in pairwise(sorted(range(len(days)), key=days.__getitem__)):
        same = _label(days[earlier], frequency) == _label(days[later], frequency)
        if same or _between(days[earlier], days[later], frequency) is None:
            return earlier, later
    return None


def _typical_step(days: Iterable[date]) -> int:
    return median_low((later - earlier).days for earlier, later in pairwise(sorted(set(days))))


def _frequency(step: int) -> str | None:
    if step in (1, 7):
        return "daily" if step == 1 else "weekly"
    return next((name for name, n in MONTHS_APART.items() if abs(step - 30.4 * n) < 4), None)


def _between(earlier: date, later: date, frequency: str) -> list[date] | None:
    """Return the periods skipped between two dates, or None if the two are out of step."""
    start, end = earlier.toordinal(), later.toordinal()
    if frequency == "daily":
        return [date.fromordinal(day) for day in range(start + 1, end)]
    if frequency == "weekly":
        weeks = round((end - start) / 7)  # a holiday may move an observation by a day or two
        return [date.fromordinal(start + 7 * week) for week in range(1, weeks)] if weeks else None
    first, last = (12 * day.year + day.month - 1 for day in (earlier, later))
    step = MONTHS_APART[frequency]
    if (last - first) % step:
        return None
    return [date(month // 12, month % 12 + 1, 1) for month in range(first + step, last, step)]


def _label(day: date, frequency: str) -> str:
    if frequency not in MONTHS_APART:
        return day.isoformat()
    part = (day.month - 1) // MONTHS_APART[frequency] + 1
    ending = {"semiannual": f"H{part}", "quarterly": f"Q{part}", "monthly": f"-{part:02}"}
    return f"{day.year:04}{ending.get(frequency, '')}"
