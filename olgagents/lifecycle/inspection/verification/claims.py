"""The capital behind the claims that are carried into a year, from frames and parameters alone."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.inspection.verification.frames import Frames

Lookup = Callable[[str], Array]


def ratio(part: Array, whole: Array) -> Array:
    return np.where((part == 0) | (whole == 0), 0, part / whole)


def marginal_product(parameter: Lookup, aggregate: Lookup) -> Array:
    return parameter("capital_share") * aggregate("output") / aggregate("capital_services")


def unit_return(parameter: Lookup, aggregate: Lookup, productivity: Array | float = 1.0) -> Array:
    """Return what a unit of capital pays after tax, in a run's years or along a plan."""
    net = productivity * marginal_product(parameter, aggregate) - parameter("depreciation")
    return 1 + (1 - parameter("capital_tax")) * net


def unit_tax(run: Frames, productivity: Array | float = 1.0) -> Array:
    earned = productivity * marginal_product(run.parameter, run.aggregate)
    return run.parameter("capital_tax") * (earned - run.parameter("depreciation"))


def capital_tax_revenue(parameter: Lookup, aggregate: Lookup) -> Array:
    income = parameter("capital_share") * aggregate("output")
    return parameter("capital_tax") * (income - parameter("depreciation") * aggregate("capital"))


class Opening(NamedTuple):
    """Totals by the year that they enter."""

    productive: Array  # A^P
    unproductive: Array  # A^U
    loans: Array  # X
    lent: Array  # D + X − F
    invested: Array  # whether the unproductive made capital of their other claims

    @classmethod
    def of_panel(cls, run: Frames) -> "Opening":
        claims, kinds = run.panel("capital_in"), (run.productive, ~run.productive)
        productive, unproductive = (run.owned(claims * own) for own in kinds)
        return cls._with(run, productive, unproductive, run.owned(run.loans("loan_in")))

    @classmethod
    def of_aggregates(cls, run: Frames) -> "Opening":
        """With any gifts. The first year's claims are not known."""
        claims, _, loans = run.given()
        productive = run.last("productive_capital") + run.owned(claims * run.productive)
        unproductive = run.last("unproductive_capital") + run.owned(claims * ~run.productive)
        return cls._with(run, productive, unproductive, run.last("credit") + run.owned(loans))

    @classmethod
    def _with(cls, run: Frames, productive: Array, unproductive: Array, loans: Array) -> "Opening":
        lent = run.last("debt") + loans - run.last("foreign_loans")
        invested = run.last("regime") == 1
        if run.chooses_portfolios:  # in any regime, unless it is only the rounding of their loans
            invested = np.abs(unproductive - lent) > 1e-10 * np.abs(productive)
        return cls(productive, unproductive, loans, lent, invested)

    @property
    def capital(self) -> tuple[Array, Array]:
        """K^P and K^U."""
        spare = self.unproductive - self.lent
        return self.productive + spare * ~self.invested, spare * self.invested

    def per_claim(self, call: Array) -> tuple[Array, Array, Array, Array]:
        """Return K^P/A^P, Δ/A^P, K^U/A^U and Δ/A^U."""
        own = 1 + ratio(self.capital[0] - self.productive, self.productive)
        theirs = self.invested * (1 - ratio(self.lent, self.unproductive))
        return own, ratio(call, self.productive), theirs, ratio(call, self.unproductive)


def efficiencies(run: Frames) -> tuple[Array, Array]:
    """Return the capital in a unit of the K^U that was carried in, and in a unit of Δ.

    Both are σ, but that rational households' claims all pay the loan rate. That matters only if a
    gift has left them capital at a premium.
    """
    sigma = run.parameter("investment_efficiency", lag=1)
    if not run.chooses_portfolios:
        return sigma, sigma
    lower = unit_return(run.parameter, run.aggregate, run.parameter("capital_productivity"))
    return run.aggregate("loan_rate") / lower, sigma


def returns_due(run: Frames, opening: Opening) -> tuple[Array, Array]:
    """Return R^P and R^U."""
    interest, rate = run.aggregate("interest_rate"), run.aggregate("loan_rate")
    own, taken, theirs, given = opening.per_claim(run.aggregate("margin_call"))
    used, (made, sigma) = run.parameter("capital_productivity"), efficiencies(run)
    full, lower = (unit_return(run.parameter, run.aggregate, x) for x in (1.0, used))
    lower = interest + lower - full
    productive = rate + (interest - rate) * own + (sigma * interest - rate) * taken
    return productive, rate + (made * lower - rate) * theirs - (sigma * lower - rate) * given


def tax_per_claim(run: Frames) -> Array:
    """Return the capital tax on a claim of each kind."""
    own, taken, theirs, given = Opening.of_panel(run).per_claim(run.aggregate("margin_call"))
    (made, sigma), lower = efficiencies(run), unit_tax(run, run.parameter("capital_productivity"))
    productive = (own + sigma * taken) * unit_tax(run)
    return np.where(run.productive, productive, (made * theirs - sigma * given) * lower)
