"""Cohorts of a user's own households, whose methods are asked where the plain ones follow."""

import copy
import math
from collections import deque
from functools import partial
from typing import Any

import mesa
import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.luck import random_stream
from olgagents.lifecycle.agents.attributes import declared_by, is_number, undeclared, values_of
from olgagents.lifecycle.agents.choices import Answers, refusal, settle
from olgagents.lifecycle.agents.cohorts import Cohorts, OwnColumns
from olgagents.lifecycle.agents.household import Household
from olgagents.lifecycle.expectations.interface import Expectations
from olgagents.lifecycle.kernels.trade import usual_appetites
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.prices import Prices
from olgagents.lifecycle.year import SolvedYear, YearStart

_CONTAINERS = (list, dict, set, deque, np.ndarray)


class OwnCohorts(Cohorts):
    def __init__(
        self, model: mesa.Model, ages: int, household_class: type[Household], seed: int
    ) -> None:
        super().__init__(model, ages)
        self.household_class, self._seed = household_class, seed
        self._declared: tuple[str, ...] = ()
        self._advice: list[float] = []
        # The households and their attributes as the year found them, and the advice before it.
        self._before: tuple[list[Household], list[dict[str, Any]], list[float]] = [], [], []

    def start(self, year: SolvedYear, carried: Array) -> None:
        self._reseed("birth")
        super().start(year, carried)
        self._declared = declared_by(self.household_class, self.living)
        self._advice = [household.consumption for household in self.living]

    def own_columns(self) -> OwnColumns:
        return {"advice": self._advice} | {n: values_of(n, self.living) for n in self._declared}

    def restore_own(self, columns: OwnColumns) -> None:
        saved = {name: values for name, values in columns.items() if name != "advice"}
        if set(saved) != set(self._declared):
            then, now = (", ".join(names) or "nothing" for names in (saved, self._declared))
            raise InputError(
                f"The run's households declared {then}, but this class declares {now}."
            )
        self._declared, self._advice = tuple(saved), columns["advice"]
        for name, values in saved.items():
            for household, value in zip(self.living, values, strict=True):
                setattr(household, name, value)

    def open_year(self, seed: int) -> Array:
        kept = [vars(household).copy() for household in self.living]
        for name in undeclared(self.living, self._declared):
            for attributes in kept:
                if isinstance(attributes.get(name), _CONTAINERS):
                    attributes[name] = copy.copy(attributes[name])
        self._seed, self._before = seed, (self.living.copy(), kept, self._advice)
        return super().open_year(seed)

    def undo_year(
        self, period: int, prices: Prices, population: Population, accounts: Array
    ) -> None:
        """Bring back the very same objects, since a user's methods fail often enough."""
        self._remove_all()
        self.living, kept, self._advice = self._before
        for household, attributes in zip(self.living, kept, strict=True):
            household.__dict__ = attributes
        self._register_all()
        self.period, self.prices, self.population = period, prices, population

    def grow_older(self) -> None:
        self._reseed("birth", ahead=1)
        super().grow_older()

    def choose(self, start: YearStart, year: SolvedYear, expectations: Expectations) -> SolvedYear:
        before, ask = self.own_columns(), partial(self._ask, expectations)
        year, answers = settle(ask, expectations, start, year, self.living)
        for name, values in self.own_columns().items():
            if values != before[name]:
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

    def _ask(self, expectations: Expectations, year: SolvedYear) -> Answers:
        self.collect_income(year)
        self._reseed("consumption")
        choices = year.consumption.copy()
        for place, (household, advice) in enumerate(
            zip(self.living, year.consumption, strict=True)
        ):
            if household.age < self._ages:
                choices[place] = choice = household.choose_consumption(advice)
                if not _is_amount(choice) or not (0 < choice < math.inf or choice == advice):
                    why = "Consumption must be a positive number."
                    raise refusal(household, self.period, "choose_consumption", choice, why)
        resources = [household.resources for household in self.living]
        return Answers.of(choices, resources, year, expectations.credit_limits())

    def _purchases(self, year: SolvedYear, saving: Array, equally: bool) -> Array:
        purchases = super()._purchases(year, saving, equally)
        self._reseed("bubble")
        for kind in np.flatnonzero(purchases.any(axis=1)):
            weights = year.population.saver_weights[kind]
            usual = usual_appetites(saving[kind], weights, equally)
            buyers = self.living[kind * self._ages : (kind + 1) * self._ages - 1]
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
        if not _is_amount(appetite) or not 0 <= appetite < math.inf:
            why = "A weight among the buyers must be a positive number, or 0."
            raise refusal(household, self.period, "bubble_appetite", appetite, why)
        return float(appetite)

    def end_year(self) -> OwnColumns:
        self._reseed("step")
        for household in self.living:
            household.step()
        if names := undeclared(self.living, self._declared):
            self.concerns["undeclared"] = (
                f"{self.household_class.__name__} has attributes that are not recorded, and that "
                f"a resumed run would start afresh: {', '.join(names)}. To keep a number, give it "
                "a starting value in the class, under a name with no leading underscore."
            )
        return self.own_columns()

    def _reseed(self, event: str, ahead: int = 0) -> None:
        """Let Mesa's generators repeat when a year is asked again, tried again or resumed."""
        self._model.rng = random_stream(self._seed, f"household {event}", self.period + ahead + 1)
        self._model.random.seed(int(self._model.rng.integers(2**63)))


def _is_amount(value: Any) -> bool:
    return is_number(value) and not isinstance(value, bool | np.bool_)
