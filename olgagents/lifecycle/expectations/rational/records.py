"""Between the kernels' years and what the economy holds and records of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals
from olgagents.lifecycle.expectations.rational.years import Carried, Years, carry
from olgagents.lifecycle.year import ASSETS, Carryover


def carried_in(left: Carryover, phase: int, holdings: Array, weights: Array) -> Carried:
    """Return a year's end, from the households' `holdings` by that year's ages."""
    holdings = holdings.reshape(1, ASSETS, -1)
    claims, bubbles, loans = (holdings[0] * weights).reshape(ASSETS, 2, -1).sum(axis=2).tolist()
    known = *(getattr(left, name) for name in layout.PROMISED), *claims, sum(bubbles), sum(loans)
    unneeded = (0.0,) * (len(layout.LEFT.names or ()) - len(known))
    return Carried(np.array([phase]), np.array([known + unneeded], layout.LEFT), holdings)


def carryover(left: Array, optimistic: bool) -> Carryover:
    promised = zip(layout.PROMISED, left.item(), strict=False)
    return Carryover(**dict(promised), optimistic=optimistic)


def choices_of(e: Fundamentals, prices: Array, holdings: Array) -> Array:
    """Join the two `prices`, (years, 2), to `holdings`, (years, ASSETS, H)."""
    claims, bubbles, loans = holdings.swapaxes(0, 1)
    chosen = loans * (np.arange(len(e.weights)) < e.choosers)
    return np.hstack([prices, claims - chosen, bubbles - (loans - chosen)])


def regimes(e: Fundamentals, years: Years, left: Array) -> Array:
    """It is 3 if the productive buy any bubble outright, or else 2 if the others only lend."""
    outright = years.holdings[:, 1, e.choosers : len(e.weights) // 2].any(axis=1)
    only_lend = (years.choices[:, layout.PREMIUM] > 0) | (left["unproductive"] == 0)
    return np.where(outright, 3, 1 + only_lend)


def recorded_years(
    e: Fundamentals, columns: Mapping[str, Any], booms: Array, choices: Array
) -> Years:
    """Return years from their `columns` of the aggregates and the households' `choices`.

    Those are consumption and holdings, (years, 1 + ASSETS, H). `booms` are as in `RecordedYear`.
    """
    names = "tfp", "bubble", "debt", "saver_return", "crash_premium"
    tfp, supply, debt, expected, premium = (np.atleast_1d(columns[name]) for name in names)
    prices = np.column_stack([np.log(expected + premium), np.zeros(len(tfp))])
    consumption, claims, bubbles, loans = choices.swapaxes(0, 1)
    cash = consumption + e.technology_growth * (claims + bubbles - loans)
    years = Years(
        np.minimum(booms, layout.LONG_BOOM).astype(int),
        np.column_stack([np.log(tfp), supply, debt, cash]),
        choices_of(e, prices, choices[:, 1:]),
    )
    for _ in range(2):  # a premium may rule out the margin call, which moves the rate a little
        years.choices[:, layout.PREMIUM] += np.log(expected / carry(e, years).left["saver_return"])
    return years
