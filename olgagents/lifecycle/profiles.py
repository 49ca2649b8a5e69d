"""Earnings and survival by age: from a list, from the name `us`, or from a user's table."""

import math
import os
import re
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any

from olgagents.core.errors import InputError, warn
from olgagents.core.text.ages import AGE_AT_ENTRY, looks_like_share_alive

Profile = tuple[float, ...]

FLAT, US = "flat", "us"
# Fewer survivors than this would take some cohorts' weights beyond floating point.
FEWEST_SURVIVORS = 1e-30
# A list of earnings whose mean is further from 1, by this factor, is probably in some other unit.
UNIT_FACTOR = 2

# Survivors of 100,000 boys and 100,000 girls, from 21 years old until none is left.
# Social Security Administration, period life table for 2017, from the 2020 Trustees Report.
_US_SURVIVORS = (
    197723, 197550, 197360, 197158, 196947, 196730, 196502, 196268, 196023, 195769,
    195506, 195232, 194950, 194659, 194357, 194045, 193721, 193384, 193036, 192676,
    192299, 191906, 191492, 191050, 190580, 190075, 189532, 188945, 188307, 187611,
    186853, 186029, 185131, 184157, 183100, 181955, 180719, 179390, 177970, 176459,
    174848, 173132, 171311, 169388, 167363, 165221, 162946, 160529, 157959, 155224,
    152299, 149161, 145797, 142199, 138351, 134222, 129788, 125046, 119996, 114641,
    108957, 102938, 96612, 90020, 83205, 76208, 69074, 61865, 54665, 47573,
    40707, 34188, 28131, 22638, 17785, 13632, 10193, 7437, 5299, 3693,
    2512, 1664, 1072, 669, 403, 234, 130, 69, 34, 16,
    7, 3, 1,
)  # fmt: skip


def _us_earnings(years_old: int) -> float:
    """Cocco, Gomes and Maenhout (2005), high-school graduates, as the HARK library has it."""
    x = min(years_old, 65)
    return math.exp(0.1682 * x - 0.0323 * x**2 / 10 + 0.0020 * x**3 / 100)


@cache
def us_profile(name: str, ages: int) -> Profile:
    """Return the shipped earnings or survival for a life of `ages`, as far as they go."""
    if name == "survival":
        return tuple(later / now for now, later in pairwise(_US_SURVIVORS[:ages]))
    mean = math.fsum(map(_us_earnings, range(AGE_AT_ENTRY, 65))) / (65 - AGE_AT_ENTRY)
    # Rounded, so that every machine has the same numbers and knows a saved profile for this one.
    return tuple(round(_us_earnings(AGE_AT_ENTRY + index) / mean, 12) for index in range(ages))


def names_a_table(given: object) -> bool:
    if isinstance(given, str):
        return given.strip().lower() not in (FLAT, US, "none", "") and _typed_list(given) is None
    return isinstance(given, os.PathLike | Mapping)


def _typed_list(text: str) -> list[float] | None:
    try:
        return [float(part) for part in re.split(r"\s*,\s*|\s+", text.strip("[]() \t,"))]
    except ValueError:
        return None


def profile_from(name: str, given: Any, working_years: int, ages: int) -> Profile | None:
    """Return the checked `earnings` or `survival`, or None for 1 at every age."""
    if from_table := names_a_table(given):
        from olgagents.files.by_age.profiles import read_profile

        years_old = range(AGE_AT_ENTRY, AGE_AT_ENTRY + ages)
        given = read_profile(name, _table(name, given), years_old, working_years)
    elif isinstance(given, str):
        given = _shipped(name, ages) if given.strip().lower() == US else _typed_list(given)
    if given is None:
        return None
    if not isinstance(given, Iterable) or not (values := list(given)):
        raise InputError(
            f'{name} must be a list of numbers by age, "us", "flat" or the path of a table, '
            f"not {given!r}."
        )
    _check_values(name, values)
    _check_length(name, len(values), working_years, ages)
    if not from_table and (doubt := _doubt(name, values, working_years)):
        warn(doubt)
    if name == "survival" and math.prod(values) < FEWEST_SURVIVORS:
        raise InputError(
            f"By this survival, fewer than {FEWEST_SURVIVORS:g} of a cohort reach the last age. "
            "It takes the chance of living another year, such as 0.99, not that of dying. In a "
            'table, say which it is with holds = "p" or holds = "q".'
        )
    return tuple(map(float, values))


def _doubt(name: str, values: list[float], working_years: int) -> str | None:
    """Say what a valid list may have been meant as. Unlike a table, it is used as it stands."""
    if name == "earnings":
        mean = math.fsum(values[:working_years]) / working_years
        if 1 / UNIT_FACTOR <= mean <= UNIT_FACTOR:
            return None
        return (
            f"earnings has a mean of {mean:,.6g} over the working ages, far from 1. A list is not "
            "rescaled, so this changes the size of the economy beside the bubble. Divide it by "
            "its mean, unless that is intended."
        )
    if not looks_like_share_alive(range(AGE_AT_ENTRY, AGE_AT_ENTRY + len(values)), values):
        return None
    return (
        "survival looks like the share still alive at each age, but is taken as the chance of "
        "living one more year. If it is the share, give the ratio of each value to the one before."
    )


def _table(name: str, given: Any) -> Path | str | Mapping[str, Any]:
    """Return a table's path, or its choices, which the command line has in braces."""
    if isinstance(given, Mapping) or (isinstance(given, str) and given.startswith("{")):
        return given
    path = Path(given)
    if not (path.suffix[1:].isalpha() or os.path.exists(path)):  # noqa: PTH110  it never raises
        raise InputError(
            f'{name} must be a list of numbers by age, "us", "flat" or the path of a table, but '
            f"{path.name[:60]!r} is none of these: there is no such file."
        )
    return path


def _shipped(name: str, ages: int) -> Profile:
    if name == "survival" and ages > len(_US_SURVIVORS):
        raise InputError(
            f"In the US life table nobody lives past {AGE_AT_ENTRY + len(_US_SURVIVORS) - 1}, so "
            f"working_years + retired_years can be at most {len(_US_SURVIVORS)}, not {ages}."
        )
    return us_profile(name, ages)


def _check_values(name: str, values: list[Any]) -> None:
    most = 1 if name == "survival" else math.inf
    for index, value in enumerate(values):
        number = type(value) is float or (isinstance(value, Real) and not isinstance(value, bool))
        if not (number and 0 < value <= most and value < 1e300):
            wanted = "a chance above 0 and at most 1" if most == 1 else "a positive number"
            raise InputError(
                f"{name} must be {wanted} at every age, but at age {index + 1} "
                f"({AGE_AT_ENTRY + index} years old) it is {value if number else repr(value)}."
            )


def _check_length(name: str, count: int, working_years: int, ages: int) -> None:
    if name == "earnings" and count < working_years:
        raise InputError(
            f"earnings has {count} values, but working_years is {working_years}: it needs one for "
            f"each year of work, from {AGE_AT_ENTRY} to {AGE_AT_ENTRY + working_years - 1} "
            "years old."
        )
    if name == "survival" and count != ages - 1:
        raise InputError(
            f"survival has {count} values, but a life of {ages} ages (working_years + "
            f"retired_years) needs {ages - 1}: one for each age but the last, when all die."
        )
