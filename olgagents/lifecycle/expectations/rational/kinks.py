"""Where the rules may bend: on the way to the bubble's ceiling, and to the second regime.

Each kink lies along an index that is linear in the state, and is found by regression on the solved
states near it. The rules get a hinge, max(index − knot, 0), at each of a few knots. A hinge is a
row of the index's direction with its knot at the end, and is all 0 if too few states are beyond it.
"""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics import bubble, markets
from olgagents.lifecycle.expectations.rational.kernels.layout import PREMIUM, Fundamentals
from olgagents.lifecycle.expectations.rational.years import Years, carry

FEWEST = 4  # states beyond a knot
RIDGE = 1e-7
# Knots of the bubble: so many booms' rises below the ceiling, then shares of the largest. From one
# rise below it a crash is smaller than crash_size, and earlier years foresee that.
RISES, SHARES = (1, 2, 3, 0.6, 0.3), (0.6, 0.45, 0.3, 0.15)
# Knots of the loans, as quantiles of the states near the edge: in the first regime, then beyond it.
SLACK, TIGHT = (0.2, 0.45, 0.7, 0.85, 1), (0.25, 0.5, 0.75)


def spare_wealth(left: Array) -> Array:
    """Return the unproductive's capital, from records of `layout.LEFT`."""
    lent: Array = markets.lent(left["debt"], left["credit"], left["foreign_loans"])
    return left["unproductive"] - lent


def tightness(e: Fundamentals, years: Years) -> Array:
    """Return the premium of solved years, or where there is none, minus the wealth to spare."""
    premium = years.choices[:, PREMIUM]
    return np.where(premium > 0, premium, -np.maximum(spare_wealth(carry(e, years).left), 0))


def _regress(linear: Array, states: Array, values: Array) -> tuple[Array, Array]:
    """Return the directions and constants that fit `values`, (states, k), by `linear` summaries."""
    x = (states - states.mean(axis=0)) @ linear.T
    moments = x.T @ x + RIDGE * len(x) * np.eye(len(linear))
    directions = np.linalg.solve(moments, x.T @ values).T @ linear
    return directions, values.mean(axis=0) - directions @ states.mean(axis=0)


def _hinges(states: Array, direction: Array, knots: Array) -> Array:
    index, rows = states @ direction, np.zeros((len(knots), len(direction) + 1))
    for row, knot in zip(rows, knots, strict=True):
        beyond = (index - knot)[index > knot]
        if FEWEST <= len(beyond) < len(index):
            row[:] = np.r_[direction, knot] / np.sqrt((beyond**2).mean())
    return rows


def along_bubble(e: Fundamentals, linear: Array, years: Years) -> Array:
    """The index is the bubble that is expected next year, on which the size of a crash depends."""
    left, states, chance = carry(e, years).left, years.states, e.optimism_after[1]
    grown = bubble.supply(e.policy, left["expected_return"], left["bubble"], e.creators, e.growth)
    rise = bubble.offered_return(1.0, chance, bubble.pessimistic_return(e, 1.0, chance))
    top = min(e.bubble_ceiling, grown.max())
    near = np.argsort(np.abs(grown - top / rise))[: max(len(grown) // 4, 3 * len(linear))]
    (direction,), (constant,) = _regress(linear, states[near], grown[near, None])
    knots = np.r_[e.bubble_ceiling / rise ** np.array(RISES), top * np.array(SHARES)]
    return _hinges(states, direction, knots - constant)


def along_loans(e: Fundamentals, linear: Array, years: Years) -> Array:
    """The index is the unproductive's lack of wealth, which from 0 on raises the premium."""
    order, none = (
        np.argsort(tightness(e, years)),
        np.zeros((len(SLACK + TIGHT), linear.shape[1] + 1)),
    )
    slack = int((years.choices[:, PREMIUM] == 0).sum())
    if min(slack, len(order) - slack) < 2 * FEWEST:
        return none
    reach = max(len(order) // 4, 2 * len(linear))
    near = years.take(order[max(slack - reach, 0) : slack + reach])
    values = np.column_stack([-spare_wealth(carry(e, near).left), near.choices[:, PREMIUM]])
    values /= values.std(axis=0)
    directions, constants = _regress(linear, near.states, values)
    # Each of the two is flat on one side of the edge. Take the mix that is most nearly linear.
    lack, premium = (values - near.states @ directions.T - constants).T
    share = np.clip(lack @ (lack - premium) / ((lack - premium) ** 2).sum(), 0.02, 0.98)
    direction, edge = (np.array([1 - share, share]) @ x for x in (directions, -constants))
    index = near.states @ direction
    if not index.min() < edge < index.max():
        return none
    knots = np.quantile(index[index < edge], SLACK), np.quantile(index[index >= edge], TIGHT)
    return _hinges(years.states, direction, np.concatenate(knots))
