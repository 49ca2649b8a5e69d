"""The shapes of what the path's kernels take. Years count from the current one."""

from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics.markets import Claims
from olgagents.lifecycle.expectations.unknowns import Rows
from olgagents.lifecycle.kernels.layout import PROFILE_COLUMNS, Preferences
from olgagents.lifecycle.kernels.spells import TABLE_ROWS
from olgagents.lifecycle.policy import Policy

# Rows of `PathPopulation.years`. Growth is gross, into the next year.
TECHNOLOGY_GROWTH, ECONOMY_GROWTH, WORKERS, RETIREES, FULL_TIME = range(5)
# Rows of `PathPopulation.lives`, after those of an age profile.
WEIGHT, HOURS_A_UNIT, SURVIVED = range(PROFILE_COLUMNS, PROFILE_COLUMNS + 3)

LABOUR = 2  # the row of `Workspace.totals` after consumption and hours
ENDS, RESTS = 0, 1  # a year's flags: whether a spell ends in it, and whether it has no work
CELL_ROWS = TABLE_ROWS + 2


class PathYear(NamedTuple):
    """What a year's prices follow from."""

    capital_per_labour: float  # its services
    output_per_labour: float
    taxed_labour: float
    bubble_return: float
    bubble: float  # carried out
    saver_return: float  # next year's
    # What a claim of the unproductive stands for next year.
    services_per_claim: float
    unused_per_claim: float
    taxed_consumption: float
    unused_capital: float  # as the capital tax assumes it
    # The government's `Instruments`.
    purchases: float
    transfer: float
    labour_tax: float
    consumption_tax: float
    debt: float


# The records of arrays by year.
POLICY = np.dtype([(name, float) for name in Policy._fields])
PATH = np.dtype([(name, float) for name in PathYear._fields])


class InitialConditions(NamedTuple):
    """The economy at the start of the current year, once its shocks are known."""

    log_tfp: float
    bubble_return: float  # Q
    capital: float  # k
    capital_services: float  # k̃, after the margin call
    margin_call: float  # Δ
    bubble: float  # B
    holdings: Array  # (ASSETS, 2, S): claims, bubbles and loans, by kind and this year's age
    departures: Array  # (2, S, 2): from this year's advice
    claims: Claims
    debt: float  # D
    expected_return: float  # R̃₋, which the debt and the loans pay
    bailout: float  # on a unit of the bubble
    payments: Array  # (2, S): by a user's government
    extraordinary_payments: float  # E, the sum of those and the bail-out


class PathPopulation(NamedTuple):
    """The population along a path: all who are alive this year or born within the horizon.

    Cohorts are numbered by birth, in blocks of a pack's width.
    """

    years: Array  # (5, horizon + S): shares of the population, and its labour at full time
    lives: Array  # (blocks, S, 7, WIDTH); one block stands for all if nothing changes
    now: int  # the number of this year's newborn. Cohort c has the index a in year c + a − now.


class Workspace(NamedTuple):
    """The constants of a path's equations, and the arrays that an evaluation fills.

    A kind's wealth and totals are per head of that kind. Planners count in units of consumption, so
    the terms, the cash, the wealth and the decisions are in those of their year.
    """

    preferences: Preferences
    productive_share: float
    steady_labour: float
    rows: Rows  # of the unknowns and the residuals
    path: Array  # (horizon,) of PATH
    terms: Array  # (2, TERM_ROWS, horizon + S + 1); steady beyond the horizon
    price: Array  # (horizon + S + 1,): of consumption, in goods
    cash: Array  # (2, S): what this year's holdings pay, with the mortality credit
    wealth: Array  # (2, horizon): each kind's, carried out of the year
    labour: Array  # (horizon,): the total
    totals: Array  # (2, 3, horizon + S − 1): each kind's consumption, hours and labour
    decisions: Array  # (2, 3, S): this year's advice, by kind, decision and age
    residuals: Array  # (unknowns, horizon)


class Scratch(NamedTuple):
    """What a few evaluations in a row work in. None of it outlasts them, so results repeat."""

    years: Array  # (TERM_ROWS, cohorts + S): one kind's terms, with year 0 at `now`
    cash: Array  # (cohorts,): times the cohort's survivors
    cells: Array  # (S, CELL_ROWS, WIDTH): the lives of one pack
    sums: Array  # (3, WIDTH, cohorts + S): parts of the totals
    # The closed form's factors: by kind and age, which every evaluation shares, and by year.
    by_age: Array
    by_year: Array
    # By kind and first year of the plan: masks, (blocks, S, 2), and log levels, (blocks, WIDTH).
    flags: Array
    guesses: Array
