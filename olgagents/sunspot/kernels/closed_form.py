"""Economies whose bust and boom values are formulas.

In the Long-Plosser and Dellas economies X = Y/C obeys E X′ = (X − 1)/(αβ), so its gap g above
the no-bubble value obeys E g′ = g/(αβ). The kernels carry ln g: the investment share rounds to 1
after some twenty booms, X overflows after some hundreds, and X − X* cancels when Δ is tiny.
"""

from math import exp, expm1, inf, log, log1p
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array, kernel
from olgagents.sunspot.kernels import NO_BOOM, NO_BUST, OK

# Where a bust takes a Long-Plosser economy.
RATIO, SHARP, GRADUAL = 0, 1, 2


class Asset(NamedTuple):
    discount_factor: float
    bust_probability: float
    floor: float


class Saving(NamedTuple):
    capital_share: float
    bust_probability: float
    bust_rule: int
    floor: float
    bust_persistence: float
    threshold: float


class Trade(NamedTuple):
    capital_share: float
    discount_factor: float
    bust_probability: float
    floor: float
    steady_hours: float
    home_bias: float
    tfp_persistence: float
    tfp_spillover: float
    own_impact: float
    cross_impact: float


class Gap(NamedTuple):
    stable_root: float
    unstable_root: float
    consumption_to_capital: float
    risk_aversion: float
    bust_probability: float
    floor: float
    threshold: float


@kernel
def blanchard(
    c: Asset, state: Array, shocks: Array, out: Array, first: int, last: int
) -> tuple[int, int]:
    """`state` is the price in a bust and in a boom. Records boom, price and residual."""
    pi = c.bust_probability
    for t in range(first, last):
        price = state[1] if shocks[t, 0] else state[0]
        boom_price = (price / c.discount_factor - pi * c.floor) / (1 - pi)
        if boom_price < 0:
            return t, NO_BOOM
        error = c.discount_factor * (pi * c.floor + (1 - pi) * boom_price) - price
        state[0], state[1] = c.floor, boom_price
        out[t, 0], out[t, 1], out[t, 2] = shocks[t, 0], price, error / price if price else error
    return last, OK


@kernel
def _boom_gap(
    log_gap: float, log_bust: float, saving: float, pi: float, normal: float, next_normal: float
) -> tuple[float, float]:
    """Return ln g in a boom, and the residual αβ·E X′/(X − 1) − 1. `normal` is X*."""
    log_boom = -inf
    if log_gap > -inf:
        log_boom = log_gap + log((1 / saving - pi * exp(log_bust - log_gap)) / (1 - pi))
    scale = max(log_gap, 0.0)
    unit = exp(-scale)
    expected = next_normal * unit + pi * exp(log_bust - scale) + (1 - pi) * exp(log_boom - scale)
    return log_boom, saving * expected / ((normal - 1) * unit + exp(log_gap - scale)) - 1


@kernel
def long_plosser(
    c: Saving,
    saving: Array,
    normal: Array,
    state: Array,
    shocks: Array,
    out: Array,
    first: int,
    last: int,
) -> tuple[int, int]:
    """`saving` is αβ and `normal` is X*, by period; their last entries hold from then on.

    `state` is ln K, ln g in a bust and in a boom, and whether the bust is certain.
    """
    end = len(normal) - 1
    for t in range(first, last):
        boom = 0.0 if state[3] else shocks[t, 0]
        log_capital, log_gap = state[0], state[2] if boom else state[1]
        now, ahead = normal[min(t, end)], normal[min(t + 1, end)]
        log_normal = log(now)
        log_ratio = np.logaddexp(log_normal, log_gap)
        share = -expm1(-log_ratio)

        log_bust = log(c.floor)
        if c.bust_rule == GRADUAL:
            log_bust = log(c.bust_persistence) + log_gap - log_ratio - log_normal
        if c.bust_rule != RATIO:  # from a gap in I/Y to one in Y/C
            spent = exp(log_bust) * ahead
            if spent >= 1:
                return t, NO_BUST
            log_bust += log(ahead * ahead / (1 - spent))
        log_boom, residual = _boom_gap(
            log_gap, log_bust, saving[min(t, end)], c.bust_probability, now, ahead
        )
        certain = 1.0 if share > c.threshold else 0.0

        log_output = c.capital_share * log_capital
        output, log_consumption = exp(log_output), log_output - log_ratio
        row = (
            boom,
            output,
            exp(log_consumption),
            share * output,
            exp(log_capital),
            share,
            log_consumption,
            certain,
            residual,
        )
        for column, value in enumerate(row):
            out[t, column] = value
        state[0], state[1] = log_output + log(share), log_bust
        state[2], state[3] = log_boom, certain
    return last, OK


@kernel
def dellas(
    c: Trade, state: Array, shocks: Array, out: Array, first: int, last: int
) -> tuple[int, int]:
    """`state` is ln K and ln TFP, each for Home and Foreign, and ln g in a boom."""
    alpha, saving = c.capital_share, c.capital_share * c.discount_factor
    normal, log_floor = 1 / (1 - saving), log(c.floor)
    log_normal, leisure_odds = log(normal), 1 / c.steady_hours - 1
    for t in range(first, last):
        log_gap = state[4] if shocks[t, 0] else log_floor
        log_ratio = np.logaddexp(log_normal, log_gap)
        share = -expm1(-log_ratio)
        log_hours = -log1p(leisure_odds * exp(log_normal - log_ratio))
        state[4], residual = _boom_gap(
            log_gap, log_floor, saving, c.bust_probability, normal, normal
        )
        log_tfp = _tfp(c, state[2], state[3], shocks[t, 1], shocks[t, 2])
        home = log_tfp[0] + alpha * state[0] + (1 - alpha) * log_hours
        foreign = log_tfp[1] + alpha * state[1] + (1 - alpha) * log_hours
        out[t, 0], out[t, 1], out[t, 2] = shocks[t, 0], share, residual
        out[t, 3] = exp((2 * c.home_bias - 1) * (foreign - home))
        for i, (own, other) in enumerate(((home, foreign), (foreign, home))):
            log_spending = c.home_bias * own + (1 - c.home_bias) * other
            log_consumption, log_investment = log_spending - log_ratio, log_spending + log(share)
            logs = (log_tfp[i], own, log_consumption, log_investment, log_hours, state[i])
            for column, value in enumerate(logs):
                out[t, 4 + 7 * i + column] = exp(value)
            out[t, 10 + 7 * i] = log_consumption
            state[i], state[2 + i] = log_investment, log_tfp[i]
    return last, OK


@kernel
def _tfp(
    c: Trade, home: float, foreign: float, home_sign: float, foreign_sign: float
) -> tuple[float, float]:
    rho, spill, a, b = c.tfp_persistence, c.tfp_spillover, c.own_impact, c.cross_impact
    return (
        rho * home + spill * foreign + a * home_sign + b * foreign_sign,
        rho * foreign + spill * home + a * foreign_sign + b * home_sign,
    )


@kernel
def capital_gap(
    c: Gap, state: Array, shocks: Array, out: Array, first: int, last: int
) -> tuple[int, int]:
    """`state` is K/K* − 1, the gap g in a boom, and whether the bust is certain."""
    pi, sigma, slope = c.bust_probability, c.risk_aversion, c.consumption_to_capital
    for t in range(first, last):
        boom = 0.0 if state[2] else shocks[t, 0]
        gap = state[1] if boom else c.floor
        carried = c.unstable_root * gap
        in_bust = (1 + (carried - c.floor) / slope) ** -sigma  # marginal utility, over today's
        boom_gap = carried - slope * (((1 - pi * in_bust) / (1 - pi)) ** (-1 / sigma) - 1)
        in_boom = (1 + (carried - boom_gap) / slope) ** -sigma
        certain = 1.0 if gap > c.threshold else 0.0
        row = (boom, gap, state[0], certain, pi * in_bust + (1 - pi) * in_boom - 1)
        for column, value in enumerate(row):
            out[t, column] = value
        state[0], state[1], state[2] = c.stable_root * state[0] + gap, boom_gap, certain
    return last, OK


@kernel
def age_cohorts(initial: Array, newborn_share: float, out: Array) -> None:
    """Fill each row of `out` with a period's consumption shares, for as many ages as it has room.

    The columns end with the oldest cohort. Survivors are scaled by their own sum, not by one less
    the oldest share, so that rounding cannot build up.
    """
    shares = initial.copy()
    cohorts, skipped = len(shares), len(shares) - out.shape[1]
    for t in range(len(out)):
        for age in range(skipped, cohorts):
            out[t, age - skipped] = shares[age]
        scale = (1 - newborn_share) / shares[:-1].sum()
        for age in range(cohorts - 1, 0, -1):
            shares[age] = shares[age - 1] * scale
        shares[0] = newborn_share
