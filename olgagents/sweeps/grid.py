"""Every combination of some parameters' values."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import islice, product
from typing import Any, Self

import numpy as np
import polars as pl
from pydantic import TypeAdapter, ValidationError

from olgagents.core.errors import InputError, unknown_name
from olgagents.core.parameters import ModelParameters

MAX_POINTS = 1_000_000
MAX_RUNS = 10_000_000
INVALID = "invalid parameters"  # the outcome of a point whose values do not go together

GridValues = Mapping[str, Iterable[Any]]


@dataclass(frozen=True)
class Grid:
    """Points are numbered with the last parameter changing fastest. No parameter, one point.

    `files` names the values of an axis that has tables among them, whose numbers are in `axes`.
    """

    axes: Mapping[str, list[Any]]
    files: Mapping[str, list[str]] = field(default_factory=dict)

    @classmethod
    def checked(cls, base: ModelParameters, values: GridValues, replications: int = 1) -> Self:
        """Convert each value to its parameter's type, and refuse one that is valid at no point."""
        if not isinstance(values, Mapping):
            raise InputError(
                f'grid must map parameters to values, as in {{"depreciation": [0.05, 0.1]}}, '
                f"not {values!r}."
            )
        given = {name: _listed(base, name, axis) for name, axis in values.items()}
        check_grid_size(given, replications)
        axes, files = {}, {}
        for name, axis in given.items():  # the ends first, since a range goes wrong there
            for value in (axis[0], axis[-1]):
                _converted(base, {**given, name: [value]}, name)
        for name, axis in given.items():
            axes[name] = [_converted(base, {**given, name: [value]}, name) for value in axis]
            if len(set(map(repr, axes[name]))) < len(axis):
                raise InputError(f"The grid gives {name} the same value twice.")
            if any(named := [base.file_named(name, value) for value in axis]):
                files[name] = [file or x for file, x in zip(named, axes[name], strict=True)]
        return cls(axes, files)

    @property
    def labels(self) -> dict[str, list[Any]]:
        """Each parameter's values as results show them."""
        return {name: _of_one_type(self.files.get(name, axis)) for name, axis in self.axes.items()}

    @property
    def size(self) -> int:
        return math.prod(map(len, self.axes.values()))

    def point(self, number: int) -> dict[str, Any]:
        places = np.unravel_index(number, [len(axis) for axis in self.axes.values()])
        return {name: axis[at] for (name, axis), at in zip(self.axes.items(), places, strict=True)}

    def columns(self, numbers: pl.Series) -> list[pl.Series]:
        """Return each parameter's values at the numbered points."""
        columns, stride = [], self.size
        for name, axis in self.labels.items():
            stride //= len(axis)
            columns.append(pl.Series(name, axis).gather(numbers // stride % len(axis)))
        return columns


def _of_one_type(axis: list[Any]) -> list[Any]:
    """Among sizes, as `initial_bubble` takes them, a switch shows as the number that means it."""
    sizes = any(isinstance(value, float) for value in axis)
    return [float(value) if sizes and isinstance(value, bool) else value for value in axis]


def check_grid_size(axes: Mapping[str, list[Any]], replications: int = 1) -> None:
    if (size := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise InputError(f"The grid has {size:,} points; the most is {MAX_POINTS:,}.")
    if size * replications > MAX_RUNS:
        raise InputError(
            f"{size:,} points with {replications:,} replications each make too many runs; the "
            f"most is {MAX_RUNS:,}."
        )


def _listed(base: ModelParameters, name: str, axis: Iterable[Any]) -> list[Any]:
    if name not in type(base).model_fields:
        raise unknown_name("parameter", name, type(base).model_fields)
    if isinstance(axis, str) or not isinstance(axis, Iterable):
        raise InputError(f"The grid needs a list of values for {name}, not {axis!r}.")
    values = [v.item() if isinstance(v, np.generic) else v for v in islice(axis, MAX_POINTS + 1)]
    if len(values) > MAX_POINTS:
        raise InputError(f"The grid has over {MAX_POINTS:,} values for {name}, which is the most.")
    if not values:
        raise InputError(f"The grid has no values for {name}.")
    return values


def _in_range(base: ModelParameters, name: str, value: object) -> bool:
    """Whether a value has its parameter's type and range, which no other value can mend."""
    try:
        _validator(type(base), name).validate_python(value)
    except ValidationError:
        return False
    return True


@cache
def _validator(parameters: type[ModelParameters], name: str) -> TypeAdapter[Any]:
    return TypeAdapter(parameters.model_fields[name].rebuild_annotation())


def _converted(base: ModelParameters, axes: Mapping[str, list[Any]], name: str) -> Any:
    """Return `name`'s value at the first valid point of `axes`."""
    refusal = None
    for values in product(*axes.values()):
        try:
            point = base.replace(**dict(zip(axes, values, strict=True)))
        except InputError as error:
            refusal = refusal or error
            if not _in_range(base, name, axes[name][0]):
                break
        else:
            return point.plain(name)
    raise InputError(f"In the grid: {refusal}")
