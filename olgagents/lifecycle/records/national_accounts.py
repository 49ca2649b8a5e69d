"""National accounts: sums over the households, checked against the solver's year."""

import math
from operator import itemgetter
from typing import NamedTuple

from olgagents.core.compiled import Array
from olgagents.core.errors import MarketClearingError
from olgagents.lifecycle.agents.government import PublicAccounts
from olgagents.lifecycle.agents.totals import Totals
from olgagents.lifecycle.economics import firms, markets
from olgagents.lifecycle.economics.accounts import aggregates
from olgagents.lifecycle.economics.bubble import crash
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
    debt: float
    primary_deficit: float
    tax_revenue: float
    government_purchases: float
    extraordinary_payments: float
    public_spending: float
    public_transfers: float
    labour_tax: float
    consumption_tax: float
    crash: float
    credit: float
    foreign_loans: float
    margin_call: float
    capital_services: float
    expected_bubble_return: float
    loan_rate: float


_in_order = itemgetter(*Aggregates._fields)  # so many keywords would take twice as long
_uses = itemgetter(
    "consumption", "investment", "friction_loss", "net_exports", "government_purchases"
)
_FIRST_RESIDUAL = Aggregates._fields.index("goods_residual")


def typed_columns(table: Array) -> dict[str, Array]:
    """Name the first rows of a `table`, (columns, years), as `Aggregates`, each in its type."""
    kinds = Aggregates.__annotations__.items()
    return {n: row.astype(kind, copy=False) for (n, kind), row in zip(kinds, table, strict=False)}


def add_up(
    start: YearStart, year: SolvedYear, totals: Totals, public: PublicAccounts, p: Parameters
) -> Aggregates:
    """Set the households' `totals` and the `public` accounts against the solver's year."""
    population, prices, left = year.population, year.prices, start.carryover
    (productive, unproductive), labour = totals.claims, totals.labour
    bubble, credit = sum(totals.bubbles), sum(totals.loans)
    spare = unproductive - markets.lent(public.debt, credit, markets.foreign_loans(p, credit))
    per_claim = year.carryover.capital_per_claim or 1.0
    next_capital = markets.capital(productive, spare, per_claim, p.foreign_capital)
    intensity = math.log(year.capital_services / labour) if labour > 0 else math.nan
    table = aggregates(
        p,
        prices,
        growth=population.economy_growth,
        output_per_labour=math.exp(firms.log_output_per_labour(p, start.shocks.log_tfp, intensity)),
        consumption=sum(totals.consumption),
        hours=sum(totals.hours),
        labour=labour,
        capital=year.capital,
        capital_services=year.capital_services,
        from_abroad=(left.foreign_capital, left.foreign_loans),
        next_capital=next_capital,
        unproductive_claims=spare,
        capital_per_claim=per_claim,
        bubble=bubble,
        credit=credit,
        regime=year.regime,
        budget=public.lines,
        debt=public.debt,
    )
    output, demanded = table["output"], year.capital_services / year.capital_per_labour
    table.update(
        period=start.period,
        tfp=prices.tfp,
        optimistic=start.shocks.optimistic,
        tfp_innovation=start.shocks.tfp_innovation,
        productive_return=prices.productive_return,
        unproductive_return=prices.unproductive_return,
        productive_capital=productive,
        unproductive_capital=unproductive,
        foreign_capital=left.foreign_capital,
        negative_consumers=totals.negative_consumers,
        sweeps=year.evaluations,
        goods_residual=(output - sum(_uses(table))) / output,
        capital_residual=(next_capital - year.next_capital) / output,
        labour_residual=(labour - demanded) * prices.wage / output,
        bubble_residual=(year.bubble_supply - bubble) / output,
        government_residual=_unfunded(year, totals, public, table["primary_deficit"]) / output,
        crash_premium=year.crash_premium,
        population_growth=population.growth - 1,
        retirees_per_worker=population.retirees / population.workers,
        crash=crash(prices.expected_return, prices.bubble_return, sum(totals.bubbles_in)),
        margin_call=year.margin_call,
        expected_bubble_return=year.carryover.expected_return,
        loan_rate=prices.loan_rate,
    )
    return Aggregates._make(_in_order(table))


def _unfunded(year: SolvedYear, totals: Totals, public: PublicAccounts, deficit: float) -> float:
    """Return the government's outlays beyond its taxes and borrowing, by the worse of two counts.

    What households got from it, net, is what they spent beyond their earnings, from which the
    capital tax is already taken.
    """
    prices, population, (productive, unproductive) = year.prices, year.population, totals.claims_in
    earned = prices.wage * totals.labour + prices.bubble_sales * population.creators
    earned += prices.productive_return * productive + prices.unproductive_return * unproductive
    earned += prices.bubble_return * sum(totals.bubbles_in)
    earned += prices.loan_repayment(1.0, sum(totals.loans_in))
    saved = sum(totals.claims) + sum(totals.bubbles) - sum(totals.loans)
    received = sum(totals.consumption) + population.economy_growth * saved - earned
    by_households = received + public.lines.purchases - public.lines.capital_tax
    borrowed = public.debt_sold - public.debt_repaid
    return float(max(by_households - borrowed, deficit - borrowed, key=abs))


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
