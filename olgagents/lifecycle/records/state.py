"""What a run must remember, beside its frames, to go on exactly as if it had not stopped."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from pydantic import TypeAdapter

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.folders.reading import fault
from olgagents.core.run import Run, check_run, timeline_of
from olgagents.core.scenario import OWN_CLASSES, class_needed
from olgagents.core.timeline import Timeline
from olgagents.lifecycle.agents.cohorts import OwnColumns
from olgagents.lifecycle.agents.government import PublicAccounts
from olgagents.lifecycle.agents.household import ACCOUNTS, CREDIT_NAMES
from olgagents.lifecycle.agents.treasury import GovernmentState
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.economics.government import Budget
from olgagents.lifecycle.expectations.interface import Expectations
from olgagents.lifecycle.expectations.methods import expectations_for
from olgagents.lifecycle.expectations.steady import find_stationary
from olgagents.lifecycle.luck import Luck
from olgagents.lifecycle.parameters import Parameters, before_start
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.records.gifts import Gift
from olgagents.lifecycle.records.older import aggregates_of
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import Carryover

HIGH_ERRORS = "high_euler_errors"
_TEXTS = TypeAdapter(list[str])
_GIFTS = TypeAdapter(tuple[int, list[Gift]])
_ACCOUNTS = TypeAdapter(PublicAccounts)
_RETURNS = TypeAdapter(list[tuple[int, float]])
_ERRORS = TypeAdapter(list[tuple[int, float | None]])
_OWN_COLUMNS = TypeAdapter(dict[str, list[bool | int | float]], config={"strict": True})
_NUMBERS = TypeAdapter(dict[str, bool | int | float], config={"strict": True})
_SAVED_AS = {"capital_per_claim": "efficiency"}  # the format keeps its first names
# The other prices are in the aggregates or the carryover.
_KNOWN = ("interest_rate", "saver_return", "tfp", "optimistic", "expected_return", "loan_rate")
_SAVED_PRICES = [name for name in Prices._fields if name not in _KNOWN]


class YearEnd(NamedTuple):
    """The end of the last finished year. It is replaced whole, so an interrupt cannot tear it."""

    period: int  # the number of finished periods
    carryover: Carryover
    prices: Prices
    population: Population
    accounts: Array  # (accounts, 2, S)
    own: OwnColumns
    beliefs: Any
    government: GovernmentState = GovernmentState(PublicAccounts(), None, {})


class SavedState(NamedTuple):
    end: YearEnd
    expectations: Expectations
    luck: Luck
    warnings: dict[str, str]
    interventions: list[str]
    gifts: list[Gift]
    gifts_since: int  # the first period whose gifts are all known
    classes: dict[str, str]  # the names of a user's own, by their keywords
    timeline: Timeline
    given_returns: dict[int, float]  # by period, where the bubble did not pay by its offer
    model_numbers: dict[str, float]  # that users put on the model
    euler_errors: dict[int, float]  # by period, where they are high; infinite where undefined

    @property
    def has_government(self) -> bool:
        return "government_class" in self.classes or self.expectations.schedule.has_government

    def as_settings(self) -> dict[str, Any]:
        settings = {
            **self.expectations.settings,
            "reforms": [reform.as_json() for reform in self.expectations.schedule.reforms],
            "interventions": list(self.interventions),
            **self.timeline.as_settings(),
        }
        if mixture := self.luck.mixture:
            start = self.luck.table_start
            settings["luck"] = f"since period {start} with {mixture}" if start else mixture
        if self.euler_errors:
            errors = self.euler_errors.items()
            settings[HIGH_ERRORS] = [[t, x if math.isfinite(x) else None] for t, x in errors]
        return settings | self.classes

    def as_state(self) -> dict[str, Any]:
        """Return JSON data. Floats survive JSON to the bit."""
        _, carryover, prices, _, accounts, own, beliefs, government = self.end
        given = list(map(list, self.given_returns.items()))
        return {
            "legacy": {_SAVED_AS.get(name, name): x for name, x in carryover._asdict().items()},
            "terms": {name: getattr(prices, name) for name in _SAVED_PRICES},
            "households": {
                name: rows
                for name, rows in zip(ACCOUNTS, accounts.tolist(), strict=True)
                if self.expectations.schedule.has_credit or name not in CREDIT_NAMES
            },
            **self.expectations.save(beliefs),
            "luck": asdict(self.luck),
            "warnings": dict(self.warnings),
            "gifts": {"since": self.gifts_since, "rows": list(map(list, self.gifts))},
            **({"government": _as_json(government)} if self.has_government else {}),
            **({"own": own} if own else {}),
            **({"given_returns": given} if given else {}),
            **({"model": self.model_numbers} if self.model_numbers else {}),
        }


def _as_json(government: GovernmentState) -> dict[str, Any]:
    (lines, *debt), payments, own = government
    paid = None if payments is None else payments.tolist()
    return {"accounts": [list(lines), *debt], "payments": paid, "own": own}


def lifecycle_parameters(run: Run) -> Parameters:
    """Return a run's parameters, refusing a run of a model without households."""
    check_run(run)
    if not isinstance(run.parameters, Parameters):
        raise InputError(
            f"This needs a run of the life-cycle economy: {run.model} has no household agents."
        )
    return run.parameters


@contextmanager
def refusing_damage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (KeyError, TypeError) as error:
        raise InputError(f"The run is damaged: its state is incomplete ({error}).") from error
    except ValueError as error:
        raise InputError(f"The run is damaged: in its settings, {fault(error)}.") from error


def read_schedule(run: Run) -> Schedule:
    with refusing_damage():
        return Schedule.from_settings(lifecycle_parameters(run), run.settings)


def has_government(run: Run) -> bool:
    """Whether it has a user's own, or a government by its parameters in any period."""
    return "government_class" in run.settings or read_schedule(run).has_government


def years_of(run: Run) -> pl.DataFrame:
    """Return its aggregates, with the columns that an older version lacked."""
    return aggregates_of(run, read_schedule(run))


def crashes_in_part(run: Run) -> bool:
    """Whether a crash can leave some of the bubble, by the parameters or by a given return."""
    falls = years_of(run)["crash"]
    return read_schedule(run).crashes_in_part or falls.is_between(0, 1, "none").any()


def read_government(run: Run, prices: Prices) -> GovernmentState:
    """Without a government there is only the bubble tax, and the transfer that it pays for."""
    if not has_government(run):
        lines = Budget(bubble_tax=prices.transfer, transfers=prices.transfer)
        return GovernmentState(PublicAccounts(lines), None, {})
    with refusing_damage():
        saved = (run.state or {})["government"]
        payments, ages = saved["payments"], lifecycle_parameters(run).ages
        return GovernmentState(
            _ACCOUNTS.validate_python(saved["accounts"]),
            None if payments is None else np.array(payments, float).reshape(2, ages),
            _NUMBERS.validate_python(saved["own"]),
        )


def year_before(run: Run, period: int) -> dict[str, float]:
    """Return the debt and the returns, paid and expected, of the year before `period`."""
    names = "saver_return", "expected_bubble_return", "loan_rate"
    if period > 0:
        years = run.aggregates if names[-1] in run.aggregates else years_of(run)
        row = years.row(period - 1, named=True)
        return {name: row[name] for name in (*names, "interest_rate", "debt")}
    steady = find_stationary(before_start(lifecycle_parameters(run)))
    rest = {"interest_rate": steady.prices.interest_rate, "debt": steady.debt}
    return dict.fromkeys(names, steady.prices.saver_return) | rest


def read_last_year(run: Run) -> tuple[Carryover, Prices, Population, Array, OwnColumns]:
    """Return what the last year left, its prices and people, and their accounts and own columns."""
    p, schedule = lifecycle_parameters(run), read_schedule(run)
    state: Any = run.state
    with refusing_damage():
        before, last = year_before(run, run.periods - 1), year_before(run, run.periods)
        kept = dict(state["households"])
        if not schedule.has_credit:
            kept |= dict.fromkeys(CREDIT_NAMES, np.zeros(np.shape(kept["bubble"])))
        accounts = np.array([kept[name] for name in ACCOUNTS], float)
        own = _OWN_COLUMNS.validate_python(state["own"]) if class_name(run) else {}
        names = {saved: name for name, saved in _SAVED_AS.items()}
        left = Carryover(**{names.get(key, key): x for key, x in dict(state["legacy"]).items()})
        left = left._replace(expected_return=last["expected_bubble_return"])  # older ones lack it
        prices = Prices(
            **state["terms"],
            interest_rate=last["interest_rate"],
            saver_return=left.saver_return,
            tfp=math.exp(left.log_tfp),
            optimistic=left.optimistic,
            expected_return=before["expected_bubble_return"],
            loan_rate=last["loan_rate"],
        )
    if accounts.shape[1:] != (2, p.ages) or any(len(x) != 2 * p.ages for x in own.values()):
        raise InputError("The run is damaged: its state does not fit its ages.")
    return left, prices, schedule.population(run.periods - 1), accounts, own


def class_names(run: Run) -> dict[str, str]:
    """Return the names of the run's own classes by keyword. They are only shown and compared."""
    return {key: str(name) for key in OWN_CLASSES if (name := run.settings.get(key)) is not None}


def class_name(run: Run) -> str | None:
    """Return that of its households."""
    return class_names(run).get("household_class")


def require_same_classes(saved: dict[str, str], given: dict[str, str]) -> None:
    for key, (subject, plain) in OWN_CLASSES.items():
        if saved.get(key) == given.get(key):
            continue
        if key not in given:
            raise class_needed("run", key, saved[key])
        theirs = f"of the class {saved[key]!r}" if key in saved else plain
        raise InputError(f"The run's {subject} {theirs}, so it cannot go on with {given[key]}.")


def read_gifts(run: Run) -> tuple[int, list[Gift]]:
    """Return the first period whose gifts were recorded, and those gifts."""
    state: Any = run.state
    with refusing_damage():
        # An older run's last holdings may include a gift too.
        gifts = state["gifts"] if "gifts" in state else {"since": run.periods + 1, "rows": []}
        return _GIFTS.validate_python((gifts["since"], gifts["rows"]))


def read_given_returns(run: Run) -> dict[int, float]:
    with refusing_damage():
        return dict(_RETURNS.validate_python((run.state or {}).get("given_returns", [])))


def read_high_errors(run: Run) -> dict[int, float]:
    with refusing_damage():
        errors = _ERRORS.validate_python(run.settings.get(HIGH_ERRORS, []))
    return {period: math.inf if error is None else error for period, error in errors}


def read_state(run: Run) -> SavedState:
    expectations, last_year = expectations_for(read_schedule(run)), read_last_year(run)
    state: Any = run.state
    with refusing_damage():
        end = YearEnd(
            run.periods, *last_year, expectations.load(run), read_government(run, last_year[1])
        )
        interventions = _TEXTS.validate_python(run.settings["interventions"])
        luck, warnings = Luck(**state["luck"]), dict(state["warnings"])
        model_numbers = _NUMBERS.validate_python(state.get("model", {}))
    since, gifts = read_gifts(run)
    return SavedState(
        end=end,
        expectations=expectations,
        luck=luck,
        warnings=warnings,
        interventions=interventions,
        gifts=gifts,
        gifts_since=since,
        classes=class_names(run),
        timeline=timeline_of(run),
        given_returns=read_given_returns(run),
        model_numbers=model_numbers,
        euler_errors=read_high_errors(run),
    )
