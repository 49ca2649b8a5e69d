"""Which parameters are in force in each year, and which changes households know of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import TypeAdapter

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError
from olgagents.lifecycle.parameters import Parameters

# What a reform may change, and households foresee along their expected path.
POLICY_FIELDS = (
    "capital_share",
    "depreciation",
    "investment_efficiency",
    "bubble_creation",
    "pension_tax",
    "bubble_tax",
    "foreign_capital",
    "tfp_persistence",
)
REFORMABLE = (
    *POLICY_FIELDS,
    "tfp_volatility",
    "optimism_persistence",
    "pessimism_persistence",
    "holdings",
)


@dataclass(frozen=True)
class Reform:
    """A lasting change of parameters, known from period `announced` and in force from `period`."""

    announced: int
    period: int
    changes: Mapping[str, Any]


_REFORMS = TypeAdapter(tuple[Reform, ...])


@dataclass(frozen=True)
class Schedule:
    """The parameters at period 0, the reforms since, and the horizon of the expected path."""

    initial: Parameters
    horizon: int
    reforms: tuple[Reform, ...] = ()

    @classmethod
    def from_settings(cls, initial: Parameters, settings: Mapping[str, Any]) -> "Schedule":
        reforms = _REFORMS.validate_python(settings.get("reforms", ()))
        return cls(initial, whole_number("horizon", settings["horizon"], 1, 2**31), reforms)

    def with_reform(self, announced: int, period: int, changes: Mapping[str, Any]) -> "Schedule":
        if self.initial.rational:
            raise InputError(
                "Reforms are not possible under rational expectations: the households' rules hold "
                "for one set of parameters, for ever. Use the extended path, or compare two "
                "economies with `welfare`."
            )
        reformed = self.at(period).replace(**changes)
        for name in reformed.changes_from(self.at(period)):
            if name not in REFORMABLE:
                raise InputError(
                    f"{name} cannot change within a run: demography, preferences and the limits "
                    f"on plans define who the households are. A reform may change "
                    f"{', '.join(REFORMABLE)}."
                )
        if period - announced > self.horizon // 2:
            raise InputError(
                f"A reform can be announced at most {self.horizon // 2} years ahead, half the "
                f"horizon, not {period - announced}. Set a longer horizon."
            )
        reform = Reform(announced, period, {name: getattr(reformed, name) for name in changes})
        return self._of([*self.reforms, reform])

    def known_in(self, period: int) -> "Schedule":
        return self._of(reform for reform in self.reforms if reform.announced <= period)

    def _of(self, reforms: Iterable[Reform]) -> "Schedule":
        return Schedule(self.initial, self.horizon, tuple(sorted(reforms, key=lambda r: r.period)))

    @cached_property
    def stages(self) -> list[tuple[int, Parameters]]:
        """Each set of parameters, with the period from which it holds."""
        stages = [(-1, self.initial)]
        for reform in self.reforms:
            stages.append((reform.period, stages[-1][1].replace(**reform.changes)))
        return stages

    @property
    def final(self) -> Parameters:
        return self.stages[-1][1]

    def at(self, period: int) -> Parameters:
        for start, parameters in reversed(self.stages) if self.reforms else ():
            if start <= period:
                return parameters
        return self.initial
