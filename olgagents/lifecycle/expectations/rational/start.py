"""The steady state as the year before period 0."""

import math

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import NoSteadyStateError
from olgagents.lifecycle.economics import markets
from olgagents.lifecycle.expectations import steady
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.problem import Problem
from olgagents.lifecycle.expectations.rational.records import carried_in, choices_of
from olgagents.lifecycle.expectations.rational.years import Carried, Years
from olgagents.lifecycle.kernels.layout import CONSUMPTION, SAVING
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.year import ASSETS, SolvedYear


def _lends(p: Parameters, state: steady.Stationary) -> bool:
    return bool(state.debt or (p.bubble_on_credit and state.bubble))


def can_start(p: Parameters) -> bool:
    """In the third regime the productive would have to hold some of the debt and the loans."""
    state = steady.find_stationary(p)
    return state.regime < 3 or not _lends(p, state)


def _premium(p: Parameters) -> float:
    """Return the u at which the unproductive's claims pay the steady return."""
    state = steady.find_stationary(p)
    if not can_start(p):
        raise NoSteadyStateError(
            "Rational households cannot start from this steady state. It is in the third regime: "
            "the unproductive own too little for the bubble, the public debt and the loans "
            "together, and under rational expectations only they lend. Lower public_debt or "
            "bubble_creation, or use the extended path."
        )
    if state.regime == 1 or not (p.allow_borrowing or _lends(p, state)):
        return 0.0
    own = markets.savers_capital(p, p.capital_productivity, 1.0)
    prices = state.prices
    return math.log(prices.saver_return / markets.saver_return(p, *own, prices.interest_rate))


def steady_year(p: Parameters, following: Parameters | None = None) -> tuple[SolvedYear, Array]:
    """Return that of the extended path, with the loan rate tied to next year's returns."""
    year, holdings = steady.steady_year(p, following)
    share = markets.saver_share(p, math.exp(_premium(p)))
    return year._replace(carryover=year.carryover._replace(capital_per_claim=share)), holdings


def steady_start(p: Parameters, following: Parameters | None = None) -> Carried:
    """Return what that year carries out. A bubble counts as being in a long boom."""
    year, holdings = steady_year(p, following)
    phase = layout.LONG_BOOM if p.bubble_creation else 0
    return carried_in(year.carryover, phase, holdings, Population.of(p).saver_weights.ravel())


def steady_years(problem: Problem) -> Years:
    """Return that year itself, with its usual split of wealth."""
    p = problem.p
    state, holdings = steady.find_stationary(p), steady.steady_year(p)[1]
    cash = state.lives[CONSUMPTION] + (1 + p.technology_growth) * state.lives[SAVING]
    prices = np.array([[math.log(state.prices.saver_return), _premium(p)]])
    choices = choices_of(problem.e, prices, holdings.reshape(1, ASSETS, -1))
    states = np.r_[0, state.bubble, state.debt, cash.ravel()]
    return Years(np.array([layout.LONG_BOOM]), states[None], choices)
