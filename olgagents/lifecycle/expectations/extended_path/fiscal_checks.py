"""Refuse a path that solves the equations, but that a government's policy makes impossible."""

from olgagents.core.compiled import Array, kernel
from olgagents.core.errors import FiscalError, InsolvencyError
from olgagents.lifecycle.expectations.extended_path.diagnosis import blame_bubble
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.feasibility import ROUNDING, impossible
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.year import Carryover

_WHEN_UNSTABLE = (
    "That happens when the debt and the bubble take all of the unproductive's wealth. Lower "
    "public_debt, or name another instrument in balanced_by."
)
# Zigzags in the savers' return. A smaller swing may be the solver's tolerance.
SMALLEST_SWING, GROWING_YEARS = 1e-8, 12
WIDE_SWING, WIDE_YEARS = 0.01, 4


def check_claims(productive: float, unproductive: float, left: Carryover, period: int) -> None:
    """Raise if a kind has capital and debt to share out, but no claims to share them by."""
    if left.capital_per_claim is not None:
        kind, total, broke = "unproductive", unproductive, unproductive == 0
    else:
        holds_debt = abs(unproductive - left.debt) > ROUNDING * abs(left.debt)
        kind, total, broke = "productive", productive, holds_debt and productive <= 0
    if broke:
        raise InsolvencyError(
            f"The {kind} households' claims sum to {total:.3g} in period {period}, so nobody is "
            "left to bear the risk of their capital beside the public debt. Lower public_debt, or "
            "set allow_borrowing = false.",
            period=period,
        )


def check_policy(equations: PathEquations, problem: PathProblem, period: int) -> None:
    """Raise `FiscalError` unless the path that `equations` hold is possible and stable."""
    path, pension_tax = equations.work.path, problem.policy["pension_tax"][:-1]
    output = path["output_per_labour"] * equations.work.labour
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
    if _zigzag(equations.work.path["saver_return"], WIDE_SWING, WIDE_YEARS, False) >= 0:
        raise FiscalError(
            f"No stable path was found from period {period}: part of the way there, the savers' "
            f"return already zigzags by more than a point a year. {_WHEN_UNSTABLE}",
            period=period,
        )
    if owed > reached.initial.bubble_return:
        blame_bubble(equations, reached, unknowns, owed, period)


@kernel
def _zigzag(returns: Array, least: float, years: int, growing: bool) -> int:
    """Return the first of so many `years` in which changes of some size alternate, or else −1."""
    count, last, before = 0, 0.0, 0.0
    for t in range(1, len(returns)):
        change = returns[t] - returns[t - 1]
        # Against two years before, since the swings lie on a trend.
        wide = abs(change) > max(least, abs(before) * growing)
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
