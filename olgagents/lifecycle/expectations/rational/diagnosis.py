"""Say in words what is wrong with a year, or doubtful about it."""

from collections.abc import Iterator

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import (
    BubbleOutgrewError,
    ConvergenceError,
    EquilibriumError,
    FiscalError,
    InsolvencyError,
)
from olgagents.core.text.ages import household_in_words
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.expectations.feasibility import impossible
from olgagents.lifecycle.expectations.rational.fitted_rules import BUBBLE, FittedRules
from olgagents.lifecycle.expectations.rational.kernels import euler, layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals
from olgagents.lifecycle.expectations.rational.kernels.step import YearWorkspace
from olgagents.lifecycle.expectations.rational.years import Years, loans_too_dear
from olgagents.lifecycle.population import KINDS


def beyond_reach(fitted: FittedRules, now: Years, period: int) -> Iterator[tuple[str, str]]:
    if what := fitted.beyond(now.phases[0], now.states[0]):
        yield (
            "reach",
            f"In period {period} {what} left the states that the decision rules were fitted "
            "on, so the Euler errors may be larger than those measured. `olgagents verify` "
            "measures them along this run.",
        )


def check_policy(prices: Prices, output: float, period: int) -> None:
    """Raise `FiscalError` if the year's instrument has come out impossible."""
    taxes = prices.labour_tax, prices.consumption_tax, prices.pension_tax
    if fault := impossible(prices.purchases / output, *taxes):
        raise FiscalError(f"The policy is impossible in period {period}. {fault[1]}", period=period)


def check_loan_rate(left: Array, period: int) -> None:
    """Raise if loans are expected to pay more than the productive's capital."""
    rate, interest = left[["saver_return", "next_interest"]].item()
    if rate > interest and loans_too_dear(left):
        raise EquilibriumError(
            f"In period {period} the unproductive own too little for the bubble, the public debt "
            f"and the loans. They ask {rate - 1:.2%} to lend, and capital is expected to pay "
            f"{interest - 1:.2%}. The productive would then lend too, which the model does not "
            "allow under rational expectations. Lower public_debt or bubble_ceiling, or use the "
            "extended path.",
            period=period,
        )


def failure(
    fitted: FittedRules, now: Years, ending: int, work: YearWorkspace, e: Fundamentals, period: int
) -> EquilibriumError:
    """Explain why the year `now`, whose last step is still in `work`, has no solution."""
    if ending == layout.NO_BORROWER:
        return EquilibriumError(
            f"No productive worker saves in period {period}, so nobody can be given the credit "
            "that is required, which goes by saving. Set chosen_credit = true or bubble_on_credit "
            "= 0, or use the extended path.",
            period=period,
        )
    what, cash = fitted.beyond(now.phases[0], now.states[0]), now.states[0, layout.CASH :]
    if what == BUBBLE and now.states[0, layout.SUPPLY] > fitted.largest_bubble():
        return BubbleOutgrewError(
            f"The bubble has outgrown the economy in period {period}: at no return were buyers "
            f"found for {now.states[0, layout.SUPPLY]:.3g} of it. The evidence is that the year "
            "has no equilibrium, though the decision rules were fitted on smaller bubbles.",
            period=period,
        )
    ruined = (cash <= 0) & ((e.weights == 0) | (not e.allow_borrowing))
    if ending == layout.SOLVED:
        ruined |= now.consumption(e)[0] <= 0
    elif ending == layout.INSOLVENT:
        ruined |= (work.sides[0, euler.REACH] == 0) & (e.weights > 0)
    if ruined.any():
        kind, index = divmod(int(np.argmax(ruined)), len(cash) // 2)
        return InsolvencyError(
            f"The {household_in_words(KINDS[kind], index + 1)} is insolvent in "
            f"period {period}: "
            "what it has and saves cannot keep its consumption positive, this year and next.",
            period=period,
        )
    where = (
        f"There {what} is beyond the states that the decision rules were fitted on"
        if what
        else "The year is among the states that the decision rules were fitted on"
    )
    return ConvergenceError(
        f"The households' choices did not converge in period {period}. {where}. The evidence "
        "points to the method, and an equilibrium may exist. Try another precision.",
        period=period,
    )
