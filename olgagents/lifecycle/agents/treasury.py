"""The government's part in a year. `OwnTreasury` asks a user's government, and guards it."""

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, InputError
from olgagents.lifecycle.agents.attributes import declared_by, is_amount, values_of
from olgagents.lifecycle.agents.choices import refusal
from olgagents.lifecycle.agents.cohorts import Cohorts
from olgagents.lifecycle.agents.government import Government, PublicAccounts, public_accounts
from olgagents.lifecycle.agents.totals import Totals
from olgagents.lifecycle.agents.user_state import UserState
from olgagents.lifecycle.agents.writes import Snapshot
from olgagents.lifecycle.year import Carryover, SolvedYear, YearStart

Solve = Callable[[YearStart, Any], SolvedYear]


class GovernmentState(NamedTuple):
    """The government as a year left it."""

    accounts: PublicAccounts
    payments: Array | None  # (2, S): what a user's government paid each household
    own: dict[str, float]  # the numbers that it declares


def has_own_transfer(own: type[Government] | None) -> bool:
    return own is not None and own.transfer is not Government.transfer


class Treasury:
    """Keeps the accounts of the plain government, which is asked nothing."""

    pays = False  # whether the government has a `transfer` of its own
    steps = False  # whether it is a user's, which is asked to `end_year`
    acting = False  # whether its `step` is running

    def __init__(self, model: Any, cohorts: Cohorts) -> None:
        self._model, self._cohorts = model, cohorts
        self.government = self._create()
        self._accounts = self.government.accounts

    def _create(self) -> Government:
        return Government(self._model)

    def open_year(self, seed: int) -> None:
        self._guard("Between two years, your code")
        given = vars(self._model).get("government")
        if given is not None and issubclass(
            given if isinstance(given, type) else type(given), Government
        ):
            del self._model.government
            raise InputError(
                "The government cannot be replaced. Give your class as government_class when the "
                "economy is built."
            )

    def _guard(self, who: str) -> None:
        if getattr(self.government, "accounts", None) is not self._accounts:
            self.government.accounts = self._accounts
            raise InputError(
                f"{who} changed the government's accounts, which only the economy may."
            )

    def pay(
        self, start: YearStart, year: SolvedYear, solve: Solve, beliefs: Any
    ) -> tuple[YearStart, SolvedYear]:
        """Return the year with what a user's government pays in it."""
        return start, year

    def settle(
        self, opening: Carryover, year: SolvedYear, totals: Totals, has_budget: bool
    ) -> PublicAccounts:
        """Enter the year's taxes, outlays and debt in the government's accounts."""
        payments = self._cohorts.payments
        if not (has_budget or self.pays):
            return self._accounts  # all zero, as they have always been
        paid = 0.0 if payments is None else float((year.population.weights * payments).sum())
        self.government.accounts = self._accounts = public_accounts(opening, year, totals, paid)
        return self._accounts

    def end_year(self) -> Iterator[tuple[str, str]]:
        """Let the government act, and yield the key and text of each warning about it."""
        return iter(())

    def state(self) -> GovernmentState:
        return GovernmentState(self._accounts, self._cohorts.payments, {})

    def undo_year(self, last: GovernmentState) -> None:
        self.government.accounts = self._accounts = last.accounts

    def restore(self, saved: GovernmentState, model_numbers: dict[str, float]) -> None:
        """Take up where a saved run ended."""
        self.government.accounts = self._accounts = saved.accounts

    def model_numbers(self) -> dict[str, float]:
        """Return the numbers that a user's government may have put on the model."""
        return {}


class OwnTreasury(Treasury):
    steps = True

    def __init__(self, model: Any, cohorts: Cohorts, own: type[Government], seed: int) -> None:
        self._class, self._seed, self._user_state = own, seed, UserState(model, own)
        super().__init__(model, cohorts)
        cohorts.asks_user = True
        self.pays = has_own_transfer(own)
        self._declared = declared_by(own, [self.government])

    def _create(self) -> Government:
        who, before = f"{self._class.__name__}.__init__", Snapshot(self._cohorts.living)
        try:
            inspect.signature(self._class).bind("model")
        except TypeError:
            raise InputError(
                f"{who} must take the model, and nothing else without a default, since the economy "
                "creates its government. Write def __init__(self, model), and begin with "
                "super().__init__(model)."
            ) from None
        self._user_state.reseed(self._seed, "government start", 0)
        government = self._class(self._model)
        before.enforce(self._cohorts.living, who, by_government=True)
        if not (hasattr(government, "model") and hasattr(government, "accounts")):
            raise InputError(f"{who} must call super().__init__(model).")
        return government

    @contextmanager
    def _calling(self, method: str) -> Iterator[None]:
        """Refuse what the user's `method` writes on the households or in the accounts."""
        period, living = self._cohorts.period, self._cohorts.living
        who, before = f"In period {period}, {self._class.__name__}.{method}", Snapshot(living)
        self._user_state.reseed(self._seed, f"government {method}", period + 1)
        yield
        before.enforce(living, who, by_government=True)
        self._guard(who)

    def open_year(self, seed: int) -> None:
        self._seed = seed
        try:
            super().open_year(seed)
        finally:  # a refusal undoes the year too, and must not go back to an earlier one
            self._user_state.remember([self.government], self._declared)

    def pay(
        self, start: YearStart, year: SolvedYear, solve: Solve, beliefs: Any
    ) -> tuple[YearStart, SolvedYear]:
        if not self.pays:
            return start, year
        cohorts = self._cohorts
        with self._calling("transfer"):
            amounts = [self.government.transfer(household) for household in cohorts.living]
        for household, amount in zip(cohorts.living, amounts, strict=True):
            if not (is_amount(amount) and math.isfinite(amount)):
                why = "A payment must be a finite number, and 0 if there is none."
                raise refusal(household, start.period, "transfer", amount, why, self._class)
        payments = np.array(amounts, float).reshape(2, -1)
        start = start._replace(payments=payments, tentative=False)
        year = solve(start, beliefs)
        cohorts.receive(payments)
        cohorts.collect_income(year)
        return start, year

    def end_year(self) -> Iterator[tuple[str, str]]:
        try:
            self.acting = True
            with self._calling("step"):
                self.government.step()
        except EquilibriumError as error:
            error.period = period = self._cohorts.period
            error.args = (f"In period {period}, {self._class.__name__}.step failed. {error}",)
            raise
        finally:
            self.acting = False
        found = self._user_state.warnings([self.government], self._declared)
        return (
            (key if key == "on the model" else f"government {key}", text) for key, text in found
        )

    def state(self) -> GovernmentState:
        own = {name: values_of(name, [self.government])[0] for name in self._declared}
        return super().state()._replace(own=own)

    def undo_year(self, last: GovernmentState) -> None:
        self._user_state.put_back([self.government])
        super().undo_year(last)

    def restore(self, saved: GovernmentState, model_numbers: dict[str, float]) -> None:
        super().restore(saved, model_numbers)
        self._user_state.restore_model_numbers(model_numbers)
        if saved.own.keys() != set(self._declared):
            then, now = (", ".join(names) or "nothing" for names in (saved.own, self._declared))
            raise InputError(
                f"The run's government declared {then}, but this class declares {now}."
            )
        self._declared = tuple(saved.own)
        for name, value in saved.own.items():
            setattr(self.government, name, value)

    def model_numbers(self) -> dict[str, float]:
        return self._user_state.model_numbers()
