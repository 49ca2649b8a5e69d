"""The numbers that a subclass of `Household` declares as its own."""

import inspect
import math
from collections.abc import Iterable, Sequence
from numbers import Real
from types import MemberDescriptorType
from typing import Any, TypeGuard

import numpy as np

from olgagents.core.errors import InputError
from olgagents.lifecycle.agents.household import Household, in_words
from olgagents.lifecycle.agents.writes import GUARDED

# What Mesa and `Household` keep on every household, and the panel's further columns.
_BUILT_IN = frozenset(("model", "pos", *GUARDED))
_TAKEN = _BUILT_IN | {"period", "agent_id", "advice", *dir(Household)}


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, float | Real | np.bool_)


def plain_number(value: Any) -> float | None:
    """Return a finite number as Python's own, which JSON keeps exactly, and else None."""
    if not (is_number(value) and math.isfinite(value)):
        return None
    if type(value) in (float, int, bool):
        return value
    return value.item() if isinstance(value, np.generic) else float(value)


def own_bases(household_class: type[Household]) -> list[type]:
    return [base for base in reversed(household_class.__mro__) if base not in Household.__mro__]


def slots_of(household_class: type[Household]) -> list[str]:
    found = (vars(base).items() for base in own_bases(household_class))
    return [n for items in found for n, value in items if isinstance(value, MemberDescriptorType)]


def attributes_of(household: Household, slots: Iterable[str]) -> dict[str, Any]:
    return vars(household) | {n: getattr(household, n) for n in slots if hasattr(household, n)}


def declared_by(household_class: type[Household], living: Iterable[Household]) -> tuple[str, ...]:
    """Return the public numbers of the class and of its new households, but for constants."""
    found: dict[str, Any] = {}
    for base in own_bases(household_class):
        shared = [n for n, t in inspect.get_annotations(base).items() if "ClassVar" in str(t)]
        found |= {name: value for name, value in vars(base).items() if name not in shared}
    slots = slots_of(household_class)
    for household in living:
        found |= {n: v for n, v in attributes_of(household, slots).items() if n not in _BUILT_IN}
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
    """Return one declared attribute of all households."""
    values: list[Any] = [getattr(household, name, None) for household in living]
    if set(map(type, values)) <= {float, int, bool} and all(map(math.isfinite, values)):
        return values
    values = list(map(plain_number, values))
    if None in values:
        household = living[values.index(None)]
        raise InputError(
            f"{type(household).__name__}.{name} is recorded, so it must be a finite number for "
            f"every household. For {in_words(household)} it is {getattr(household, name, None)!r}."
        )
    return values


def undeclared(
    living: Sequence[Household], declared: Iterable[str], slots: Iterable[str]
) -> list[str]:
    names = set().union(*map(vars, living), slots).difference(_BUILT_IN, declared)
    placed = any(household.pos is not None for household in living)
    return sorted(names | {"pos"} if placed else names)
