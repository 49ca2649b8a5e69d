"""The tuples that the kernels take. Time runs along the last axis, from the current year.

Cached kernels keep the layout they were compiled with: after changing the order of
fields, delete the `__pycache__` folder beside this file.
"""

from typing import NamedTuple

from olgagents.core.compiled import Array

# Rows of the solver's unknowns, and of the residual that each one answers to.
PREMIUM = 0  # u = ln(R̃/σR′), against the unproductive's wealth less the bubble
INTENSITY = 1  # ln(k/l), against the capital market
HOURS = 2  # l, against hours worked; unknown only when a pension meets elastic hours

PRODUCTIVE, UNPRODUCTIVE = 0, 1


class Tastes(NamedTuple):
    working_years: int
    ages: int
    technology_growth: float  # gross, 1 + g
    discount_factor: float
    risk_aversion: float
    leisure_weight: float
    allow_negative_hours: bool
    allow_borrowing: bool


class Policy(NamedTuple):
    """The parameters that a reform may change, for each year of the path."""

    capital_share: Array
    depreciation: Array
    investment_efficiency: Array
    bubble_creation: Array
    pension_tax: Array
    bubble_tax: Array
    foreign_capital: Array  # carried out of the year
    tfp_persistence: Array


class Opening(NamedTuple):
    """The economy at the start of the current year, once its shocks are known.

    A kind's capital claims pay `return_slope * R + return_intercept` this year, which covers
    both capital (a slope of 1 or σ) and loans at an agreed rate.
    """

    log_tfp: float
    bubble_return: float  # Q
    capital: float  # k
    bubble: float  # B
    claims: Array  # (2, S), by this year's age
    bubbles: Array  # (2, S)
    return_slope: Array  # (2,)
    return_intercept: Array  # (2,)


class Outlook(NamedTuple):
    """What households need to know about the years ahead."""

    returns: Array  # (2, years), gross, on wealth carried into the year
    net_wage: Array
    work_income: Array  # (2, years), other than wages
    retired_income: Array
    cash: Array  # (2, S), what this year's holdings pay


class Prices(NamedTuple):
    """The rest of the path's prices, for the years of the horizon."""

    capital_per_hour: Array
    output_per_hour: Array
    wage: Array
    interest_rate: Array  # gross
    bubble_return: Array
    bubble: Array  # carried out of the year
    pension: Array
    transfer: Array


class Plans(NamedTuple):
    """The households' answer to an outlook."""

    wealth: Array  # (2, horizon), each kind's total, carried out of the year
    hours: Array  # (horizon,), the total
    consumption: Array  # (horizon,), the total
    now: Array  # (3, 2, S), this year's consumption, hours and saving of each household
