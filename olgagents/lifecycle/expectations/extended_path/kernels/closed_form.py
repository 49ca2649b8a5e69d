"""Plans of one kind's cohorts with fixed hours and free borrowing, where c = (cash + H)/D.

H is the present value of income from this year on, and D that of a consumption path which
starts at 1 and follows the Euler equation. Both are discounted sums over a window of years, and
so is total consumption. Each is found for all cohorts at once, by doubling the window.
"""

import numpy as np

from olgagents.core.compiled import Array, inner_kernel
from olgagents.lifecycle.kernels.layout import (
    CONSUMPTION,
    GROWTH,
    HOURS,
    NET_WAGE,
    RETIRED_INCOME,
    SAVING,
    WORK_INCOME,
    YEAR_DISCOUNT,
    Tastes,
)
from olgagents.lifecycle.kernels.outlook import span


@inner_kernel
def _windows(values: Array, factors: Array, length: int) -> tuple[Array, Array]:
    """Return v[i] + f[i]·v[i+1] + f[i]·f[i+1]·v[i+2] + … over `length` terms, and the f's product.

    They hold for each i at which the window fits. A difference of running sums would be shorter,
    but its terms grow by orders of magnitude over the horizon and would cancel to noise.
    """
    size = len(values)
    sums, products, room, turn = values, factors, np.empty((2, 2, size)), 0
    bit, width = 1, 1
    while 2 * bit <= length:
        bit *= 2
    while width < length:
        # Follow the binary digits of `length`: join a window to itself, or one term to its front.
        if width < length // bit:
            head_sums, head_products, head = values, factors, 1
        else:
            head_sums, head_products, head, bit = sums, products, width, bit // 2
        width, offset = width + head, np.uintp(head)
        longer_sums, longer_products = room[turn, 0], room[turn, 1]
        for i in span(0, size - width + 1):
            longer_sums[i] = head_sums[i] + head_products[i] * sums[i + offset]
            longer_products[i] = head_products[i] * products[i + offset]
        sums, products, turn = longer_sums, longer_products, 1 - turn
    return sums, products


@inner_kernel
def _first_consumption(
    outlook: Array, cash: Array, tastes: Tastes, horizon: int
) -> tuple[Array, Array]:
    """Return this year's consumption by age, and that of the newborn in each year."""
    ages, working, size = tastes.ages, tastes.working_years, horizon + tastes.ages - 1
    discount, pension = outlook[YEAR_DISCOUNT, 1 : size + 1], outlook[RETIRED_INCOME, :size]
    earned, tilt, ones = np.empty(size), np.empty(size), np.empty(size)
    for t in span(0, size):
        earned[t] = outlook[NET_WAGE, t] + outlook[WORK_INCOME, t]
        tilt[t], ones[t] = discount[t] * outlook[GROWTH, t + np.uintp(1)], 1.0
    earnings, to_retirement = _windows(earned, discount, working)
    pensions = _windows(pension, discount, ages - working)[0] if pension.any() else pension
    cost = _windows(ones, tilt, ages)[0]
    at_birth, retirement = np.empty(horizon), np.uintp(working)
    for t in span(0, horizon):
        at_birth[t] = (earnings[t] + to_retirement[t] * pensions[t + retirement]) / cost[t]

    # The living have what is left of a life. Each step adds a year to the end of these sums.
    now = np.empty(ages)
    own_cost = own_pension = own_earnings = 0.0
    tilted = pension_discount = work_discount = 1.0
    for left in range(ages):
        age = ages - 1 - left
        own_cost, tilted = own_cost + tilted, tilted * tilt[left]
        if age >= working:
            own_pension += pension_discount * pension[left]
            pension_discount *= discount[left]
        else:
            last = working - 1 - age
            own_earnings += work_discount * earned[last]
            work_discount *= discount[last]
            own_pension = work_discount * pensions[last + 1]
        now[age] = (cash[age] + own_earnings + own_pension) / own_cost
    return now, at_birth


@inner_kernel
def plan_in_closed_form(
    outlook: Array, cash: Array, tastes: Tastes, weights: Array, totals: Array, decisions: Array
) -> None:
    """Fill this year's `decisions`, and the `totals` of consumption and hours (see `Workspace`)."""
    ages, years = tastes.ages, totals.shape[1]
    horizon, thinning = years - ages + 1, weights[1] / weights[0]
    now, at_birth = _first_consumption(outlook, cash, tastes, horizon)

    # A year's total looks back over those born before it, so these arrays run backward in time.
    births, growth = np.zeros(years + ages), np.zeros(years + ages)
    last, newborns = np.uintp(years - 1), weights[0]
    for t in span(1, horizon):
        births[last - t] = newborns * at_birth[t]
    for t in span(1, years):
        growth[last - t] = thinning * outlook[GROWTH, t]
    later_born = _windows(births, growth, ages)[0]
    for t in span(0, years):
        totals[CONSUMPTION, t] = later_born[last - t]

    survivors, spent = np.empty(ages), 0.0
    for age in range(ages):
        working = age < tastes.working_years
        earned = outlook[NET_WAGE, 0] + outlook[WORK_INCOME, 0]
        left = cash[age] + (earned if working else outlook[RETIRED_INCOME, 0]) - now[age]
        decisions[CONSUMPTION, age], decisions[HOURS, age] = now[age], working
        decisions[SAVING, age] = left / tastes.technology_growth if age < ages - 1 else 0.0
        survivors[ages - 1 - age] = spent = spent + weights[age] * now[age]
    grown = 1.0
    for t in range(ages):
        totals[CONSUMPTION, t] += grown * survivors[t]
        grown *= thinning * outlook[GROWTH, t + 1]

    workers = 0.0
    for youngest in range(ages - 1, -1, -1):
        workers += weights[youngest] if youngest < tastes.working_years else 0.0
        totals[HOURS, horizon - 1 + youngest] = workers
    for t in span(0, horizon - 1):
        totals[HOURS, t] = workers
