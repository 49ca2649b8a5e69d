"""From the households' holdings to a path's first year, and from its solution back to them."""

import math
from operator import add
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.compiled.sums import sum_by_kind
from olgagents.lifecycle.economics import markets
from olgagents.lifecycle.economics.bubble import paid_return
from olgagents.lifecycle.expectations.departures import no_departures
from olgagents.lifecycle.expectations.extended_path.diagnosis import horizon_warnings
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.extended_path.kernels.layout import (
    InitialConditions,
    PathYear,
)
from olgagents.lifecycle.expectations.extended_path.kernels.residuals import prices_in
from olgagents.lifecycle.expectations.interface import RecordedYear
from olgagents.lifecycle.expectations.steady import steady_year
from olgagents.lifecycle.expectations.unknowns import PREMIUM
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.year import Carryover, Shocks, SolvedYear


class Beliefs(NamedTuple):
    """A solved path, from which the next solution starts."""

    names: tuple[str, ...]
    unknowns: Array  # a row for each name

    def guess_for(self, equations: PathEquations) -> Array:
        """Rows and years that it lacks start from the steady state."""
        if self.names == equations.names and self.unknowns.shape[1] == equations.horizon:
            return self.unknowns
        guess = equations.steady_unknowns()
        for name, row in zip(self.names, self.unknowns, strict=True):
            if name in equations.names:
                guess[equations.names.index(name), : len(row)] = row
        return guess


def initial_conditions(
    carryover: Carryover, shocks: Shocks, holdings: Array, weights: Array
) -> InitialConditions:
    """Sum the households' `holdings`, (2, 2, S): claims and bubbles by this year's age.

    `weights` are the owners', which count the estates of the dead.
    """
    productive, unproductive, *bubbles = sum_by_kind(holdings, weights)
    _, log_tfp, optimistic, paid = shocks
    if (per_claim := carryover.capital_per_claim) is None:
        per_claim = 1.0
        claims = markets.claims_with_loans(carryover.saver_return, productive, unproductive)
    else:
        claims = markets.claims_on_capital(per_claim)
    return InitialConditions(
        log_tfp=log_tfp,
        bubble_return=paid_return(carryover.offered_return, optimistic) if paid is None else paid,
        capital=markets.capital(productive, unproductive, per_claim, carryover.foreign_capital),
        bubble=sum(bubbles),
        holdings=holdings,
        departures=no_departures(weights.shape[1]),
        claims=claims,
    )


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
        claims=markets.Claims(0.0, row["productive_return"], 0.0, row["unproductive_return"]),
    )


def first_year(
    equations: PathEquations, problem: PathProblem, unknowns: Array, p: Parameters,
    population: Population, optimistic: bool | None, chance: float, period: int,
) -> SolvedYear:  # fmt: skip
    """Read the current year off `equations`, which has just evaluated `unknowns`.

    `chance` is that of optimism next year.
    """
    work, initial, now = equations.work, problem.initial, PathYear(*equations.work.path.item(0))
    shares, tfp = (population.creators, population.retirees), math.exp(initial.log_tfp)
    prices = prices_in(p, now, initial.claims, *shares, tfp, optimistic)
    spare_wealth = work.residuals.item(PREMIUM, 0)
    regime = markets.regime_of(unknowns.item(PREMIUM, 0), problem.ceiling.item(0), spare_wealth)
    consumption, hours, saving = map(add, *work.decisions.tolist())
    return SolvedYear(
        prices=prices,
        population=population,
        consumption=consumption,
        hours=hours,
        saving=saving,
        regime=regime,
        bubble_supply=now.bubble,
        capital=initial.capital,
        capital_per_labour=now.capital_per_labour,
        next_capital=work.path["capital_per_labour"].item(1) * work.labour.item(1),
        carryover=Carryover.after(p, prices, initial.log_tfp, regime, chance),
        evaluations=equations.evaluations,
        beliefs=Beliefs(equations.names, unknowns),
        warnings=horizon_warnings(equations, unknowns, period),
    )


def after_steady_state(p: Parameters) -> InitialConditions:
    """Start a year after the steady state, with the bubble paying just what was expected."""
    year, carried = steady_year(p)
    calm, holdings = Shocks(0.0, 0.0, True, year.prices.saver_return), np.roll(carried, 1, axis=2)
    return initial_conditions(year.carryover, calm, holdings, year.population.owner_weights)
