"""Refuse a path that solves the equations, but that a government's policy makes impossible."""

import numpy as np

from olgagents.core.compiled import Array, kernel
from olgagents.core.errors import BubbleOutgrewError, FiscalError
from olgagents.lifecycle.expectations.extended_path.diagnosis import blame_bubble
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.feasibility import impossible
from olgagents.lifecycle.parameters import Parameters

_WHEN_UNSTABLE = (
    "That happens when the debt and the bubble take all of the unproductive's wealth. Lower "
    "public_debt, or name another instrument in balanced_by."
)
# Zigzags in the savers' return. A smaller swing may be the solver's tolerance.
SMALLEST_SWING, GROWING_YEARS = 1e-8, 12
WIDE_SWING = 0.05
# What marks the cause, on the last path that was found before the solver stalled.
NEARLY_ALL, NEAR_THE_TOP, SWOLLEN = 0.9, 0.75, 1.5


def check_policy(equations: PathEquations, problem: PathProblem, period: int) -> None:
    """Raise `FiscalError` unless the path that `equations` hold is possible and stable."""
    path, pension_tax = equations.work.path, problem.policy["pension_tax"][:-1]
    output = path["output_per_labour"] * path["taxed_labour"]
    chosen = path["purchases"] / output, path["labour_tax"], path["consumption_tax"]
    if fault := impossible(*chosen, pension_tax):
        ahead, why = fault
        when = f", as households foresee in period {period}" if ahead else ""
        raise FiscalError(
            f"The policy is impossible in period {period + ahead}{when}. {why}", period=period
        )
    if (first := _zigzag(path["saver_return"], SMALLEST_SWING, GROWING_YEARS, True)) >= 0:
        raise FiscalError(
            f"No stable path leads to the steady state from period {period}: the savers' return "
            f"zigzags from period {period + first} on, in swings that grow. {_WHEN_UNSTABLE}",
            period=period,
        )


def blame_policy(
    equations: PathEquations, reached: PathProblem, unknowns: Array, owed: float, period: int
) -> None:
    """Raise if the last path found, on the way to one that was not, shows what goes wrong."""
    equations.evaluate(reached, unknowns)
    check_policy(equations, reached, period)
    path, steady = equations.work.path.copy(), equations.steady
    if _zigzag(path["saver_return"], WIDE_SWING, 1, False) >= 0:
        raise FiscalError(
            f"No stable path was found from period {period}: part of the way there, the savers' "
            f"return already zigzags by more than {100 * WIDE_SWING:g} points. {_WHEN_UNSTABLE}",
            period=period,
        )
    for name in ("labour_tax", "consumption_tax"):
        year = int((path[name] * reached.policy[f"by_{name}"][:-1]).argmax())
        if reached.policy[f"by_{name}"][year] and _exhausted(
            equations, reached, unknowns, name, year
        ):
            raise FiscalError(
                f"The policy is impossible in period {period + year}. To balance the government's "
                f"budget, {name} would have to pass {path[name][year]:.3g}, where a higher rate "
                "yields next to nothing more. Lower debt_adjustment or an outlay, or name another "
                "instrument in balanced_by.",
                period=period,
            )
    if owed > reached.initial.bubble_return:
        blame_bubble(equations, reached, unknowns, owed, period)
    elif (swelling := path["bubble"].max() / (steady.bubble or np.inf)) > SWOLLEN:
        raise BubbleOutgrewError(
            f"The bubble outgrew the economy in period {period}. Paths back to the steady state "
            f"were found only for part of this year's shock, and on the last the bubble grows to "
            f"{swelling:.1f} times its steady size. The public debt leaves it too little room: "
            "lower public_debt, bailout or bubble_creation.",
            period=period,
        )


def _exhausted(
    equations: PathEquations, problem: PathProblem, unknowns: Array, tax: str, year: int
) -> bool:
    """Whether a `tax` takes nearly all that there is, or is near the top of its Laffer curve."""
    work, row = equations.work, equations.work.rows.taxed_labour
    rate = work.path[tax][year]
    if tax == "consumption_tax":
        return bool(rate / (1 + rate) > NEARLY_ALL)
    if rate + problem.policy["pension_tax"][year] > NEARLY_ALL:
        return True
    if row < 0:  # with fixed hours there is no Laffer curve
        return False
    # Less labour needs a higher rate. At the top, that rate drives away as much labour again.
    before, fewer = work.labour[year], unknowns.copy()
    fewer[row, year] -= 1e-6
    equations.evaluate(problem, fewer)
    lost = (before - work.labour[year]) / 1e-6
    equations.evaluate(problem, unknowns)
    return bool(lost > NEAR_THE_TOP)


@kernel
def _zigzag(returns: Array, least: float, years: int, growing: bool) -> int:
    """Return the first of so many `years` in which changes of some size alternate, or else −1."""
    count, last, before = 0, 0.0, 0.0
    for t in range(1, len(returns)):
        change = returns[t] - returns[t - 1]
        # Against two years before, since the swings lie on a trend.
        wide = abs(last) > least and abs(change) > max(least, abs(before) * growing)
        count = count + 1 if wide and change * last < 0 else 0
        if count == years:
            return t - years
        last, before = change, last
    return -1


def unstable(p: Parameters) -> FiscalError:
    return FiscalError(
        f"No stable path leads to the steady state with public_debt = {p.public_debt:g} and "
        f"{p.balanced_by} balancing the budget: after the smallest shock the savers' return "
        f"zigzags or swings ever wider. {_WHEN_UNSTABLE}"
    )
