"""Checks on the run settings that all models take."""

from numbers import Integral

from olgagents.core.errors import InputError

MAX_PERIODS = 10_000_000
MAX_SEED = 2**63 - 1


def whole_number(name: str, value: object, lowest: int, highest: int) -> int:
    """Return `value` as an int, or raise an InputError that gives the valid range."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    number = int(value)
    if not lowest <= number <= highest:
        raise InputError(f"{name} must be from {lowest:,} to {highest:,}, not {number:,}.")
    return number


def check_periods(periods: object) -> int:
    return whole_number("periods", periods, 1, MAX_PERIODS)


def check_seed(seed: object) -> int:
    return whole_number("seed", seed, 0, MAX_SEED)
