"""Plans of all cohorts with fixed hours and free borrowing, where c = (cash + H)/D.

H is the present value of income from this year on, and D that of a consumption path which
starts at 1 and follows the Euler equation. Inner loops run over ages, so they vectorise.
"""

import numpy as np

from olgagents.core.compiled import Array, kernel, summing_kernel
from olgagents.lifecycle.kernels.layout import Outlook, Plans, Tastes


@summing_kernel
def _weighted_sum(weights: Array, values: Array) -> float:
    total = 0.0
    for age in range(len(weights)):
        total += weights[age] * values[age]
    return total


@kernel
def _present_values(kind: int, outlook: Outlook, tastes: Tastes, h: Array, d: Array) -> None:
    """Fill H and D, of shape (horizon + 2, S + 1), backward from the steady last row."""
    last = len(h) - 1
    for t in range(last, -1, -1):
        following = min(t + 1, last)
        gross = outlook.returns[kind, following]
        discount = tastes.technology_growth / gross
        tilt = (tastes.discount_factor * gross) ** (1 / tastes.risk_aversion) / gross
        earned = outlook.net_wage[t] + outlook.work_income[kind, t]
        retired = outlook.retired_income[t]
        h[t, tastes.ages] = d[t, tastes.ages] = 0.0
        if t == last:
            for age in range(tastes.ages - 1, -1, -1):
                income = earned if age < tastes.working_years else retired
                h[t, age] = income + discount * h[t, age + 1]
                d[t, age] = 1 + tilt * d[t, age + 1]
            continue
        for age in range(tastes.ages):
            income = earned if age < tastes.working_years else retired
            h[t, age] = income + discount * h[t + 1, age + 1]
        for age in range(tastes.ages):
            d[t, age] = 1 + tilt * d[t + 1, age + 1]


@kernel
def plan_in_closed_form(
    outlook: Outlook,
    tastes: Tastes,
    weights: Array,
    saver_weights: Array,
    scratch: Array,
    plans: Plans,
) -> None:
    """Fill `plans`. `scratch` has the shape (2, horizon + 2, S + 1).

    Wealth comes forward from the budget: D·c − H would cancel to noise, since H can be a
    million times wealth.
    """
    ages, h, d = tastes.ages, scratch[0], scratch[1]
    cash, consumption, saving = np.empty(ages), np.empty(ages), np.empty(ages)
    deflator = 1 / tastes.technology_growth
    plans.consumption[:] = 0.0
    plans.hours[:] = weights[:, : tastes.working_years].sum()
    for kind in range(2):
        _present_values(kind, outlook, tastes, h, d)
        for age in range(ages):
            cash[age] = outlook.cash[kind, age]
        for t in range(len(plans.hours)):
            earned = outlook.net_wage[t] + outlook.work_income[kind, t]
            retired = outlook.retired_income[t]
            for age in range(ages):
                consumption[age] = (cash[age] + h[t, age]) / d[t, age]
                income = earned if age < tastes.working_years else retired
                saving[age] = (cash[age] + income - consumption[age]) * deflator
            plans.wealth[kind, t] = _weighted_sum(saver_weights[kind], saving)
            plans.consumption[t] += _weighted_sum(weights[kind], consumption)
            if t == 0:
                for age in range(ages):
                    plans.now[0, kind, age] = consumption[age]
                    plans.now[1, kind, age] = age < tastes.working_years
                    plans.now[2, kind, age] = saving[age] if age < ages - 1 else 0.0
            gross = outlook.returns[kind, t + 1]
            cash[0] = 0.0
            for age in range(ages - 1):
                cash[age + 1] = gross * saving[age]
