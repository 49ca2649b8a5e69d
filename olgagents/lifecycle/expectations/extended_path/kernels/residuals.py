"""One evaluation: from a guess of the path to prices, plans and the markets' residuals."""

import math
from typing import Any

import numpy as np

from olgagents.core.compiled import Array, Number, inner_kernel, lean_kernel
from olgagents.lifecycle.economics import bubble, firms, government, markets
from olgagents.lifecycle.economics.budget import Prices, consumption_price, year_prices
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
from olgagents.lifecycle.kernels.layout import (
    CONSUMPTION,
    PRODUCTIVE,
    RETURN,
    TECHNOLOGY,
    UNPRODUCTIVE,
)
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
    p: Any, year: Any, claims: Claims, retirees: Number, tfp: float = 1.0,
    optimistic: bool | None = None, expected_return: float = math.nan, bailout: float = 0.0,
) -> Prices:  # fmt: skip
    """Return the prices of a record of `PATH`, or of many."""
    return year_prices(
        p,
        capital_per_labour=year.capital_per_labour,
        output_per_labour=year.output_per_labour,
        labour=year.taxed_labour,
        claims=claims,
        bubble_return=year.bubble_return,
        retirees=retirees,
        chosen=year,
        saver_return=year.saver_return,
        tfp=tfp,
        optimistic=optimistic,
        expected_return=expected_return,
        bailout=bailout,
        loan_rate=expected_return,
    )


@lean_kernel
def bases_in(p: Any, year: Any, creators: Number) -> government.Bases:
    return government.tax_bases(
        p, year.capital_per_labour, year.output_per_labour, year.taxed_labour,
        year.taxed_consumption, year.bubble_return, creators, year.unused_capital,
    )  # fmt: skip


@lean_kernel
def _set_path(
    unknowns: Array, initial: InitialConditions, policy: Array, years: Array, work: Workspace,
    powers: Array,
) -> None:  # fmt: skip
    """Fill the path. From next year on the bubble pays what savers expect, as the debt does."""
    path, labour, consumption = work.path, work.rows.taxed_labour, work.rows.taxed_consumption
    held, paid, share, unused = initial.bubble, initial.bubble_return, 0.0, 0.0
    capital, taxed = initial.capital, work.rows.taxed_capital
    debt, interest, extra = initial.debt, initial.expected_return, initial.extraordinary_payments
    _take_powers(unknowns, initial.log_tfp, policy, powers)
    for t in span(0, len(path)):
        p, year, creators = policy[t], path[t], work.productive_share * years[layout.WORKERS, t]
        year.capital_per_labour, year.output_per_labour = powers[0, t], powers[1, t]
        if t > 0:
            paid = firms.interest_rate(p, year.output_per_labour, year.capital_per_labour)
            paid = markets.saver_return(p, share, unused, paid)
            path[t - np.uintp(1)].saver_return, interest, extra = paid, paid, 0.0
        growth = years[layout.ECONOMY_GROWTH, t]
        year.bubble = held = bubble.supply(p, paid, held, creators, growth)
        year.bubble_return = paid
        productivity = policy[t + np.uintp(1)].capital_productivity
        share, unused = markets.savers_capital(p, productivity, powers[2, t])
        year.services_per_claim, year.unused_per_claim = share, unused
        year.taxed_labour = years[layout.FULL_TIME, t] if labour < 0 else unknowns[labour, t]
        year.taxed_consumption = 1.0 if consumption < 0 else unknowns[consumption, t]
        year.unused_capital = 0.0
        if taxed >= 0:
            year.unused_capital = capital - year.capital_per_labour * year.taxed_labour
            capital = unknowns[taxed, t]
        chosen = government.Instruments(0.0, 0.0, 0.0, 0.0, 0.0)
        if p.has_budget or debt or extra:
            bases = bases_in(p, year, creators)
            chosen = government.balance(p, bases, debt, interest, extra, growth)
        year.purchases, year.transfer, year.labour_tax, year.consumption_tax, year.debt = chosen
        debt = chosen.debt
    interest = work.terms[PRODUCTIVE, RETURN, -1]
    path[-1].saver_return = markets.saver_return(policy[-1], share, unused, interest)


@lean_kernel
def _set_terms(initial: InitialConditions, policy: Array, years: Array, work: Workspace) -> Prices:
    """Fill the terms along the path, and return this year's prices.

    Savings are counted in the consumption that they cost, so a return has last year's price in it.
    """
    terms, path, claims, price = work.terms, work.path, initial.claims, 1.0
    for t in span(0, len(path)):
        prices = prices_in(policy[t], path[t], claims, years[layout.RETIREES, t])
        set_terms(prices, terms[:, :, t])
        for kind in range(2):
            terms[kind, RETURN, t] *= price
            terms[kind, TECHNOLOGY, t + np.uintp(1)] = years[layout.TECHNOLOGY_GROWTH, t]
        work.price[t] = price = consumption_price(prices)
        claims = markets.claims_on_capital(path[t].services_per_claim, path[t].unused_per_claim)
    change = price / work.price[-1]
    terms[PRODUCTIVE, RETURN, len(path)] = terms[PRODUCTIVE, RETURN, -1] * change
    terms[UNPRODUCTIVE, RETURN, len(path)] = path[-1].saver_return * change
    return prices_in(
        policy[0], path[0], initial.claims, years[layout.RETIREES, 0],
        expected_return=initial.expected_return, bailout=initial.bailout,
    )  # fmt: skip


@lean_kernel
def _set_residuals(unknowns: Array, services: float, policy: Array, work: Workspace) -> None:
    """Fill each market's excess supply, as a share of output at steady labour.

    What a claim stands for moves smoothly with the premium, and is each regime's own at a solution.
    """
    path, wealth, totals, residuals = work.path, work.wealth, work.totals, work.residuals
    share, rows = work.productive_share, work.rows
    for t in span(0, len(path)):
        year, others = path[t], totals[UNPRODUCTIVE, layout.LABOUR, t]
        work.labour[t] = labour = others + share * (totals[PRODUCTIVE, layout.LABOUR, t] - others)
        scale, price = 1 / (year.output_per_labour * work.steady_labour), work.price[t]
        saved = (1 - share) * wealth[UNPRODUCTIVE, t] * price
        spare = markets.spare_wealth(policy[t], saved, year.bubble, year.debt)
        residuals[PREMIUM, t] = spare * scale
        residuals[INTENSITY, t] = (services - year.capital_per_labour * labour) * scale
        if rows.taxed_labour >= 0:
            residuals[rows.taxed_labour, t] = (labour - year.taxed_labour) / work.steady_labour
        if rows.taxed_consumption >= 0:
            others = totals[UNPRODUCTIVE, CONSUMPTION, t]
            consumption = others + share * (totals[PRODUCTIVE, CONSUMPTION, t] - others)
            gap = consumption - year.taxed_consumption  # with its tax, or 0 would solve it too
            residuals[rows.taxed_consumption, t] = gap * price * scale
        own, foreign = share * wealth[PRODUCTIVE, t] * price, policy[t].foreign_capital
        services = markets.capital(own, spare, year.services_per_claim, foreign)
        if rows.taxed_capital >= 0:
            gap = services + year.unused_per_claim * spare - unknowns[rows.taxed_capital, t]
            residuals[rows.taxed_capital, t] = gap * scale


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
    prices = _set_terms(initial, policy, population.years, work)
    for kind in range(2):
        plan_kind(kind, prices, initial, population, work, scratch, fresh, in_packs)
    _set_residuals(unknowns, initial.capital_services, policy, work)
    return _violations(unknowns, work.residuals, ceiling)
