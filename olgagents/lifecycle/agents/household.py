"""The households: Mesa agents that hold the economy's wealth and keep their own budgets."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Any, Generic, Protocol, Self, TypeVar

import mesa
import polars as pl

from olgagents.core.text.ages import age_in_words, household_in_words
from olgagents.core.text.display import html_table
from olgagents.lifecycle.economics.bubble import loss
from olgagents.lifecycle.economics.budget import INCOME, Offer, Prices
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Kind, Population
from olgagents.lifecycle.year import HOLDINGS

# What a household keeps of each year. Its lines of income follow from these and the year's prices.
ACCOUNTS = ("consumption", "hours", *(f"{name}_in" for name in HOLDINGS), *HOLDINGS)
# The names that only an economy with credit uses. In any other a subclass may have them.
CREDIT_NAMES = ("loan_repayment", "loan_in", "loan")

Value = TypeVar("Value")


class Economy(Protocol):
    """All that a household knows of its model. `BubbleEconomy` describes each."""

    @property
    def period(self) -> int: ...
    @property
    def parameters(self) -> Parameters: ...
    @property
    def prices(self) -> Prices: ...
    @property
    def population(self) -> Population: ...
    @property
    def past(self) -> pl.DataFrame: ...
    def inspect(self, household: Household) -> Any: ...


class Overridable(Generic[Value]):
    """A property that gives way to an attribute of its name, which an older program may have."""

    def __init__(self, read: Callable[[Any], Value]) -> None:
        self._read, self.__doc__ = read, read.__doc__

    def __get__(self, owner: object, kind: type | None = None) -> Value:
        return self if owner is None else self._read(owner)  # type: ignore[return-value]


def _income_line(name: str) -> property:
    def read(self: Household) -> float:
        prices, own = self._prices_and_holdings()
        return float(prices.income(*own)[name])

    return property(read)


def _fiscal_line(name: str) -> Overridable[float]:
    return Overridable(lambda household: float(household._fiscal_lines()[name]))


class Household(mesa.Agent):
    """The survivors of one kind and cohort. Amounts are per person, divided by technology.

    Between steps the attributes describe the year just finished. `capital`, `bubble` and `loan`
    are the economy's state: change them, and the next step starts from there. The other attributes
    below are for reading, and a change to one is refused.

    A subclass may override `choose_consumption`, `bubble_appetite` and `step`. The numbers that
    it declares, as in `memory = 0.0`, are recorded in the panel and saved with a run.

    Attributes
    ----------
    kind : {"productive", "unproductive"}
        Fixed for life.
    age : int
        From 1, which stands for 21 years old.
    born : int
        The period in which it had age 1.
    capital, bubble : float
        The capital claims (or loans) and the bubble that it carries out of the year.
    loan : float
        What it has borrowed on that bubble. Only the productive do, under `bubble_on_credit`.
    capital_in, bubble_in, loan_in : float
        What it carried into the year.
    consumption, hours : float
        Its choices.
    resources : float
        All that it has to consume and save in the year: the sum of the lines below. Under a
        consumption tax it is the most that it could consume without borrowing.
    labour_income, capital_income, bubble_income, bubble_sales : float
        Wages; what its capital and its bubble paid, principal included; and new bubbles sold.
    pension_contribution, pension, bubble_tax, transfer : float
        Taxes (negative) and benefits.
    mortality_credit : float
        Its share of the estates, or debts, of those of its kind and cohort who died last year.
    labour_tax, capital_tax, consumption_tax, bailout, extra_transfer : float
        What it pays the government (negative) and gets from it. The last is from a user's own.
    loan_repayment : float
        The loan that it carried in, with interest and any that it inherited (negative).
    bubble_loss : float
        What its bubble, with any that it inherited, paid less than expected. Negative in a boom.
    """

    model: Economy
    _last_year: tuple[Prices, Population] | None = None  # set at death
    _extra_transfer = _bubble_loan = _bubble_loan_in = 0.0
    _under_credit = False  # whether its economy has any

    def __init__(self, model: Economy, kind: Kind, age: int, born: int) -> None:
        super().__init__(model)
        # Mesa 3.3 numbers agents in a table that would keep every model alive.
        getattr(mesa.Agent, "_ids", {}).pop(model, None)
        self.unique_id = agent_id(kind == "unproductive", born, model.parameters.ages)
        self.kind, self.age, self.born = kind, age, born
        self.consumption = self.hours = self.resources = self._saving = 0.0
        self.capital_in = self.bubble_in = self.capital = self.bubble = 0.0

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        # The general way spends most of a branch's time on finding that numbers need no copy.
        twin = memo[id(self)] = object.__new__(type(self))
        state: Any = object.__getstate__(self)  # a pair, if a subclass has slots
        for attributes in state if isinstance(state, tuple) else (state,):
            for name, value in attributes.items():
                own = value if type(value) in (float, int, str) else copy.deepcopy(value, memo)
                object.__setattr__(twin, name, own)
        return twin

    labour_income = _income_line("labour_income")
    capital_income = _income_line("capital_income")
    bubble_income = _income_line("bubble_income")
    bubble_sales = _income_line("bubble_sales")
    pension_contribution = _income_line("pension_contribution")
    pension = _income_line("pension")
    bubble_tax = _income_line("bubble_tax")
    transfer = _income_line("transfer")
    mortality_credit = _income_line("mortality_credit")
    labour_tax = _fiscal_line("labour_tax")
    capital_tax = _fiscal_line("capital_tax")
    consumption_tax = _fiscal_line("consumption_tax")
    bailout = _fiscal_line("bailout")
    extra_transfer = _fiscal_line("extra_transfer")

    @Overridable
    def loan_repayment(self) -> float:
        prices, (_, _, survived, *_) = self._prices_and_holdings()
        return float(prices.loan_repayment(survived, self._bubble_loan_in))

    @Overridable
    def loan_in(self) -> float:
        return self._bubble_loan_in

    @property
    def loan(self) -> float:
        # Without credit it is an attribute like any other, which an older program may have.
        return self._bubble_loan if self._under_credit else vars(self).get("loan", 0.0)

    @loan.setter
    def loan(self, value: float) -> None:
        self.__dict__["_bubble_loan" if self._under_credit else "loan"] = value

    def _prices_and_holdings(self) -> tuple[Prices, tuple[Any, Any, Any, float, float, float]]:
        """Return its year's prices, and the arguments that `Prices.income` takes."""
        prices, people = self._last_year or (self.model.prices, self.model.population)
        earnings, survived = people.earnings[self.age - 1], people.survived[self.age - 1]
        productive = self.kind == "productive"
        return prices, (productive, earnings, survived, self.hours, self.capital_in, self.bubble_in)

    def _fiscal_lines(self) -> dict[str, float]:
        prices, own = self._prices_and_holdings()
        return prices.fiscal_lines(*own, self.consumption, self._extra_transfer)

    @Overridable
    def bubble_loss(self) -> float:
        prices, people = self._last_year or (self.model.prices, self.model.population)
        held = self.bubble_in / people.survived[self.age - 1]
        return float(loss(prices.expected_return, prices.bubble_return, held)) + 0.0

    @property
    def wealth(self) -> float:
        """Capital + bubble − loan, carried out of the year. Setting it changes the capital."""
        return self.capital + self.bubble - self._bubble_loan

    @wealth.setter
    def wealth(self, value: float) -> None:
        self.capital = value - self.bubble + self._bubble_loan

    @property
    def weight(self) -> float:
        """Its share of the population."""
        return float(self._population.weights[int(self.kind == "unproductive"), self.age - 1])

    @property
    def working(self) -> bool:
        """Whether it is of working age."""
        return self.age <= self._population.working_years

    @property
    def _population(self) -> Population:
        return self._last_year[1] if self._last_year else self.model.population

    def choose_consumption(self, advice: float) -> float:
        """Return what it consumes this year. `advice` is the optimum at `model.prices`.

        It is asked at several trial prices, so it must change nothing. Its income, `hours` and
        `resources` are this year's; `consumption`, `capital` and `bubble` are still last year's.
        The oldest are not asked: they spend all.
        """
        return advice

    def bubble_appetite(self, usual: float) -> float:
        """Return its weight among the bubble's buyers of its kind, which may be 0.

        The `usual` one is its saving (0 if in debt), or 1 under equal holdings.
        """
        return usual

    def step(self) -> None:
        """Learn from the year. It is called once, when all have consumed and traded."""

    def collect_income(self, offer: Offer, hours: float) -> None:
        """Work, cash in its holdings, sell new bubbles, pay taxes and draw benefits."""
        (net_wage, capital_return, bubble_return, other_income), earnings, survived = offer
        self.hours = hours
        self.capital_in = capital = self.capital
        self.bubble_in = bubble = self.bubble
        held = capital_return * capital + bubble_return * bubble
        self.resources = net_wage * earnings * hours + held / survived + other_income

    def _repay_loan(self, cost: float) -> None:
        """Pay last year's loan out of its resources, at that `cost` for each unit."""
        self._bubble_loan_in = loan = self._bubble_loan
        self.resources -= cost * loan

    def settle_budget(self, consumption: float, spend_all: bool, growth: float) -> float:
        """Consume, and return the saving that is left: c + growth·s′ = resources.

        `growth` is 1 + g, over the price of consumption.
        """
        # In its last year or at the borrowing limit it keeps nothing, not even a rounding error.
        self.consumption = consumption = self.resources if spend_all else consumption
        self._saving = saving = (self.resources - consumption) / growth
        return saving

    def buy_bubble(self, amount: float) -> None:
        """Put `amount` of its saving into the bubble and the rest into capital or loans."""
        self.bubble = amount
        self.capital = self._saving - amount

    def _buy_on_credit(self, amount: float) -> None:
        """Buy a further `amount` of the bubble with a loan, which takes none of its saving."""
        self._bubble_loan = amount
        self.bubble += amount

    def die(self) -> None:
        """Leave the economy. Its attributes go on describing its last year."""
        self._last_year = self.model.prices, self.model.population
        self.remove()

    def budget(self) -> pl.DataFrame:
        """Return this year's budget, line by line."""
        return self.model.inspect(self).budget()

    def history(self) -> pl.DataFrame:
        """Return its recorded years so far."""
        return self.model.inspect(self).history()

    def plan(self) -> pl.DataFrame:
        """Return what it now plans for the rest of its life, this year included.

        Under rational expectations that is the mean over simulated futures.
        """
        return self.model.inspect(self).plan()

    def surprises(self, since: int | None = None) -> pl.DataFrame:
        """Set its life against the plan that it made in period `since` (by default its first)."""
        return self.model.inspect(self).surprises(since)

    def __repr__(self) -> str:
        loan = f", loan={self._bubble_loan:.4g}" if self._bubble_loan else ""
        return (
            f"{type(self).__name__}({self.kind}, {age_in_words(self.age)}, "
            f"consumption={self.consumption:.4g}, hours={self.hours:.3g}, "
            f"capital={self.capital:.4g}, bubble={self.bubble:.4g}{loan})"
        )

    def _repr_html_(self) -> str:
        names = (*ACCOUNTS, *INCOME, "loan_repayment")
        rows = [(n, getattr(self, n)) for n in names if self._under_credit or n not in CREDIT_NAMES]
        rows += [(name, x) for name, x in self._fiscal_lines().items() if x]
        return html_table(f"{type(self).__name__}: {self.kind}, {age_in_words(self.age)}", rows)


def in_words(household: Household) -> str:
    return f"the {household_in_words(household.kind, household.age)}"


def agent_id(kind: Any, born: Any, ages: int) -> Any:
    """Number households (or arrays of them) by birth and kind index, from 1 for the oldest."""
    return 2 * born + (2 * ages + 1 + kind)
