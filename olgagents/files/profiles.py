"""Read earnings or survival from a user's table by age, and say how it was read."""

import math
import re
from collections.abc import Iterable, Mapping
from itertools import groupby, pairwise, takewhile
from pathlib import Path
from typing import Any

from olgagents.core.errors import InputError
from olgagents.files.age_series import Chosen, Series, choose_series
from olgagents.files.tables.ages import OLDEST, Band
from olgagents.files.tables.grid import Cell
from olgagents.files.text import warn

ByBand = Mapping[Band, tuple[float, Cell]]

_EARNINGS = re.compile(r"earn|wage|income|salar|pay|efficien|productiv")
_LOGS = re.compile(r"(^|_)(ln|log)")
# A life table's columns, in order of preference, and what each is taken for.
_LIFE_COLUMNS = {
    "l": r"(^|_)l_?x?(_|$)|survivors|surviving(?!.*prob)|lives|alive",
    "q": r"(^|_)n?_?q_?x?(_|$)|(prob|chance).*(death|dying)|death.*prob|mortality",
    "p": r"(^|_)n?_?p_?x?(_|$)|surviv",
}
_MEANINGS = {
    "l": "survivors",
    "q": "the chance of dying",
    "p": "the chance of surviving",
}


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
    columns = " and ".join(repr(heading) for heading in chosen.headings if heading)
    source = ", ".join([chosen.grid.source, *filter(None, [columns]), *chosen.notes])
    warn(f"{name} was read from {source}: {how}.")
    return values


def _earnings_columns(series: list[Series]) -> list[Series]:
    return [one for one in series if _EARNINGS.search(one.measure)] or series


def _life_columns(series: list[Series]) -> list[Series]:
    # L(x), with a capital, is the years lived.
    rest = [one for one in series if not re.match(r"n?L[_ (]?x\b", one.heading)] or series
    for kind in _LIFE_COLUMNS:
        if found := [one for one in rest if _kind_of(one.measure) == kind]:
            return found
    return series


def _kind_of(measure: str) -> str | None:
    if re.search(r"prob.*surviv", measure):
        return "p"
    return next((kind for kind, words in _LIFE_COLUMNS.items() if re.search(words, measure)), None)


def _covering(values: Iterable[Band], age: int) -> Band | None:
    """Tables often give totals over wide bands beside their parts, so take the narrowest."""
    bands = [band for band in values if band.first <= age <= band.last]
    return min(bands, key=lambda band: (band.width, -band.first), default=None)


def _require(chosen: Chosen, missing: list[int], needed: range, what: str) -> None:
    if not missing:
        return
    runs = [
        [age for _, age in run] for _, run in groupby(enumerate(missing), lambda x: x[1] - x[0])
    ]
    listed = ", ".join(f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs[:5])
    raise InputError(
        f"{chosen.grid.source} has no {what} for the ages {listed}{' and more' * (len(runs) > 5)}. "
        f"They are needed from {needed[0]} to {needed[-1]} years old. Give every year, or bands "
        "such as 25-34 with no gap."
    )


def _earnings(chosen: Chosen, ages: range, working_years: int) -> tuple[list[float], str]:
    if _LOGS.search(chosen.measure):
        raise InputError(f"{chosen.headings[0]!r} in {chosen.grid.source} is in logs. Give levels.")
    if any(min(values, default=Band(0, 0)) == (1, 1) for values in chosen.values):
        raise InputError(
            f"The ages in {chosen.grid.source} start at 1. A table counts years of life, in which "
            f"the model's age 1 is {ages[0]}."
        )
    found = [[v.get(_covering(v, age) or Band(-1, -1)) for v in chosen.values] for age in ages]
    working = ages[:working_years]
    _require(
        chosen,
        [age for age, x in zip(working, found, strict=False) if None in x],
        working,
        "earnings",
    )
    for value, cell in filter(None, (pair for x in found[:working_years] for pair in x)):
        if value <= 0:
            raise InputError(
                f"Earnings must be positive, but {chosen.grid.place_of(cell)} has {cell.text!r}."
            )
    # Later ages are kept as far as they go, for a reform that delays retirement.
    usable = takewhile(lambda pairs: all(pair and pair[0] > 0 for pair in pairs), found)
    sums = [math.fsum(pair[0] for pair in pairs if pair) for pairs in usable]
    mean = math.fsum(sums[:working_years]) / working_years
    how = [f"ages {ages[0]} to {ages[len(sums) - 1]}"]
    if _has_bands(chosen, working):
        how.append("the same within each band")
    if len(chosen.values) > 1:
        how.append("the simple mean of the sexes")
    how.append(f"scaled to a mean of 1 over {working[0]} to {working[-1]}")
    return [total / mean for total in sums], ", ".join(how)


def _has_bands(chosen: Chosen, ages: range) -> bool:
    return any((_covering(chosen.values[0], age) or Band(0, 0)).width > 1 for age in ages)


def _survival(chosen: Chosen, ages: range) -> tuple[list[float], str]:
    kind = _kind_of(chosen.measure) or _guess_kind(chosen)
    if kind == "p" and min(value for value, _ in chosen.values[0].values()) > 1:
        kind = "l"
    count = _survivors if kind == "l" else _survivors_by_chances
    alive = list(map(sum, zip(*(count(chosen, v, ages, kind) for v in chosen.values), strict=True)))
    if 0 in alive:
        raise InputError(
            f"In {chosen.grid.source} nobody reaches {ages[alive.index(0)]}, but the model's lives "
            f"go on to {ages[-1]}. Lower retired_years."
        )
    how = [f"taken as {_MEANINGS[kind]}"]
    if _has_bands(chosen, ages[:-1]):
        where = "at the start of" if kind == "l" else "over the whole of"
        how[0] += f" {where} each band, with the same chance in each of its years"
    elif kind != "l":
        how[0] += " over one year"
    if len(chosen.values) > 1:
        how.append("the sexes pooled by adding their survivors")
    text = f"{', '.join(how)}. Of those aged {ages[0]}, {alive[-1] / alive[0]:.1%} reach {ages[-1]}"
    return [later / now for now, later in pairwise(alive)], text


def _guess_kind(chosen: Chosen) -> str:
    numbers = [value for _, (value, _) in sorted(chosen.values[0].items())]
    if numbers and not chosen.measure.strip("_0123456789"):
        if numbers[0] > 1 and numbers == sorted(numbers, reverse=True):
            return "l"
        if numbers[0] < numbers[-1] <= 1:
            return "q"
    raise InputError(
        f"Cannot tell what {chosen.headings[0] or 'the column'!r} in {chosen.grid.source} is. Head "
        "it q for the chance of dying, l for survivors, or p for the chance of surviving."
    )


def _survivors(chosen: Chosen, values: ByBand, ages: range, kind: str) -> list[float]:
    """Return l at each of the `ages`. Within a band it falls at a constant rate."""
    at_start = {band.first: pair for band, pair in values.items()}
    alive, missing = [], []
    for age in ages:
        band = _covering(values, age)
        if age in at_start:
            alive.append(at_start[age][0])
        elif band and band.last + 1 in at_start:
            first, later = values[band][0], at_start[band.last + 1][0]
            share = (age - band.first) / band.width
            alive.append(max(first, 0) ** (1 - share) * max(later, 0) ** share)
        else:
            missing.append(age)
    _require(chosen, missing, ages, "survivors")
    for (_, (before, _)), (age, (after, cell)) in pairwise(sorted(at_start.items())):
        if not 0 <= after <= before:
            raise InputError(
                f"Survivors can only fall with age, and not below 0, but "
                f"{chosen.grid.place_of(cell)} has {cell.text!r} at {age}, after {before:g}."
            )
    return alive


def _survivors_by_chances(chosen: Chosen, values: ByBand, ages: range, kind: str) -> list[float]:
    """Return the survivors of one born, or of one at the first age that the table has."""
    closed = [band for band in values if band.last < OLDEST]
    _require(chosen, [a for a in ages[:-1] if not _covering(closed, a)], ages[:-1], "chances")
    younger = takewhile(lambda age: _covering(closed, age), range(ages[0], -1, -1))
    alive = [1.0]
    for band in filter(None, (_covering(closed, age) for age in range(min(younger), ages[-1]))):
        chance, cell = values[band]
        if not 0 <= chance <= 1:
            raise InputError(
                f"A chance must lie between 0 and 1, but {chosen.grid.place_of(cell)} has "
                f"{cell.text!r}. If the table is in percent or per 1,000, divide it."
            )
        alive.append(alive[-1] * (1 - chance if kind == "q" else chance) ** (1 / band.width))
    return alive[-len(ages) :]
