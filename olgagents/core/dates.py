"""The date of a reform as a user gives it: a period, or in a run with dates also a year."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from olgagents.core.checks import MAX_PERIODS, whole_number
from olgagents.core.errors import InputError, warn
from olgagents.core.timeline import Timeline

LATEST_DATE = 1000  # the last period of a scenario's reforms: half the longest horizon
_WRITTEN = re.compile(r"\s*(?:(period|year)\s*)?([+-]?\d{1,18})\s*", re.IGNORECASE)


class Date(NamedTuple):
    number: int
    unit: str | None  # "period" or "year", if the user said which

    @classmethod
    def read(cls, what: str, given: object, highest: int = MAX_PERIODS) -> "Date":
        """Take a whole number, or a text such as "year 2003" or "period 44"."""
        if not isinstance(given, str):
            return cls(whole_number(what, given, 0, highest), None)
        if not (found := _WRITTEN.fullmatch(given)):
            raise InputError(
                f'{what} must be a whole number, or a text such as "year 2003" or "period 44", not '
                f"{given!r}."
            )
        return cls(whole_number(what, int(found[2]), 0, highest), found[1] and found[1].lower())

    def __str__(self) -> str:
        return f"{self.unit or ''} {self.number}".strip()


def period_of(
    what: str, given: object, timeline: Timeline, last: int, surely_periods: int = -1
) -> int:
    """Return the period from 0 to `last` that a date names, and refuse one that could be two.

    Numbers up to `surely_periods` have always been taken as periods, and only get a warning.
    """
    number, unit = Date.read(what, given)
    as_year = number - (timeline.year or 0)
    if unit == "period":
        return whole_number(f"The period of {what}", number, 0, last)
    if not timeline:
        if unit is None and number <= last:
            return number
        raise InputError(
            f"{what} must be from 0 to {last}, not {given}. It can be a year only in a run with "
            "dates, which come from a history or from a shock table with a column of years."
        )
    is_period, is_year = unit is None and number <= last, 0 <= as_year <= last
    if is_period and is_year and as_year != number:
        could_be_a_year(what, number, f"period {number}", number <= surely_periods)
    if not (is_period or is_year):
        years = f"a year from {timeline.label(0)} to {timeline.label(last)}"
        raise InputError(f"{what} must be {years}, or from 0 to {last}, not {given}.")
    return number if is_period else as_year


def could_be_a_year(what: str, number: int, otherwise: str, settled: bool) -> None:
    """Refuse a number with two meanings, or only warn if its meaning is `settled` by older use."""
    either = f"{what} = {number} could be {otherwise} or the year {number}"
    advice = f'To be clear, give the date as "year {number}" or as "period N".'
    if not settled:
        raise InputError(f"{either}. {advice}")
    warn(f"{either}, and is read as the former. {advice}")


def reform_date(entry: Mapping[str, Any]) -> Date:
    """Return the date of a scenario's reform, whose size tells a year from a period."""
    number, unit = Date.read("at", entry["at"])
    return Date(number, unit or ("period" if number <= LATEST_DATE else "year"))


def needs_calendar(settings: Mapping[str, Any]) -> bool:
    """Whether a scenario with these settings has a reform that is dated by year."""
    listed = settings.get("reforms")
    entries = listed if isinstance(listed, list | tuple) else ()
    return any(reform_date(entry).unit == "year" for entry in entries)
