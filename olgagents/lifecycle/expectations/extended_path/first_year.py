"""From the households' holdings to a path's first year, and from its solution back to them."""

import math
from operator import add
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.compiled.sums import sum_by_kind
from olgagents.lifecycle.economics import government, markets
from olgagents.lifecycle.economics.bubble import paid_return
from olgagents.lifecycle.expectations.departures import no_departures
from olgagents.lifecycle.expectations.extended_path.diagnosis import horizon_warnings
from olgagents.lifecycle.expectations.extended_path.equations import (
    PathEquations,
    PathProblem,
    no_payments,
)
from olgagents.lifecycle.expectations.extended_path.fiscal_checks import check_claims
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
from olgagents.lifecycle.year import Carryover, Shocks, SolvedYear, YearStart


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
    start: YearStart, p: Parameters, population: Population
) -> InitialConditions:
    """Sum the households' holdings, with the estates of the dead."""
    holdings, left, payments = start.holdings, start.carryover, start.payments
    productive, unproductive, *bubbles = sum_by_kind(holdings, population.owner_weights)
    _, log_tfp, optimistic, paid = start.shocks
    paid = paid_return(left.offered_return, optimistic) if paid is None else paid
    spare, per_claim = unproductive - left.debt, left.capital_per_claim
    if left.debt:
        check_claims(productive, unproductive, left, start.period)
    if per_claim is None:
        per_claim, claims = 1.0, markets.claims_with_loans(left.saver_return, productive, spare)
    else:
        claims = markets.claims_with_debt(per_claim, left.saver_return, unproductive, left.debt)
    ages, bubble = population.ages, sum(bubbles)
    bailout = government.bailout(p, left.saver_return, paid)
    return InitialConditions(
        log_tfp=log_tfp,
        bubble_return=paid,
        bubble=bubble,
        capital=markets.capital(productive, spare, per_claim, left.foreign_capital),
        holdings=holdings,
        departures=no_departures(ages),
        claims=claims,
        debt=left.debt,
        expected_return=left.saver_return,
        bailout=bailout,
        payments=no_payments(ages) if payments is None else payments,
        extraordinary_payments=_extraordinary(bailout, bubble, payments, population),
    )


def _extraordinary(
    bailout: float, bubble: float, payments: Array | None, people: Population
) -> float:
    return bailout * bubble + (
        0.0 if payments is None else float((people.weights * payments).sum())
    )


def recorded_conditions(
    recorded: RecordedYear, p: Parameters, population: Population
) -> InitialConditions:
    """Return the start of a finished year, whose claims have paid what they paid."""
    row, holdings, expected = recorded.row, recorded.holdings, recorded.before["saver_return"]
    bubble = float((population.owner_weights * holdings[1]).sum())
    bailout, payments = government.bailout(p, expected, row["bubble_return"]), recorded.payments
    return InitialConditions(
        log_tfp=math.log(row["tfp"]),
        bubble_return=row["bubble_return"],
        capital=row["capital"],
        bubble=bubble,
        holdings=holdings,
        departures=recorded.departures,
        claims=markets.Claims(0.0, row["productive_return"], 0.0, row["unproductive_return"]),
        debt=recorded.before["debt"],
        expected_return=expected,
        bailout=bailout,
        payments=no_payments(population.ages) if payments is None else payments,
        extraordinary_payments=_extraordinary(bailout, bubble, payments, population),
    )


def first_year(
    equations: PathEquations, problem: PathProblem, unknowns: Array, p: Parameters,
    population: Population, optimistic: bool | None, chance: float, period: int,
) -> SolvedYear:  # fmt: skip
    """Read the current year off `equations`, which has just evaluated `unknowns`.

    `chance` is that of optimism next year.
    """
    work, initial, now = equations.work, problem.initial, PathYear(*equations.work.path.item(0))
    known = math.exp(initial.log_tfp), optimistic, initial.expected_return, initial.bailout
    prices = prices_in(p, now, initial.claims, population.retirees, *known)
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
        carryover=Carryover.after(p, prices, initial.log_tfp, regime, chance, now.debt),
        evaluations=equations.evaluations,
        beliefs=Beliefs(equations.names, unknowns),
        warnings=horizon_warnings(equations, unknowns, period),
    )


def after_steady_state(p: Parameters, shocks: Shocks | None = None) -> InitialConditions:
    """Start a year after the steady state. Without `shocks` the bubble pays what was expected."""
    year, carried = steady_year(p)
    shocks = shocks or Shocks(0.0, 0.0, True, year.prices.saver_return)
    start = YearStart(0, shocks, np.roll(carried, 1, axis=2), year.carryover)
    return initial_conditions(start, p, year.population)
