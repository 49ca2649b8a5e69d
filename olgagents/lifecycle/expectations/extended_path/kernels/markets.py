"""One sweep: from a guess of the path to prices, to every cohort's plan, to market residuals."""

import math

import numpy as np

from olgagents.core.compiled import Array, inlined_kernel, inner_kernel
from olgagents.lifecycle.expectations.extended_path.kernels.closed_form import plan_in_closed_form
from olgagents.lifecycle.expectations.extended_path.kernels.layout import (
    INTENSITY,
    PREMIUM,
    TAXED_HOURS,
    InitialConditions,
    Workspace,
)
from olgagents.lifecycle.kernels.acceleration import dot
from olgagents.lifecycle.kernels.layout import (
    CONSUMPTION,
    HOURS,
    NET_WAGE,
    PRODUCTIVE,
    RETIRED_INCOME,
    RETURN,
    UNPRODUCTIVE,
    WORK_INCOME,
    Tastes,
)
from olgagents.lifecycle.kernels.outlook import complete_outlook, span
from olgagents.lifecycle.kernels.spells import plan_by_spells

# The distance from a solution, then the largest violation with its row and year.
Verdict = tuple[float, float, int, int]


@inner_kernel
def _set_prices(
    unknowns: Array, initial: InitialConditions, policy: Array, work: Workspace
) -> None:
    outlook, prices, horizon = work.outlook, work.prices, unknowns.shape[1]
    log_tfp, bubble, bubble_return = initial.log_tfp, initial.bubble, initial.bubble_return
    saver_share = 0.0  # R̃/R, as agreed the year before
    for t in range(horizon):
        rules, year = policy[t], prices[t]
        alpha = rules.capital_share
        year.capital_per_hour = math.exp(unknowns[INTENSITY, t])
        year.output_per_hour = math.exp(log_tfp + alpha * unknowns[INTENSITY, t])
        year.wage = wage = (1 - alpha) * year.output_per_hour
        interest = 1 + alpha * year.output_per_hour / year.capital_per_hour - rules.depreciation
        if t > 0:
            prices[t - 1].saver_return = bubble_return = saver_share * interest
        sales = bubble_return * rules.bubble_creation
        bubble = (bubble_return * bubble + sales * work.creators) * (1 / work.growth)
        year.interest_rate, year.bubble_return, year.bubble = interest, bubble_return, bubble
        year.transfer = transfer = rules.bubble_tax * sales * work.creators
        year.pension = rules.pension_tax * wage * unknowns[TAXED_HOURS, t] / (1 - work.workers)

        outlook[PRODUCTIVE, RETURN, t], outlook[UNPRODUCTIVE, RETURN, t] = interest, bubble_return
        outlook[PRODUCTIVE, WORK_INCOME, t] = (1 - rules.bubble_tax) * sales + transfer
        outlook[UNPRODUCTIVE, WORK_INCOME, t] = transfer
        for kind in range(2):
            outlook[kind, NET_WAGE, t] = (1 - rules.pension_tax) * wage
            outlook[kind, RETIRED_INCOME, t] = year.pension + transfer

        premium = unknowns[PREMIUM, t]
        saver_share = rules.investment_efficiency * (math.exp(premium) if premium else 1.0)
        log_tfp *= policy[t + 1].tfp_persistence
    prices[-1].saver_return = saver_share * outlook[PRODUCTIVE, RETURN, horizon]
    outlook[UNPRODUCTIVE, RETURN, horizon] = prices[-1].saver_return


@inner_kernel
def _add_up_wealth(
    outlook: Array, cash: Array, tastes: Tastes, weights: Array, totals: Array, wealth: Array
) -> None:
    """Find a kind's wealth from the sum of its budgets: G·W = R·W₋ + income − consumption.

    Where R < G that runs forward from today's cash. Otherwise errors would grow, so it runs
    backward from the year in which the last cohort of the horizon dies with nothing.
    """
    horizon, years, thinning = len(wealth), totals.shape[1], weights[1] / weights[0]
    saved, workers, retirees = np.empty(years), 0.0, 0.0
    for youngest in range(tastes.ages - 1, -1, -1):  # past the horizon, no more are born
        t, working = horizon - 1 + youngest, youngest < tastes.working_years
        workers += weights[youngest] * working
        retirees += weights[youngest] * (not working)
        saved[t] = outlook[WORK_INCOME, t] * workers + outlook[RETIRED_INCOME, t] * retirees
    for t in span(0, horizon - 1):
        saved[t] = outlook[WORK_INCOME, t] * workers + outlook[RETIRED_INCOME, t] * retirees
    for t in span(0, years):
        saved[t] += outlook[NET_WAGE, t] * totals[HOURS, t] - totals[CONSUMPTION, t]
    deflator = thinning / tastes.technology_growth
    if outlook[RETURN, -1] * deflator < 1:
        wealth[0] = held = (dot(weights, cash) + saved[0]) * deflator
        for t in span(1, horizon):
            wealth[t] = held = outlook[RETURN, t] * deflator * held + saved[t] * deflator
    else:
        held = 0.0
        for t in range(years - 1, 0, -1):
            held = held * (1 / (outlook[RETURN, t] * deflator)) - saved[t] / outlook[RETURN, t]
            if t <= horizon:
                wealth[t - 1] = held


@inner_kernel
def _all_follow(departures: Array) -> bool:
    size = 0.0
    for age in span(0, len(departures)):
        size += abs(departures[age, 0]) + abs(departures[age, 1])
    return size == 0


@inlined_kernel
def _plan(kind: int, paid: float, initial: InitialConditions, work: Workspace) -> None:
    """Plan all cohorts of a kind whose claims pay `paid` this year."""
    tastes, outlook, cash, held = work.tastes, work.outlook[kind], work.cash[kind], initial.holdings
    weights, totals, decisions = work.weights[kind], work.totals[kind], work.decisions[kind]
    outlook[RETURN, 0] = paid
    complete_outlook(outlook, len(work.hours) + 1, tastes)
    for age in range(tastes.ages):
        cash[age] = paid * held[0, kind, age] + initial.bubble_return * held[1, kind, age]
    departures = initial.departures[kind]
    if tastes.allow_borrowing and not tastes.leisure_weight and _all_follow(departures):
        plan_in_closed_form(outlook, cash, tastes, weights, totals, decisions)
    else:
        plan_by_spells(outlook, cash, departures, tastes, weights, totals, decisions)
    _add_up_wealth(outlook, cash, tastes, weights, totals, work.wealth[kind])


@inner_kernel
def _set_residuals(unknowns: Array, capital: float, policy: Array, work: Workspace) -> None:
    """Fill each market's excess supply, as a share of output at steady hours.

    Next year's capital is W^P + (R̃/R′)(W^U − B′) + F. That one smooth expression equals each
    regime's own at a solution, where R̃/R′ is σ, or the bracket is zero, or R̃/R′ is 1.
    """
    prices, wealth, hours, residuals = work.prices, work.wealth, work.hours, work.residuals
    interest = work.outlook[PRODUCTIVE, RETURN]
    for t in range(len(hours)):
        year = prices[t]
        hours[t] = work.totals[PRODUCTIVE, HOURS, t] + work.totals[UNPRODUCTIVE, HOURS, t]
        scale = 1 / (year.output_per_hour * work.steady_hours)
        spare_wealth = wealth[UNPRODUCTIVE, t] - year.bubble
        residuals[PREMIUM, t] = spare_wealth * scale
        residuals[INTENSITY, t] = (capital - year.capital_per_hour * hours[t]) * scale
        if len(residuals) > TAXED_HOURS:
            residuals[TAXED_HOURS, t] = (hours[t] - unknowns[TAXED_HOURS, t]) / work.steady_hours
        invested = year.saver_return / interest[t + 1] * spare_wealth
        capital = wealth[PRODUCTIVE, t] + invested + policy[t].foreign_capital


@inner_kernel
def _judge(unknowns: Array, residuals: Array, ceiling: Array) -> Verdict:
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
def sweep(
    unknowns: Array, initial: InitialConditions, policy: Array, ceiling: Array, work: Workspace
) -> Verdict:
    """Fill `work` for a guess of the path, and say how far that is from a solution."""
    _set_prices(unknowns, initial, policy, work)
    interest = work.prices[0].interest_rate
    productive = initial.productive_slope * interest + initial.productive_intercept
    unproductive = initial.unproductive_slope * interest + initial.unproductive_intercept
    for kind, paid in enumerate((productive, unproductive)):
        _plan(kind, paid, initial, work)
    _set_residuals(unknowns, initial.capital, policy, work)
    return _judge(unknowns, work.residuals, ceiling)
