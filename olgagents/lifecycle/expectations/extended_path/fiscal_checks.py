"""Refuse a path that solves the equations, but that a government's policy makes impossible."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import FiscalError, InsolvencyError
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.feasibility import ROUNDING, impossible
from olgagents.lifecycle.year import Carryover

ZIGZAG_YEARS = 12
SMALLEST_SWING = 1e-8  # in the savers' return. Less may be the solver's tolerance.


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
    check_instruments(equations, problem, period)
    if (premia := equations.work.path["capital_per_claim"]).min() < premia.max():
        check_stability(equations.work.path["saver_return"], period)


def check_instruments(equations: PathEquations, problem: PathProblem, period: int) -> None:
    path, pension_tax = equations.work.path, problem.policy["pension_tax"][:-1]
    output = path["output_per_labour"] * equations.work.labour
    if fault := impossible(path.view(np.recarray), output, pension_tax):
        ahead, why = fault
        when = f", as households foresee in period {period}" if ahead else ""
        raise FiscalError(
            f"The policy is impossible in period {period + ahead}{when}. {why}", period=period
        )


def check_stability(returns: Array, period: int) -> None:
    """Raise if the yearly changes in the savers' `returns` alternate in sign, and grow."""
    changes = np.diff(returns)
    # Against two years before, since the swings lie on a trend.
    swinging = (changes[2:] * changes[1:-1] < 0) & (np.abs(changes[2:]) > np.abs(changes[:-2]))
    swinging &= np.abs(changes[2:]) > SMALLEST_SWING
    if len(swinging) < ZIGZAG_YEARS:
        return
    runs = np.convolve(swinging, np.ones(ZIGZAG_YEARS), "valid")
    if runs.max() == ZIGZAG_YEARS:
        raise FiscalError(
            f"No stable path leads to the steady state from period {period}: the savers' return "
            f"zigzags from year to year, with swings that grow from {runs.argmax()} years ahead "
            "on. That happens when debt fills the savers' market. Lower public_debt, or let "
            "public_transfers or labour_tax balance the budget.",
            period=period,
        )
