"""What the Euler equation makes of a path of returns and wages."""

import math

import numpy as np

from olgagents.core.compiled import Array, inlined_kernel, kernel
from olgagents.lifecycle.kernels.layout import (
    GROWTH,
    NET_WAGE,
    RETURN,
    WAGE_EFFECT,
    WORK_GROWTH,
    YEAR_DISCOUNT,
    Tastes,
)


@inlined_kernel
def span(first: int, end: int) -> range:
    """Count unsigned, which spares each index a test of its sign and lets loops vectorise."""
    return range(np.uintp(first), np.uintp(end))


@inlined_kernel
def idle_power(tastes: Tastes) -> float:
    """Return p = (ε + ψ(ε − 1))/ε: consumption goes as λ^(−1/ε) at rest, and λ^(−1/pε) at work."""
    return 1 + tastes.leisure_weight * (1 - 1 / tastes.risk_aversion)


@kernel
def complete_outlook(outlook: Array, years: int, tastes: Tastes) -> None:
    """Fill the derived rows of one kind's outlook, for its first `years` years."""
    psi, inverse_power = tastes.leisure_weight, 1 / idle_power(tastes)
    elasticity, log_technology = 1 / tastes.risk_aversion, math.log(tastes.technology_growth)
    gross = wage = math.nan
    growth = work_growth = wage_effect = 1.0
    for t in range(years):
        if outlook[RETURN, t] != gross:  # steady years need no new powers
            gross = outlook[RETURN, t]
            log_growth = elasticity * math.log(tastes.discount_factor * gross) - log_technology
            growth = math.exp(log_growth)
            work_growth = math.exp(log_growth * inverse_power) if psi else growth
        if psi and outlook[NET_WAGE, t] != wage:
            wage = outlook[NET_WAGE, t]
            wage_effect = math.exp((1 - inverse_power) * math.log(wage / psi))
        outlook[YEAR_DISCOUNT, t] = tastes.technology_growth / gross
        outlook[GROWTH, t], outlook[WORK_GROWTH, t] = growth, work_growth
        outlook[WAGE_EFFECT, t] = wage_effect
