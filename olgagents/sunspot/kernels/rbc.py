"""Kollmann's (2022) RBC economy, for one country or two.

A closed economy is a country that trades with its mirror image, so both share one kernel: with
n countries, country i's partner is n − 1 − i.

The unknowns are v = ln((1 − L)/L) for each country and TFP outcome, and the log of each country's
boom multiplier s. One Newton iteration solves the goods markets and Euler equations together.
Any v is feasible, and it gives m = C − C̄ to full precision however small a long boom makes it.
"""

from math import exp, expm1, log, log1p
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array, kernel
from olgagents.sunspot.kernels import NO_BOOM, NO_BUST, OK, UNSOLVED

TOLERANCE = 1e-13
MAX_STEPS = 1000  # enough for steps of 1 in v to reach the smallest floating-point m
NUDGE = 1e-7
RECORDED = 10  # columns for each country


class Technology(NamedTuple):
    capital_share: float
    discount_factor: float
    depreciation: float
    leisure_weight: float
    subsistence: float
    steady_capital: float
    home_bias: float
    trade_elasticity: float
    bust_probability: float
    floor: float


class Motion(NamedTuple):
    """The no-bubble rule and the TFP process, over the states (k by country, z by country)."""

    constant: Array
    linear: Array
    quadratic: Array
    impact: Array  # (countries, countries): the innovations to z, given the signs
    signs: Array  # (outcomes, countries): the equally likely TFP outcomes


@kernel
def _markets(c: Technology, point: Array, odds: Array, log_s: Array, out: Array) -> None:
    """Evaluate one outcome. `point` has rows k, z, and ln(K′/K*) at s = 1; a column a country.

    The rows of `out` are: excess supply, M, Y, C, I, L, the price P/p, the demand for own and
    for the partner's good that a unit of spending creates, K, K′, and the scale of the market.
    """
    n, alpha, phi = len(odds), c.capital_share, c.trade_elasticity
    for i in range(n):
        hours = 1 / (1 + exp(odds[i]))
        capital = c.steady_capital * exp(point[0, i])
        output = hours * exp(point[1, i] + alpha * log(capital / hours))
        out[2, i], out[5, i], out[9, i] = output, hours, capital
        out[3, i] = (1 - alpha) * output * exp(odds[i]) / c.leisure_weight  # w, for now
    # Risk sharing sets the price of the partner's good, relative to one's own.
    terms = log(out[3, 0] / out[3, n - 1]) if n > 1 else 0.0
    for i in range(n):
        price, out[7, i], out[8, i] = 1.0, c.home_bias, 1 - c.home_bias
        if terms != 0:
            dearer = terms if i == 0 else -terms
            log_price = (1 - c.home_bias) * dearer
            if phi != 1:
                log_price = log1p((1 - c.home_bias) * expm1((1 - phi) * dearer)) / (1 - phi)
            price = exp(log_price)
            out[7, i] *= exp(phi * log_price)
            out[8, i] *= exp(phi * (log_price - dearer))
        surplus, kept = out[3, i] / price, 1 - c.depreciation
        out[1, i] = (alpha * out[2, i] / (price * out[9, i]) + kept) / surplus
        out[10, i] = c.steady_capital * exp(point[2, i] + log_s[i])
        out[3, i], out[4, i] = surplus + c.subsistence, out[10, i] - kept * out[9, i]
        out[6, i], out[11, i] = price, out[9, i] + out[10, i]
    for i in range(n):
        j = n - 1 - i
        demand = out[7, i] * (out[3, i] + out[4, i]) + out[8, j] * (out[3, j] + out[4, j])
        out[0, i] = out[2, i] - demand


@kernel
def _eliminate(system: Array) -> None:
    """Solve an augmented system in place, leaving the solution in its last column.

    numba's own solver raises on a singular matrix and is slow for one this small.
    """
    size = len(system)
    for k in range(size):
        pivot = k
        for row in range(k + 1, size):
            if abs(system[row, k]) > abs(system[pivot, k]):
                pivot = row
        divisor = system[pivot, k]
        for column in range(k, size + 1):
            held = system[pivot, column]
            system[pivot, column] = system[k, column]
            system[k, column] = held / divisor
        for row in range(size):
            factor = system[row, k]
            if row != k and factor != 0:
                for column in range(k, size + 1):
                    system[row, column] -= factor * system[k, column]


@kernel
def _linearise(
    c: Technology, points: Array, odds: Array, log_s: Array, values: Array, system: Array
) -> None:
    """Fill in the derivatives: of excess supply, and of the sum of M over the outcomes."""
    outcomes, n = odds.shape
    nudged, euler = np.empty((12, n)), outcomes * n
    for o in range(outcomes):
        at = values[o]
        for j in range(n):
            held = odds[o, j]
            odds[o, j] = held + NUDGE
            _markets(c, points[o], odds[o], log_s, nudged)
            odds[o, j] = held
            for i in range(n):
                system[o * n + i, o * n + j] = (nudged[0, i] - at[0, i]) / NUDGE
                system[euler + i, o * n + j] = (nudged[1, i] - at[1, i]) / NUDGE
            system[o * n + j, euler + j] -= at[7, j] * at[10, j]
            system[o * n + n - 1 - j, euler + j] -= at[8, j] * at[10, j]


@kernel
def _settle(
    c: Technology, points: Array, target: Array, odds: Array, log_s: Array, values: Array
) -> bool:
    """Clear the goods markets of every outcome, updating the guess in `odds` and `values`.

    Where a country has a positive `target`, its `log_s` moves until E M equals it.
    """
    outcomes, n = odds.shape
    euler, size = outcomes * n, outcomes * n + n
    system, total = np.empty((size, size + 1)), np.empty(n)
    for _ in range(MAX_STEPS):
        system.fill(0.0)
        total.fill(0.0)
        solved = True
        for o in range(outcomes):
            _markets(c, points[o], odds[o], log_s, values[o])
            for i in range(n):
                system[o * n + i, size] = -values[o, 0, i]
                solved &= abs(values[o, 0, i]) < TOLERANCE * values[o, 11, i]
                total[i] += values[o, 1, i]
        for i in range(n):
            if target[i] > 0:
                system[euler + i, size] = log(outcomes * target[i] / total[i])
                solved &= abs(system[euler + i, size]) < TOLERANCE
        if solved:
            return True
        _linearise(c, points, odds, log_s, values, system)
        for i in range(n):
            for column in range(euler):
                system[euler + i, column] *= 1 / total[i] if target[i] > 0 else 0.0
            system[euler + i, euler + i] = 0.0 if target[i] > 0 else 1.0
        _eliminate(system)
        longest = 1.0
        for row in range(size):
            if not np.isfinite(system[row, size]):
                return False
            longest = max(longest, abs(system[row, size]))
        for i in range(n):
            log_s[i] += system[euler + i, size] / longest
            for o in range(outcomes):
                odds[o, i] += system[o * n + i, size] / longest
    return False


@kernel
def _place(c: Technology, m: Motion, states: Array, signs: Array, point: Array) -> None:
    """Fill in `point` for a period that opens with `states`, before its TFP innovations."""
    n = len(signs)
    for i in range(n):
        point[0, i], point[1, i] = states[i], states[n + i]
        for j in range(n):
            point[1, i] += m.impact[i, j] * signs[j]
    for i in range(n):
        point[2, i] = m.constant[i] + c.floor
        for a in range(2 * n):
            slope = m.linear[i, a]
            for b in range(2 * n):
                slope += m.quadratic[i, a, b] * point[b // n, b % n]
            point[2, i] += slope * point[a // n, a % n]


@kernel
def _plan(
    c: Technology, m: Motion, states: Array, now: Array, plan: Array, log_s: Array, errors: Array
) -> int:
    """Solve next period's bust and boom into `plan` and `log_s`, and today's Euler `errors`."""
    outcomes, n = m.signs.shape
    points, values = np.empty((outcomes, 3, n)), np.empty((outcomes, 12, n))
    target, pi = np.zeros(n), c.bust_probability if c.floor > 0 else 1.0
    for o in range(outcomes):
        _place(c, m, states, m.signs[o], points[o])
    log_s.fill(0.0)
    if not _settle(c, points, target, plan[0], log_s, values):
        return NO_BUST
    for i in range(n):
        errors[i] = -1.0
        for o in range(outcomes):
            errors[i] += pi * c.discount_factor * now[i] * values[o, 1, i] / outcomes
            plan[1, o, i] = plan[0, o, i]
    if c.floor == 0:
        return OK
    for i in range(n):
        target[i] = -errors[i] / ((1 - pi) * c.discount_factor * now[i])
        if not target[i] > 0:
            return NO_BOOM
    if not _settle(c, points, target, plan[1], log_s, values):
        return UNSOLVED
    for i in range(n):
        for o in range(outcomes):
            errors[i] += (1 - pi) * c.discount_factor * now[i] * values[o, 1, i] / outcomes
    return OK


@kernel
def rbc(
    c: Technology,
    m: Motion,
    states: Array,
    plan: Array,
    log_s: Array,
    shocks: Array,
    out: Array,
    first: int,
    last: int,
) -> tuple[int, int]:
    """`states` has k and the expected z. `plan` has v by bust or boom, outcome and country."""
    outcomes, n = m.signs.shape
    point, values, odds = np.empty((1, 3, n)), np.empty((1, 12, n)), np.empty((1, n))
    signs, chosen, surplus = np.empty(n), np.empty(n), np.empty(n)
    errors, no_target = np.empty(n), np.zeros(n)
    for t in range(first, last):
        boom, outcome = int(shocks[t, 0]), 0
        for i in range(n):
            signs[i], chosen[i] = shocks[t, 1 + i], boom * log_s[i]
            outcome = (2 * outcome + int(signs[i] > 0)) % outcomes
        for i in range(n):
            odds[0, i] = plan[boom, outcome, i]
        _place(c, m, states, signs, point[0])
        # The plan already solves this, except in period 0 and where a sign is 0.
        if not _settle(c, point, no_target, odds, chosen, values):
            return t, UNSOLVED if boom else NO_BUST
        at = values[0]
        for i in range(n):
            wage_bill = (1 - c.capital_share) * at[2, i] / at[6, i]
            surplus[i] = wage_bill * exp(odds[0, i]) / c.leisure_weight
            states[i], states[n + i] = point[0, 2, i] + chosen[i], 0.0
            for j in range(n):
                states[n + i] += m.linear[n + i, n + j] * point[0, 1, j]
        status = _plan(c, m, states, surplus, plan, log_s, errors)
        if status != OK:
            return t, status
        out[t, 0], out[t, 1] = boom, surplus[n - 1] / surplus[0]  # risk sharing gives the RER
        for i in range(n):
            levels = (exp(point[0, 1, i]), at[2, i], at[3, i], at[4, i], at[5, i], at[9, i])
            bubble = (c.floor + chosen[i], exp(log_s[i]), errors[i], at[6, i])
            for column, value in enumerate(levels + bubble):
                out[t, 2 + RECORDED * i + column] = value
    return last, OK
