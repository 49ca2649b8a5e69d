"""Checks on the run settings that all models take, and on data from files."""

from numbers import Integral
from typing import Any

from olgagents.core.errors import InputError

MAX_PERIODS = 10_000_000
MAX_SEED = 2**63 - 1
MAX_NESTING = 16


def whole_number(name: str, value: object, lowest: int, highest: int) -> int:
    """Return `value` as an int, or raise an InputError that gives the valid range."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    number = int(value)
    if not lowest <= number <= highest:
        low, high, given = map(_written, (lowest, highest, number))
        raise InputError(f"{name} must be from {low} to {high}, not {given}.")
    return number


def _written(number: int) -> str:
    return f"{number:,}" if abs(number) > 9999 else str(number)  # four digits may be a year


def check_plain_data(content: Any) -> Any:
    """Return parsed JSON or TOML, unless it is too deep or has an integer too long to work on."""
    level = [content]
    for _ in range(MAX_NESTING):
        if any(isinstance(value, int) and value.bit_length() > 128 for value in level):
            raise InputError("It has an integer of too many digits.")
        inner = (v.values() if isinstance(v, dict) else v for v in level if type(v) in (dict, list))
        if not (level := [value for values in inner for value in values]):
            return content
    raise InputError("It is nested too deeply.")


def check_periods(periods: object) -> int:
    return whole_number("periods", periods, 1, MAX_PERIODS)


def check_seed(seed: object) -> int:
    return whole_number("seed", seed, 0, MAX_SEED)
