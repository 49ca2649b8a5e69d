"""One evaluation: from a guess of the path to prices, plans and the markets' residuals."""

import math
from typing import Any

from olgagents.core.compiled import Array, Number, inner_kernel, lean_kernel
from olgagents.lifecycle.economics import bubble, firms, markets
from olgagents.lifecycle.economics.budget import Prices, year_prices
from olgagents.lifecycle.economics.markets import Claims
from olgagents.lifecycle.expectations.extended_path.kernels import layout
from olgagents.lifecycle.expectations.extended_path.kernels.layout import (
    InitialConditions,
    PathPopulation,
    Scratch,
    Workspace,
)
from olgagents.lifecycle.expectations.extended_path.kernels.plans import plan_kind
from olgagents.lifecycle.expectations.unknowns import INTENSITY, PREMIUM
from olgagents.lifecycle.kernels.elementary import exp
from olgagents.lifecycle.kernels.layout import PRODUCTIVE, RETURN, TECHNOLOGY, UNPRODUCTIVE
from olgagents.lifecycle.kernels.terms import set_terms, span

# The distance from a solution, then the largest violation with its row and year.
Violations = tuple[float, float, int, int]


@lean_kernel
def _take_powers(unknowns: Array, log_tfp: float, policy: Array, powers: Array) -> None:
    """Write capital and output for a unit of labour, and e^u, to three rows of `powers`."""
    horizon = unknowns.shape[1]
    for t in range(horizon):
        powers[0, t], powers[2, t] = unknowns[INTENSITY, t], unknowns[PREMIUM, t]
        powers[1, t] = firms.log_output_per_labour(policy[t], log_tfp, unknowns[INTENSITY, t])
        log_tfp = firms.next_log_tfp(policy[t + 1], log_tfp, 0.0)
    for row in range(3):
        for t in span(0, horizon):
            powers[row, t] = exp(powers[row, t])


@lean_kernel
def prices_in(
    p: Any, year: Any, claims: Claims, creators: Number, retirees: Number, tfp: float = 1.0,
    optimistic: bool | None = None,
) -> Prices:  # fmt: skip
    """Return the prices of a record of `PATH`, or of many."""
    return year_prices(
        p,
        capital_per_labour=year.capital_per_labour,
        output_per_labour=year.output_per_labour,
        labour=year.taxed_labour,
        claims=claims,
        bubble_return=year.bubble_return,
        creators=creators,
        retirees=retirees,
        saver_return=year.saver_return,
        tfp=tfp,
        optimistic=optimistic,
    )


@lean_kernel
def _set_path(
    unknowns: Array, initial: InitialConditions, policy: Array, years: Array, work: Workspace,
    powers: Array,
) -> None:  # fmt: skip
    """Fill the path and its terms. From next year on the bubble pays what savers expect."""
    terms, path, row = work.terms, work.path, work.rows.taxed_labour
    held, paid, claims, share = initial.bubble, initial.bubble_return, initial.claims, 0.0
    _take_powers(unknowns, initial.log_tfp, policy, powers)
    for t in range(len(path)):
        p, year, creators = policy[t], path[t], work.productive_share * years[layout.WORKERS, t]
        year.capital_per_labour, year.output_per_labour = powers[0, t], powers[1, t]
        if t > 0:
            paid = share * firms.interest_rate(p, year.output_per_labour, year.capital_per_labour)
            path[t - 1].saver_return, claims = paid, markets.claims_on_capital(share)
        year.bubble = held = bubble.supply(p, paid, held, creators, years[layout.ECONOMY_GROWTH, t])
        year.bubble_return = paid
        year.taxed_labour = years[layout.FULL_TIME, t] if row < 0 else unknowns[row, t]
        set_terms(prices_in(p, year, claims, creators, years[layout.RETIREES, t]), terms[:, :, t])
        for kind in range(2):
            terms[kind, TECHNOLOGY, t + 1] = years[layout.TECHNOLOGY_GROWTH, t]
        share = markets.saver_share(p, powers[2, t])
    path[-1].saver_return = share * terms[PRODUCTIVE, RETURN, len(path)]
    terms[UNPRODUCTIVE, RETURN, len(path)] = path[-1].saver_return


@lean_kernel
def _set_residuals(capital: float, policy: Array, work: Workspace) -> None:
    """Fill each market's excess supply, as a share of output at steady labour.

    Claims become capital at R̃/R′, which is smooth and gives each regime's own at a solution.
    """
    path, wealth, totals, residuals = work.path, work.wealth, work.totals, work.residuals
    interest, share, rows = work.terms[PRODUCTIVE, RETURN], work.productive_share, work.rows
    for t in range(len(path)):
        year, others = path[t], totals[UNPRODUCTIVE, layout.LABOUR, t]
        work.labour[t] = labour = others + share * (totals[PRODUCTIVE, layout.LABOUR, t] - others)
        scale = 1 / (year.output_per_labour * work.steady_labour)
        spare_wealth = (1 - share) * wealth[UNPRODUCTIVE, t] - year.bubble
        residuals[PREMIUM, t] = spare_wealth * scale
        residuals[INTENSITY, t] = (capital - year.capital_per_labour * labour) * scale
        if rows.taxed_labour >= 0:
            residuals[rows.taxed_labour, t] = (labour - year.taxed_labour) / work.steady_labour
        own, per_claim = share * wealth[PRODUCTIVE, t], year.saver_return / interest[t + 1]
        capital = markets.capital(own, spare_wealth, per_claim, policy[t].foreign_capital)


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


@inner_kernel
def evaluate(
    unknowns: Array, initial: InitialConditions, policy: Array, ceiling: Array,
    population: PathPopulation, work: Workspace, scratch: Scratch, fresh: bool,
    in_packs: bool | None,
) -> Violations:  # fmt: skip
    """Fill `work` for a guess of the path, and say how far that is from a solution."""
    _set_path(unknowns, initial, policy, population.years, work, scratch.sums[0])
    for kind in range(2):
        plan_kind(kind, initial, population, work, scratch, fresh, in_packs)
    _set_residuals(initial.capital, policy, work)
    return _violations(unknowns, work.residuals, ceiling)
