"""The shapes of what the kernels take.

Households are numbered by kind and then age, H = 2S in all. What concerns next year is filed
under the number that a household has this year.
"""

import math
from collections import namedtuple
from typing import Any, NamedTuple, cast

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics.government import Instruments
from olgagents.lifecycle.economics.markets import Claims
from olgagents.lifecycle.year import Carryover

# A state, (CASH + H,): ln A, the bubble B′ and the debt D′ on offer, and every household's cash.
LOG_TFP, SUPPLY, DEBT, CASH = 0, 1, 2, 3

# A choice, (HOLDINGS + 2H,): the log of the bubble's expected payoff, the loans' premium u, and
# each household's saving in two parts. The second is the bubble that it chooses: what it buys
# outright, or under chosen credit what a productive worker buys with a loan. The first is the rest.
LOG_PAYOFF, PREMIUM, HOLDINGS = 0, 1, 2

# Next year's nodes: three of Gauss-Hermite's for TFP under pessimism, then under optimism.
NODES = 6
TFP_POINTS = (-math.sqrt(3), 0.0, math.sqrt(3))
TFP_CHANCES = (1 / 6, 2 / 3, 1 / 6)

# What households see at a node: its chance, the bubble's payoff with any bail-out, the loan rate,
# ω, and each kind's terms: from TERMS[kind] on, in the first rows of `lifecycle/kernels/layout.py`.
CHANCE, PAYOFF, LOAN_RATE, LEVERAGE = range(4)
TERMS, PRICES = (4, 8), 12

LONG_BOOM = 3  # the last phase

# How solving a year ended.
SOLVED, UNSETTLED, NO_CAPITAL, INSOLVENT, NO_BORROWER = range(5)


def _record(*names: str) -> np.dtype[Any]:
    return np.dtype([(name, float) for name in names])


# What a year leaves to the next: the fields of `Carryover`, and sums over the households.
PROMISED = tuple(name for name in Carryover._fields if name != "optimistic")
LEFT = _record(
    *PROMISED,
    "productive",  # A^P
    "unproductive",  # A^U
    "bubble",
    "credit",  # X
    "leverage",  # ω, the loan that must go with a unit of a productive worker's saving
    "next_capital",
    "next_interest",  # E[R′]
)
# How a year opens. It stands in for `Claims` and for the government's `Instruments`.
OPENING = _record(
    *Claims._fields,
    *Instruments._fields,
    "capital",
    "capital_services",
    "output_per_labour",
    "margin_call",
    "bubble_return",
    "expected_return",
    "loan_rate",
    "bailout",
    "extraordinary_payments",
)
Opening: Any = cast(Any, namedtuple("Opening", OPENING.names or ()))  # one of them, for Python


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
    crash_size: float
    bubble_ceiling: float  # in goods, and infinite if there is none
    # The first so many households, the productive workers, are given their credit or choose it.
    obliged: int
    choosers: int

    def chance_of_optimism(self, optimistic: Array) -> Array:
        """It also takes phases, of which only 0 is pessimistic."""
        return np.where(optimistic, self.optimism_after[1], self.optimism_after[0])


class Rules(NamedTuple):
    """What each household will consume next year, in any state.

    There is a set for each of the first Z phases, of which the last stands for all later ones. The
    phases are pessimism, and the first, second and later years of a boom.

    Attributes
    ----------
    directions, centres : ndarray (Z, D, CASH + H) and (Z, D)
        A state's summaries are `directions @ state − centres`. The first is 1.
    hinged : ndarray (D,) of int
        1 for a summary that counts only where it is positive.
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
    hinged: Array
    terms: Array
    grid: Array
    coefficients: Array
    guesses: Array
