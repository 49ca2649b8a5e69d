"""A reform: what it may change, and the parameters that it leaves."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from olgagents.core.checks import whole_number
from olgagents.core.dates import LATEST_DATE, Date, period_of, reform_date
from olgagents.core.errors import InputError
from olgagents.core.timeline import LAST_YEAR, Timeline
from olgagents.lifecycle.parameters import PROFILES, Parameters, traits_of
from olgagents.lifecycle.policy import INSTRUMENTS, POLICY_FIELDS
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
    "crash_size",
    "chosen_credit",
    "holdings",
)
BORROW_FOR = "borrow_for"


@dataclass(frozen=True)
class Reform:
    """A lasting change of parameters, known from period `announced` and in force from `period`.

    Its `changes` may include `borrow_for`, and then the instrument's value in those years.
    One that is made `by_government`, a user's own, is made again when a run is lived again.
    """

    announced: int
    period: int
    changes: Mapping[str, Any]
    by_government: bool = False

    def as_json(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not False}

    @property
    def funded_from(self) -> int:
        """The period in which the debt rule takes over."""
        return int(self.period + self.changes.get(BORROW_FOR, 0))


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
    changes, unfunded = _split(p, changes)
    if unfunded.get(BORROW_FOR):
        traits_of(p).require(BORROW_FOR)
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
        if name == "bubble_ceiling":
            raise InputError(
                "bubble_ceiling cannot change within a run: the bubble's returns were promised "
                "under it. Set it from the start."
            )
        if name in DEMOGRAPHY:
            traits_of(p).require("demographic reforms", name)
        if name not in REFORMABLE:
            raise InputError(
                f"{name} cannot change within a run: preferences and the limits on plans define "
                f"who the households are. A reform may change {', '.join(REFORMABLE)}."
            )
    return after


def require_surprises(p: Parameters, reforms: Iterable[Reform]) -> None:
    """Refuse a reform that is known ahead, if the households cannot foresee one."""
    for reform in reforms:
        if reform.period > reform.announced:
            traits_of(p).require("announced reforms", reform.period)


def checked_reforms(
    p: Parameters, listed: object, folder: Path | None = None
) -> list[dict[str, Any]]:
    """Check a scenario's `reforms`, and return them in order. Tables are in `folder`.

    Dates in years stay as they are, since the run that has the calendar may be yet to come.
    """
    checked = []
    for entry in sorted(_entries(listed), key=lambda entry: reform_date(entry).number):
        date = reform_date(entry)
        try:
            changes = Parameters.located({k: v for k, v in entry.items() if k != "at"}, folder)
            p, (_, unfunded) = reformed(p, changes), _split(p, changes)
        except InputError as error:
            raise InputError(f"In the reform at {date}: {error}") from None
        written = {name: _as_written(p, name) for name in changes if name not in unfunded}
        checked.append({"at": entry["at"], **written, **unfunded})
        if date.unit == "period":
            require_surprises(p, [Reform(0, date.number, changes)])
    return checked


def dated_reforms(p: Parameters, settings: Mapping[str, Any], timeline: Timeline) -> list[Reform]:
    """Return the reforms in a scenario's `settings`, which are all known from period 0."""
    listed = checked_reforms(p, in_periods(settings, timeline).get("reforms", ()))
    return [Reform(0, entry.pop("at"), entry) for entry in listed]


def in_periods(settings: Mapping[str, Any], timeline: Timeline) -> Mapping[str, Any]:
    """Return a scenario's `settings` with its reforms dated by period, for a run without dates."""
    if "reforms" not in settings:
        return settings
    listed = [
        {**entry, "at": period_of("at", entry["at"], timeline, LATEST_DATE, LATEST_DATE)}
        for entry in _entries(settings["reforms"])
    ]
    return {**settings, "reforms": listed}


def _entries(listed: object) -> list[Mapping[str, Any]]:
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
        Date.read(f"at, of reform {number},", entry["at"], LAST_YEAR + LATEST_DATE)
    return list(listed)


def _as_written(p: Parameters, name: str) -> Any:
    """Return a value as a scenario file would have it, with a table's numbers for its path."""
    value = p.plain(name)
    return list(getattr(p, name)) if name in PROFILES and value not in (US, FLAT) else value
