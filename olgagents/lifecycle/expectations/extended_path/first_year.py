"""What passes from one year to the next, and what the solver says about a year."""

from operator import add
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, Problem
from olgagents.lifecycle.kernels.layout import PREMIUM, RETURN, Opening
from olgagents.lifecycle.kernels.trade import share_out, sum_by_kind
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.prices import Terms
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

    terms: Terms
    # Each household's decisions, by kind and then age.
    consumption: list[float]
    hours: list[float]
    saving: list[float]
    regime: int
    interest_rate: float
    saver_return: float
    bubble_supply: float  # B′: old and new bubbles at this year's price
    capital: float
    capital_per_hour: float
    next_capital: float  # what firms will want next year
    sweeps: int


def open_year(
    legacy: Legacy, log_tfp: float, optimistic: bool, holdings: Array, weights: Array
) -> Opening:
    """Sum the households' `holdings`, (2, 2, S): claims and bubbles by this year's age."""
    (productive, unproductive), bubbles = sum_by_kind(holdings, weights).tolist()
    if legacy.efficiency is not None:
        capital = productive + legacy.efficiency * unproductive
        returns = 1.0, 0.0, legacy.efficiency, 0.0
    else:
        # The loans net to zero, unless the unproductive as a whole are in debt or a user has
        # moved wealth. The productive are then the other side, and bear the surprise in R.
        capital = productive + unproductive
        lent = unproductive / productive if productive else 0.0
        returns = 1 + lent, -lent * legacy.saver_return, 0.0, legacy.saver_return
    paid = legacy.offered_return if optimistic else 0.0
    capital += legacy.foreign_capital
    return Opening(log_tfp, paid, capital, sum(bubbles), holdings, *returns)


def first_year(equations: PathEquations, problem: Problem, unknowns: Array, p: Parameters) -> Year:
    """Read the current year off `equations`, which has just evaluated `unknowns`."""
    work, prices = equations.work, equations.work.prices
    intensity, _, wage, interest, paid, bubble, pension, transfer, saver_return = prices.item(0)
    returns = work.outlook.item(0, RETURN, 0), work.outlook.item(1, RETURN, 0)
    sales = paid * p.bubble_creation
    terms = Terms(wage, *returns, paid, sales, p.pension_tax, pension, p.bubble_tax, transfer)
    spare_wealth = work.residuals.item(PREMIUM, 0)
    regime = regime_of(unknowns.item(PREMIUM, 0), problem.ceiling.item(0), spare_wealth)
    next_capital = prices.item(1)[0] * work.hours.item(1)
    productive, unproductive = work.decisions.tolist()
    consumption, hours, saving = map(add, productive, unproductive)
    return Year(
        terms, consumption, hours, saving, regime, interest, saver_return, bubble,
        problem.opening.capital, intensity, next_capital, equations.sweeps,
    )  # fmt: skip


def leave(
    year: Year, log_tfp: float, optimistic: bool | None, p: Parameters, chance: float
) -> Legacy:
    """Close a year after which optimism has the given `chance`."""
    efficiency = p.investment_efficiency if year.regime == 1 else None
    offered = year.saver_return / chance
    return Legacy(log_tfp, optimistic, year.saver_return, offered, efficiency, p.foreign_capital)


def steady_year(equations: PathEquations, p: Parameters) -> tuple[Year, Array]:
    """Return a year of the steady state, and the claims and bubbles carried out, (2, 2, S)."""
    problem, path = equations.steady_problem(), equations.steady_unknowns()
    equations.sweep(problem, path)
    year, weights = first_year(equations, problem, path, p), equations.population.saver_weights
    saving = np.reshape(year.saving, (2, -1))
    bubbles = share_out(year.bubble_supply, saving, weights, year.regime, p.holdings == "equal")
    return year, np.array([saving - bubbles, bubbles])


def steady_opening(equations: PathEquations, p: Parameters) -> Opening:
    """Open a year after the steady state, with the bubble paying just what was expected."""
    year, carried = steady_year(equations, p)
    legacy = leave(year, 0.0, None, p, chance=1.0)
    return open_year(legacy, 0.0, True, np.roll(carried, 1, axis=2), equations.population.weights)
