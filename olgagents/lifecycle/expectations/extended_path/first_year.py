"""From the households' holdings to a path's first year, and from its solution back to them."""

import math
from operator import add
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.compiled.sums import sum_by_kind
from olgagents.lifecycle.economics import firms, government, margin, markets
from olgagents.lifecycle.economics.bubble import credit, paid_return
from olgagents.lifecycle.expectations.departures import no_departures
from olgagents.lifecycle.expectations.extended_path.diagnosis import check_claims
from olgagents.lifecycle.expectations.extended_path.equations import (
    PathEquations,
    PathProblem,
    no_payments,
)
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
from olgagents.lifecycle.year import Carryover, NextYear, Shocks, SolvedYear, YearStart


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
    (productive, others), bubbles, loans = sum_by_kind(holdings, population.owner_weights).tolist()
    _, log_tfp, optimistic, paid = start.shocks
    if paid is None:
        paid = paid_return(left.offered_return, optimistic, left.pessimistic_return)
    capital, services, call, claims = _capital(start, p, productive, others, sum(loans), paid)
    ages, bubble = population.ages, sum(bubbles)
    bailout = government.bailout(p, left.saver_return, paid)
    return InitialConditions(
        log_tfp=log_tfp,
        bubble_return=paid,
        bubble=bubble,
        capital=capital,
        capital_services=services,
        margin_call=call,
        holdings=holdings,
        departures=no_departures(ages),
        claims=claims,
        debt=left.debt,
        expected_return=left.saver_return,
        bailout=bailout,
        payments=no_payments(ages) if payments is None else payments,
        extraordinary_payments=_extraordinary(bailout, bubble, payments, population),
    )


def _capital(
    start: YearStart, p: Parameters, productive: float, unproductive: float, loans: float,
    paid: float,
) -> tuple[float, float, float, markets.Claims]:  # fmt: skip
    """Return k, k̃, the margin call and what claims pay, from the two kinds' total claims."""
    left, used = start.carryover, p.capital_productivity
    lent, agreed = markets.lent(left.debt, loans, left.foreign_loans), left.saver_return
    spare, per_claim, call = unproductive - lent, left.capital_per_claim, 0.0
    if loans and (per_call := left.capital_per_call):
        theirs = 0.0 if per_claim is None else spare
        own = (productive + spare - theirs) / per_call
        call = margin.margin_call(paid / agreed, loans, own, theirs, unproductive - theirs)
    if lent or call:
        check_claims(productive, unproductive, lent, per_claim is not None, call, start.period)
    if per_claim is None:
        per_claim, invested = 1.0, 0.0
        claims = markets.claims_without_capital(agreed, productive, spare)
    else:
        invested, unused = per_claim * spare, per_claim * (1 - used)
        claims = markets.claims_with_lending(per_claim * used, unused, agreed, unproductive, lent)
    capital = markets.capital(productive, spare, per_claim, left.foreign_capital)
    if call:
        claims = margin.claims_after_call(
            p, claims, call, per_call, agreed, productive, unproductive
        )
    services = markets.capital_services(p, capital, invested - left.capital_per_call * call)
    return capital, services, call, claims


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
        capital_services=row["capital_services"],
        margin_call=row["margin_call"],
        bubble=bubble,
        holdings=holdings,
        departures=recorded.departures,
        claims=markets.Claims(0.0, row["productive_return"], 0.0, row["unproductive_return"], 0.0),
        debt=recorded.before["debt"],
        expected_return=expected,
        bailout=bailout,
        payments=no_payments(population.ages) if payments is None else payments,
        extraordinary_payments=_extraordinary(bailout, bubble, payments, population),
    )


def first_year(
    equations: PathEquations, problem: PathProblem, unknowns: Array, p: Parameters,
    population: Population, optimistic: bool | None, following: NextYear,
) -> SolvedYear:  # fmt: skip
    """Read the current year off `equations`, which has just evaluated `unknowns`."""
    work, initial, now = equations.work, problem.initial, PathYear(*equations.work.path.item(0))
    known = math.exp(initial.log_tfp), optimistic, initial.expected_return, initial.bailout
    prices = prices_in(p, now, initial.claims, population.retirees, *known)
    spare_wealth = work.residuals.item(PREMIUM, 0)
    regime = markets.regime_of(unknowns.item(PREMIUM, 0), problem.ceiling.item(0), spare_wealth)
    consumption, hours, saving = map(add, *work.decisions.tolist())
    intensity, output = work.path.item(1)[:2]
    spare_wealth *= now.output_per_labour * work.steady_labour  # the residual is a share of that
    left = Carryover.after(
        p,
        prices,
        following,
        log_tfp=initial.log_tfp,
        regime=regime,
        supply=now.bubble,
        debt=now.debt,
        next_interest=firms.interest_rate(following.parameters, output, intensity),
    )
    return SolvedYear(
        prices=prices,
        population=population,
        consumption=consumption,
        hours=hours,
        saving=saving,
        regime=regime,
        bubble_supply=now.bubble,
        capital=initial.capital,
        capital_services=initial.capital_services,
        capital_per_labour=now.capital_per_labour,
        next_capital=intensity * work.labour.item(1) + now.unused_per_claim * spare_wealth,
        carryover=left,
        evaluations=equations.evaluations,
        beliefs=Beliefs(equations.names, unknowns),
        credit=credit(p, now.bubble),
        margin_call=initial.margin_call,
    )


def after_steady_state(p: Parameters, shocks: Shocks) -> InitialConditions:
    """Start the year after the steady state."""
    year, carried = steady_year(p)
    start = YearStart(0, shocks, np.roll(carried, 1, axis=2), year.carryover)
    return initial_conditions(start, p, year.population)
