"""The steady state, with or without a bubble (Appendix C of the supplement)."""

from typing import NamedTuple

from olgagents.core.errors import NoSteadyStateError
from olgagents.core.steady import SteadyState
from olgagents.linear.paths import steady_output
from olgagents.linear.stock_bubble.parameters import StockBubbleParameters


class _Financing(NamedTuple):
    """What differs between the two steady states: G, φx, p, B/Y and m."""

    liquidity_premium: float
    effective_capital_to_output: float
    investing_share: float
    bubble_to_output: float
    bubbly_firm_share: float


def investment_growth(p: StockBubbleParameters) -> float:
    """Return the gross trend growth of investment and capital, x̄."""
    return (1 + p.investment_technology_growth) * (1 + p.output_growth)


def steady_state(p: StockBubbleParameters) -> SteadyState:
    """Return the detrended steady state, where utilisation and both prices of capital are 1."""
    alpha, beta, g = p.capital_share, p.discount_factor, 1 + p.output_growth
    survival = 1 - p.exit_rate
    capital_ratio = 1 / (survival / investment_growth(p) + p.exit_rate * p.entrant_capital)
    replacement = capital_ratio - 1 + p.depreciation
    _require(p, p.habit < g, "habit must be below the gross growth of output")
    _require(p, replacement > 0, "entrants bring more capital than the economy needs")
    financing = _bubbly(p, replacement) if p.bubble else _bubbleless(p, replacement)
    premium, effective, _, bubble, _ = financing

    output = p.steady_hours * steady_output(effective, alpha)
    consumption = (1 - p.investment_share) * output
    marginal_utility = (g - beta * p.habit) / ((g - p.habit) * consumption)
    wage = (1 - alpha) * output / p.steady_hours
    stock_price = capital_ratio * effective + bubble
    return SteadyState(
        {
            "output": output,
            "consumption": consumption,
            "investment": p.investment_share * output,
            "hours": p.steady_hours,
            "capital": capital_ratio * effective * output,
            "bubble": bubble * output,
            "stock_price": stock_price * output,
            "wage": wage,
            "interest_rate": g / (beta * survival * (1 + premium)) - 1,
            "stock_price_to_output": stock_price,
            **financing._asdict(),
            "capital_to_effective_capital": capital_ratio,
            "marginal_depreciation": alpha * (1 + premium) / effective,
            "premium_elasticity": -financing.investing_share / premium - 1,
            "marginal_utility": marginal_utility,
            "disutility_of_work": wage * marginal_utility,
        }
    )


def _bubbly(p: StockBubbleParameters, replacement: float) -> _Financing:
    lasting = (1 - p.exit_rate) * p.steady_sentiment
    _require(p, p.bubbly_entrant_share > 0, "no entrant brings a bubble (bubbly_entrant_share)")
    _require(p, lasting < 1, "(1 − exit_rate) × steady_sentiment must be below 1")
    b = p.discount_factor * lasting
    premium = 1 / b - 1
    user_cost = (
        investment_growth(p) * p.steady_sentiment
        - (1 - p.depreciation) * b
        - p.pledgeable_share * (1 - b)
    )
    _require(p, user_cost > 0, "the cost of holding capital is not positive")
    effective = p.capital_share / user_cost
    gain = replacement * effective / p.investment_share - 1
    _require(p, gain > premium, "more than every firm would have to invest; lower investment_share")
    investing = premium / gain
    bubble = p.investment_share / investing - p.capital_share - p.pledgeable_share * effective
    _require(
        p,
        bubble > 0,
        f"firms can pay for their investment without one (it would be {bubble:.3g} times "
        "output); lower pledgeable_share or investment_share",
    )
    bubbly_firms = p.exit_rate * p.bubbly_entrant_share / (1 - lasting)
    return _Financing(premium, effective, investing, bubble, bubbly_firms)


def _bubbleless(p: StockBubbleParameters, replacement: float) -> _Financing:
    """Keep the investment share, which gives firms another distribution of efficiency."""
    rental = investment_growth(p) / (p.discount_factor * (1 - p.exit_rate)) - 1 + p.depreciation
    surplus = p.capital_share - p.investment_share
    _require(
        p, surplus * (rental - replacement) > 0, "capital is not positive at this investment_share"
    )
    effective = surplus / (rental - replacement)
    funds = p.capital_share + p.pledgeable_share * effective
    premium = (rental * effective - p.capital_share) / funds
    _require(p, premium > 0, "the credit constraint would not bind; lower investment_share")
    _require(p, p.investment_share < funds, "more than every firm would have to invest")
    return _Financing(premium, effective, p.investment_share / funds, 0.0, 0.0)


def _require(p: StockBubbleParameters, condition: bool, reason: str) -> None:
    if not condition:
        kind = "bubbly steady state" if p.bubble else "steady state without a bubble"
        raise NoSteadyStateError(f"There is no {kind}: {reason}.")
