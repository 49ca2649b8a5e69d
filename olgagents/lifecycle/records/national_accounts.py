"""National accounts: sums over the households, checked against the solver's year."""

import math
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import MarketClearingError
from olgagents.lifecycle.expectations.extended_path.first_year import Year
from olgagents.lifecycle.kernels.trade import sum_by_kind
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population

MARKET_TOLERANCE = 1e-10  # as a share of output
MARKETS = ("goods", "capital", "labour", "bubble", "government")


class Aggregates(NamedTuple):
    """One row of `Run.aggregates`. docs/formats.md describes the columns."""

    period: int
    tfp: float
    optimistic: bool
    output: float
    consumption: float
    investment: float
    friction_loss: float
    net_exports: float
    hours: float
    capital: float
    bubble: float
    wage: float
    interest_rate: float
    bubble_return: float
    regime: int
    tfp_innovation: float
    saver_return: float
    productive_return: float
    unproductive_return: float
    productive_capital: float
    unproductive_capital: float
    foreign_capital: float
    negative_consumers: int
    sweeps: int
    goods_residual: float
    capital_residual: float
    labour_residual: float
    bubble_residual: float
    government_residual: float


class Shocks(NamedTuple):
    tfp_innovation: float
    log_tfp: float
    optimistic: bool


def add_up(
    period: int,
    shocks: Shocks,
    year: Year,
    books: Array,
    foreign_capital: float,
    p: Parameters,
    population: Population,
) -> Aggregates:
    """Sum the households' `books`, (accounts, 2, S), and set the sums against the solver's."""
    consumption, hours = map(sum, sum_by_kind(books[:2], population.weights).tolist())
    claims, bubbles = sum_by_kind(books[-2:], population.saver_weights).tolist()
    (productive, unproductive), bubble = claims, sum(bubbles)
    wasted = (1 - p.investment_efficiency) * unproductive if year.regime == 1 else 0.0
    next_capital = productive + unproductive - wasted + p.foreign_capital

    terms, growth, tfp, capital = year.terms, p.growth, math.exp(shocks.log_tfp), year.capital
    output = tfp * capital**p.capital_share * max(hours, 0.0) ** (1 - p.capital_share)
    investment = growth * next_capital - (1 - p.depreciation) * capital
    net_exports = year.interest_rate * foreign_capital - growth * p.foreign_capital
    spending = consumption + investment + growth * wasted + net_exports
    benefits = terms.pension * (1 - population.workers) + terms.transfer
    taxes = terms.pension_tax * terms.wage * hours
    taxes += terms.bubble_tax * terms.bubble_sales * population.creators
    scale = 1 / output if output else math.nan
    return Aggregates(
        period=period,
        tfp=tfp,
        optimistic=shocks.optimistic,
        output=output,
        consumption=consumption,
        investment=investment,
        friction_loss=growth * wasted,
        net_exports=net_exports,
        hours=hours,
        capital=capital,
        bubble=bubble,
        wage=terms.wage,
        interest_rate=year.interest_rate,
        bubble_return=terms.bubble_return,
        regime=year.regime,
        tfp_innovation=shocks.tfp_innovation,
        saver_return=year.saver_return,
        productive_return=terms.productive_return,
        unproductive_return=terms.unproductive_return,
        productive_capital=productive,
        unproductive_capital=unproductive,
        foreign_capital=foreign_capital,
        negative_consumers=int(np.count_nonzero(books[0] < 0)) if p.holdings == "equal" else 0,
        sweeps=year.sweeps,
        goods_residual=(output - spending) * scale,
        capital_residual=(next_capital - year.next_capital) * scale,
        labour_residual=(hours - capital / year.capital_per_hour) * terms.wage * scale,
        bubble_residual=(year.bubble_supply - bubble) * scale,
        government_residual=(benefits - taxes) * scale,
    )


def check_markets(row: Aggregates) -> None:
    for market, residual in zip(MARKETS, row[-len(MARKETS) :], strict=True):
        if not abs(residual) <= MARKET_TOLERANCE:
            what = "government's budget" if market == "government" else f"{market} market"
            raise MarketClearingError(
                f"The {what} does not clear in period {row.period}: the households' sums are off "
                f"by {residual:.3g} of output, against a tolerance of {MARKET_TOLERANCE:g}. If you "
                "changed how households act, their budgets no longer match the solver's.",
                period=row.period,
            )
