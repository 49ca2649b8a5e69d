"""Say in words what is wrong with a year, or doubtful about it."""

import math
from collections.abc import Iterator

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import InsolvencyError
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations
from olgagents.lifecycle.expectations.extended_path.first_year import Year
from olgagents.lifecycle.kernels.layout import (
    INTENSITY,
    NET_WAGE,
    RETIRED_INCOME,
    WORK_INCOME,
    YEAR_DISCOUNT,
    Opening,
    Workspace,
)
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.national_accounts import Aggregates
from olgagents.lifecycle.steady import find_stationary

PENNILESS = 1e-12
# The gap between the path's last year and the steady state at which the horizon is too short.
HORIZON_GAP = 1e-3


def check_solvency(
    year: Year, work: Workspace, opening: Opening, p: Parameters, period: int
) -> None:
    """Raise `InsolvencyError` if some household has no plan with positive consumption."""
    wage = year.terms.wage
    if min(year.consumption) > PENNILESS * wage:  # nobody consumes more than it has
        return
    consumption = np.reshape(year.consumption, (2, -1))
    for kind, index in np.argwhere(consumption <= PENNILESS * wage).tolist():
        linear = not p.leisure_weight or index >= p.working_years
        if p.holdings == "equal" and linear:
            continue
        # In very long lives the old plan to be this poor, so judge by their own holdings too.
        scale = min(wage, np.abs(opening.holdings[:, kind, index]).sum())
        if _resources(work, kind, index, p) <= PENNILESS * scale:
            raise InsolvencyError(
                f"The {KINDS[kind]} household of age {index + 1} is insolvent in period {period}: "
                f"no plan gives it positive consumption. {_cause(opening, kind, index, p)}",
                period=period,
            )


def _resources(work: Workspace, kind: int, index: int, p: Parameters) -> float:
    """Cash plus the present value of the income that it may draw on, working full time."""
    value, outlook = 0.0, work.outlook[kind]
    for ahead in reversed(range(p.ages - index if p.allow_borrowing else 1)):
        value *= outlook[YEAR_DISCOUNT, ahead + 1]
        if index + ahead < p.working_years:
            value += outlook[NET_WAGE, ahead] + outlook[WORK_INCOME, ahead]
        else:
            value += outlook[RETIRED_INCOME, ahead]
    return float(work.cash[kind, index] + value)


def _cause(opening: Opening, kind: int, index: int, p: Parameters) -> str:
    claims, bubble = opening.holdings[:, kind, index]
    counted_on_transfers = p.bubble_tax and p.bubble_creation and opening.bubble_return == 0
    if counted_on_transfers and index >= p.working_years and claims + bubble <= 0:
        return (
            "It had counted on its share of the bubble tax, which yields nothing in a pessimistic "
            "year. Set allow_borrowing = false, and pension_tax above 0 to leave it an income."
        )
    if claims + bubble < 0:
        why = "ran up debts"
        if KINDS[kind] == "productive" and p.bubble_creation:
            why = "borrowed against bubble sales that pessimism kept from coming"
        return (
            f"It {why}, and now owes more ({-(claims + bubble):.3g}) than it can ever repay. "
            "Set allow_borrowing = false."
        )
    if bubble > 0 and opening.bubble_return == 0:
        if p.holdings == "equal":
            return (
                f"Equal holdings gave it more of the bubble ({bubble:.3g}) than its wealth "
                f'({claims + bubble:.3g}), and the bubble burst. Set holdings = "proportional".'
            )
        return (
            "Its savings were all in the bubble, which it had planned on as safe, and the bubble "
            "burst. A pension would leave it an income: set pension_tax above 0, such as 0.02."
        )
    return "It has no wealth and no income left. A pension (pension_tax above 0) would give it one."


def warnings_at_start(p: Parameters) -> Iterator[tuple[str, str]]:
    """Yield the key and text of each warning that the parameters alone call for."""
    growth = find_stationary(p).saver_return / (p.optimism_persistence * p.growth)
    if p.bubble_creation and growth > 1:
        yield (
            "outgrow",
            f"While optimism lasts the bubble grows {growth - 1:.1%} a year faster than the "
            "economy, so a long boom can outgrow it and end the run. That is ruled out near the "
            f"steady state by optimism_persistence above {growth * p.optimism_persistence:.3f}.",
        )


def horizon_gap(equations: PathEquations, unknowns: Array) -> float:
    """How far the path's last year is from the steady state, in log k/l or bubble over capital."""
    steady = equations.steady
    capital_gap = unknowns.item(INTENSITY, -1) - math.log(steady.capital_per_hour)
    bubble_gap = (equations.work.prices["bubble"].item(-1) - steady.bubble) / steady.capital
    return float(max(abs(capital_gap), abs(bubble_gap)))


def warnings_about(row: Aggregates, gap: float, horizon: int) -> Iterator[tuple[str, str]]:
    """Yield the key and text of each warning that a finished year calls for."""
    if gap > HORIZON_GAP:
        yield (
            "horizon",
            f"The horizon of {horizon} years is too short: the path expected in period "
            f"{row.period} ends {gap:.2%} away from the steady state. Try horizon = {2 * horizon}.",
        )
    if row.negative_consumers:
        yield (
            "consumption",
            f"Some households consume less than zero, first in period {row.period}: equal holdings "
            "give the old more of the bubble than they own. The column negative_consumers counts "
            'them; holdings = "proportional" avoids it.',
        )
    if row.productive_capital < 0:
        yield (
            "productive",
            f"The productive households' capital is negative in total, first in period "
            f"{row.period}, which the model's friction should rule out. The column "
            "productive_capital records it; allow_borrowing = false keeps them out of debt.",
        )
    if row.regime == 3 and row.unproductive_capital < -1e-9 * row.output:
        yield (
            "unproductive",
            f"The unproductive households are in debt in total, first in period {row.period}, so "
            "the productive lend to them, which the model's friction should rule out. The column "
            "unproductive_capital records it; allow_borrowing = false avoids it.",
        )
