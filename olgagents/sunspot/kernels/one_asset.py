"""Kollmann's (2019) economies with one asset S, resources W(S) and a gross return R(S).

Marginal utility is m^(−σ), with m = W(S) − S′. In a long boom that difference cancels, so m is
carried itself and S′ is derived from it.
"""

from math import exp, log
from typing import NamedTuple

from olgagents.core.compiled import Array, kernel
from olgagents.sunspot.kernels import NO_BOOM, NO_BUST, OK

COLUMNS = (
    *("boom", "output", "consumption", "hours", "stock", "carried", "gross_return"),
    *("bust_is_certain", "euler_residual"),
)


class OneAsset(NamedTuple):
    """`floor` and `threshold` are in units of S. The rule is in logs if the asset is capital."""

    discount_factor: float
    risk_aversion: float
    bust_probability: float
    floor: float
    threshold: float
    linear: float
    quadratic: float
    is_capital: bool
    steady_stock: float = 0.0
    steady_output: float = 1.0
    capital_share: float = 0.0
    depreciation: float = 0.0
    hours_elasticity: float = 0.0
    frisch_elasticity: float = 0.0
    debt_elasticity: float = 0.0


@kernel
def _technology(c: OneAsset, stock: float) -> tuple[float, float, float, float, float]:
    """Return W, R, output, hours and the disutility of work ν."""
    if not c.is_capital:
        gross_return = exp(-c.debt_elasticity * stock) / c.discount_factor
        return 1 + stock * gross_return, gross_return, 1.0, 0.0, 0.0
    alpha, power = c.capital_share, 1 + 1 / c.frisch_elasticity
    log_hours = c.hours_elasticity * log(stock / c.steady_stock)
    output = c.steady_output * exp(power * log_hours)  # the wage bill is Ψ·L^(1 + 1/η)
    effort = (1 - alpha) * (output - c.steady_output) / power
    kept = 1 - c.depreciation
    resources = output + kept * stock - effort
    return resources, alpha * output / stock + kept, output, exp(log_hours), effort


@kernel
def _bust_stock(c: OneAsset, stock: float) -> float:
    gap = log(stock / c.steady_stock) if c.is_capital else stock
    rule = (c.linear + c.quadratic * gap) * gap
    return (c.steady_stock * exp(rule) if c.is_capital else rule) + c.floor


@kernel
def one_asset(
    c: OneAsset, state: Array, shocks: Array, out: Array, first: int, last: int
) -> tuple[int, int]:
    """`state` is S, m in a boom, and whether the bust is certain."""
    pi, sigma = c.bust_probability, c.risk_aversion
    for t in range(first, last):
        boom, stock = 0.0 if state[2] else shocks[t, 0], state[0]
        resources, gross_return, output, hours, effort = _technology(c, stock)
        carried = resources - state[1] if boom else _bust_stock(c, stock)
        surplus = state[1] if boom else resources - carried
        if not boom and not surplus > 0:
            return t, NO_BUST
        if c.is_capital and not (carried > 0 and surplus + effort > 0):
            return t, NO_BOOM

        next_resources, next_return, _, _, _ = _technology(c, carried)
        in_bust = next_resources - _bust_stock(c, carried)
        if not in_bust > 0:
            return t, NO_BUST
        reward = c.discount_factor * next_return
        from_bust = reward * (surplus / in_bust) ** sigma  # 1 − ε
        certain = 1.0 if carried > c.threshold else 0.0
        in_boom, residual = in_bust, from_bust - 1
        if c.floor > 0 and not certain:
            if not pi * from_bust < 1:
                return t, NO_BOOM
            in_boom = surplus * (reward * (1 - pi) / (1 - pi * from_bust)) ** (1 / sigma)
            residual = pi * from_bust + (1 - pi) * reward * (surplus / in_boom) ** sigma - 1

        consumption = surplus + effort
        row = (boom, output, consumption, hours, stock, carried, gross_return, certain, residual)
        for column, value in enumerate(row):
            out[t, column] = value
        state[0], state[1], state[2] = carried, in_boom, certain
    return last, OK
