"""The shapes of what the kernels take.

Households are numbered by kind and then age, H = 2S in all. What concerns next year is filed
under the number that a household has this year.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from olgagents.core.compiled import Array

# A state, (CASH + H,): ln A, the bubble B′ on offer, and every household's cash.
LOG_TFP, SUPPLY, CASH = 0, 1, 2

# A choice, (HOLDINGS + 2H,): ln Q°, the loans' premium u, and then all claims and all bubbles.
LOG_OFFER, PREMIUM, HOLDINGS = 0, 1, 2

# Next year's nodes: three of Gauss-Hermite's for TFP under pessimism, then under optimism.
NODES = 6
TFP_POINTS = (-math.sqrt(3), 0.0, math.sqrt(3))
TFP_CHANCES = (1 / 6, 2 / 3, 1 / 6)

# A node's chance, what its prices follow from, and then each kind's terms: from TERMS[kind] on, in
# the first rows of `lifecycle/kernels/layout.py`.
CHANCE, CAPITAL, OUTPUT_PER_LABOUR, SAVER_SHARE, BUBBLE_RETURN = range(5)
TERMS, PRICES = (5, 9), 13

LONG_BOOM = 3  # the last phase

# How solving a year ended.
SOLVED, UNSETTLED, NO_CAPITAL, INSOLVENT = range(4)


class Fundamentals(NamedTuple):
    """The parameters, as the kernels use them. Arrays are by household."""

    policy: Any  # a `Policy`, for the equations
    weights: Array  # at which what is carried out is summed; 0 for the oldest
    survival: Array  # the chance of living to next year; 1 for the oldest, who carry nothing
    earnings: Array  # the labour in next year's hour; the oldest have that of the newborn
    sales: Array  # what a unit of the bubble's return adds to next year's other income
    technology_growth: float  # gross, 1 + g
    growth: float  # G
    labour: float
    creators: float
    retirees: float
    discount_factor: float
    risk_aversion: float
    allow_borrowing: bool
    tfp_volatility: float
    optimism_after: tuple[float, float]  # its chance, after pessimism and after optimism

    def chance_of_optimism(self, optimistic: Array) -> Array:
        """It also takes phases, of which only 0 is pessimistic."""
        return np.where(optimistic, self.optimism_after[1], self.optimism_after[0])


class Rules(NamedTuple):
    """What each household will consume next year, in any state.

    There is a set for each of Z phases: pessimism, and the first, second and later years of a boom.

    Attributes
    ----------
    directions, centres : ndarray (Z, D, CASH + H) and (Z, D)
        A state's summaries are `directions @ state − centres`. The first is 1.
    terms : ndarray (F, 3) of int
        Each feature is the product of three summaries.
    grid : ndarray (M, H)
        Points of next year's saving.
    coefficients : ndarray (Z, F, M·H)
        Of the features, in the log of the consumption that goes with each of those points.
    guesses : ndarray (Z, HOLDINGS + 2H)
        The choice from which a year's solution starts.
    """

    directions: Array
    centres: Array
    terms: Array
    grid: Array
    coefficients: Array
    guesses: Array
