"""National accounts: sums over the households, checked against the solver's year."""

import math
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array, kernel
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


@kernel
def _sums(
    accounts: Array, living: Array, owners: Array, savers: Array, earnings: Array
) -> tuple[Array, float, int]:
    """Return each account's total by kind, labour, and how many consume less than nothing."""
    sums, labour, negative = np.zeros((6, 2)), 0.0, 0
    for kind in range(2):
        for age in range(len(earnings)):
            weights = living[kind, age], owners[kind, age], savers[kind, age]
            for row in range(6):
                sums[row, kind] += weights[row // 2] * accounts[row, kind, age]
            labour += living[kind, age] * earnings[age] * accounts[1, kind, age]
            negative += accounts[0, kind, age] < 0
    return sums, labour, negative


def add_up(start: YearStart, year: SolvedYear, accounts: Array, p: Parameters) -> Aggregates:
    """Sum the households' `accounts`, (accounts, 2, S), and set the sums against the solver's."""
    population, prices, foreign = year.population, year.prices, start.carryover.foreign_capital
    weights = population.weights, population.owner_weights, population.saver_weights
    sums, labour, negative = _sums(accounts, *weights, population.earnings)
    consumption, hours, claims_in, bubbles_in, (productive, unproductive), bubbles = sums.tolist()
    consumption, bubble = sum(consumption), sum(bubbles)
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
        hours=sum(hours),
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
    earned = prices.wage * labour + prices.bubble_sales * population.creators
    earned += prices.productive_return * claims_in[0] + prices.unproductive_return * claims_in[1]
    earned += prices.bubble_return * sum(bubbles_in)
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
        negative_consumers=negative,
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
