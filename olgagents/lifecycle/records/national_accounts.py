"""National accounts: sums over the households, checked against the solver's year."""

import math
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.compiled.sums import sum_by_kind
from olgagents.core.errors import MarketClearingError
from olgagents.lifecycle.economics import firms, markets
from olgagents.lifecycle.economics.accounts import aggregates
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.year import SolvedYear, YearStart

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
    crash_premium: float
    labour: float
    population_growth: float
    retirees_per_worker: float


_FIRST_RESIDUAL = Aggregates._fields.index("goods_residual")


def add_up(start: YearStart, year: SolvedYear, accounts: Array, p: Parameters) -> Aggregates:
    """Sum the households' `accounts`, (accounts, 2, S), and set the sums against the solver's."""
    population, prices, foreign = year.population, year.prices, start.carryover.foreign_capital
    flows = sum_by_kind(accounts, 0, population.weights)
    labour = sum(sum_by_kind(accounts, 0, population.labour_weights)[2:])
    productive, unproductive, *bubbles = sum_by_kind(accounts, 4, population.saver_weights)
    consumption, bubble = flows[0] + flows[1], sum(bubbles)
    per_claim = year.carryover.capital_per_claim or 1.0
    next_capital = markets.capital(productive, unproductive, per_claim, p.foreign_capital)
    growth = population.growth * population.technology_growth
    intensity = math.log(year.capital / labour) if labour > 0 else math.nan
    table = aggregates(
        p,
        prices,
        growth=growth,
        output_per_labour=math.exp(firms.log_output_per_labour(p, start.shocks.log_tfp, intensity)),
        consumption=consumption,
        hours=flows[2] + flows[3],
        labour=labour,
        capital=year.capital,
        foreign_capital=foreign,
        next_capital=next_capital,
        unproductive_claims=unproductive,
        capital_per_claim=per_claim,
        bubble=bubble,
        regime=year.regime,
    )
    spending = consumption + table["investment"] + table["friction_loss"] + table["net_exports"]
    # What households got from the government, net, is what they spent beyond their earnings.
    owned = sum_by_kind(accounts, 2, population.owner_weights)
    earned = prices.wage * labour + prices.bubble_sales * population.creators
    earned += prices.productive_return * owned[0] + prices.unproductive_return * owned[1]
    earned += prices.bubble_return * (owned[2] + owned[3])
    deficit = consumption + growth * (productive + unproductive + bubble) - earned
    output = table["output"]
    return Aggregates(
        **table,
        period=start.period,
        tfp=prices.tfp,
        optimistic=start.shocks.optimistic,
        tfp_innovation=start.shocks.tfp_innovation,
        productive_return=prices.productive_return,
        unproductive_return=prices.unproductive_return,
        productive_capital=productive,
        unproductive_capital=unproductive,
        foreign_capital=foreign,
        negative_consumers=int(np.count_nonzero(accounts[0] < 0)),
        sweeps=year.evaluations,
        goods_residual=(output - spending) / output,
        capital_residual=(next_capital - year.next_capital) / output,
        labour_residual=(labour - year.capital / year.capital_per_labour) * prices.wage / output,
        bubble_residual=(year.bubble_supply - bubble) / output,
        government_residual=deficit / output,
        crash_premium=year.crash_premium,
        population_growth=population.growth - 1,
        retirees_per_worker=population.retirees / population.workers,
    )


def check_markets(row: Aggregates) -> None:
    for market, residual in zip(MARKETS, row[_FIRST_RESIDUAL:], strict=False):
        if not abs(residual) <= MARKET_TOLERANCE:
            what = "government's budget" if market == "government" else f"{market} market"
            raise MarketClearingError(
                f"The {what} does not clear in period {row.period}: the households' sums are off "
                f"by {residual:.3g} of output, against a tolerance of {MARKET_TOLERANCE:g}. If you "
                "changed how households act, their budgets no longer match the solver's.",
                period=row.period,
            )
