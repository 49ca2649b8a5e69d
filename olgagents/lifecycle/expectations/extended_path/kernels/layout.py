"""The shapes of what the path's kernels take. Years count from the current one."""

from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.kernels.layout import Tastes
from olgagents.lifecycle.schedule import POLICY_FIELDS

# Rows of the solver's unknowns, (3, horizon), and of the residual that each one answers to.
PREMIUM = 0  # u = ln(R̃/σR′), against the unproductive's wealth less the bubble
INTENSITY = 1  # ln(k/l), against the capital market
TAXED_HOURS = 2  # l, against hours worked; unknown only when a pension meets elastic hours


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, float) for name in names])


# One record a year. Foreign capital is carried out.
POLICY = _record(*POLICY_FIELDS)
# One record a year. Returns are gross, the bubble is carried out, and R̃ is next year's.
PRICES = _record(
    "capital_per_hour",
    "output_per_hour",
    "wage",
    "interest_rate",
    "bubble_return",
    "bubble",
    "pension",
    "transfer",
    "saver_return",
)


class InitialConditions(NamedTuple):
    """The economy at the start of the current year, once its shocks are known.

    A kind's claims pay slope·R + intercept this year, which covers both capital (a slope of
    1 or σ) and loans at an agreed rate.
    """

    log_tfp: float
    bubble_return: float  # Q
    capital: float  # k
    bubble: float  # B
    holdings: Array  # (2, 2, S): claims and bubbles, by kind and this year's age
    departures: Array  # (2, S, 2): from this year's advice
    productive_slope: float
    productive_intercept: float
    unproductive_slope: float
    unproductive_intercept: float


class Workspace(NamedTuple):
    """The constants of a path's equations, and the arrays that a sweep fills."""

    tastes: Tastes
    growth: float  # G
    workers: float  # L
    creators: float  # ηL
    steady_hours: float
    weights: Array  # (2, S)
    prices: Array  # (horizon,) of PRICES
    outlook: Array  # (2, OUTLOOK_ROWS, horizon + S + 1); steady beyond the horizon
    cash: Array  # (2, S): what this year's holdings pay
    wealth: Array  # (2, horizon): each kind's total, carried out of the year
    hours: Array  # (horizon,): the total
    # (2, 2, horizon + S − 1): by kind, the consumption and hours of all born within the horizon
    totals: Array
    decisions: Array  # (2, 3, S): this year's advice, by kind, decision and age
    residuals: Array  # (unknown rows, horizon)
