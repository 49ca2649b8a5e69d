"""Read earnings or survival from a user's table by age, and say how it was read."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

from olgagents.core.errors import InputError
from olgagents.files.age_series import Chosen, Entry, Series, choose_series
from olgagents.files.tables.ages import OLDEST, Band
from olgagents.files.text import warn

_EARNINGS = re.compile(r"earn|wage|income|salar|pay|efficien|productiv")
_COUNTS = re.compile(r"(^|_)(number|count|earners)(_|$)")
_LOGS = re.compile(r"(^|_)(ln|log)")
# A life table's columns, in order of preference. The first match says what a heading is.
_LIFE_COLUMNS = {
    "l": r"(^|_)l_?x?(_|$)|^(?!.*(prob|chance)).*(survivors|surviving|lives|alive)",
    "q": r"(^|_)n?_?q_?x?(_|$)|(prob|chance).*(death|dying)|death.*prob|mortality",
    "p": r"(^|_)n?_?p_?x?(_|$)|surviv",
}
_MEANINGS = {"l": "survivors", "q": "the chance of dying", "p": "the chance of surviving"}
_YEARS_LIVED = re.compile(r"\bn?L[_ (]?x\b|(?i:person.years)")  # L(x), with a capital
_CHANCE = re.compile(r"(^|_)n?_?[pq]_?x?(_|$)|prob|chance")
_HOW_TO_HEAD = "Head it q for the chance of dying, p for that of surviving, or l for survivors."
# Falling numbers that start lower may be life expectancies or percentages.
_SMALLEST_COHORT = 1000


def read_profile(
    name: str, given: str | Path | Mapping[str, Any], ages: range, working_years: int
) -> list[float]:
    """Return `earnings` or `survival` for a life of `ages`, which are years of life."""
    if name == "earnings":
        chosen = choose_series(given, _earnings_columns)
        values, how = _earnings(chosen, ages, working_years)
    else:
        chosen = choose_series(given, _life_columns)
        values, how = _survival(chosen, ages)
    warn(f"{name} was read from {chosen.source}: {how}.")
    return values


def _by_age(entries: list[Entry]) -> dict[int, Entry]:
    return {age: entry for entry in entries for age in range(entry.band.first, entry.band.last + 1)}


def _has_bands(chosen: Chosen, ages: range) -> bool:
    return any(age in ages and x.band.width > 1 for age, x in _by_age(chosen.sexes[0]).items())


def _require(chosen: Chosen, found: Mapping[int, object], needed: range) -> None:
    gaps: list[Band] = []
    for age in needed:
        if age not in found:
            first = gaps.pop().first if gaps and gaps[-1].last == age - 1 else age
            gaps.append(Band(first, age))
    if gaps:
        listed = ", ".join(map(str, gaps[:5])) + (" and more" if gaps[5:] else "")
        raise InputError(
            f"{chosen.source} has no value at age {listed}. One is needed for each age from "
            f"{needed[0]} to {needed[-1]}. Give every year, or bands such as 25-34 with no gap."
        )


def _counted_from(first: int, chosen: Chosen, ages: range) -> InputError:
    return InputError(
        f"The ages in {chosen.source} start at {first}, as if they were the model's. A table "
        f"counts years of life, in which the model's age 1 is {ages[0]}."
    )


def _earnings_columns(series: list[Series]) -> list[Series]:
    amounts = [one for one in series if not _COUNTS.search(one.measure)] or series
    return [one for one in amounts if _EARNINGS.search(one.measure)] or amounts


def _earnings(chosen: Chosen, ages: range, working_years: int) -> tuple[list[float], str]:
    if _LOGS.search(chosen.measure):
        raise InputError(f"{chosen.source} is in logs. Give levels.")
    for band, value, _ in chosen.sexes[0][:1]:
        if band.last <= 1 and value > 0:
            raise _counted_from(band.first, chosen, ages)
    working, sexes = ages[:working_years], list(map(_by_age, chosen.sexes))
    for found in sexes:
        _require(chosen, found, working)
        for _, value, cell in (found[age] for age in working):
            if value <= 0:
                place = chosen.grid.place_of(cell)
                raise InputError(f"Earnings must be positive, but {place} has {cell.text!r}.")
    # Later ages are kept as far as they go, for a reform that delays retirement.
    kept = takewhile(lambda age: all(age in one and one[age].value > 0 for one in sexes), ages)
    sums = [sum(found[age].value for found in sexes) for age in kept]
    mean = math.fsum(sums[:working_years]) / working_years
    how = [f"ages {ages[0]} to {ages[len(sums) - 1]}"]
    if _has_bands(chosen, working):
        how.append("the same within each band")
    if len(sexes) > 1:
        how.append("the simple mean of the sexes")
    how.append(f"scaled to a mean of 1 over {working[0]} to {working[-1]}")
    return [total / mean for total in sums], ", ".join(how)


def _life_columns(series: list[Series]) -> list[Series]:
    for kind in _LIFE_COLUMNS:
        if found := [one for one in series if _kind_by_heading(one) == kind]:
            return found
    return series


def _kind_by_heading(series: Series | Chosen) -> str | None:
    kinds = (kind for kind, words in _LIFE_COLUMNS.items() if re.search(words, series.measure))
    return None if _YEARS_LIVED.search(series.heading) else next(kinds, None)


def _kind(chosen: Chosen) -> str:
    """Say whether the series is l, q or p, by its heading or, if that says little, its numbers."""
    kind, entries = _kind_by_heading(chosen), chosen.sexes[0]
    numbers = [entry.value for entry in entries]
    falling = numbers == sorted(numbers, reverse=True)
    unheaded = not chosen.measure.strip("_0123456789")
    if (unheaded or kind == "p") and falling and numbers[0] >= _SMALLEST_COHORT:
        return "l"
    if unheaded and numbers[0] < numbers[-1] <= 1:
        return "q"
    if kind is None:
        raise InputError(f"Cannot tell what {chosen.source} holds. {_HOW_TO_HEAD}")
    if kind == "p" and falling and "surviv" in chosen.measure:
        # No population's yearly chance is so low before 80.
        too_low = any(entry.value < 0.85 for entry in entries if entry.band.first <= 80)
        if too_low or (numbers[0] == 1 and numbers.count(1) == 1):
            raise InputError(
                f"{chosen.source} looks like the share still alive at each age. If so, head it l. "
                "If it is the chance of living on to the next age, head it p."
            )
    return kind


def _survival(chosen: Chosen, ages: range) -> tuple[list[float], str]:
    if chosen.youngest == Band(1, 1):
        raise _counted_from(1, chosen, ages)
    for entries in chosen.sexes:
        _require(chosen, _by_age(entries), ages[:-1])
    kind, banded = _kind(chosen), _has_bands(chosen, ages[:-1])
    sexes = [
        _survivors(chosen, entries, ages)
        if kind == "l"
        else _compounded(chosen, entries, ages, kind)
        for entries in chosen.sexes
    ]
    if banded and kind != "l" and not _CHANCE.search(chosen.measure):
        raise InputError(
            f"{chosen.source} has bands of ages, and may be a yearly rate or a chance over the "
            f"whole band. In the first case give every age, and in the second head it {kind}."
        )
    alive = [sum(counts) for counts in zip(*sexes, strict=True)]
    if 0 in alive:
        raise InputError(
            f"In {chosen.source} nobody reaches {ages[alive.index(0)]}, but the model's lives "
            f"go on to {ages[-1]}. Lower retired_years."
        )
    how = f"taken as {_MEANINGS[kind]}"
    if banded:
        where = "at the start of" if kind == "l" else "over the whole of"
        how += f" {where} each band, with the same chance in each of its years"
    elif kind != "l":
        how += " over one year"
    if len(sexes) > 1:
        how += ", the sexes pooled by adding their survivors"
    how += f". Of those aged {ages[0]}, {alive[-1] / alive[0]:.1%} reach {ages[-1]}"
    return [later / now for now, later in pairwise(alive)], how


def _survivors(chosen: Chosen, entries: list[Entry], ages: range) -> list[float]:
    """Return l at each of the `ages`. Within a band it falls at a constant rate."""
    alive = {entry.band.first: entry.value for entry in entries}
    for (band, now, _), (next_band, later, cell) in pairwise(entries):
        if not 0 <= later <= now:
            raise InputError(
                f"Survivors can only fall with age, and not below 0, but "
                f"{chosen.grid.place_of(cell)} has {cell.text!r}, after {now:g}."
            )
        if next_band.first == band.last + 1:
            for years in range(1, band.width):
                share = years / band.width
                alive[band.first + years] = now ** (1 - share) * later**share
    _require(chosen, alive, ages)
    return [alive[age] for age in ages]


def _compounded(chosen: Chosen, entries: list[Entry], ages: range, kind: str) -> list[float]:
    """Return the survivors, by the chances q or p, of one at the table's first age."""
    for _, chance, cell in entries:
        if not 0 <= chance <= 1:
            raise InputError(
                f"A chance must lie between 0 and 1, but {chosen.grid.place_of(cell)} has "
                f"{cell.text!r}. If the table is in percent or per 1,000, divide it."
            )
    # All die within the last, open band, which says nothing of when.
    found = _by_age([entry for entry in entries if entry.band.last < OLDEST])
    _require(chosen, found, ages[:-1])
    alive = [1.0]
    for band, chance, _ in (entry for age, entry in found.items() if age < ages[-1]):
        alive.append(alive[-1] * (1 - chance if kind == "q" else chance) ** (1 / band.width))
    return alive[-len(ages) :]
