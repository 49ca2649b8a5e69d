"""The shapes of what the path's kernels take. Years count from the current one."""

from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.kernels.layout import PROFILE_COLUMNS, Preferences
from olgagents.lifecycle.kernels.spells import TABLE_ROWS
from olgagents.lifecycle.schedule import POLICY_FIELDS

# Rows of the solver's unknowns, (3, horizon), and of the residual that each one answers to.
PREMIUM = 0  # u = ln(R̃/σR′), against the unproductive's wealth less the bubble
INTENSITY = 1  # ln(k/l), against the capital market
TAXED_LABOUR = 2  # l, against the labour supplied; unknown only when a pension meets elastic hours

# Rows of `PathPopulation.years`. Growth is gross, into the next year.
TECHNOLOGY_GROWTH, ECONOMY_GROWTH, WORKERS, RETIREES, FULL_TIME = range(5)
# Rows of `PathPopulation.lives`, after those of an age profile.
WEIGHT, HOURS_A_UNIT, SURVIVED = range(PROFILE_COLUMNS, PROFILE_COLUMNS + 3)

LABOUR = 2  # the row of `Workspace.totals` after consumption and hours
ENDS, RESTS = 0, 1  # a year's flags: whether a spell ends in it, and whether it has no work
CELL_ROWS = TABLE_ROWS + 2


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, float) for name in names])


# One record a year. Foreign capital is carried out.
POLICY = _record(*POLICY_FIELDS)
# One record a year. Returns are gross, the bubble is carried out, and R̃ is next year's.
PRICES = _record(
    "capital_per_labour",
    "output_per_labour",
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


class PathPopulation(NamedTuple):
    """The population along a path: all who are alive this year or born within the horizon.

    Cohorts are numbered by birth, in blocks of a pack's width.
    """

    years: Array  # (5, horizon + S): shares of the population, and its labour at full time
    lives: Array  # (blocks, S, 7, WIDTH); one block stands for all if nothing changes
    now: int  # the number of this year's newborn. Cohort c has the index a in year c + a − now.


class Workspace(NamedTuple):
    """The constants of a path's equations, and the arrays that an evaluation fills.

    A kind's wealth and totals are per head of that kind.
    """

    preferences: Preferences
    productive_share: float
    steady_labour: float
    prices: Array  # (horizon,) of PRICES
    terms: Array  # (2, TERM_ROWS, horizon + S + 1); steady beyond the horizon
    cash: Array  # (2, S): what this year's holdings pay, with the mortality credit
    wealth: Array  # (2, horizon): each kind's, carried out of the year
    labour: Array  # (horizon,): the total
    totals: Array  # (2, 3, horizon + S − 1): each kind's consumption, hours and labour
    decisions: Array  # (2, 3, S): this year's advice, by kind, decision and age
    residuals: Array  # (unknown rows, horizon)


class Scratch(NamedTuple):
    """What a few evaluations in a row work in. None of it outlasts them, so results repeat."""

    years: Array  # (TERM_ROWS, cohorts + S): one kind's terms, with year 0 at `now`
    cash: Array  # (cohorts,): times the cohort's survivors
    cells: Array  # (S, CELL_ROWS, WIDTH): the lives of one pack
    sums: Array  # (3, WIDTH, cohorts + S): parts of the totals
    # By kind and first year of the plan: masks, (blocks, S, 2), and log levels, (blocks, WIDTH).
    flags: Array
    guesses: Array
