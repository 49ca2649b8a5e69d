"""The national accounts, for a run's years, for expected ones and for the steady state."""

from typing import Any

from olgagents.core.compiled import Number
from olgagents.lifecycle.economics.budget import Prices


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
    foreign_capital: Number | None = None,
) -> dict[str, Number]:
    """Return columns of `Run.aggregates`. `capital` and `foreign_capital` were carried in.

    By Walras' law, output is consumption + investment + friction_loss + net_exports. That is never
    imposed: it holds only if every budget is right. Without `foreign_capital`, as in forecasts,
    there is no column of net exports.
    """
    abroad = {}
    if foreign_capital is not None:
        abroad["net_exports"] = prices.interest_rate * foreign_capital - growth * p.foreign_capital
    return {
        "output": output_per_labour * labour,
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
    }
