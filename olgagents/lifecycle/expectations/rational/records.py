"""Between solved years and the columns that a run records of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics import firms, markets
from olgagents.lifecycle.economics.bubble import offered_return
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals
from olgagents.lifecycle.expectations.rational.years import Years, YearSolver


def _totals(e: Fundamentals, holdings: Array) -> Array:
    """Sum `holdings`, (years, 2, H), to (2 assets, 2 kinds, years)."""
    return (holdings * e.weights).reshape(len(holdings), 2, 2, -1).sum(axis=3).transpose(1, 2, 0)


def _expected_interest(e: Fundamentals, log_tfp: Array, claims: Array) -> tuple[Array, Array]:
    """Return next year's capital and the mean of its return, from each kind's total `claims`."""
    p = e.policy
    capital = markets.capital(claims[0], claims[1], p.investment_efficiency, p.foreign_capital)
    # R is linear in TFP, whose mean is that of an innovation of half the variance.
    intensity, mean = capital / e.labour, firms.next_log_tfp(p, log_tfp, e.tfp_volatility**2 / 2)
    output = np.exp(firms.log_output_per_labour(p, mean, np.log(intensity)))
    return capital, firms.interest_rate(p, output, intensity)


def carried_out(e: Fundamentals, years: Years) -> dict[str, Array]:
    """Return what each year leaves to the next."""
    holdings, premium = years.holdings, years.choices[:, layout.PREMIUM]
    claims, bubbles = _totals(e, holdings)
    capital, interest = _expected_interest(e, years.states[:, layout.LOG_TFP], claims)
    share = markets.saver_share(e.policy, np.exp(premium))
    return {
        "next_capital": capital,
        "unproductive_claims": claims[1],
        "capital_per_claim": share,
        "saver_return": share * interest,
        "regime": np.where(bubbles[0] > 0, 3, 1 + ((premium > 0) | (claims[1] == 0))),
    }


def recorded_years(
    solver: YearSolver, columns: Mapping[str, Any], booms: Array, choices: Array
) -> Years:
    """Return years from their `columns` of the aggregates and the households' `choices`.

    Those are consumption, claims and bubbles, (years, 3, H). `booms` are as in `RecordedYear`.
    """
    e, (consumption, claims, bubbles) = solver.e, choices.swapaxes(0, 1)
    tfp, supply, expected, premium = (
        np.atleast_1d(columns[name]) for name in ("tfp", "bubble", "saver_return", "crash_premium")
    )
    phases = np.minimum(booms, len(solver.rules.guesses) - 1).astype(int)
    _, interest = _expected_interest(e, np.log(tfp), _totals(e, choices[:, 1:])[0])
    offers = offered_return(expected + premium, e.chance_of_optimism(phases))
    prices = offers, expected / (markets.saver_share(e.policy, 1.0) * interest)
    cash = consumption + e.technology_growth * (claims + bubbles)
    states = np.column_stack([np.log(tfp), supply, cash])
    return Years(phases, states, np.column_stack([*np.log(prices), claims, bubbles]))
