"""The steady state of any model."""

from collections.abc import Mapping
from typing import Any

from olgagents.core.display import Described


class SteadyState(Described):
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

    def _describe(self) -> tuple[str, dict[str, Any]]:
        return "Steady state", self.to_dict()


def with_ratios(steady: SteadyState) -> dict[str, Any]:
    """Return a steady state's values, and the ratio of each to output as NAME_to_output."""
    values = steady.to_dict()
    if not (output := values.get("output")):
        return values
    levels = [name for name in values if name != "output" and not name.endswith("_to_output")]
    return {f"{name}_to_output": values[name] / output for name in levels} | values
