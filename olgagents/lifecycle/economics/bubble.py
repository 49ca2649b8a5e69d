"""The bubble: its supply, its two returns, and who holds it."""

import math
from typing import Any

import numpy as np

from olgagents.core.compiled import Array, Number, equation, kernel
from olgagents.core.compiled.sums import dot
from olgagents.lifecycle.parameters import Parameters

ROUNDING = 1e-9  # a smaller fall is no crash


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


def given_at_start(
    p: Parameters, output: float, paid: float, wealth: Array, weights: Array
) -> Array:
    """Return each saver's part of a bubble that appears before period 0, by its `wealth`, (2, S).

    If it has `paid` what was expected, B′ in period 0 is then `initial_bubble` times `output`.
    """
    shares = np.maximum(wealth, 0.0)
    total = p.given_bubble * output / supply(p, paid, 1.0, 0.0, p.growth)
    return np.asarray(shares * (total / (shares * weights).sum()))


@equation
def pessimistic_return(
    p: Any, expected: float, chance_of_optimism: float, room: float = math.inf
) -> float:
    """R̃(1 − fall), with next year's `p`.

    The fall is χ, unless the rise that makes up for it is more than the bubble has `room` for.
    """
    chance = chance_of_optimism
    fits = p.crash_size * (1 - chance) <= room * chance
    fall: float = p.crash_size if fits else room * chance / (1 - chance)
    return expected * (1 - fall)


@equation
def room(ceiling: float, expected_supply: float) -> float:
    """The rise, beyond the expected return, that would take next year's B′ to the `ceiling`."""
    return max(ceiling / expected_supply - 1, 0.0) if expected_supply > 0 else math.inf


@equation
def offered_return(expected: Number, chance_of_optimism: Number, pessimistic: Number = 0) -> Number:
    """Q°, the return under optimism at which the bubble is a fair bet on `expected`."""
    return (expected - (1 - chance_of_optimism) * pessimistic) / chance_of_optimism


@equation
def expected_return(
    p: Any, payoff: float, chance_of_optimism: float, bailout: float, to_ceiling: float
) -> float:
    """Q̄, at which a holder expects the `payoff` Q̄(1 + bailout·(1−π)·fall).

    `to_ceiling` is the return that would take next year's B′ to the ceiling. The fall is χ well
    below it, shrinks as Q̄ comes near, and is 0 from there on.
    """
    chance = chance_of_optimism
    if bailout == 0 or chance == 1:
        return payoff
    with_room: float = payoff / (1 + bailout * (1 - chance) * p.crash_size)
    near_ceiling = (payoff - bailout * chance * to_ceiling) / (1 - bailout * chance)
    return max(with_room, min(near_ceiling, payoff))


@equation
def paid_return(offered: Number, optimistic: Number, pessimistic: Number = 0.0) -> Number:
    """Q is one of the two returns, by the sentiment."""
    return offered if optimistic else pessimistic


def crash(expected: float, paid: float, held: float) -> float:
    """The share by which a bubble that was `held` paid less than was `expected`, or else 0."""
    fall = 1 - paid / expected if held > 0 else 0.0
    return fall if fall > ROUNDING else 0.0


def loss(expected: float, paid: float, held: float) -> float:
    """What a bubble that was `held` paid less than was `expected`. It is negative in a boom."""
    return (expected - paid) * held


def growth_in_boom(p: Parameters, expected: float) -> float:
    """Q°/G: how the bubble grows against the economy while optimism lasts, below any ceiling."""
    chance = p.optimism_persistence
    offered = offered_return(expected, chance, pessimistic_return(p, expected, chance))
    return float(offered / p.growth)


@equation
def credit(p: Parameters, bubble: Number) -> Number:
    """X′ = ξB′: the part that productive workers hold, and their loans on it."""
    return p.bubble_on_credit * bubble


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
    on_offer: float, lent: float, saving: Array, weights: Array, regime: int, equally: bool
) -> Array:
    """Return what each household buys outright, (2, S), where none chooses its portfolio.

    `weights` are the savers'. In the first regime the unproductive buy all that is `on_offer`, and
    have wealth to spare. In the second it and what they have `lent` take all their wealth, and the
    market clears only if the amounts are equal. In the third the productive buy what is left.
    """
    bought, first = np.zeros(saving.shape), on_offer
    if regime == 3 or (regime == 2 and not lent):
        wealth = max(dot(saving[1], weights[1]), 0.0)
        first = min(wealth, on_offer) if lent else wealth
    for kind in range(2):
        if on_offer and (kind == 1 or regime == 3):
            weigh_buyers(saving[kind], equally, bought[kind])
            price = (first if kind == 1 else on_offer - first) / dot(bought[kind], weights[kind])
            for age in range(saving.shape[1]):
                bought[kind, age] *= price
    return bought


@kernel
def loans(total: float, saving: Array, weights: Array, working_years: int) -> Array:
    """Return what each productive household buys on credit, (S,), from its `saving`."""
    shares = np.zeros(len(saving))
    weigh_buyers(saving[: working_years + 1], False, shares)
    price = total / dot(shares, weights)
    for age in range(working_years):
        shares[age] *= price
    return shares
