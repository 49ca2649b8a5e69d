"""The living households, in order of kind and age, and the things they all do in a year."""

from __future__ import annotations

from itertools import starmap
from operator import attrgetter
from struct import Struct
from typing import TYPE_CHECKING

import numpy as np

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.lifecycle.household import ACCOUNTS, Household
from olgagents.lifecycle.kernels.spells import CONSUMPTION, HOURS, SAVING
from olgagents.lifecycle.population import KINDS, Population, kind_index
from olgagents.lifecycle.year import Year

if TYPE_CHECKING:
    from olgagents.lifecycle.economy import BubbleEconomy

_read_accounts = attrgetter(*ACCOUNTS)
_pack = Struct(f"{len(ACCOUNTS)}d").pack


class Cohorts:
    """Calls on every household in turn. It keeps no amounts of its own.

    `living` is the order in which arrays of shape (2, S) are flattened. A plain list is also
    several times quicker to go through than Mesa's weakly referenced sets.
    """

    def __init__(self, model: BubbleEconomy, population: Population) -> None:
        self._model, self._population = model, population
        self._ages = population.tastes.ages
        self.living: list[Household] = []
        self.period = -1  # the year that the households' attributes describe

    def find(self, kind: str, age: int) -> Household:
        index = whole_number("age", age, 1, self._ages) - 1
        return self.living[kind_index(kind) * self._ages + index]

    def start(self, year: Year, bubbles: Array) -> None:
        """Create the households, and let them live through a steady `year`, period −1."""
        books = np.zeros((2, self._ages, len(ACCOUNTS)))
        claims = year.decisions[SAVING] - bubbles
        books[:, 1:, -2], books[:, 1:, -1] = claims[:, :-1], bubbles[:, :-1]
        self.restore(-1, books)
        self.collect_income(year)
        self.settle_budgets(year)
        self.buy_bubble(bubbles)

    def restore(self, period: int, books: Array, holdings: Array | None = None) -> None:
        """Replace the households by those of `books`, carrying `holdings` out if given."""
        if holdings is not None:
            books = books.copy()
            books[:, :-1, -2], books[:, :-1, -1] = holdings[:, :, 1:]
        for household in list(self._model.agents_by_type.get(Household, ())):
            household.remove()
        self.living = []
        for kind, accounts in zip(KINDS, books.tolist(), strict=True):
            for index, values in enumerate(accounts):
                household = Household(self._model, kind, index + 1, period - index)
                for name, value in zip(ACCOUNTS, values, strict=True):
                    setattr(household, name, value)
                self.living.append(household)
        self.period = period

    def holdings(self) -> Array:
        """Return claims and bubbles, (2, 2, S), by the age that their owners will have next."""
        if len(self._model.agents_by_type[Household]) != len(self.living):
            raise InputError("Households cannot be added or removed: each kind and age has one.")
        held = [h.capital for h in self.living] + [h.bubble for h in self.living]
        try:
            holdings = np.array([0.0, *held], dtype=float)
            valid = np.isfinite(holdings).all()
        except (TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError("Every household's capital and bubble must be a finite number.")
        if any(held[self._ages - 1 :: self._ages]):
            raise InputError(
                f"Households of age {self._ages} die before the next period, so wealth given to "
                "them would vanish. Give it to a younger one."
            )
        # Shifted by one place, the empty hands of the oldest become those of the newborn.
        return holdings[:-1].reshape(2, 2, self._ages)

    def grow_older(self) -> None:
        """The oldest die, the others age, and one household of each kind is born."""
        self.period += 1
        for household in self.living:
            household.age += 1
        for first, kind in zip((0, self._ages), KINDS, strict=True):
            self.living.pop(first + self._ages - 1).remove()
            self.living.insert(first, Household(self._model, kind, 1, self.period))

    def collect_income(self, year: Year) -> float:
        """Return the value of the old and new bubbles that the households put up for sale."""
        terms = [year.terms[0]] * self._ages + [year.terms[1]] * self._ages
        hours = year.decisions[HOURS].ravel().tolist()
        offers = list(map(Household.collect_income, self.living, terms, hours))
        return float((self._population.weights.ravel() * offers).sum())

    def settle_budgets(self, year: Year) -> Array:
        """Return what each household saves, (2, S)."""
        consumption = year.decisions[CONSUMPTION].ravel().tolist()
        spend_all = (year.decisions[SAVING] == 0).ravel().tolist()
        growth = [self._population.tastes.technology_growth] * len(self.living)
        saving = list(map(Household.settle_budget, self.living, consumption, spend_all, growth))
        return np.array(saving).reshape(2, self._ages)

    def buy_bubble(self, purchases: Array) -> None:
        for household, amount in zip(self.living, purchases.ravel().tolist(), strict=True):
            household.buy_bubble(amount)

    def books(self) -> Array:
        """Return every household's accounts, (2, S, accounts)."""
        # Packing each row is several times faster than NumPy's conversion of nested tuples.
        packed = b"".join(starmap(_pack, map(_read_accounts, self.living)))
        return np.frombuffer(packed).reshape(2, self._ages, len(ACCOUNTS))
