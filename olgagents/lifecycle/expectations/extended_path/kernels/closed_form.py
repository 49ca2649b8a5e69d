"""Plans of one kind's cohorts where c = (cash + H)/D: with fixed hours and free borrowing, in a
population that does not change.

H is the present value of income from this year on, and D that of a consumption path which starts
at 1 and follows the Euler equation. Each term of these sums is a factor of the age times a factor
of the year, so they are convolutions, and so is total consumption. The steady state's discount
and growth go with the age: over the whole horizon they would overflow.
"""

import numpy as np

from olgagents.core.compiled import Array, lean_kernel
from olgagents.lifecycle.expectations.extended_path.kernels.layout import WEIGHT, Scratch
from olgagents.lifecycle.kernels import layout as at
from olgagents.lifecycle.kernels.packs import WIDTH, load, store
from olgagents.lifecycle.kernels.terms import span

STRIDE = 4 * WIDTH
FACTORS = 6
DISCOUNT, PATH, WAGES, INCOME, COST, SPENDING = range(FACTORS)  # rows, by age or by year


@lean_kernel
def _convolve(by_age: Array, by_year: Array, first: int, end: int, count: int, sums: Array) -> None:
    """Add by_age[a] · by_year[i + a], over the ages [first, end), to the first `count` `sums`."""
    for i in range(0, count, STRIDE):  # four packs at a time keep the processor's adders busy
        a, b = load(sums, (i,)), load(sums, (i + WIDTH,))
        c, d = load(sums, (i + 2 * WIDTH,)), load(sums, (i + 3 * WIDTH,))
        for offset in range(first, min(first + WIDTH, end)):
            # Ages a pack's width apart share their loads, which cost more than the sums.
            t = i + offset
            w = load(by_year, (t,))
            x = load(by_year, (t + WIDTH,))
            y = load(by_year, (t + 2 * WIDTH,))
            while t < i + end:
                factor, z = by_age[np.uintp(t - i)], load(by_year, (t + 3 * WIDTH,))
                a, b, c, d = a + factor * w, b + factor * x, c + factor * y, d + factor * z
                w, x, y, t = x, y, z, t + WIDTH
        store(sums, (i,), a)
        store(sums, (i + WIDTH,), b)
        store(sums, (i + 2 * WIDTH,), c)
        store(sums, (i + 3 * WIDTH,), d)


@lean_kernel
def _by_age(life: Array, discount: float, growth: float, factors: Array) -> None:
    value, grown = 1.0, 1.0
    for age in span(0, len(life)):
        factors[DISCOUNT, age], factors[PATH, age] = value, grown
        factors[INCOME, age] = worth = value * life[age, at.ALIVE, 0]
        factors[WAGES, age], factors[COST, age] = worth * life[age, at.EARNINGS, 0], worth * grown
        factors[SPENDING, len(life) - 1 - np.intp(age)] = life[age, WEIGHT, 0] * grown
        value, grown = value * discount, grown * growth


@lean_kernel
def _by_year(years: Array, start: int, factors: Array) -> None:
    """Fill the discount and the path of consumption from `start`, against the steady state's."""
    discounts, path = factors[DISCOUNT], factors[PATH]
    value, grown = years[at.YEAR_DISCOUNT, -1], years[at.GROWTH, -1]
    for t in span(start, years.shape[1]):
        discounts[t], path[t] = years[at.YEAR_DISCOUNT, t] / value, years[at.GROWTH, t] / grown
    for t in span(start, years.shape[1]):
        discounts[t], path[t] = value, grown = value * discounts[t], grown * path[t]


@lean_kernel
def _discounted(amounts: Array, discounts: Array, values: Array) -> bool:
    """Write the `amounts`' present `values`, and return whether there are any."""
    size = 0.0
    for t in span(0, len(amounts)):
        values[t] = amounts[t] * discounts[t]
        size += abs(values[t])
    return size != 0


@lean_kernel
def plan_in_closed_form(
    life: Array, now: int, first: int, scratch: Scratch, kind: int, fresh: bool, totals: Array,
    decisions: Array,
) -> None:  # fmt: skip
    """Plan from the year `first`, as `plan_in_packs` does. `life` is a block of `lives`."""
    years, ages, cohorts, start = scratch.years, len(life), len(scratch.cash), now + first
    by_age, by_year = scratch.by_age[kind], scratch.by_year
    values, means, cost, spent = by_year[WAGES], by_year[INCOME], by_year[COST], by_year[SPENDING]
    if fresh:
        _by_age(life, years[at.YEAR_DISCOUNT, -1], years[at.GROWTH, -1], by_age)
    retiring = ages
    while not life[retiring - 1, at.WORKING, 0]:
        retiring -= 1
    for row in range(FACTORS):
        for t in span(0, by_year.shape[1]):
            by_year[row, t] = 0.0
    _by_year(years, start, by_year)
    for age in range(first, ages):
        means[start - age] = by_age[DISCOUNT, age] * scratch.cash[start - age]
    for amounts, row, youngest, oldest in (
        (years[at.NET_WAGE], WAGES, 0, retiring),
        (years[at.WORK_INCOME], INCOME, 0, retiring),
        (years[at.RETIRED_INCOME], INCOME, retiring, ages),
        (by_year[PATH], COST, 0, ages),
    ):
        if _discounted(amounts, by_year[DISCOUNT], values):
            sums = cost if row == COST else means
            _convolve(by_age[row], values, youngest, oldest, cohorts, sums)

    levels, count = means[start - ages + 1 :], totals.shape[1] - first
    for cohort in span(start - ages + 1, cohorts):
        means[cohort] /= cost[cohort]
    for cohort in span(cohorts, len(means)):
        means[cohort] = 0.0
    _convolve(by_age[SPENDING], levels, 0, ages, count, spent)
    path, consumption = by_year[PATH, start:], totals[at.CONSUMPTION, first:]
    for t in span(0, count):
        consumption[t] = path[t] * spent[t]
    for age in range(0 if first else ages):
        decisions[at.CONSUMPTION, age] = means[now - age] * by_age[PATH, age]
        decisions[at.HOURS, age] = life[age, at.WORKING, 0]
        decisions[at.SAVING, age] = age < ages - 1
