"""The steady state of any model."""

from collections.abc import Iterable, Mapping
from typing import Any

from olgagents.core.text.display import Described

# Amounts of goods or labour. A rate, a share or the regime has no ratio to output.
_AMOUNTS = (
    "consumption", "investment", "government", "net_exports", "friction_loss", "subsistence",
    "capital", "bubble", "wealth", "spare_wealth", "stock_price", "wage", "hours", "labour",
    "tax_revenue", "capital_services", "credit", "foreign_loans",
)  # fmt: skip


class SteadyState(Described):
    """Steady-state values, read as attributes: `steady.capital`.

    Those that are `unlisted` belong to a feature that is switched off, and are not printed.
    """

    def __init__(self, values: Mapping[str, float], unlisted: Iterable[str] = ()) -> None:
        self.__dict__.update(_values=dict(values), _unlisted=frozenset(unlisted))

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

    def listed(self) -> dict[str, Any]:
        """Return the values that are printed."""
        return {n: x for n, x in self.to_dict().items() if n not in self.__dict__["_unlisted"]}

    def _describe(self) -> tuple[str, dict[str, Any]]:
        return "Steady state", self.listed()


def with_ratios(steady: SteadyState) -> dict[str, Any]:
    """Return a steady state's values, and the ratio of each amount to output as NAME_to_output."""
    values = steady.to_dict()
    if not (output := values.get("output")):
        return values
    return {f"{n}_to_output": values[n] / output for n in _AMOUNTS if n in values} | values
