"""The living households, in order of kind and age, and the things they all do in a year."""

from __future__ import annotations

import math
import struct
from functools import cache

import mesa
import numpy as np

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.lifecycle.agents.household import ACCOUNTS, Household
from olgagents.lifecycle.kernels.trade import share_out
from olgagents.lifecycle.population import KINDS, Population, kind_index
from olgagents.lifecycle.prices import Offer, Prices
from olgagents.lifecycle.year import SolvedYear

_pack_accounts = struct.Struct(f"{len(ACCOUNTS)}d").pack


class Cohorts:
    """Calls on every household in turn. It keeps no amounts of its own.

    `living` is the order in which arrays of shape (2, S) are flattened. A plain list is also
    quicker to go through than Mesa's weakly referenced sets.
    """

    prices: Prices  # of the year that the households' attributes describe

    def __init__(self, model: mesa.Model, population: Population) -> None:
        self._model, self._ages = model, population.tastes.ages
        self._saver_weights = population.saver_weights
        self._working_years = population.tastes.working_years
        self._technology_growth = population.tastes.technology_growth
        self.living: list[Household] = []
        self.period = -1  # the year that the households' attributes describe

    def find(self, kind: str, age: int) -> Household:
        index = whole_number("age", age, 1, self._ages) - 1
        return self.living[kind_index(kind) * self._ages + index]

    def start(self, year: SolvedYear, carried: Array) -> None:
        """Create the households, and let them live through a steady `year`, period −1."""
        accounts = np.zeros((len(ACCOUNTS), 2, self._ages))
        accounts[-2:] = np.roll(carried, 1, axis=2)
        self.restore(-1, year.prices, accounts)
        self.collect_income(year)
        self.settle_budgets(year)
        self._buy_bubble(carried[1])

    def restore(self, period: int, prices: Prices, accounts: Array) -> None:
        """Replace the households by those of `accounts`, (accounts, 2, S)."""
        for household in list(self._model.agents_by_type.get(Household, ())):
            household.remove()
        self.living = [
            Household(self._model, kind, index + 1, period - index)
            for kind in KINDS
            for index in range(self._ages)
        ]
        for name, values in zip(
            ACCOUNTS, accounts.reshape(len(ACCOUNTS), -1).tolist(), strict=True
        ):
            for household, value in zip(self.living, values, strict=True):
                setattr(household, name, value)
        self.period, self.prices = period, prices

    def holdings(self) -> Array:
        """Return claims and bubbles, (2, 2, S), by the age that their owners will have next."""
        if len(self._model.agents_by_type[Household]) != len(self.living):
            raise InputError("Households cannot be added or removed: each kind and age has one.")
        held = [h.capital for h in self.living]
        held += [h.bubble for h in self.living]
        try:
            valid = math.isfinite(sum(held))
        except TypeError:
            valid = False
        if not valid:
            raise InputError("Every household's capital and bubble must be a finite number.")
        if any(held[self._ages - 1 :: self._ages]):
            raise InputError(
                f"Households of age {self._ages} die before the next period, so wealth given to "
                "them would vanish. Give it to a younger one."
            )
        # Shifted by one place, the empty hands of the oldest become those of the newborn.
        held.insert(0, held.pop())
        return _pack(held, (2, 2, self._ages))

    def grow_older(self) -> None:
        """The oldest die, the others age, and one household of each kind is born."""
        self.period += 1
        for household in self.living:
            household.age += 1
        for first, kind in zip((0, self._ages), KINDS, strict=True):
            oldest = self.living.pop(first + self._ages - 1)
            oldest.die()
            self.living.insert(first, Household(self._model, kind, 1, self.period))

    def collect_income(self, year: SolvedYear) -> None:
        self.prices = prices = year.prices
        offers: list[Offer] = []
        for productive in (True, False):
            offers += [prices.offer(productive, working=True)] * self._working_years
            offers += [prices.offer(productive, working=False)] * (self._ages - self._working_years)
        for household, offer, hours in zip(self.living, offers, year.hours, strict=True):
            household.collect_income(offer, hours)

    def settle_budgets(self, year: SolvedYear) -> Array:
        """Return what each household saves, (2, S)."""
        growth = self._technology_growth
        plans = zip(self.living, year.consumption, year.saving, strict=True)
        return _pack([h.settle_budget(c, s == 0.0, growth) for h, c, s in plans], (2, self._ages))

    def trade_bubble(self, year: SolvedYear, saving: Array, equally: bool) -> None:
        """Sell the old and the new bubbles to this year's savers."""
        weights = self._saver_weights
        self._buy_bubble(share_out(year.bubble_supply, saving, weights, year.regime, equally))

    def _buy_bubble(self, purchases: Array) -> None:
        for household, amount in zip(self.living, purchases.ravel().tolist(), strict=True):
            household.buy_bubble(amount)

    def accounts(self) -> Array:
        """Return every household's ACCOUNTS, (accounts, 2, S)."""
        rows = [
            _pack_accounts(h.consumption, h.hours, h.capital_in, h.bubble_in, h.capital, h.bubble)
            for h in self.living
        ]
        by_household = np.ndarray((2, self._ages, len(ACCOUNTS)), float, b"".join(rows))
        return by_household.transpose(2, 0, 1).copy()


@cache
def _format(count: int) -> struct.Struct:
    return struct.Struct(f"{count}d")


def _pack(values: list[float], shape: tuple[int, ...]) -> Array:
    # Several times faster than NumPy's own conversion of a list.
    packed = np.empty(shape)
    _format(len(values)).pack_into(packed.data, 0, *values)
    return packed
