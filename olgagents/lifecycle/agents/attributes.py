"""The numbers that a subclass of `Household` or `Government` declares as its own."""

import inspect
import math
from collections.abc import Iterable, Sequence
from numbers import Real
from types import MemberDescriptorType
from typing import Any, TypeGuard

import numpy as np

from olgagents.core.errors import InputError
from olgagents.lifecycle.agents.government import Government
from olgagents.lifecycle.agents.household import CREDIT_NAMES, Household, Overridable, in_words
from olgagents.lifecycle.agents.writes import GUARDED

# What Mesa and `Household` keep on every household, and the panel's further columns.
_BUILT_IN = frozenset(("model", "pos", "_extra_transfer", "_under_credit", *GUARDED))
_TAKEN = _BUILT_IN | {"period", "agent_id", "advice", *dir(Household)}
_TAKEN -= {name for name, value in vars(Household).items() if isinstance(value, Overridable)}
_TAKEN -= set(CREDIT_NAMES)
_OF_GOVERNMENT = frozenset(("model", "accounts"))


def is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, float | Real | np.bool_)


def is_amount(value: Any) -> bool:
    return is_number(value) and not isinstance(value, bool | np.bool_)


def plain_number(value: Any) -> float | None:
    """Return a finite number as Python's own, which JSON keeps exactly, and else None."""
    if not (is_number(value) and math.isfinite(value)):
        return None
    if type(value) in (float, int, bool):
        return value
    return value.item() if isinstance(value, np.generic) else float(value)


def own_bases(own_class: type) -> list[type]:
    return [
        base for base in reversed(own_class.__mro__) if base not in (Government, *Household.__mro__)
    ]


def slots_of(own_class: type) -> list[str]:
    found = (vars(base).items() for base in own_bases(own_class))
    return [n for items in found for n, value in items if isinstance(value, MemberDescriptorType)]


def attributes_of(member: object, slots: Iterable[str]) -> dict[str, Any]:
    return vars(member) | {n: getattr(member, n) for n in slots if hasattr(member, n)}


def _built_in(member: object) -> frozenset[str]:
    return _OF_GOVERNMENT if isinstance(member, Government) else _BUILT_IN


def declared_by(own_class: type, members: Iterable[object]) -> tuple[str, ...]:
    """Return the public numbers of the class and of its new `members`, but for constants."""
    found: dict[str, Any] = {}
    for base in own_bases(own_class):
        shared = [n for n, t in inspect.get_annotations(base).items() if "ClassVar" in str(t)]
        found |= {name: value for name, value in vars(base).items() if name not in shared}
    slots = slots_of(own_class)
    for member in members:
        built_in = _built_in(member)
        found |= {n: v for n, v in attributes_of(member, slots).items() if n not in built_in}
    names = [
        n for n, value in found.items() if is_number(value) and n[0] != "_" and not n.isupper()
    ]
    taken, whose = _TAKEN, "household"
    if issubclass(own_class, Government):
        taken, whose = _OF_GOVERNMENT.union(dir(Government)), "government"
    for name in taken.intersection(names):
        raise InputError(
            f"{own_class.__name__} cannot declare {name!r}: every {whose} has that "
            "attribute or column already. Choose another name."
        )
    return tuple(names)


def values_of(name: str, members: Sequence[object]) -> list[float]:
    """Return one declared attribute of all households, or of the government."""
    values: list[Any] = [getattr(member, name, None) for member in members]
    if set(map(type, values)) <= {float, int, bool} and all(map(math.isfinite, values)):
        return values
    values = list(map(plain_number, values))
    if None in values:
        member = members[values.index(None)]
        whose = (
            f" for every household. For {in_words(member)} it"
            if isinstance(member, Household)
            else ". It"
        )
        raise InputError(
            f"{type(member).__name__}.{name} is recorded, so it must be a finite number{whose} is "
            f"{getattr(member, name, None)!r}."
        )
    return values


def undeclared(members: Sequence[Any], declared: Iterable[str], slots: Iterable[str]) -> list[str]:
    names = set().union(*map(vars, members), slots).difference(_built_in(members[0]), declared)
    placed = isinstance(members[0], Household) and any(one.pos is not None for one in members)
    return sorted(names | {"pos"} if placed else names)
