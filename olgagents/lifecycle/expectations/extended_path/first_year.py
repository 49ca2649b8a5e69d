"""From the households' holdings to a path's first year, and from its solution back to them."""

import math
from operator import add

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.expectations.departures import no_departures
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.extended_path.kernels.layout import PREMIUM, InitialConditions
from olgagents.lifecycle.expectations.interface import RecordedYear
from olgagents.lifecycle.expectations.steady import regime_of
from olgagents.lifecycle.kernels.layout import RETURN
from olgagents.lifecycle.kernels.trade import share_out, sum_by_kind
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.year import Carryover, Shocks, SolvedYear


def initial_conditions(
    carryover: Carryover, shocks: Shocks, holdings: Array, weights: Array
) -> InitialConditions:
    """Sum the households' `holdings`, (2, 2, S): claims and bubbles by this year's age.

    `weights` are the owners', which count the estates of the dead.
    """
    productive, unproductive, *bubbles = sum_by_kind(holdings, 0, weights)
    if carryover.capital_per_claim is not None:
        capital = productive + carryover.capital_per_claim * unproductive
        returns = 1.0, 0.0, carryover.capital_per_claim, 0.0
    else:
        # The loans net to zero, unless the unproductive as a whole are in debt or a user has
        # moved wealth. The productive are then the other side, and bear the surprise in R.
        capital = productive + unproductive
        lent = unproductive / productive if productive else 0.0
        returns = 1 + lent, -lent * carryover.saver_return, 0.0, carryover.saver_return
    _, log_tfp, optimistic, paid = shocks
    if paid is None:
        paid = carryover.offered_return if optimistic else 0.0
    capital += carryover.foreign_capital
    departures = no_departures(weights.shape[1])
    return InitialConditions(log_tfp, paid, capital, sum(bubbles), holdings, departures, *returns)


def recorded_conditions(recorded: RecordedYear, population: Population) -> InitialConditions:
    """Return the start of a finished year, whose claims have paid what they paid."""
    row, holdings = recorded.row, recorded.holdings
    return InitialConditions(
        log_tfp=math.log(row["tfp"]),
        bubble_return=row["bubble_return"],
        capital=row["capital"],
        bubble=float((population.owner_weights * holdings[1]).sum()),
        holdings=holdings,
        departures=recorded.departures,
        productive_slope=0.0,
        productive_intercept=row["productive_return"],
        unproductive_slope=0.0,
        unproductive_intercept=row["unproductive_return"],
    )


def first_year(
    equations: PathEquations,
    problem: PathProblem,
    unknowns: Array,
    p: Parameters,
    population: Population,
    optimistic: bool | None,
    chance: float,
    warnings: tuple[tuple[str, str], ...] = (),
) -> SolvedYear:
    """Read the current year off `equations`, which has just evaluated `unknowns`.

    `chance` is that of optimism next year.
    """
    work, log_tfp = equations.work, problem.initial.log_tfp
    intensity, _, wage, interest, paid, bubble, pension, transfer, expected = work.prices.item(0)
    returns = work.terms.item(0, RETURN, 0), work.terms.item(1, RETURN, 0)
    prices = Prices(
        wage, *returns, paid, paid * p.bubble_creation, p.pension_tax, pension, p.bubble_tax,
        transfer, interest, expected, math.exp(log_tfp), optimistic,
    )  # fmt: skip
    spare_wealth = work.residuals.item(PREMIUM, 0)
    regime = regime_of(unknowns.item(PREMIUM, 0), problem.ceiling.item(0), spare_wealth)
    capital_per_claim = p.investment_efficiency if regime == 1 else None
    left = Carryover(
        log_tfp, optimistic, expected, expected / chance, capital_per_claim, p.foreign_capital
    )
    next_capital = work.prices.item(1)[0] * work.labour.item(1)
    productive, unproductive = work.decisions.tolist()
    consumption, hours, saving = map(add, productive, unproductive)
    return SolvedYear(
        prices, population, consumption, hours, saving, regime, bubble, problem.initial.capital,
        intensity, next_capital, equations.evaluations, left, unknowns, warnings,
    )  # fmt: skip


def steady_year(equations: PathEquations, chance: float) -> tuple[SolvedYear, Array]:
    """Return a year of the steady state, and the claims and bubbles carried out, (2, 2, S)."""
    p, problem, path = equations.parameters, equations.steady_problem(), equations.steady_unknowns()
    equations.evaluate(problem, path)
    year = first_year(equations, problem, path, p, equations.population, None, chance)
    saving, weights = np.reshape(year.saving, (2, -1)), equations.population.saver_weights
    bubbles = share_out(year.bubble_supply, saving, weights, year.regime, p.holdings == "equal")
    return year, np.array([saving - bubbles, bubbles])


def after_steady_state(equations: PathEquations) -> InitialConditions:
    """Start a year after the steady state, with the bubble paying just what was expected."""
    year, carried = steady_year(equations, chance=1.0)
    holdings = np.roll(carried, 1, axis=2)
    calm = Shocks(0.0, 0.0, True)
    return initial_conditions(year.carryover, calm, holdings, year.population.owner_weights)
