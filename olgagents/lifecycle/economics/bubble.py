"""The bubble: its supply, its two returns, and who holds it."""

import numpy as np

from olgagents.core.compiled import Array, Number, equation, kernel
from olgagents.core.compiled.sums import dot
from olgagents.lifecycle.parameters import Parameters


@equation
def sales(p: Parameters, paid: Number) -> Number:
    """Qθ: what each productive worker gets for new bubbles, when old ones have `paid` Q."""
    return paid * p.bubble_creation


@equation
def supply(p: Parameters, paid: Number, held: Number, creators: Number, growth: Number) -> Number:
    """B′ = Q(B + θηL)/G: the old bubbles, `held`, and the new ones, at this year's price."""
    return (paid * held + sales(p, paid) * creators) * (1 / growth)


def steady_supply(p: Parameters, paid: float, creators: float, growth: float) -> float:
    """The B for which B′ = B, which is R̃θηL/(G − R̃)."""
    new = supply(p, paid, 0.0, creators, growth)
    return new / (1 - paid / growth) if new else 0.0


def offered_return(expected: Number, chance_of_optimism: Number) -> Number:
    """Q°, the return under optimism at which the bubble is a fair bet on `expected`."""
    return expected / chance_of_optimism


@equation
def paid_return(offered: Number, optimistic: Number) -> Number:
    """Q = z·Q°: under pessimism the bubble bursts."""
    return offered * optimistic


def growth_in_boom(p: Parameters, expected: float) -> float:
    """Q°/G: how the bubble grows against the economy while optimism lasts."""
    return float(offered_return(expected, p.optimism_persistence) / p.growth)


@equation
def weigh_buyers(saving: Array, equally: bool, appetites: Array) -> None:
    """Write the usual `appetites` of one kind's buyers: their saving, or equal if nobody saves."""
    savers = 0
    for age in range(len(saving) - 1):  # the oldest will not be there to sell
        savers += saving[age] > 0
    for age in range(len(saving) - 1):
        appetites[age] = 1.0 if equally or not savers else max(saving[age], 0.0)


@kernel
def purchases(
    on_offer: float, debt: float, saving: Array, weights: Array, regime: int, equally: bool
) -> Array:
    """Return what each household buys, (2, S), where households do not choose their portfolios.

    `weights` are the savers'. In the first regime the unproductive buy all that is `on_offer`, and
    have wealth to spare. In the second it and the public `debt` take all their wealth, and the
    market clears only if the amounts are equal. In the third the productive buy what is left.
    """
    bought, first = np.zeros(saving.shape), on_offer
    if regime == 3 or (regime == 2 and not debt):
        wealth = max(dot(saving[1], weights[1]), 0.0)
        first = min(wealth, on_offer) if debt else wealth
    for kind in range(2):
        if on_offer and (kind == 1 or regime == 3):
            weigh_buyers(saving[kind], equally, bought[kind])
            price = (first if kind == 1 else on_offer - first) / dot(bought[kind], weights[kind])
            for age in range(saving.shape[1]):
                bought[kind, age] *= price
    return bought
