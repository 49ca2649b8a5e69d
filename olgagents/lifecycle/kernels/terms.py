"""A household's terms along a path, and what the Euler equation makes of them."""

import numpy as np

from olgagents.core.compiled import Array, kernel, lean_kernel
from olgagents.lifecycle.economics.budget import Prices, terms_of
from olgagents.lifecycle.kernels import layout as at
from olgagents.lifecycle.kernels.elementary import exp, log
from olgagents.lifecycle.kernels.layout import Preferences


@lean_kernel
def span(first: int, end: int) -> range:
    """Count unsigned, which spares each index a test of its sign and lets loops vectorise."""
    return range(np.uintp(first), np.uintp(end))


@lean_kernel
def idle_power(preferences: Preferences) -> float:
    """Return p = (ε + ψ(ε − 1))/ε: consumption goes as λ^(−1/ε) at rest, and λ^(−1/pε) at work."""
    return 1 + preferences.leisure_weight * (1 - 1 / preferences.risk_aversion)


@lean_kernel
def set_terms(prices: Prices, terms: Array) -> None:
    """Write a year's `terms`, by kind and row, as far as the prices set them."""
    for kind in range(2):
        net_wage, gross, _, at_work = terms_of(prices, kind == at.PRODUCTIVE, True)
        terms[kind, at.RETURN] = gross
        terms[kind, at.NET_WAGE] = net_wage
        terms[kind, at.WORK_INCOME] = at_work
        terms[kind, at.RETIRED_INCOME] = terms_of(prices, kind == at.PRODUCTIVE, False)[3]


def age_profiles(earnings: Array, survived: Array, preferences: Preferences) -> Array:
    """Return age profiles, (…, ages, PROFILE_COLUMNS), from two arrays (…, ages)."""
    working = earnings > 0
    effect = np.where(working, earnings, 1) ** (1 - 1 / idle_power(preferences))
    return np.stack([survived.cumprod(axis=-1), earnings, working, effect], axis=-1)


@lean_kernel
def _raise(bases: Array, scale: float, power: float, out: Array, count: int) -> None:
    for t in span(0, count):
        out[t] = exp(power * log(scale * bases[t]))


@lean_kernel
def derive_terms(terms: Array, years: int, preferences: Preferences) -> None:
    """Fill the derived rows of one kind's terms, for its first `years` years."""
    psi, power, growth = preferences.leisure_weight, 1 / idle_power(preferences), terms[at.GROWTH]
    beta, aversion = preferences.discount_factor, preferences.risk_aversion
    _raise(terms[at.RETURN], beta, 1 / aversion, growth, years)
    for t in span(0, years):
        terms[at.YEAR_DISCOUNT, t] = terms[at.TECHNOLOGY, t] / terms[at.RETURN, t]
        growth[t] /= terms[at.TECHNOLOGY, t]
    if psi:
        _raise(growth, 1.0, power, terms[at.WORK_GROWTH], years)
        _raise(terms[at.NET_WAGE], 1 / psi, 1 - power, terms[at.WAGE_EFFECT], years)
    else:
        for t in span(0, years):
            terms[at.WORK_GROWTH, t], terms[at.WAGE_EFFECT, t] = growth[t], 1.0


@kernel
def complete_terms(terms: Array, preferences: Preferences) -> None:
    derive_terms(terms, terms.shape[1], preferences)
