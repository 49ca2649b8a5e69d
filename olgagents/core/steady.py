"""The steady state of any model."""

from collections.abc import Mapping
from typing import Any

from olgagents.core.display import html_table, text_table


class SteadyState:
    """Steady-state values, read as attributes: `steady.capital`."""

    def __init__(self, values: Mapping[str, float]) -> None:
        self.__dict__["_values"] = dict(values)

    def __getattr__(self, name: str) -> float:
        values = self.__dict__.get("_values", {})
        if name not in values:
            raise AttributeError(f"This steady state has no {name!r}. It has: {', '.join(values)}")
        return values[name]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A steady state cannot be changed. Change the parameters instead.")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.to_dict()]

    def to_dict(self) -> dict[str, Any]:
        """Return every value by name."""
        return dict(self.__dict__["_values"])

    def __repr__(self) -> str:
        return text_table("Steady state", self.to_dict())

    def _repr_html_(self) -> str:
        return html_table("Steady state", self.to_dict().items())
