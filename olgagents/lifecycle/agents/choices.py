"""Find the prices at which households that choose for themselves all get what they ask for."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import ChoiceError, ConvergenceError, EquilibriumError
from olgagents.lifecycle.agents.household import Household, in_words
from olgagents.lifecycle.departures import consumption_under, departures_of, no_departures
from olgagents.lifecycle.expectations.interface import Expectations
from olgagents.lifecycle.kernels.acceleration import MIXING_DEPTH, mix
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.year import SolvedYear, YearStart

# Between what all ask for and what the prices allow for, as a share of all wages. With the
# solver's own tolerance, it stays well within the one of the markets.
SETTLED = 2e-11
MAX_ROUNDS = 60
ROUNDING = 1e-12  # a choice this near to its resources, as a share of them, spends them all


class Answers(NamedTuple):
    """What the households said at one set of prices. Each array is (2, S)."""

    consumption: Array
    advice: Array
    resources: Array
    follows: Array
    spends_all: Array
    credit: Array  # the most that each may borrow

    @classmethod
    def of(
        cls, choices: Sequence[float], resources: Sequence[float], year: SolvedYear, credit: Array
    ) -> "Answers":
        lists = choices, resources, year.consumption, year.saving
        chosen, means, advice, saving = (np.array(x, float).reshape(2, -1) for x in lists)
        advised_all = saving == 0
        spends_all = np.abs(chosen - means) <= ROUNDING * np.abs(means)
        follows = (chosen == advice) | (spends_all & advised_all)
        spends_all = np.where(follows, advised_all, spends_all)
        return cls(np.where(spends_all, means, chosen), advice, means, follows, spends_all, credit)

    @property
    def over_limit(self) -> Array:
        return ~self.follows & (self.consumption > self.resources + self.credit)

    def departures(self) -> Array:
        """A choice over the limit may be within it at the final prices, so it gets a stand-in."""
        over = self.over_limit
        spends_all = np.where(over, self.credit == 0, self.spends_all & ~self.follows)
        consumption = np.where(self.follows | over, self.advice, self.consumption)
        consumption = np.where(spends_all, self.resources, consumption)
        return departures_of(consumption, self.advice, spends_all)


def settle(
    ask: Callable[[SolvedYear], Answers],
    expectations: Expectations,
    start: YearStart,
    year: SolvedYear,
    population: Population,
    living: Sequence[Household],
) -> tuple[SolvedYear, Answers]:
    """Ask, solve the year again with the answers held as departures, and ask again."""
    held = no_departures(population.tastes.ages)
    history, mixed = np.empty((2, MIXING_DEPTH + 1, held.size)), 0
    for _ in range(MAX_ROUNDS):
        answers = ask(year)
        wanted = answers.departures()
        gaps = population.weights * np.abs(
            consumption_under(wanted - held, answers.advice, answers.resources) - answers.advice
        )
        wages = year.prices.wage * year.capital / year.capital_per_hour
        if gaps.sum() <= SETTLED * wages:
            _refuse_debts(answers, start.period, living)
            return year, answers
        if not np.array_equal(wanted != 0, held != 0):  # somebody has changed its way to depart
            held, mixed = wanted, 0
        else:
            point = mix(held.ravel(), wanted.ravel(), np.empty(0), history, mixed)
            held, mixed = point.reshape(held.shape), mixed + 1
        try:
            year = expectations.revise(start, year, held)
        except EquilibriumError as error:
            _refuse_debts(answers, start.period, living)
            message = f"With the households' own choices of consumption: {error}"
            raise type(error)(message, period=start.period) from None
    _refuse_debts(answers, start.period, living)
    raise ConvergenceError(
        f"The households' choices did not settle in period {start.period}. After {MAX_ROUNDS} "
        f"rounds of asking and solving again they still move by {gaps.sum() / wages:.2g} of all "
        f"wages, most of all that of {in_words(living[gaps.argmax()])}. A choice that jumps at "
        "some price may have no equilibrium, nor may one that changes each time it is asked.",
        period=start.period,
    )


def _refuse_debts(answers: Answers, period: int, living: Sequence[Household]) -> None:
    for place in np.flatnonzero(answers.over_limit).tolist():
        has, credit = answers.resources.flat[place], answers.credit.flat[place]
        means = f"can never repay more than {credit:.6g}" if credit else "cannot borrow"
        raise refusal(
            living[place],
            period,
            "choose_consumption",
            answers.consumption.flat[place].item(),
            f"That breaks its borrowing limit: it has resources of {has:.6g}, and {means}.",
        )


def refusal(household: Household, period: int, method: str, value: Any, why: str) -> ChoiceError:
    return ChoiceError(
        f"In period {period}, {type(household).__name__}.{method} returned {value!r} for "
        f"{in_words(household)}. {why}",
        period=period,
    )
