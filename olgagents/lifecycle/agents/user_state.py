"""What a user's code keeps on its households or its government, on their class and on the model."""

import copy
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import mesa
import numpy as np

from olgagents.core.errors import InputError
from olgagents.core.luck import random_stream
from olgagents.lifecycle.agents.attributes import (
    attributes_of,
    is_number,
    own_bases,
    plain_number,
    slots_of,
    undeclared,
)
from olgagents.lifecycle.agents.household import Overridable

_CONTAINERS = (list, dict, set, deque, np.ndarray)


class UserState:
    """Puts it back after a failed year, and tells what of it a resumed run would lose."""

    def __init__(self, model: mesa.Model, own_class: type) -> None:
        self._model, self._class = model, own_class
        self._slots = slots_of(own_class)
        # A subclass of the model may have set public attributes of its own already.
        private = (name for name in vars(model) if name.startswith("_"))
        self._built_in = {*vars(mesa.Model(rng=0)), *private, "_cohorts", "_recorder", "_treasury"}
        # As the year found them.
        self._on_members: list[dict[str, Any]] = []
        self._on_model: dict[str, Any] = {}
        self._on_class: dict[str, Any] = {}

    def remember(self, members: Sequence[object], declared: Iterable[str]) -> None:
        names = undeclared(members, declared, self._slots)
        self._on_members = [_copied(attributes_of(h, self._slots), names) for h in members]
        on_model = self._model_attributes()
        self._on_model, self._on_class = _copied(on_model, on_model), self._class_marks()

    def put_back(self, members: Sequence[object]) -> None:
        for member, attributes in zip(members, self._on_members, strict=True):
            member.__dict__ = {n: x for n, x in attributes.items() if n not in self._slots}
            for name in self._slots:
                if name in attributes:
                    setattr(member, name, attributes[name])
                elif hasattr(member, name):
                    delattr(member, name)
        for name in self._model_attributes():
            del vars(self._model)[name]
        vars(self._model).update(self._on_model)

    def model_numbers(self) -> dict[str, float]:
        """Return the public finite numbers on the model, which are saved with a run."""
        found = {n: plain_number(x) for n, x in self._model_attributes().items() if self._free(n)}
        return {name: value for name, value in found.items() if value is not None}

    def restore_model_numbers(self, numbers: Mapping[str, float]) -> None:
        for name in numbers:
            if not self._free(name):
                raise InputError(f"The run is damaged: it would replace the model's {name!r}.")
        vars(self._model).update(numbers)

    def warnings(
        self, members: Sequence[object], declared: Iterable[str]
    ) -> Iterator[tuple[str, str]]:
        """Yield the key and text of a warning for each place that holds what is not saved."""
        if names := undeclared(members, declared, self._slots):
            text = (
                f"{self._class.__name__} has attributes that are not recorded, and that a resumed "
                f"run would start afresh: {', '.join(names)}. To keep a number, give it a starting "
                "value in the class or in __init__, under a name with no leading underscore."
            )
            yield "undeclared", text
        if names := sorted(self._model_attributes().keys() - self.model_numbers().keys()):
            text = (
                "The model has attributes that are not saved, so a resumed run would lack them: "
                f"{', '.join(names)}. Finite numbers with no leading underscore are saved."
            )
            yield "on the model", text
        if names := [n for n, mark in self._class_marks().items() if mark != self._on_class.get(n)]:
            text = (
                f"{self._class.__name__} changes attributes of its class: {', '.join(names)}. All "
                "economies and branches share those, a failed year does not put them back, and "
                "they are not saved. Keep numbers that are shared on self.model."
            )
            yield "on the class", text

    def reseed(self, seed: int, event: str, number: int) -> None:
        """Let Mesa's generators repeat when a year is asked again, tried again or resumed."""
        self._model.rng = random_stream(seed, event, number)
        self._model.random.seed(int(self._model.rng.integers(2**63)))

    def _model_attributes(self) -> dict[str, Any]:
        return {n: value for n, value in vars(self._model).items() if n not in self._built_in}

    def _free(self, name: str) -> bool:
        if name in self._built_in or name.startswith("_"):
            return False
        on_class = getattr(type(self._model), name, None)
        return on_class is None or is_number(on_class) or isinstance(on_class, Overridable)

    def _class_marks(self) -> dict[str, Any]:
        found = {n: x for base in own_bases(self._class) for n, x in vars(base).items()}
        return {name: _mark(value) for name, value in found.items() if not name.startswith("__")}


def _copied(attributes: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Keep later changes to a list or the like, one level deep, out of `attributes`."""
    held = (name for name in names if isinstance(attributes.get(name), _CONTAINERS))
    return attributes | {name: copy.copy(attributes[name]) for name in held}


def _mark(value: Any) -> Any:
    """Return enough of a value to see later that it has changed, without copying a long log."""
    if is_number(value):
        return repr(value)
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if isinstance(value, dict):
        return [repr(x) if is_number(x) else id(x) for x in value.values()]
    return id(value), len(value) if isinstance(value, _CONTAINERS) else None
