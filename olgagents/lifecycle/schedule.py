"""Which parameters are in force in each year, and which changes households know of."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError
from olgagents.lifecycle.parameters import PROFILES, Parameters, traits_of
from olgagents.lifecycle.policy import INSTRUMENTS, POLICY_FIELDS, has_government
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.profiles import FLAT, US

DEMOGRAPHY = (
    "population_growth",
    "technology_growth",
    "survival",
    "earnings",
    "working_years",
    "retired_years",
)
REFORMABLE = (
    *POLICY_FIELDS,
    "balanced_by",
    *DEMOGRAPHY,
    "tfp_volatility",
    "optimism_persistence",
    "pessimism_persistence",
    "holdings",
)
BORROW_FOR = "borrow_for"
LATEST_DATE = 1000  # of a scenario's reforms: half the longest horizon


@dataclass(frozen=True)
class Reform:
    """A lasting change of parameters, known from period `announced` and in force from `period`.

    Its `changes` may include `borrow_for`, and then the instrument's value in those years.
    """

    announced: int
    period: int
    changes: Mapping[str, Any]

    @property
    def funded_from(self) -> int:
        """The period in which the debt rule takes over."""
        return int(self.period + self.changes.get(BORROW_FOR, 0))


_REFORMS = TypeAdapter(tuple[Reform, ...])


def _split(p: Parameters, changes: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return a reform's lasting changes, and those for its years of borrowing, checked."""
    lasting, unfunded = dict(changes), {}
    instrument = lasting.get("balanced_by", p.balanced_by)
    if BORROW_FOR in lasting:
        years = lasting.pop(BORROW_FOR)
        years = int(years) if isinstance(years, str) and years.isdecimal() else years
        unfunded[BORROW_FOR] = whole_number(BORROW_FOR, years, 0, LATEST_DATE)
    if instrument not in INSTRUMENTS:
        return lasting, unfunded  # the parameters say what is wrong
    if unfunded.get(BORROW_FOR) and instrument in lasting:
        other: Any = next(name for name in INSTRUMENTS if name != instrument)
        pension = {"pension_tax": lasting.get("pension_tax", p.pension_tax)}
        held = Parameters(balanced_by=other, **pension, **{instrument: lasting.pop(instrument)})
        unfunded[instrument] = getattr(held, instrument)
    return {instrument: 0.0} | lasting, unfunded


def checked_changes(p: Parameters, changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return a reform's `changes` as plain numbers and text, with any table read."""
    values = reformed(p, changes).model_dump(mode="json") | _split(p, changes)[1]
    return {name: values[name] for name in changes}


def reformed(p: Parameters, changes: Mapping[str, Any]) -> Parameters:
    """Apply a reform's lasting `changes`.

    A life keeps its length, so retirement gives way to work. The parameter of an instrument that
    now balances the budget gives way too.
    """
    traits_of(p).require("reforms")
    changes, _ = _split(p, changes)
    if "working_years" in changes and "retired_years" not in changes:
        working = Parameters(working_years=changes["working_years"], retired_years=1).working_years
        if working >= p.ages:
            raise InputError(
                f"working_years must stay below the {p.ages} ages of a life, whose length cannot "
                f"change within a run, so it cannot be {working}."
            )
        changes["retired_years"] = p.ages - working
    lives = {name: changes.get(name, getattr(p, name)) for name in DEMOGRAPHY[-2:]}
    if Parameters(**lives).ages != p.ages:
        raise InputError(
            f"The {p.ages} ages of a life cannot change within a run. Change working_years, and "
            "retired_years gives way. For longer lives, change survival."
        )
    after = p.replace(**changes)
    for name in after.changes_from(p):
        if name not in REFORMABLE:
            raise InputError(
                f"{name} cannot change within a run: preferences and the limits on plans define "
                f"who the households are. A reform may change {', '.join(REFORMABLE)}."
            )
    return after


def dated_reforms(p: Parameters, listed: object, folder: Path | None = None) -> list[Reform]:
    """Check a scenario's `reforms`, which are all known from period 0. Tables are in `folder`."""
    if not (isinstance(listed, list | tuple) and all(isinstance(x, Mapping) for x in listed)):
        raise InputError(
            "reforms must be a list of tables, which in a file are headed [[reforms]]."
        )
    for number, entry in enumerate(listed, 1):
        if "at" not in entry or len(entry) < 2:
            raise InputError(
                f"Reform {number} needs its period and what changes, as in at = 10 and "
                "population_growth = 0."
            )
        whole_number(f"at, of reform {number},", entry["at"], 0, LATEST_DATE)
    reforms = []
    for entry in sorted(listed, key=lambda entry: entry["at"]):
        try:
            changes = Parameters.located({k: v for k, v in entry.items() if k != "at"}, folder)
            p, (_, unfunded) = reformed(p, changes), _split(p, changes)
        except InputError as error:
            raise InputError(f"In the reform at period {entry['at']}: {error}") from None
        written = {name: _as_written(p, name) for name in changes if name not in unfunded}
        reforms.append(Reform(0, entry["at"], written | unfunded))
    return reforms


def _as_written(p: Parameters, name: str) -> Any:
    """Return a value as a scenario file would have it, with a table's numbers for its path."""
    value = p.plain(name)
    return list(getattr(p, name)) if name in PROFILES and value not in (US, FLAT) else value


@dataclass(frozen=True)
class Schedule:
    """The parameters at period 0, the reforms since, and the horizon of the expected path."""

    initial: Parameters
    horizon: int
    reforms: tuple[Reform, ...] = ()

    @classmethod
    def from_settings(cls, initial: Parameters, settings: Mapping[str, Any]) -> "Schedule":
        reforms = _REFORMS.validate_python(settings.get("reforms", ()))
        for reform in reforms:
            Parameters.located(reform.changes, None)
        return cls(initial, whole_number("horizon", settings["horizon"], 1, 2**31), reforms)

    def with_reforms(self, reforms: Sequence[Reform]) -> "Schedule":
        """Add `reforms`, with their changes checked and turned into plain numbers."""
        given = self._of([*self.reforms, *reforms])
        checked = [
            replace(reform, changes=checked_changes(before, reform.changes))
            for reform, (_, before) in zip(given.reforms, given.stages, strict=False)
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
        return self._of(checked)

    def known_in(self, period: int) -> "Schedule":
        known = self.reforms and [r for r in self.reforms if r.announced <= period]
        return self if len(known) == len(self.reforms) else self._of(known)

    def _of(self, reforms: Iterable[Reform]) -> "Schedule":
        return Schedule(self.initial, self.horizon, tuple(sorted(reforms, key=lambda r: r.period)))

    @cached_property
    def stages(self) -> list[tuple[int, Parameters]]:
        """Each set of parameters, with the period from which it holds."""
        stages = [(-1, self.initial)]
        for reform in self.reforms:
            stages.append((reform.period, reformed(stages[-1][1], reform.changes)))
        return stages

    @property
    def final(self) -> Parameters:
        return self.stages[-1][1]

    def at(self, period: int) -> Parameters:
        for start, parameters in reversed(self.stages) if self.reforms else ():
            if start <= period:
                return parameters
        return self.initial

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
        borrows = any(reform.funded_from > reform.period for reform in self.reforms)
        return borrows or any(has_government(p) for _, p in self.stages)

    def unfunded(self, period: int) -> tuple[Reform, Parameters] | None:
        """Return the latest reform that borrows in `period`, and the parameters before it."""
        for reform in reversed(self.reforms):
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
            if changed := after.changes_from(before).keys() & set(DEMOGRAPHY):
                lasting = changed & {"population_growth", "survival"}
                starts += range(start, start + (after.ages if lasting else 1))
        starts, populations = sorted(set(starts)), [Population.of(self.initial)]
        for period in starts:
            populations.append(populations[-1].following(self.at(period)))
        return starts, populations

    def __deepcopy__(self, memo: object) -> "Schedule":
        return self  # it never changes, so branches share it
