"""Read earnings or survival from a user's table by age, and say how it was read."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise, takewhile

from olgagents.core.errors import InputError, warn
from olgagents.files.by_age.axis import LONG_LIFE
from olgagents.files.by_age.measures import MEANINGS, earnings_columns, life_columns, life_measure
from olgagents.files.by_age.series import Chosen, Entry, choose_series
from olgagents.files.tables.bands import OLDEST, Band
from olgagents.files.tables.choices import Given, in_braces, place_choice

_LOGS = re.compile(r"(^|_)(ln|log)")


def read_profile(name: str, given: Given, ages: range, working_years: int) -> list[float]:
    """Return `earnings` or `survival` for a life of `ages`, which are years of life."""
    if name == "earnings":
        chosen = choose_series(given, earnings_columns)
        values, how = _earnings(chosen, ages, working_years)
    else:
        chosen = choose_series(given, life_columns)
        values, how = _survival(chosen, ages)
    starts = " Each age that it lists was taken as the start of a band." * chosen.table.abridged
    warn(f"{name} was read from {chosen.source}: {how}.{starts}")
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
            + "".join(f" Or try {in_braces(year=year)}." for year in chosen.earlier[-1:])
        )


def _refuse_model_ages(first: int, chosen: Chosen, ages: range) -> None:
    """Ages that look like the model's are years of life only if the user has chosen them."""
    if chosen.grid.layout.axis is None:
        place = place_choice(chosen.table.ages[0], chosen.table.across)
        raise InputError(
            f"The ages in {chosen.source} start at {first}, as if they were the model's. A table "
            f"counts years of life, in which the model's age 1 is {ages[0]}. If these do, say so "
            f"with {in_braces(age_column=place)}."
        )


def _earnings(chosen: Chosen, ages: range, working_years: int) -> tuple[list[float], str]:
    if _LOGS.search(chosen.measure):
        raise InputError(f"{chosen.source} is in logs. Give levels.")
    for band, value, _ in chosen.sexes[0][:1]:
        if band.last <= 1 and value > 0:
            _refuse_model_ages(band.first, chosen, ages)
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


def _survival(chosen: Chosen, ages: range) -> tuple[list[float], str]:
    if min(chosen.table.bands) == Band(1, 1) and max(chosen.table.bands).first < LONG_LIFE:
        _refuse_model_ages(1, chosen, ages)
    for entries in chosen.sexes:
        _require(chosen, _by_age(entries), ages[:-1])
    banded = _has_bands(chosen, ages[:-1])
    kind, per = life_measure(chosen, banded)
    sexes = [
        _survivors(chosen, entries, ages)
        if kind == "l"
        else _compounded(chosen, entries, ages, kind, per)
        for entries in chosen.sexes
    ]
    alive = [sum(counts) for counts in zip(*sexes, strict=True)]
    if 0 in alive:
        raise InputError(
            f"In {chosen.source} nobody reaches {ages[alive.index(0)]}, but the model's lives "
            f"go on to {ages[-1]}. Lower retired_years."
        )
    how = f"taken as {MEANINGS[kind]}" + f" per {per:,}" * (per > 1)
    if kind == "m":
        how += ", of which a rate m gives the chance exp(-m) of living another year"
    elif banded:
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
                f"{chosen.grid.place_of(cell)} has {cell.text!r}, after {now:g}. If they are "
                f"something else, say what, as in {in_braces(holds='q')}."
            )
        if next_band.first == band.last + 1:
            for years in range(1, band.width):
                share = years / band.width
                alive[band.first + years] = now ** (1 - share) * later**share
    _require(chosen, alive, ages)
    return [alive[age] for age in ages]


def _compounded(
    chosen: Chosen, entries: list[Entry], ages: range, kind: str, per: int
) -> list[float]:
    """Return the survivors, by the chances q or p or the rates m, of one at the first age."""
    for band, value, cell in entries:
        # Among the very old, more may die in a year than are alive at its middle.
        if value < 0 or (value > per and (kind != "m" or band.first < LONG_LIFE)):
            raise InputError(
                f"A {'death rate' if kind == 'm' else 'chance'} must lie between 0 and {per:,}, "
                f"but {chosen.grid.place_of(cell)} has {cell.text!r}. If the table is per 100, "
                f"1,000 or 100,000, say which, as in {in_braces(holds=f'{kind} per 1000')}."
            )
    # All die within the last, open band, which says nothing of when.
    found = _by_age([entry for entry in entries if entry.band.last < OLDEST])
    _require(chosen, found, ages[:-1])
    alive = [1.0]
    for band, value, _ in (entry for age, entry in found.items() if age < ages[-1]):
        share = value / per
        chance = 1 - share if kind == "q" else share
        alive.append(alive[-1] * (math.exp(-share) if kind == "m" else chance ** (1 / band.width)))
    return alive[-len(ages) :]
