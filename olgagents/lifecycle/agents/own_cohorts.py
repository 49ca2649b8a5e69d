"""Cohorts of a user's own households, whose methods are asked where the plain ones follow."""

import inspect
import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import mesa
import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.lifecycle.agents.attributes import declared_by, is_amount, slots_of, values_of
from olgagents.lifecycle.agents.choices import Answers, refusal, settle
from olgagents.lifecycle.agents.cohorts import Cohorts, OwnColumns
from olgagents.lifecycle.agents.household import Household
from olgagents.lifecycle.agents.user_state import UserState
from olgagents.lifecycle.agents.writes import AMOUNTS, HOLDINGS, Snapshot, check_newborn
from olgagents.lifecycle.economics.bubble import weigh_buyers
from olgagents.lifecycle.expectations.interface import Expectations
from olgagents.lifecycle.population import Kind
from olgagents.lifecycle.year import SolvedYear, YearStart


class OwnCohorts(Cohorts):
    asks_user = True

    def __init__(
        self, model: mesa.Model, ages: int, household_class: type[Household], seed: int
    ) -> None:
        super().__init__(model, ages)
        self.household_class, self._seed = household_class, seed
        self._declared: tuple[str, ...] = ()
        self._advice: list[float] = []
        self._advice_at_opening = self._advice
        self._user_state = UserState(model, household_class)
        self._require_arguments()

    def start(self, year: SolvedYear, carried: Array) -> None:
        self._reseed("birth")
        super().start(year, carried)
        self._declared = declared_by(self.household_class, self.living)
        self._advice = [household.consumption for household in self.living]

    def own_columns(self) -> OwnColumns:
        declared = {name: values_of(name, self.living) for name in self._declared}
        return {"advice": self._advice} | declared

    def model_numbers(self) -> dict[str, float]:
        return self._user_state.model_numbers()

    def restore_own(self, columns: OwnColumns, model_numbers: dict[str, float]) -> None:
        self._user_state.restore_model_numbers(model_numbers)
        saved = {name: values for name, values in columns.items() if name != "advice"}
        # Older versions did not record slots. Those start afresh, with the usual warning.
        needed = set(self._declared).difference(slots_of(self.household_class))
        if not needed <= set(saved) <= set(self._declared):
            then, now = (", ".join(names) or "nothing" for names in (saved, self._declared))
            raise InputError(
                f"The run's households declared {then}, but this class declares {now}."
            )
        self._declared, self._advice = tuple(saved), columns["advice"]
        for name, values in saved.items():
            for household, value in zip(self.living, values, strict=True):
                setattr(household, name, value)

    def open_year(self, seed: int, closed: Array) -> Array:
        holdings = super().open_year(seed, closed)
        self._user_state.remember(self.living, self._declared)
        self._seed, self._advice_at_opening = seed, self._advice
        return holdings

    def _put_back(self, accounts: Array) -> None:
        self._user_state.put_back(self.living)
        self._advice = self._advice_at_opening

    @contextmanager
    def _calling(self, method: str, free: tuple[str, ...] = ()) -> Iterator[None]:
        """Refuse what the user's `method` writes on any household, but for `free` attributes."""
        if not self._overrides(method):
            yield
            return
        before = Snapshot(self.living)
        yield
        before.enforce(self.living, self._who(method), free)

    def _overrides(self, method: str) -> bool:
        return getattr(self.household_class, method) is not getattr(Household, method)

    def _who(self, method: str) -> str:
        when = f"In period {self.period}, " if self.period >= 0 else ""
        return f"{when}{self.household_class.__name__}.{method}"

    def _create(self, kind: Kind, age: int, born: int) -> Household:
        with self._calling("__init__"):
            household = super()._create(kind, age, born)
        check_newborn(household, self._who("__init__"), kind, age, born, self._ages)
        return household

    def _require_arguments(self) -> None:
        try:
            inspect.signature(self.household_class).bind("model", "kind", "age", "born")
        except TypeError:
            raise InputError(
                f"{self._who('__init__')} must take model, kind, age and born, and nothing else "
                "without a default, since the economy creates the households. Write "
                "def __init__(self, *arguments), and begin with super().__init__(*arguments)."
            ) from None

    def _bury(self, household: Household) -> None:
        with self._calling("die"):
            household.die()
        if household._last_year is None:
            raise InputError(f"{self._who('die')} must call super().die().")

    def grow_older(self) -> None:
        self._reseed("birth", ahead=1)
        super().grow_older()

    # The amounts that these three leave are checked by the markets.
    def collect_income(self, year: SolvedYear) -> None:
        with self._calling("collect_income", free=AMOUNTS):
            super().collect_income(year)

    def settle_budgets(self, year: SolvedYear) -> Array:
        with self._calling("settle_budget", free=AMOUNTS):
            return super().settle_budgets(year)

    def _buy_bubble(self, bought: Array) -> None:
        with self._calling("buy_bubble", free=AMOUNTS):
            super()._buy_bubble(bought)

    def choose(self, start: YearStart, year: SolvedYear, expectations: Expectations) -> SolvedYear:
        before, ask = self._own_numbers(), partial(self._ask, expectations)
        year, answers = settle(ask, expectations, start, year, self.living)
        for name, values in self._own_numbers().items():
            if values != before.get(name):
                self.concerns["side effects"] = (
                    f"{self.household_class.__name__}.choose_consumption changes {name}, but it "
                    "is asked several times a year, at trial prices. Learn in step() instead."
                )
        consumption = answers.consumption
        self._advice = np.where(answers.follows, consumption, answers.advice).ravel().tolist()
        saving = (answers.resources - consumption) / year.population.technology_growth
        return year._replace(
            consumption=consumption.ravel().tolist(), saving=saving.ravel().tolist()
        )

    def _own_numbers(self) -> dict[str, Any]:
        return self.own_columns() | {f"model.{n}": x for n, x in self.model_numbers().items()}

    def _ask(self, expectations: Expectations, year: SolvedYear) -> Answers:
        self.collect_income(year)
        self._reseed("consumption")
        choices = year.consumption.copy()
        with self._calling("choose_consumption"):
            for place, household in enumerate(self.living):
                if (place + 1) % self._ages:
                    choices[place] = self._consumption(household, year.consumption[place])
        resources = [household.resources for household in self.living]
        return Answers.of(choices, resources, year, expectations.credit_limits())

    def _consumption(self, household: Household, advice: float) -> float:
        last_years = household.consumption
        choice = household.choose_consumption(advice)
        if household.consumption is choice:  # it noted its answer, which will take effect
            household.consumption = last_years
        if not is_amount(choice) or not (0 < choice < math.inf or choice == advice):
            why = "Consumption must be a positive number."
            raise refusal(household, self.period, "choose_consumption", choice, why)
        return choice

    def _purchases(self, year: SolvedYear, saving: Array, equally: bool) -> Array:
        purchases = super()._purchases(year, saving, equally)
        self._reseed("bubble")
        for kind in np.flatnonzero(purchases.any(axis=1)):
            weights = year.population.saver_weights[kind]
            weigh_buyers(saving[kind].tolist(), equally, usual := np.zeros(self._ages))
            buyers = self.living[kind * self._ages : (kind + 1) * self._ages - 1]
            with self._calling("bubble_appetite"):
                appetites = np.array([*map(self._appetite, buyers, usual.tolist()), 0.0])
            if not appetites.any():
                why = (
                    f"So it did for every other {buyers[0].kind} one, which leaves nobody to buy "
                    "the bubble."
                )
                raise refusal(buyers[0], self.period, "bubble_appetite", 0, why)
            if not np.array_equal(appetites, usual):
                appetites /= appetites.max()
                bought = (weights * purchases[kind]).sum()
                purchases[kind] = bought * appetites / (weights * appetites).sum()
        return purchases

    def _appetite(self, household: Household, usual: float) -> float:
        appetite = household.bubble_appetite(usual)
        if not is_amount(appetite) or not 0 <= appetite < math.inf:
            why = "A weight among the buyers must be a positive number, or 0."
            raise refusal(household, self.period, "bubble_appetite", appetite, why)
        return float(appetite)

    def end_year(self) -> OwnColumns:
        self._reseed("step")
        with self._calling("step", free=HOLDINGS):
            for household in self.living:
                household.step()
        try:
            self._holdings()  # now, while the year that spoilt them can still be undone
        except InputError as error:
            raise InputError(f"{self._who('step')} did what cannot be. {error}") from None
        self.concerns |= self._user_state.warnings(self.living, self._declared)
        return self.own_columns()

    def _reseed(self, event: str, ahead: int = 0) -> None:
        self._user_state.reseed(self._seed, f"household {event}", self.period + ahead + 1)
