"""Plans of one kind's cohorts with fixed hours and free borrowing, where c = (cash + H)/D.

H is the present value of income from this year on, and D that of a consumption path which
starts at 1 and follows the Euler equation. Each inner loop moves every cohort on by one year,
so it vectorises. In arrays by cohort, the one with index `age` in year t is at t + S − 1 − age.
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
def _first_consumption(outlook: Array, incomes: Array, cash: Array, tastes: Tastes) -> Array:
    """Return each cohort's consumption this year or, if it is not yet born, at birth."""
    ages, cohorts = tastes.ages, incomes.shape[1] - 1
    discount, growth = outlook[YEAR_DISCOUNT, 1:], outlook[GROWTH, 1:]
    tilt = np.empty(cohorts)
    for t in span(0, cohorts):
        tilt[t] = discount[t] * growth[t]
    h, d = np.zeros(cohorts), np.zeros(cohorts)
    for age in range(ages - 1, -1, -1):
        income, offset = incomes[int(age >= tastes.working_years)], np.uintp(ages - 1 - age)
        for t in span(0, cohorts - (ages - 1 - age)):
            h[offset + t] = income[t] + discount[t] * h[offset + t]
            d[offset + t] = 1 + tilt[t] * d[offset + t]
    for age in range(ages):
        h[ages - 1 - age] += cash[age]
    for cohort in span(0, cohorts):
        h[cohort] /= d[cohort]
    return h


@inner_kernel
def _note_debts(saving: Array, first: int, years: int, lowest: Array) -> None:
    offset = np.uintp(first)
    for t in span(0, years):
        lowest[t] = min(lowest[t], saving[offset + t])


@inner_kernel
def _save_forward(
    outlook: Array,
    incomes: Array,
    consumption: Array,
    cash: Array,
    tastes: Tastes,
    weights: Array,
    wealth: Array,
    lowest: Array,
) -> None:
    """Follow the budgets from birth, which is accurate where returns are low."""
    ages, horizon, deflator = tastes.ages, len(wealth), 1 / tastes.technology_growth
    saving, growth, gross = np.zeros(len(consumption)), outlook[GROWTH, 1:], np.empty(len(lowest))
    years = horizon if tastes.allow_borrowing else len(lowest)  # later debts count too
    for t in span(0, years):
        gross[t] = 1 / outlook[YEAR_DISCOUNT, t]
    gross[0] = deflator
    for age in range(ages):
        saving[ages - 1 - age] = cash[age]
    total = np.zeros(years)
    for age in range(ages - 1):
        income, offset = incomes[int(age >= tastes.working_years)], np.uintp(ages - 1 - age)
        weight, count = weights[age + 1], min(years, horizon + age)
        for t in span(0, count):
            spent = consumption[offset + t]
            saved = gross[t] * saving[offset + t] + (income[t] - spent) * deflator
            saving[offset + t], consumption[offset + t] = saved, spent * growth[t]
            total[t] += weight * saved
        if not tastes.allow_borrowing:
            _note_debts(saving, ages - 1 - age, count, lowest)
    for t in span(0, horizon):
        wealth[t] = total[t]


@inner_kernel
def _save_backward(
    outlook: Array,
    incomes: Array,
    consumption: Array,
    tastes: Tastes,
    weights: Array,
    wealth: Array,
    lowest: Array,
) -> None:
    """Follow the budgets back from death, which is accurate where returns are high."""
    ages, cohorts, deflator = tastes.ages, len(consumption), 1 / tastes.technology_growth
    discount, growth, shrink = outlook[YEAR_DISCOUNT, 1:], outlook[GROWTH, 1:], np.empty(cohorts)
    for t in span(0, cohorts):
        shrink[t] = 1 / growth[t]
    lifetime_growth = 1.0
    for cohort in range(1, cohorts):
        lifetime_growth *= growth[cohort - 1] * (shrink[cohort - ages] if cohort >= ages else 1.0)
        consumption[cohort] *= lifetime_growth
    saving, total = np.zeros(cohorts), np.zeros(cohorts)
    for age in range(ages - 2, -1, -1):
        income = incomes[int(age + 1 >= tastes.working_years), 1:]
        weight, offset, count = weights[age + 1], np.uintp(ages - 1 - age), len(wealth) + age
        for t in span(0, count):
            spent = consumption[offset + t]
            saved = discount[t] * (saving[offset + t] + (spent - income[t]) * deflator)
            saving[offset + t], consumption[offset + t] = saved, spent * shrink[t]
            total[t] += weight * saved
        if not tastes.allow_borrowing:
            _note_debts(saving, ages - 1 - age, count, lowest)
    for t in span(0, len(wealth)):
        wealth[t] = total[t]


@inner_kernel
def plan_in_closed_form(
    outlook: Array, cash: Array, tastes: Tastes, weights: Array, wealth: Array, decisions: Array
) -> bool:
    """Fill `decisions` and, summed with next year's `weights`, `wealth`.

    Return False if borrowing is banned and some cohort would borrow.
    """
    ages, cohorts = tastes.ages, len(wealth) + tastes.ages - 1
    incomes, lowest = np.empty((2, cohorts + 1)), np.zeros(cohorts)
    for t in span(0, cohorts + 1):
        incomes[0, t] = outlook[NET_WAGE, t] + outlook[WORK_INCOME, t]
        incomes[1, t] = outlook[RETIRED_INCOME, t]
    consumption = _first_consumption(outlook, incomes, cash, tastes)
    for age in range(ages):
        working, spent = age < tastes.working_years, consumption[ages - 1 - age]
        saved = (cash[age] + incomes[int(not working), 0] - spent) / tastes.technology_growth
        decisions[CONSUMPTION, age], decisions[HOURS, age] = spent, working
        decisions[SAVING, age] = saved if age < ages - 1 else 0.0
    if outlook[YEAR_DISCOUNT, -1] > 1:
        _save_forward(outlook, incomes, consumption, cash, tastes, weights, wealth, lowest)
    else:
        _save_backward(outlook, incomes, consumption, tastes, weights, wealth, lowest)
    return tastes.allow_borrowing or float(min(lowest)) >= 0
