"""The living households, in order of kind and age, and the things they all do in a year."""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator
from contextlib import contextmanager

import mesa
import numpy as np

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.text.ages import age_in_words
from olgagents.lifecycle.agents.attributes import is_number
from olgagents.lifecycle.agents.household import ACCOUNTS, Household, in_words
from olgagents.lifecycle.agents.writes import HOLDINGS, Snapshot
from olgagents.lifecycle.economics.budget import Offer, Prices, Terms, consumption_price
from olgagents.lifecycle.expectations.interface import Expectations
from olgagents.lifecycle.kernels.layout import PRODUCTIVE
from olgagents.lifecycle.population import KINDS, Kind, Population, kind_index
from olgagents.lifecycle.year import ASSETS, SolvedYear, YearStart

# NumPy's own conversion of the accounts would add about 5% to a year.
_pack = struct.Struct("4d8x2d8x").pack  # with zeros for the loans
_LOAN_IN, _LOAN = ACCOUNTS.index("loan_in"), ACCOUNTS.index("loan")

# What the panel has beyond ACCOUNTS for a user's own households, in the order of `living`.
OwnColumns = dict[str, list[float]]


class Cohorts:
    """Calls on every household in turn. It keeps no amounts of its own.

    `living` is the order in which arrays of shape (2, S) are flattened. A plain list is also
    quicker to go through than Mesa's weakly referenced sets.

    These are the plain households, who follow their advice and so are asked nothing.
    `OwnCohorts` has the steps at which a user's households get their say.
    """

    household_class = Household
    asks_user = False  # whether a user's code runs within a year
    untouched = False  # whether none has run between the last year's accounts and this year
    has_credit = False  # whether the productive may hold some of the bubble with loans
    # Of the year that the households' attributes describe.
    prices: Prices
    population: Population
    payments: Array | None = None  # (2, S): by a user's government

    def __init__(self, model: mesa.Model, ages: int) -> None:
        self._model, self._ages = model, ages
        self.living: list[Household] = []
        self.period = -1  # the year that the households' attributes describe
        self.concerns: dict[str, str] = {}  # warnings by key
        self._at_opening: list[Household] = []
        self._at_rest: Snapshot | None = None
        self._pauses = True

    def find(self, kind: str, age: int) -> Household:
        index = whole_number("age", age, 1, self._ages) - 1
        return self.living[kind_index(kind) * self._ages + index]

    def allow_credit(self) -> None:
        self.has_credit = True
        for household in self.living:
            household._under_credit = True

    def start(self, year: SolvedYear, carried: Array) -> None:
        """Create the households, and let them live through a steady `year`, period −1."""
        accounts = np.zeros((len(ACCOUNTS), 2, self._ages))
        accounts[-ASSETS:] = np.roll(carried, 1, axis=2)
        self.restore(-1, year.prices, year.population, accounts)
        self.collect_income(year)
        self.settle_budgets(year)
        _, bubbles, loans = carried
        self._buy_bubble(bubbles - loans)
        if self.has_credit:
            self._buy_on_credit(loans[PRODUCTIVE])
        self.pause()

    def give_bubble(self, amounts: Array) -> None:
        """Add to the households' bubbles between two years. It is recorded like a user's gift."""
        for household, amount in zip(self.living, amounts.ravel().tolist(), strict=True):
            household.bubble += amount

    def restore(
        self, period: int, prices: Prices, population: Population, accounts: Array,
        payments: Array | None = None,
    ) -> None:  # fmt: skip
        """Replace the households by those of `accounts`, (accounts, 2, S)."""
        self._remove_all()
        self.period, self.prices, self.population = period, prices, population
        self.living = [
            self._create(kind, index + 1, period - index)
            for kind in KINDS
            for index in range(self._ages)
        ]
        if period >= 0:  # the first generation was created in that order already
            self._remove_all()
            self._register_all()
        self.receive(payments)
        self._fill(accounts)
        self.pause()

    def _create(self, kind: Kind, age: int, born: int) -> Household:
        household = self.household_class(self._model, kind, age, born)
        if self.has_credit:
            household._under_credit = True
        return household

    def _fill(self, accounts: Array) -> None:
        rows = accounts.reshape(len(ACCOUNTS), -1).T.tolist()
        for household, offer, row in zip(self.living, self._offers(), rows, strict=True):
            household.consumption, hours, household.capital, household.bubble, _, *carried, _ = row
            household.collect_income(offer, hours)
            household.capital, household.bubble = carried
        if self.has_credit:
            self._set_loans(accounts[_LOAN_IN, PRODUCTIVE])
            self._repay_loans()
            self._set_loans(accounts[_LOAN, PRODUCTIVE])

    def _set_loans(self, loans: Array) -> None:
        for household, loan in zip(self.living, loans.tolist(), strict=False):
            household._bubble_loan = loan

    def undo_year(
        self, period: int, prices: Prices, population: Population, accounts: Array,
        payments: Array | None,
    ) -> None:  # fmt: skip
        """Go back to the end of `period`, with the very households that `open_year` found."""
        self._remove_all()
        self.period, self.prices, self.population = period, prices, population
        self.living = self._at_opening
        self.receive(payments)
        self._put_back(accounts)
        self._register_all()

    def _put_back(self, accounts: Array) -> None:
        for place, household in enumerate(self.living):
            household.age, household._last_year = place % self._ages + 1, None
        self._fill(accounts)

    def pause(self) -> None:
        """Note how the households stand, since the user's code may run before the next year."""
        if self._pauses:
            self._at_rest = Snapshot(self.living)

    @contextmanager
    def without_pauses(self) -> Iterator[None]:
        """Spare that work, a tenth of a year's, while one year follows directly on another."""
        try:
            self._pauses = False
            yield
        finally:
            self._pauses = True
            if self._at_rest is None:
                self.pause()

    def _remove_all(self) -> None:
        for household in list(self._model.agents_by_type.get(self.household_class, ())):
            self._model.deregister_agent(household)

    def _register_all(self) -> None:
        """Order `model.agents` as an unbroken run does: the first generation, then by birth."""
        for household in sorted(self.living, key=lambda h: max(h.born, -1)):
            number = household.unique_id
            self._model.register_agent(household)
            household.unique_id = number  # Mesa 3.5 numbers an agent when it registers it

    def open_year(self, seed: int, closed: Array) -> Array:
        """Return the holdings, (ASSETS, 2, S), by the age that their owners will have next.

        `closed` is last year's `accounts`, which still hold if no user's code has run since.
        """
        if self._at_rest:
            self._at_rest.enforce(self.living, "Between two years, your code", HOLDINGS)
        self.untouched = self._at_rest is None and not (self._pauses or self.asks_user)
        held = closed[-ASSETS:].ravel() if self.untouched else np.array(self._holdings(), float)
        self._at_opening, self._at_rest = self.living.copy(), None
        # Shifted by one place, the empty hands of the oldest become those of the newborn.
        return np.concatenate((held[-1:], held[:-1])).reshape(ASSETS, 2, -1)

    def _holdings(self) -> list[float]:
        """Return all claims, all bubbles and all loans, refusing what a user cannot have meant."""
        if len(self._model.agents_by_type[self.household_class]) != len(self.living):
            raise InputError("Households cannot be added or removed: each kind and age has one.")
        held = [h.capital for h in self.living]
        held += [h.bubble for h in self.living]
        held += [h._bubble_loan for h in self.living]
        try:
            valid = math.isfinite(sum(held))
        except TypeError:
            valid = False
        if not valid:
            place = next((i for i, x in enumerate(held) if not is_number(x) or x - x), 0)
            asset, owner = divmod(place, len(self.living))
            raise InputError(
                f"The {ACCOUNTS[asset - ASSETS]} of {in_words(self.living[owner])} must be a "
                f"finite number, not {held[place]!r}."
            )
        if any(held[self._ages - 1 :: self._ages]):
            raise InputError(
                f"Households of {age_in_words(self._ages)} die before the next period, so wealth "
                "given to them would vanish. Give it to a younger one."
            )
        if any(held[-self._ages :]):
            raise InputError(
                "Only productive households have a loan on the bubble. To put an unproductive one "
                "in debt, lower its capital."
            )
        return held

    def grow_older(self) -> None:
        """The oldest die, the others age, and one household of each kind is born."""
        self.period += 1
        self.receive(None)
        for household in self.living:
            household.age += 1
        for first, kind in zip((0, self._ages), KINDS, strict=True):
            oldest = self.living.pop(first + self._ages - 1)
            oldest.age -= 1
            self._bury(oldest)
            self.living.insert(first, self._create(kind, 1, self.period))

    def _bury(self, household: Household) -> None:
        household.die()

    def receive(self, payments: Array | None) -> None:
        """Take a user's government's `payments` into the year's income."""
        if payments is not None or self.payments is not None:
            amounts = np.zeros(len(self.living)) if payments is None else payments.ravel()
            for household, amount in zip(self.living, amounts.tolist(), strict=True):
                household._extra_transfer = amount
        self.payments = payments

    def collect_income(self, year: SolvedYear) -> None:
        self.prices, self.population = year.prices, year.population
        for household, offer, hours in zip(self.living, self._offers(), year.hours, strict=True):
            household.collect_income(offer, hours)
        if self.has_credit:
            self._repay_loans()

    def _repay_loans(self) -> None:
        costs = self._cost_of_loans().tolist()
        for household, cost in zip(self.living, costs, strict=False):  # the productive
            household._repay_loan(cost)

    def _cost_of_loans(self) -> Array:
        """Return what a unit of last year's loan takes from each age's resources."""
        unit = -1 / consumption_price(self.prices)
        return np.asarray(self.prices.loan_repayment(self.population.survived, unit))

    def _offers(self) -> Iterator[Offer]:
        prices, working_years = self.prices, self.population.working_years
        terms: list[Terms] = []
        for productive in (True, False):
            terms += [prices.terms(productive, working=True)] * working_years
            terms += [prices.terms(productive, working=False)] * (self._ages - working_years)
        if self.payments is not None:
            extra = (self.payments.ravel() / consumption_price(prices)).tolist()
            terms = [(w, r, q, other + x) for (w, r, q, other), x in zip(terms, extra, strict=True)]
        return zip(terms, *self.population.by_household, strict=True)

    def choose(self, start: YearStart, year: SolvedYear, expectations: Expectations) -> SolvedYear:
        """Return the year at its final prices, with what the households consume and save."""
        return year

    def settle_budgets(self, year: SolvedYear) -> Array:
        """Return what each household saves, (2, S)."""
        growth = year.population.technology_growth / consumption_price(year.prices)
        plans = zip(self.living, year.consumption, year.saving, strict=True)
        saving = [h.settle_budget(c, s == 0.0, growth) for h, c, s in plans]
        return np.fromiter(saving, float, len(saving)).reshape(2, -1)

    def trade_bubble(self, year: SolvedYear, saving: Array, equally: bool) -> None:
        """Sell the old and the new bubbles to this year's savers."""
        if year.portfolios is None:
            self._buy_bubble(self._purchases(year, saving, equally))
        else:  # who chose no claims gets none, not even a rounding error
            claims, bubbles = year.portfolios
            self._buy_bubble(np.where(claims == 0, saving, bubbles))
        if self.has_credit:
            self._buy_on_credit(year.loans(saving))

    def _purchases(self, year: SolvedYear, saving: Array, equally: bool) -> Array:
        return year.purchases(saving, equally)

    def _buy_bubble(self, bought: Array) -> None:
        for household, amount in zip(self.living, bought.ravel().tolist(), strict=True):
            household.buy_bubble(amount)

    def _buy_on_credit(self, loans: Array) -> None:
        for household, amount in zip(self.living, loans.tolist(), strict=False):  # the productive
            household._buy_on_credit(amount)

    def end_year(self) -> OwnColumns:
        """Let the households learn, and return `own_columns`."""
        return {}

    def own_columns(self) -> OwnColumns:
        return {}

    def model_numbers(self) -> dict[str, float]:
        """Return the numbers that a user's households may have put on the model."""
        return {}

    def restore_own(self, columns: OwnColumns, model_numbers: dict[str, float]) -> None:
        """Bring back what `own_columns` and `model_numbers` returned."""

    def accounts(self) -> Array:
        """Return every household's ACCOUNTS, (accounts, 2, S)."""
        rows = [
            _pack(h.consumption, h.hours, h.capital_in, h.bubble_in, h.capital, h.bubble)
            for h in self.living
        ]
        table = np.frombuffer(b"".join(rows)).reshape(2, self._ages, -1).transpose(2, 0, 1).copy()
        if self.has_credit:
            productive = self.living[: self._ages]
            table[_LOAN_IN, PRODUCTIVE] = [h._bubble_loan_in for h in productive]
            table[_LOAN, PRODUCTIVE] = [h._bubble_loan for h in productive]
        return table
