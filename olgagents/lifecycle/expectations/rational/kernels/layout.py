"""The shapes of what the kernels take.

Households are numbered by kind and then age, H = 2S in all. What concerns next year is filed
under the number that a household has this year.
"""

import math
from typing import NamedTuple

from olgagents.core.compiled import Array

# A state, (CASH + H,): ln A, the bubble B′ on offer, and every household's cash.
LOG_TFP, SUPPLY, CASH = 0, 1, 2

# A choice, (HOLDINGS + 2H,): ln Q°, the loans' premium u, and then all claims and all bubbles.
LOG_OFFER, PREMIUM, HOLDINGS = 0, 1, 2

# Next year's nodes: three of Gauss-Hermite's for TFP under pessimism, then under optimism.
NODES = 6
TFP_POINTS = (-math.sqrt(3), 0.0, math.sqrt(3))
TFP_CHANCES = (1 / 6, 2 / 3, 1 / 6)

# A node's chance, its prices, and the capital that sets them.
CHANCE, INTEREST, SAVER_RETURN, BUBBLE_RETURN, WAGE, CAPITAL = range(6)
PRICES = 6

LONG_BOOM = 3  # the last phase

# How solving a year ended.
SOLVED, UNSETTLED, NO_CAPITAL, INSOLVENT = range(4)


class Fundamentals(NamedTuple):
    """The parameters, as the kernels use them. Arrays are by household."""

    weights: Array  # at which what is carried out is summed; 0 for the oldest
    survival: Array  # the chance of living to next year; 1 for the oldest, who carry nothing
    earnings: Array  # next year's income after taxes and benefits, for each unit of the wage
    sales: Array  # and for each unit of the bubble's return
    technology_growth: float  # gross, 1 + g
    growth: float  # G
    discount_factor: float
    risk_aversion: float
    allow_borrowing: bool
    capital_share: float
    depreciation: float
    efficiency: float
    foreign_capital: float
    labour: float
    new_bubbles: float  # θηL
    tfp_persistence: float
    tfp_volatility: float
    hope_in_gloom: float  # 1 − p
    hope_in_boom: float  # o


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
