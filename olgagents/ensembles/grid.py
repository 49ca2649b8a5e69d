"""Every combination of some parameters' values."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, Self

import numpy as np
import polars as pl

from olgagents.core.errors import InputError, unknown_name
from olgagents.core.parameters import ModelParameters

MAX_POINTS = 1_000_000
INVALID = "invalid parameters"  # the outcome of a point whose values do not go together

GridValues = Mapping[str, Iterable[Any]]


@dataclass(frozen=True)
class Grid:
    """Points are numbered with the last parameter changing fastest. No parameter, one point."""

    axes: Mapping[str, list[Any]]

    @classmethod
    def checked(cls, base: ModelParameters, values: GridValues) -> Self:
        """Convert each value to its parameter's type, and refuse one that is valid at no point."""
        if not isinstance(values, Mapping):
            raise InputError(
                f'grid must map parameters to values, as in {{"depreciation": [0.05, 0.1]}}, '
                f"not {values!r}."
            )
        given = {name: _listed(base, name, axis) for name, axis in values.items()}
        if (size := math.prod(map(len, given.values()))) > MAX_POINTS:
            raise InputError(f"The grid has {size:,} points; the most is {MAX_POINTS:,}.")
        axes = {}
        for name, axis in given.items():
            axes[name] = [_converted(base, {**given, name: [value]}, name) for value in axis]
            if len(set(map(repr, axes[name]))) < len(axis):
                raise InputError(f"The grid gives {name} the same value twice.")
        return cls(axes)

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def point(self, number: int) -> dict[str, Any]:
        places = np.unravel_index(number, [len(axis) for axis in self.axes.values()])
        return {name: axis[at] for (name, axis), at in zip(self.axes.items(), places, strict=True)}

    def columns(self, numbers: pl.Series) -> list[pl.Series]:
        """Return each parameter's values at the numbered points."""
        columns, stride = [], self.size
        for name, axis in self.axes.items():
            stride //= len(axis)
            columns.append(pl.Series(name, axis).gather(numbers // stride % len(axis)))
        return columns


def _listed(base: ModelParameters, name: str, axis: Iterable[Any]) -> list[Any]:
    if name not in type(base).model_fields:
        raise unknown_name("parameter", name, type(base).model_fields)
    if isinstance(axis, str) or not isinstance(axis, Iterable):
        raise InputError(f"The grid needs a list of values for {name}, not {axis!r}.")
    values = [value.item() if isinstance(value, np.generic) else value for value in axis]
    if not values:
        raise InputError(f"The grid has no values for {name}.")
    return values


def _converted(base: ModelParameters, axes: Mapping[str, list[Any]], name: str) -> Any:
    """Return `name`'s value at the first valid point of `axes`."""
    refusal = None
    for values in product(*axes.values()):
        try:
            point = base.replace(**dict(zip(axes, values, strict=True)))
        except InputError as error:
            refusal = refusal or error
        else:
            return point.model_dump(mode="json")[name]
    raise InputError(f"In the grid: {refusal}")
