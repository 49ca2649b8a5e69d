"""Read the labels of periods, and infer how often they come."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from itertools import pairwise
from statistics import median_low

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Cell, Grid

MONTHS_APART = {"annual": 12, "semiannual": 6, "quarterly": 3, "monthly": 1}
PERIODS_A_YEAR = {"annual": 1, "semiannual": 2, "quarterly": 4, "monthly": 12, "weekly": 52}
_ROMAN = ("i", "ii", "iii", "iv")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_Y = r"(?P<year>[12]\d{3})"
_YY = r"(?P<year>[12]\d{3}|\d\d)"
_GAP = r"[-/.:_, ]*"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_TIME = r"(?:[t, ]+\d\d?:\d\d[\d:.]* ?(?:[ap]m)? ?(?:z|utc|[+-][\d:]+)?)?"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"{_Y}(?:[.,]0+)?",
        rf"{_Y}{_GAP}q ?0?(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4]){_GAP}{_YY}",
        rf"(?P<quarter>[1-4])q{_GAP}{_YY}",
        rf"{_Y}{_GAP}(?P<roman>i{{1,3}}|iv)",
        rf"{_Y}{_GAP}[hs](?P<half>[12])",
        rf"{_Y}{_GAP}m(?P<month>\d\d?)",
        rf"{_Y}[-/:](?P<part>\d\d?)",
        rf"(?P<month>\d\d?)[-/]{_Y}",
        rf"{_Y}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
        rf"{_NAME}{_GAP}{_YY}",
        rf"{_Y}(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?(?P<day>\d\d?){_TIME}",
        r"(?P<year>(?:18|19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YY}{_TIME}",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YY}{_TIME}",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]+{_YY}{_TIME}",
    )
]

Fields = dict[str, str]


@dataclass(frozen=True)
class Calendar:
    """Consecutive periods. `rows[i]` is the table's row for `labels[i]`, or None if it has none."""

    frequency: str
    periods_a_year: int
    labels: tuple[str, ...]
    rows: tuple[int | None, ...]


def period_fields(text: str) -> Fields | None:
    text = text.lower().replace("–", "-").removeprefix("'")
    for form in _FORMS:
        if match := form.fullmatch(text):
            return {key: value for key, value in match.groupdict().items() if value}
    return None


def is_period(text: str) -> bool:
    return period_fields(text) is not None


def read_calendar(grid: Grid, cells: Sequence[Cell]) -> Calendar:
    """Put the periods of `cells` in order. Dates such as 01/04/1954 are tried both ways."""
    fields = [_checked_fields(grid, cell) for cell in cells]
    stated = _stated_frequency(grid, cells, fields)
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
    full = [one for one in readings if 2 * len(cells) > len(one.labels)]
    if len(set(full or readings)) > 1:
        cell = next(
            c for c, f in zip(cells, fields, strict=True) if f.get("first") != f.get("second")
        )
        raise InputError(
            f"The dates are ambiguous: {cell.text!r} on {grid.line_of(cell)} may have the day or "
            "the month first. Write them as 1954-04-01."
        )
    return (full or readings)[0]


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


def _stated_frequency(grid: Grid, cells: Sequence[Cell], fields: list[Fields]) -> str | None:
    """Return the frequency that the labels spell out, or None for months and dates."""

    def stated(one: Fields) -> str | None:
        if "quarter" in one or "roman" in one:
            return "quarterly"
        return "semiannual" if "half" in one else "annual" if len(one) == 1 else None

    for cell, one in zip(cells, fields, strict=True):
        if stated(one) != stated(fields[0]):
            raise InputError(
                f"Periods of two kinds are mixed: {cells[0].text!r}, but {cell.text!r} on "
                f"{grid.place_of(cell)}. Keep one frequency in a file."
            )
    # 1954:4 is a quarter if no later month ever comes, though the years go by.
    parts = {int(one.get("part", 0)) for one in fields}
    if parts == {1, 2, 3, 4} and len({one["year"] for one in fields}) > 1:
        return "quarterly"
    return stated(fields[0])


def _day(grid: Grid, cell: Cell, fields: Fields, stated: str | None, day_first: bool) -> date:
    month, day = int(fields.get("month", 1)), int(fields.get("day", 1))
    if "first" in fields:
        month, day = (int(fields[key]) for key in ("first", "second")[:: -1 if day_first else 1])
    elif "name" in fields:
        month = _MONTHS.index(fields["name"]) + 1
    elif "roman" in fields:
        month = 3 * _ROMAN.index(fields["roman"]) + 1
    elif part := fields.get("quarter") or fields.get("half") or fields.get("part"):
        month = (int(part) - 1) * MONTHS_APART[stated or "monthly"] + 1
    with suppress(ValueError):
        return date(int(fields["year"]), month, day)
    raise InputError(f"{cell.text!r} on {grid.place_of(cell)} is not a date.")


def _calendar(grid: Grid, cells: Sequence[Cell], days: list[date], stated: str | None) -> Calendar:
    order = sorted(range(len(days)), key=days.__getitem__)
    frequency = stated or _frequency(grid, sorted(set(days)))
    workdays = frequency == "daily" and all(day.weekday() < 5 for day in days)
    labels, rows = [_label(days[order[0]], frequency)], list[int | None](order[:1])
    for earlier, later in pairwise(order):
        label = _label(days[later], frequency)
        skipped = _between(days[earlier], days[later], frequency)
        if label == labels[-1] or skipped is None:
            problem = "repeats the period" if label == labels[-1] else "is out of step with"
            raise InputError(
                f"{cells[later].text!r} on {grid.place_of(cells[later])} {problem} "
                f"{cells[earlier].text!r} on {grid.place_of(cells[earlier])}. "
                f"The data look {frequency}; give each period once."
            )
        skipped = [day for day in skipped if not workdays or day.weekday() < 5]
        labels += [*(_label(day, frequency) for day in skipped), label]
        rows += [*[None] * len(skipped), later]
    periods_a_year = PERIODS_A_YEAR.get(frequency, 260 if workdays else 365)
    return Calendar(frequency, periods_a_year, tuple(labels), tuple(rows))


def _frequency(grid: Grid, days: list[date]) -> str:
    if len(days) < 2:
        raise InputError(f"{grid.source} has a single date, so its frequency is unknown.")
    step = median_low((later - earlier).days for earlier, later in pairwise(days))
    if step in (1, 7):
        return "daily" if step == 1 else "weekly"
    for frequency, months in MONTHS_APART.items():
        if abs(step - 30.4 * months) < 4:
            return frequency
    raise InputError(
        f"The dates in {grid.source} are typically {step} days apart, which is not daily, "
        "weekly, monthly, quarterly, semiannual or annual."
    )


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
    return {
        "annual": f"{day.year}",
        "semiannual": f"{day.year}H{(day.month + 5) // 6}",
        "quarterly": f"{day.year}Q{(day.month + 2) // 3}",
        "monthly": f"{day.year}-{day.month:02}",
    }.get(frequency, day.isoformat())
