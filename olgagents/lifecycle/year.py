"""What passes from one year to the next, and what the solver says about a year."""

from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.household import Terms
from olgagents.lifecycle.kernels.layout import PREMIUM, PRODUCTIVE, UNPRODUCTIVE, Opening
from olgagents.lifecycle.kernels.spells import SAVING
from olgagents.lifecycle.market import share_out
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.path import PathEquations, Problem
from olgagents.lifecycle.steady import regime_of


class Legacy(NamedTuple):
    """What a finished year leaves to the next, beside the households' holdings."""

    log_tfp: float
    optimistic: bool | None  # unknown before period 0
    saver_return: float  # R̃, as expected or agreed
    offered_return: float  # Q°, what the bubble pays if investors are optimistic
    efficiency: float | None  # σ if the unproductive's claims are capital, None if they are loans
    foreign_capital: float


class Year(NamedTuple):
    """The first year of a solved path: prices, decisions, and the quantities they should imply."""

    terms: tuple[Terms, Terms]
    decisions: Array  # (3, 2, S): consumption, hours and saving
    regime: int
    interest_rate: float
    saver_return: float
    capital: float
    capital_per_hour: float
    next_capital: float  # what firms will want next year
    sweeps: int


def open_year(
    legacy: Legacy, log_tfp: float, optimistic: bool, holdings: Array, weights: Array
) -> Opening:
    """Sum the households' `holdings`, (2, 2, S): claims and bubbles by this year's age."""
    (productive, unproductive), bubbles = (holdings * weights).sum(axis=2).tolist()
    if legacy.efficiency is not None:
        capital = productive + legacy.efficiency * unproductive
        slope, intercept = [1.0, legacy.efficiency], [0.0, 0.0]
    else:
        # The loans net to zero, unless the unproductive as a whole are in debt or a user has
        # moved wealth. The productive are then the other side, and bear the surprise in R.
        capital = productive + unproductive
        lent = unproductive / productive if productive else 0.0
        slope, intercept = [1 + lent, 0.0], [-lent * legacy.saver_return, legacy.saver_return]
    return Opening(
        log_tfp=log_tfp,
        bubble_return=legacy.offered_return if optimistic else 0.0,
        capital=capital + legacy.foreign_capital,
        bubble=sum(bubbles),
        claims=holdings[0],
        bubbles=holdings[1],
        return_slope=np.array(slope),
        return_intercept=np.array(intercept),
    )


def first_year(equations: PathEquations, problem: Problem, unknowns: Array, p: Parameters) -> Year:
    """Read the current year off `equations`, which has just evaluated `unknowns`."""
    prices, returns, plans = equations.prices, equations.outlook.returns, equations.plans
    productive = Terms(
        wage=prices.wage.item(0),
        capital_return=returns.item(PRODUCTIVE, 0),
        bubble_return=problem.opening.bubble_return,
        bubble_creation=p.bubble_creation,
        pension_tax=p.pension_tax,
        pension=prices.pension.item(0),
        bubble_tax=p.bubble_tax,
        transfer=prices.transfer.item(0),
    )
    unproductive = productive._replace(
        capital_return=returns.item(UNPRODUCTIVE, 0), bubble_creation=0.0
    )
    spare_wealth = equations.residuals.item(PREMIUM, 0)
    return Year(
        terms=(productive, unproductive),
        decisions=plans.now,
        regime=regime_of(unknowns.item(PREMIUM, 0), problem.ceiling.item(0), spare_wealth),
        interest_rate=prices.interest_rate.item(0),
        saver_return=returns.item(UNPRODUCTIVE, 1),
        capital=problem.opening.capital,
        capital_per_hour=prices.capital_per_hour.item(0),
        next_capital=prices.capital_per_hour.item(1) * plans.hours.item(1),
        sweeps=equations.sweeps,
    )


def steady_year(equations: PathEquations, p: Parameters) -> tuple[Year, Array]:
    """Return a year of the steady state, and the bubble that each household buys in it."""
    problem, path = equations.steady_problem(), equations.steady_unknowns()
    equations.sweep(problem, path)
    year, weights = first_year(equations, problem, path, p), equations.population.saver_weights
    saving = year.decisions[SAVING]
    return year, share_out(equations.steady.bubble, saving, weights, year.regime, p.holdings)


def steady_opening(equations: PathEquations, p: Parameters) -> Opening:
    """Open a year after the steady state, with the bubble paying just what was expected."""
    year, bubbles = steady_year(equations, p)
    holdings = np.roll([year.decisions[SAVING] - bubbles, bubbles], 1, axis=2)
    legacy = leave(year, 0.0, None, p, chance=1.0)
    return open_year(legacy, 0.0, True, holdings, equations.population.weights)


def leave(
    year: Year, log_tfp: float, optimistic: bool | None, p: Parameters, chance: float
) -> Legacy:
    """Close a year after which optimism has the given `chance`."""
    return Legacy(
        log_tfp=log_tfp,
        optimistic=optimistic,
        saver_return=year.saver_return,
        offered_return=year.saver_return / chance,
        efficiency=p.investment_efficiency if year.regime == 1 else None,
        foreign_capital=p.foreign_capital,
    )
