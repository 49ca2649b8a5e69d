"""What the Euler equation makes of a path of returns, wages and earnings."""

import numpy as np

from olgagents.core.compiled import Array, kernel, lean_kernel
from olgagents.lifecycle.kernels.elementary import exp, log
from olgagents.lifecycle.kernels.layout import (
    GROWTH,
    NET_WAGE,
    RETURN,
    TECHNOLOGY,
    WAGE_EFFECT,
    WORK_GROWTH,
    YEAR_DISCOUNT,
    Tastes,
)


@lean_kernel
def span(first: int, end: int) -> range:
    """Count unsigned, which spares each index a test of its sign and lets loops vectorise."""
    return range(np.uintp(first), np.uintp(end))


@lean_kernel
def idle_power(tastes: Tastes) -> float:
    """Return p = (ε + ψ(ε − 1))/ε: consumption goes as λ^(−1/ε) at rest, and λ^(−1/pε) at work."""
    return 1 + tastes.leisure_weight * (1 - 1 / tastes.risk_aversion)


def courses_of(earnings: Array, survived: Array, tastes: Tastes) -> Array:
    """Return courses of life, (…, ages, COURSE_COLUMNS), from two arrays (…, ages)."""
    working = earnings > 0
    effect = np.where(working, earnings, 1) ** (1 - 1 / idle_power(tastes))
    return np.stack([survived.cumprod(axis=-1), earnings, working, effect], axis=-1)


@lean_kernel
def _raise(bases: Array, scale: float, power: float, out: Array, count: int) -> None:
    for t in span(0, count):
        out[t] = exp(power * log(scale * bases[t]))


@lean_kernel
def derive_outlook(outlook: Array, years: int, tastes: Tastes) -> None:
    """Fill the derived rows of one kind's outlook, for its first `years` years."""
    psi, power, growth = tastes.leisure_weight, 1 / idle_power(tastes), outlook[GROWTH]
    _raise(outlook[RETURN], tastes.discount_factor, 1 / tastes.risk_aversion, growth, years)
    for t in span(0, years):
        outlook[YEAR_DISCOUNT, t] = outlook[TECHNOLOGY, t] / outlook[RETURN, t]
        growth[t] /= outlook[TECHNOLOGY, t]
    if psi:
        _raise(growth, 1.0, power, outlook[WORK_GROWTH], years)
        _raise(outlook[NET_WAGE], 1 / psi, 1 - power, outlook[WAGE_EFFECT], years)
    else:
        for t in span(0, years):
            outlook[WORK_GROWTH, t], outlook[WAGE_EFFECT, t] = growth[t], 1.0


@kernel
def complete_outlook(outlook: Array, tastes: Tastes) -> None:
    derive_outlook(outlook, outlook.shape[1], tastes)
