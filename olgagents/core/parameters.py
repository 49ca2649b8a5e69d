"""The base of every model's parameters."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

import polars as pl
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from olgagents.core.errors import InputError, unknown_name
from olgagents.core.text.display import WholeFrame, as_text, html_table

_BOUNDS = {"gt": ">", "ge": "≥", "lt": "<", "le": "≤"}


def _number_or_none(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("should be a number or none")
    return None if isinstance(value, str) and value.lower() == "none" else value


# The command line and TOML have no null, so the word "none" stands for it.
OptionalNumber = Annotated[float | None, BeforeValidator(_number_or_none)]


class ModelParameters(BaseModel):
    """Frozen, validated parameters. Bad values raise `InputError`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            problems = [self._explain(problem) for problem in error.errors()]
            raise InputError(" ".join(problems)) from None

    @field_validator("*", mode="before")
    @classmethod
    def _refuse_switch_as_number(cls, value: object, info: ValidationInfo) -> object:
        wanted = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, bool) and wanted in (int, float):
            raise ValueError("should be a number")
        return value

    @classmethod
    def _explain(cls, problem: Any) -> str:
        reason = problem["msg"].removeprefix("Value error, ").removeprefix("Input ")
        if not problem["loc"] or isinstance(problem.get("ctx", {}).get("error"), InputError):
            return str(reason)
        name = str(problem["loc"][0])
        if problem["type"] == "extra_forbidden":
            return str(unknown_name("parameter", name, cls.model_fields))
        if problem["type"] in ("float_parsing", "int_parsing"):
            reason = "should be a number" if "float" in problem["type"] else "should be an integer"
        return f"{name} {reason}, not {problem['input']!r}."

    @classmethod
    def located(cls, values: Mapping[str, Any], folder: Path | None) -> dict[str, Any]:
        """Return the `values` of a file, with any that name another file taken from `folder`.

        Saved results have no `folder`, and may not name one.
        """
        return dict(values)

    @classmethod
    def file_named(cls, name: str, value: object) -> str | None:
        """Return a parameter's `value` as text if it names a file, and else None."""
        return None

    def replace(self, /, **changes: Any) -> Self:
        """Return a validated copy with some values changed."""
        return type(self)(**{**self.model_dump(), **changes})

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Copy as pydantic does, but validate the update."""
        return self.replace(**(update or {}))

    def changes_from(self, other: "ModelParameters") -> dict[str, Any]:
        """Return the values that differ from those of `other`."""
        return {name: value for name, value in self if getattr(other, name) != value}

    def plain(self, name: str) -> Any:
        """Return a value as one number, switch or text that stands for it exactly."""
        return self.model_dump(mode="json", include={name})[name]

    def worded(self, text: str) -> str:
        """Return a message in this economy's own words for time and age."""
        return text

    def describe(self) -> pl.DataFrame:
        """Return each parameter's name, value, valid range and description, as text."""
        rows = []
        for name, field in type(self).model_fields.items():
            bounds = [
                f"{sign} {getattr(bound, key):g}"
                for bound in field.metadata
                for key, sign in _BOUNDS.items()
                if hasattr(bound, key)
            ]
            value = self.plain(name)
            text = f"{value:.6g}" if isinstance(value, float) else in_brief(value).lower()
            rows.append((name, text, ", ".join(bounds), field.description or ""))
        return WholeFrame(rows, ["parameter", "value", "range", "description"], orient="row")

    def __repr__(self) -> str:
        changed = self.changes_from(type(self).model_construct())
        return f"{type(self).__name__}({', '.join(f'{n}={self._shown(n)!r}' for n in changed)})"

    def _shown(self, name: str) -> object:
        return getattr(self, name)

    __str__ = __repr__

    def _repr_html_(self) -> str:
        return html_table(type(self).__name__, self.describe().drop("range").rows())


def in_words(changes: Mapping[str, object]) -> str:
    return ", ".join(f"{name} = {in_brief(value)}" for name, value in changes.items())


def in_brief(value: object) -> str:
    """Write a value for a title or a table. A long list of numbers is cut to its ends."""
    if isinstance(value, float):
        return as_text(value, 12)
    parts = value if isinstance(value, list | tuple) else str(value).split(",")
    try:
        first, *middle, last = map(float, parts)
    except ValueError:
        return str(value)
    return f"{first:.4g} … {last:.4g} ({len(middle) + 2} values)"
