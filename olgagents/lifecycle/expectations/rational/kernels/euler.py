"""The right-hand sides of both Euler equations, for many cases at once.

A case is one household in one state. Each side is put as the consumption that it calls for,

    ĉ = (1+g) (β E[return × c′^(−ε)])^(−1/ε),

which is nearly linear in the holdings. Newton's method then takes few steps.
"""

from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array, lean_kernel
from olgagents.lifecycle.expectations.rational.kernels.layout import NODES, Fundamentals
from olgagents.lifecycle.kernels.elementary import exp, log
from olgagents.lifecycle.kernels.packs import aligned

# Rows of `NextYear.terms`. The odds are of living to see the node; assets pay what survivors get.
# Under required credit, a unit of positive saving also brings what its loan on the bubble gains.
ODDS, CLAIM_PAYS, BUBBLE_PAYS, INCOME, CREDIT_GAINS = range(5)
# Rows of what `euler_sides` writes: ĉ for claims and its slopes in a′ and b′, then for the bubble.
CLAIM, CLAIM_A, CLAIM_B, BUBBLE, BUBBLE_A, BUBBLE_B = range(6)
REACH = 6  # how much more of the bubble one step may buy; 0 if it may be left with nothing
CREDIT = 7  # what that gain is worth, over what a claim is
SIDES = 8

LEAST_SLOPE = 1e-10  # of consumption in cash; the young can be risk-neutral to rounding
AT_STAKE = 0.7  # of consumption after a burst, in one step. A rare burst bends ĉ only near ruin.
STARVING = 1e-6  # of the consumption at the grid's lowest point


class NextYear(NamedTuple):
    """Next year at each node, for L cases. Consumption is piecewise linear in cash."""

    terms: Array  # (5, NODES, L)
    knots: Array  # (NODES, M, L): the cash at each point of the grid
    bends: Array  # (NODES, M, L): the lowest point's consumption, then the changes of slope
    scratch: Array  # (7, L)


def empty_next_year(points: int, count: int) -> NextYear:
    knots, bends = aligned(2, NODES, points, count)
    return NextYear(aligned(5, NODES, count), knots, bends, aligned(7, count))


@lean_kernel
def second_part_pays(chooses_credit: bool, claim: float, payoff: float, loan_rate: float) -> float:
    """Saving that goes with chosen credit stays in claims, and the loan buys the bubble."""
    return claim + payoff - loan_rate if chooses_credit else payoff


@lean_kernel
def endogenous_grid(grid: Array, growth: float, knots: Array, bends: Array) -> None:
    """Turn one node's log consumption on a `grid`, which `bends` holds, into a curve in cash."""
    points, count = grid.shape
    for m in range(points):
        for i in range(count):
            bends[m, i] = consumption = exp(bends[m, i])
            knots[m, i] = consumption + growth * grid[m, i]
    for m in range(points - 1):
        upper, lower = bends[points - 1 - m], bends[points - 2 - m]
        right, left = knots[points - 1 - m], knots[points - 2 - m]
        for i in range(count):
            upper[i] = (upper[i] - lower[i]) / (right[i] - left[i])
    for m in range(points - 2):
        upper, lower = bends[points - 1 - m], bends[points - 2 - m]
        for i in range(count):
            upper[i] -= lower[i]


@lean_kernel
def _consume(
    e: Fundamentals, next_year: NextYear, node: int, claims: Array, bubbles: Array
) -> None:
    """Leave next year's consumption and its slope in cash in the scratch rows 1 and 2.

    Rows 5 and 6 get what the two parts of saving pay.
    """
    terms, knots, bends = next_year.terms, next_year.knots[node], next_year.bends[node]
    cash, consumption, slope = next_year.scratch[0], next_year.scratch[1], next_year.scratch[2]
    on_claim, on_bubble = next_year.scratch[5], next_year.scratch[6]
    for i in range(len(cash)):
        gain = terms[CREDIT_GAINS, node, i]
        gain = gain if claims[i] + bubbles[i] > 0 else 0.0
        on_claim[i] = terms[CLAIM_PAYS, node, i] + gain
        on_bubble[i] = terms[BUBBLE_PAYS, node, i] + gain
    for i in range(len(cash)):
        cash[i] = on_claim[i] * claims[i] + on_bubble[i] * bubbles[i] + terms[INCOME, node, i]
    for i in range(len(cash)):
        slope[i] = bends[1, i]
        consumption[i] = bends[0, i] + bends[1, i] * (cash[i] - knots[0, i])
    for m in range(len(knots) - 2):
        knot, bend = knots[m + 1], bends[m + 2]
        for i in range(len(cash)):
            beyond, change = cash[i] - knot[i], bend[i]
            change = change if beyond > 0 else 0.0
            consumption[i] += change * beyond
            slope[i] += change
    if not e.allow_borrowing:
        for i in range(len(cash)):
            wish, has, own = consumption[i], cash[i], slope[i]
            consumption[i], slope[i] = min(wish, has), 1.0 if wish > has else own


@lean_kernel
def _power(values: Array, exponent: float) -> None:
    if exponent == -1:  # log utility
        for i in range(len(values)):
            values[i] = 1 / values[i] if values[i] >= 0 else np.nan
    else:
        for i in range(len(values)):
            values[i] = exp(exponent * log(values[i]))


@lean_kernel
def euler_sides(
    e: Fundamentals, next_year: NextYear, claims: Array, bubbles: Array, sides: Array
) -> None:
    """Write both sides and their slopes to `sides`, (SIDES, L).

    For a case that may be left with nothing, ĉ is continued in a straight line, so that the next
    step leads back.
    """
    count, terms, sums = len(claims), next_year.terms, next_year.scratch[3:]
    utility, consumption, slope = next_year.scratch[0], next_year.scratch[1], next_year.scratch[2]
    on_claim, on_bubble = next_year.scratch[5], next_year.scratch[6]
    reach, credit, aversion = sides[REACH], sides[CREDIT], e.risk_aversion
    for row in range(SIDES):
        for i in range(count):
            sides[row, i] = 0.0
    for i in range(count):
        sums[0, i] = sums[1, i] = 0.0
    for node in range(NODES):
        _consume(e, next_year, node, claims, bubbles)
        odds, lowest = terms[ODDS, node], next_year.bends[node, 0]
        for i in range(count):
            eaten = max(consumption[i], STARVING * lowest[i])
            utility[i] = eaten
            slope[i] = max(slope[i], LEAST_SLOPE) / eaten
            consumption[i] /= eaten
        _power(utility, -aversion)
        for i in range(count):
            utility[i] *= odds[i]
        for i in range(count):
            loss = slope[i] * terms[CLAIM_PAYS, node, i] if consumption[i] > 0.5 else np.inf
            reach[i] = max(reach[i], loss if odds[i] > 0 else 0.0)
        for i in range(count if e.obliged else 0):
            credit[i] += terms[CREDIT_GAINS, node, i] * utility[i]
        for asset in range(2):
            pays = next_year.scratch[5 + asset]
            level, by_a, by_b = sides[3 * asset], sides[3 * asset + 1], sides[3 * asset + 2]
            total = sums[asset]
            for i in range(count):
                total[i] += pays[i] * utility[i]
                level[i] += pays[i] * utility[i] * consumption[i]
            for i in range(count):
                weight = pays[i] * utility[i] * slope[i]
                by_a[i] += weight * on_claim[i]
                by_b[i] += weight * on_bubble[i]
    for i in range(count):
        reach[i], credit[i] = AT_STAKE / reach[i], credit[i] / sums[0, i]
    for asset in range(2):
        total = sums[asset]
        for i in range(count):
            utility[i] = e.discount_factor * total[i]
        _power(utility, -1 / aversion)
        for i in range(count):
            total[i] = e.technology_growth * utility[i] / total[i]
        for row in range(3):
            side = sides[3 * asset + row]
            for i in range(count):
                side[i] *= total[i]
