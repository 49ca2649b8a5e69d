"""The numbers that a subclass of `Household` declares as its own."""

import inspect
import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, TypeGuard

import numpy as np

from olgagents.core.errors import InputError
from olgagents.lifecycle.agents.household import ACCOUNTS, Household, in_words

# What Mesa and `Household` keep on every household, and the panel's further columns.
_BUILT_IN = frozenset(
    ("model", "unique_id", "pos", "kind", "age", "born", "resources", "_saving", *ACCOUNTS)
)
_TAKEN = _BUILT_IN | {"period", "agent_id", "advice", *dir(Household)}


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, float | Real | np.bool_)


def declared_by(household_class: type[Household], living: Iterable[Household]) -> tuple[str, ...]:
    """Return the public numbers of the class and of its new households, but for constants."""
    found: dict[str, Any] = {}
    for base in reversed(household_class.__mro__):
        if base not in Household.__mro__:
            shared = [n for n, t in inspect.get_annotations(base).items() if "ClassVar" in str(t)]
            found |= {name: value for name, value in vars(base).items() if name not in shared}
    for household in living:
        found |= {name: value for name, value in vars(household).items() if name not in _BUILT_IN}
    names = [
        n for n, value in found.items() if is_number(value) and n[0] != "_" and not n.isupper()
    ]
    for name in _TAKEN.intersection(names):
        raise InputError(
            f"{household_class.__name__} cannot declare {name!r}: every household has that "
            "attribute or column already. Choose another name."
        )
    return tuple(names)


def values_of(name: str, living: Sequence[Household]) -> list[float]:
    """Return one attribute of all households as Python's own numbers, which JSON keeps exactly."""
    values: list[Any] = [getattr(household, name, None) for household in living]
    for place, value in enumerate(values):
        if not (is_number(value) and math.isfinite(value)):
            raise InputError(
                f"{type(living[place]).__name__}.{name} is recorded, so it must be a finite number "
                f"for every household. For {in_words(living[place])} it is {value!r}."
            )
        if type(value) not in (float, int, bool):
            values[place] = value.item() if isinstance(value, np.generic) else float(value)
    return values


def undeclared(living: Iterable[Household], declared: Iterable[str]) -> list[str]:
    return sorted(set().union(*map(vars, living)).difference(_BUILT_IN, declared))
