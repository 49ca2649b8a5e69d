"""Find the prices at which households that choose for themselves all get what they ask for."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import ChoiceError, ConvergenceError, EquilibriumError
from olgagents.lifecycle.agents.household import Household, in_words
from olgagents.lifecycle.expectations.departures import (
    departures_of,
    extra_consumption,
    no_departures,
)
from olgagents.lifecycle.expectations.interface import Expectations
from olgagents.lifecycle.kernels.anderson import MIXING_DEPTH, anderson_step
from olgagents.lifecycle.kernels.layout import OF_ADVICE
from olgagents.lifecycle.year import SolvedYear, YearStart

# Between what all ask for and what the prices allow for, as a share of all wages. With the
# solver's own tolerance, it stays well within the one of the markets.
SETTLED = 5e-11
MAX_ROUNDS = 100
MAX_FAILURES = 4  # of the solver on the way, each of which takes long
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


class Round(NamedTuple):
    """The answers at the prices that the `held` departures give."""

    year: SolvedYear
    answers: Answers
    held: Array
    wanted: Array  # the departures that they ask for
    gaps: Array  # between the two in consumption, weighted and as a share of all wages


def settle(
    ask: Callable[[SolvedYear], Answers],
    expectations: Expectations,
    start: YearStart,
    year: SolvedYear,
    living: Sequence[Household],
) -> tuple[SolvedYear, Answers]:
    """Ask, solve the year again with the answers held as departures, and ask again.

    The rounds are mixed as the solver's steps are. Where choices overshoot, they are damped.
    """

    def round_at(year: SolvedYear, held: Array) -> Round:
        answers = ask(year)
        wanted = answers.departures()
        gaps = np.abs(extra_consumption(wanted - held, answers.advice, answers.resources))
        wages = year.prices.wage * year.capital_services / year.capital_per_labour
        return Round(year, answers, held, wanted, year.population.weights * gaps / wages)

    best = last = round_at(year, no_departures(year.population.ages))
    history, mixed, damping = np.empty((2, MIXING_DEPTH + 1, last.held.size)), 0, 1.0
    failures: list[EquilibriumError] = []
    for _ in range(MAX_ROUNDS):
        if last.gaps.sum() <= SETTLED:
            _refuse_debts(last.answers, start.period, living)
            return last.year, last.answers
        if len(failures) == MAX_FAILURES:
            break
        target = last.held + damping * (last.wanted - last.held)
        held = anderson_step(last.held.ravel(), target.ravel(), np.empty(0), history, mixed)
        held = held.reshape(target.shape)
        if (held[..., OF_ADVICE] <= -1).any():  # nobody asks for that
            held, mixed = target, -1
        try:
            year = expectations.revise(start, last.year, held, sharply=damping < 1)
        except EquilibriumError as error:
            failures.append(error)
            last, mixed, damping = best, 0, damping / 2
            continue
        before, last = last, round_at(year, held)
        # What was learnt no longer holds once somebody changes its way to depart.
        mixed = mixed + 1 if np.array_equal(last.wanted != 0, before.wanted != 0) else 0
        best = min(best, last, key=lambda one: one.gaps.sum())
        if last.gaps.sum() >= before.gaps.sum():
            overshot = np.vdot(last.wanted - last.held, before.wanted - before.held) < 0
            mixed, damping = 0, damping / 2 if overshot else damping
    _refuse_debts(best.answers, start.period, living)
    if len(failures) == MAX_FAILURES:
        raise type(failures[0])(
            f"{failures[0]} The year has an equilibrium if households follow their advice, but "
            "none was found for their own choices. Do they save enough for capital and the bubble?",
            period=start.period,
        )
    restless = in_words(living[int(best.gaps.argmax())])
    raise ConvergenceError(
        f"The households' choices did not settle in period {start.period}. After {MAX_ROUNDS} "
        f"rounds of asking and solving again they still move by {best.gaps.sum():.2g} of all "
        f"wages, most of all that of {restless}. A choice that jumps at some price may have no "
        "equilibrium, nor may one that changes each time it is asked.",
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


def refusal(
    household: Household, period: int, method: str, value: Any, why: str, of: type | None = None
) -> ChoiceError:
    """The `method` is the household's own, unless it is `of` another class."""
    return ChoiceError(
        f"In period {period}, {(of or type(household)).__name__}.{method} returned {value!r} for "
        f"{in_words(household)}. {why}",
        period=period,
    )
