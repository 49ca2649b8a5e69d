"""Which parameters are in force in each year, and which changes households know of."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, takewhile
from operator import attrgetter, is_
from typing import Any

from pydantic import TypeAdapter

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import has_government
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.reforms import (
    BORROW_FOR,
    DEMOGRAPHY,
    Reform,
    checked_changes,
    reformed,
    require_surprises,
)

_START = attrgetter("period")
_REFORMS = TypeAdapter(tuple[Reform, ...])
Stage = tuple[int, Parameters]


@dataclass(frozen=True)
class Schedule:
    """The parameters at period 0, the reforms since, and the horizon of the expected path."""

    initial: Parameters
    horizon: int
    reforms: tuple[Reform, ...] = ()
    own_payments: bool = False  # whether a user's government may pay, beside the parameters
    # The first stages, if another schedule had them. A user's government may reform every year.
    first_stages: Sequence[Stage] = field(default=(), compare=False, repr=False)

    @classmethod
    def from_settings(cls, initial: Parameters, settings: Mapping[str, Any]) -> "Schedule":
        reforms = _REFORMS.validate_python(settings.get("reforms", ()))
        for reform in reforms:
            Parameters.located(reform.changes, None)
        horizon = whole_number("horizon", settings["horizon"], 1, 2**31)
        return cls(initial, horizon, reforms, settings.get("own_payments") is True)

    def with_reforms(self, reforms: Sequence[Reform]) -> "Schedule":
        """Add `reforms`, with their changes checked and turned into plain numbers."""
        require_surprises(self.initial, reforms)
        given = self._of([*self.reforms, *reforms])
        old = len(given.first_stages) - 1
        checked = [
            replace(reform, changes=checked_changes(before, reform.changes))
            for reform, (_, before) in zip(given.reforms[old:], given.stages[old:], strict=False)
        ]
        if (notice := max(r.period - r.announced for r in reforms)) > self.horizon // 2:
            raise InputError(
                f"A reform can be announced at most {self.horizon // 2} years ahead, half the "
                f"horizon, not {notice}. Set a longer horizon."
            )
        if (reach := max(r.funded_from - r.announced for r in checked)) > self.horizon // 2:
            raise InputError(
                f"A reform's borrow_for must end within {self.horizon // 2} years of its "
                f"announcement, half the horizon, not {reach}. Set a longer horizon."
            )
        return self._of([*given.reforms[:old], *checked])

    def known_in(self, period: int) -> "Schedule":
        known = self.reforms and [r for r in self.reforms if r.announced <= period]
        return self if len(known) == len(self.reforms) else self._of(known)

    def _of(self, reforms: Iterable[Reform]) -> "Schedule":
        ordered = tuple(sorted(reforms, key=_START))
        shared = len(list(takewhile(bool, map(is_, ordered, self.reforms))))
        return replace(self, reforms=ordered, first_stages=self.stages[: shared + 1])

    @cached_property
    def stages(self) -> list[Stage]:
        """Each set of parameters, with the period from which it holds."""
        stages = [*self.first_stages] or [(-1, self.initial)]
        for reform in self.reforms[len(stages) - 1 :]:
            stages.append((reform.period, reformed(stages[-1][1], reform.changes)))
        return stages

    @property
    def final(self) -> Parameters:
        return self.stages[-1][1]

    def at(self, period: int) -> Parameters:
        if not self.reforms:
            return self.initial
        return self.stages[self.stage_at(period)][1]

    def stage_at(self, period: int) -> int:
        return bisect_right(self.reforms, period, key=_START)

    @property
    def settled_from(self) -> int:
        """The period from which the policy no longer changes."""
        return max((reform.funded_from for reform in self.reforms), default=-1)

    @cached_property
    def has_budget(self) -> bool:
        """Whether anything but the pension is ever taxed or paid."""
        return self.has_government or any(p.bubble_tax for _, p in self.stages)

    @cached_property
    def has_government(self) -> bool:
        return bool(self.borrowing) or any(has_government(p) for _, p in self.stages)

    @cached_property
    def has_bubble(self) -> bool:
        return any(p.has_bubble for _, p in self.stages)

    @cached_property
    def has_credit(self) -> bool:
        """Whether any of the bubble is ever held with loans."""
        return any(p.has_credit for _, p in self.stages)

    @cached_property
    def crashes_in_part(self) -> bool:
        return any(p.crashes_in_part for _, p in self.stages)

    @cached_property
    def borrowing(self) -> list[Reform]:
        """The reforms that are unfunded at first."""
        return [reform for reform in self.reforms if reform.changes.get(BORROW_FOR)]

    def unfunded(self, period: int) -> tuple[Reform, Parameters] | None:
        """Return the latest reform that borrows in `period`, and the parameters before it."""
        for reform in reversed(self.borrowing):
            if reform.period <= period < reform.funded_from:
                return reform, self.at(reform.period - 1)
        return None

    def population(self, period: int) -> Population:
        starts, populations = self._populations
        return populations[bisect_right(starts, period)]

    @property
    def steady_population_from(self) -> int:
        """The period from which the population no longer changes."""
        return max(self._populations[0], default=-1)

    @cached_property
    def _populations(self) -> tuple[list[int], list[Population]]:
        """Each population in turn, and the periods in which all but the first begin.

        The age structure remembers a change of births or deaths for a life's length.
        """
        starts: list[int] = []
        for (_, before), (start, after) in pairwise(self.stages):
            if changed := {n for n in DEMOGRAPHY if getattr(after, n) != getattr(before, n)}:
                lasting = changed & {"population_growth", "survival"}
                starts += range(start, start + (after.ages if lasting else 1))
        starts, populations = sorted(set(starts)), [Population.of(self.initial)]
        for period in starts:
            populations.append(populations[-1].following(self.at(period)))
        return starts, populations

    def __deepcopy__(self, memo: object) -> "Schedule":
        return self  # it never changes, so branches share it
