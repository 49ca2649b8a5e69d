"""The national accounts, for a run's years, for expected ones and for the steady state."""

from typing import Any

from olgagents.core.compiled import Number
from olgagents.lifecycle.economics import markets
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.economics.government import Budget, primary_deficit, revenue

FISCAL_COLUMNS = (
    "debt",
    "primary_deficit",
    "tax_revenue",
    "government_purchases",
    "extraordinary_payments",
    "public_spending",
    "public_transfers",
    "labour_tax",
    "consumption_tax",
)


def aggregates(
    p: Any,
    prices: Prices,
    *,
    growth: Number,
    output_per_labour: Number,
    consumption: Number,
    hours: Number,
    labour: Number,
    capital: Number,
    next_capital: Number,
    unproductive_claims: Number,
    capital_per_claim: Number,
    bubble: Number,
    regime: Number,
    budget: Budget,
    debt: Number,
    capital_services: Number,
    credit: Number,
    from_abroad: tuple[Number, Number] | None,
) -> dict[str, Number]:
    """Return columns of `Run.aggregates`. `capital` was carried in.

    `unproductive_claims` are net of what is lent. By Walras' law, output is consumption +
    investment + government_purchases + friction_loss + net_exports. That is never imposed: it holds
    only if every budget is right. `from_abroad` is the foreign capital and loans that were carried
    in. Without it, as in forecasts, there is no column of net exports.
    """
    abroad, output = {}, output_per_labour * labour
    foreign_loans = markets.foreign_loans(p, credit)
    if from_abroad is not None:
        paid = prices.interest_rate * from_abroad[0] + prices.loan_rate * from_abroad[1]
        abroad["net_exports"] = paid - growth * (p.foreign_capital + foreign_loans)
    return {
        "output": output,
        "consumption": consumption,
        "investment": growth * next_capital - (1 - p.depreciation) * capital,
        "friction_loss": growth * (1 - capital_per_claim) * unproductive_claims + 0.0,
        **abroad,
        "hours": hours,
        "capital": capital,
        "bubble": bubble,
        "wage": prices.wage,
        "interest_rate": prices.interest_rate,
        "bubble_return": prices.bubble_return,
        "saver_return": prices.saver_return,
        "regime": regime,
        "labour": labour,
        "debt": debt,
        "primary_deficit": primary_deficit(budget),
        "tax_revenue": revenue(budget),
        "government_purchases": budget.purchases,
        "extraordinary_payments": budget.extraordinary_payments,
        "public_spending": budget.purchases / output,
        "public_transfers": budget.transfers / output,
        "labour_tax": prices.labour_tax,
        "consumption_tax": prices.consumption_tax,
        "capital_services": capital_services,
        "credit": credit,
        "foreign_loans": foreign_loans,
    }
