"""Which parameters are in force in each year, and which changes households know of."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import TypeAdapter

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.lifecycle.expectations.extended_path.equations import ceilings, policy_of
from olgagents.lifecycle.kernels.layout import POLICY_FIELDS
from olgagents.lifecycle.parameters import Parameters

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
    def _stages(self) -> list[tuple[int, Parameters]]:
        stages = [(-1, self.initial)]
        for reform in self.reforms:
            stages.append((reform.period, stages[-1][1].replace(**reform.changes)))
        return stages

    @property
    def final(self) -> Parameters:
        return self._stages[-1][1]

    @property
    def unknowns(self) -> int:
        """How many unknowns each year of the path has."""
        taxed = any(parameters.pension_tax for _, parameters in self._stages)
        return 3 if taxed and self.initial.leisure_weight else 2

    def at(self, period: int) -> Parameters:
        for start, parameters in reversed(self._stages) if self.reforms else ():
            if start <= period:
                return parameters
        return self.initial

    @cached_property
    def _settled(self) -> tuple[Array, Array]:
        policy = policy_of([self.final]).repeat(self.horizon + 1)
        return policy, ceilings(policy)

    def ahead(self, period: int) -> tuple[Array, Array]:
        """Return the policy, and the premium's ceiling, along the path that starts at `period`."""
        if period >= self._stages[-1][0]:
            return self._settled
        policy = policy_of([self.at(period + ahead) for ahead in range(self.horizon + 1)])
        return policy, ceilings(policy)
