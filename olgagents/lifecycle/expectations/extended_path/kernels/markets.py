"""One evaluation: from a guess of the path to prices, plans and the markets' residuals."""

import math

from olgagents.core.compiled import Array, inlined_kernel, lean_kernel
from olgagents.lifecycle.expectations.extended_path.kernels.layout import (
    ECONOMY_GROWTH,
    FULL_TIME,
    INTENSITY,
    LABOUR,
    PREMIUM,
    RETIREES,
    TAXED_LABOUR,
    TECHNOLOGY_GROWTH,
    WORKERS,
    InitialConditions,
    PathPopulation,
    Scratch,
    Workspace,
)
from olgagents.lifecycle.expectations.extended_path.kernels.plans import plan_kind
from olgagents.lifecycle.kernels.elementary import exp
from olgagents.lifecycle.kernels.layout import (
    NET_WAGE,
    PRODUCTIVE,
    RETIRED_INCOME,
    RETURN,
    TECHNOLOGY,
    UNPRODUCTIVE,
    WORK_INCOME,
)
from olgagents.lifecycle.kernels.terms import span

# The distance from a solution, then the largest violation with its row and year.
Violations = tuple[float, float, int, int]


@lean_kernel
def _take_powers(unknowns: Array, log_tfp: float, policy: Array, powers: Array) -> None:
    """Write capital and output for a unit of labour, and e^u, to three rows of `powers`."""
    horizon = unknowns.shape[1]
    for t in range(horizon):
        powers[0, t], powers[2, t] = unknowns[INTENSITY, t], unknowns[PREMIUM, t]
        powers[1, t] = log_tfp + policy[t].capital_share * unknowns[INTENSITY, t]
        log_tfp *= policy[t + 1].tfp_persistence
    for row in range(3):
        for t in span(0, horizon):
            powers[row, t] = exp(powers[row, t])


@lean_kernel
def _set_prices(
    unknowns: Array, initial: InitialConditions, policy: Array, years: Array, work: Workspace,
    powers: Array,
) -> None:  # fmt: skip
    terms, prices, horizon = work.terms, work.prices, unknowns.shape[1]
    bubble, bubble_return = initial.bubble, initial.bubble_return
    taxed = unknowns[TAXED_LABOUR] if work.preferences.leisure_weight else years[FULL_TIME]
    saver_share = 0.0  # R̃/R, as agreed the year before
    _take_powers(unknowns, initial.log_tfp, policy, powers)
    for t in range(horizon):
        rules, year = policy[t], prices[t]
        alpha, creators = rules.capital_share, work.productive_share * years[WORKERS, t]
        year.capital_per_labour, year.output_per_labour = powers[0, t], powers[1, t]
        year.wage = wage = (1 - alpha) * year.output_per_labour
        interest = 1 + alpha * year.output_per_labour / year.capital_per_labour - rules.depreciation
        if t > 0:
            prices[t - 1].saver_return = bubble_return = saver_share * interest
        sales = bubble_return * rules.bubble_creation
        bubble = (bubble_return * bubble + sales * creators) * (1 / years[ECONOMY_GROWTH, t])
        year.interest_rate, year.bubble_return, year.bubble = interest, bubble_return, bubble
        year.transfer = transfer = rules.bubble_tax * sales * creators
        year.pension = rules.pension_tax * wage * taxed[t] / years[RETIREES, t]

        terms[PRODUCTIVE, RETURN, t], terms[UNPRODUCTIVE, RETURN, t] = interest, bubble_return
        terms[PRODUCTIVE, WORK_INCOME, t] = (1 - rules.bubble_tax) * sales + transfer
        terms[UNPRODUCTIVE, WORK_INCOME, t] = transfer
        for kind in range(2):
            terms[kind, NET_WAGE, t] = (1 - rules.pension_tax) * wage
            terms[kind, RETIRED_INCOME, t] = year.pension + transfer
            terms[kind, TECHNOLOGY, t + 1] = years[TECHNOLOGY_GROWTH, t]
        saver_share = rules.investment_efficiency * powers[2, t]
    prices[-1].saver_return = saver_share * terms[PRODUCTIVE, RETURN, horizon]
    terms[UNPRODUCTIVE, RETURN, horizon] = prices[-1].saver_return


@lean_kernel
def _set_residuals(unknowns: Array, capital: float, policy: Array, work: Workspace) -> None:
    """Fill each market's excess supply, as a share of output at steady labour.

    Next year's capital is W^P + (R̃/R′)(W^U − B′) + F. That one smooth expression equals each
    regime's own at a solution, where R̃/R′ is σ, or the bracket is zero, or R̃/R′ is 1.
    """
    prices, wealth, totals, residuals = work.prices, work.wealth, work.totals, work.residuals
    interest, share = work.terms[PRODUCTIVE, RETURN], work.productive_share
    for t in range(len(prices)):
        year, others = prices[t], totals[UNPRODUCTIVE, LABOUR, t]
        work.labour[t] = labour = others + share * (totals[PRODUCTIVE, LABOUR, t] - others)
        scale = 1 / (year.output_per_labour * work.steady_labour)
        spare_wealth = (1 - share) * wealth[UNPRODUCTIVE, t] - year.bubble
        residuals[PREMIUM, t] = spare_wealth * scale
        residuals[INTENSITY, t] = (capital - year.capital_per_labour * labour) * scale
        if len(residuals) > TAXED_LABOUR:
            residuals[TAXED_LABOUR, t] = (labour - unknowns[TAXED_LABOUR, t]) / work.steady_labour
        invested = year.saver_return / interest[t + 1] * spare_wealth
        capital = share * wealth[PRODUCTIVE, t] + invested + policy[t].foreign_capital


@lean_kernel
def _violations(unknowns: Array, residuals: Array, ceiling: Array) -> Violations:
    """Allow the premium to rest at 0 with wealth to spare, or at `ceiling` with too little.

    The distance is continuous in the unknowns; a violation is excused only at the exact bound.
    """
    squares, worst, worst_row, worst_year = 0.0, 0.0, 0, 0
    for row in range(len(residuals)):
        for t in range(residuals.shape[1]):
            error = violation = residuals[row, t]
            if not math.isfinite(error):
                return math.inf, math.inf, row, t
            if row == PREMIUM:
                premium = unknowns[PREMIUM, t]
                if (premium == 0 and error > 0) or (premium == ceiling[t] and error < 0):
                    violation = 0.0
                error = premium - min(max(premium - error, 0.0), ceiling[t])
            squares += error * error
            if abs(violation) > worst:
                worst, worst_row, worst_year = abs(violation), row, t
    return math.sqrt(squares), worst, worst_row, worst_year


@inlined_kernel
def evaluate(
    unknowns: Array, initial: InitialConditions, policy: Array, ceiling: Array,
    population: PathPopulation, work: Workspace, scratch: Scratch, fresh: bool,
) -> Violations:  # fmt: skip
    """Fill `work` for a guess of the path, and say how far that is from a solution."""
    _set_prices(unknowns, initial, policy, population.years, work, scratch.sums[0])
    interest = work.prices[0].interest_rate
    productive = initial.productive_slope * interest + initial.productive_intercept
    unproductive = initial.unproductive_slope * interest + initial.unproductive_intercept
    for kind, paid in enumerate((productive, unproductive)):
        plan_kind(kind, paid, initial, population, work, scratch, fresh)
    _set_residuals(unknowns, initial.capital, policy, work)
    return _violations(unknowns, work.residuals, ceiling)
