"""The log-linear system (Appendix D of the supplement), in the paper's symbols.

Every variable is the log deviation of its detrended value:

    Y output       C consumption        I investment            N hours
    K capital at the quarter's end      X effective capital     u utilisation
    Q price of installed capital        P price of investment   Rf gross interest rate
    B bubble       m bubbly firms       Ps stock price          Lambda marginal utility
    gamma growth of the trend

The shocks are a, am, z, theta, psi and zeta. P − Q is the efficiency above which a firm invests.
"""

from dataclasses import dataclass
from functools import cache

from olgagents.core.compiled import Array
from olgagents.core.steady import SteadyState
from olgagents.linear.stock_bubble.parameters import (
    HYBRID_SERIES,
    SHOCKS,
    ExtendedParameters,
    HybridParameters,
    StockBubbleParameters,
    error_impact,
    error_lag,
)
from olgagents.linear.stock_bubble.steady import investment_growth, steady_state
from olgagents.linear.system import Equations, LinearSystem, StateSpace

CONTROLS = ("Y", "C", "I", "N", "K", "X", "u", "Q", "P", "Rf", "B", "Ps", "Lambda", "gamma")
LAGGED = ("K", "C", "I", "P", "Ps", "am")
SURVEY_STATES = ("growth1", "growth2", "growth3", "survey_error")
TRENDING = ("output", "consumption", "investment", "stock_price", "investment_price")


def solve(p: StockBubbleParameters) -> StateSpace:
    """Solve the model, with the errors and the survey that its variant has."""
    steady = steady_state(p)
    erring = HYBRID_SERIES if isinstance(p, HybridParameters) else ("stock_price",)
    system = _variables(erring, isinstance(p, ExtendedParameters))
    equations = {
        **_production(p, steady, system),
        **_prices(p, steady, system),
        **_bubble(p, steady, system),
        **_household(p, system),
    }
    shocks = {}
    for name, (symbol, _) in SHOCKS.items():
        state, expected = getattr(system.now, symbol), getattr(system.ahead, symbol)
        equations[name] = (expected, getattr(p, f"{name}_persistence") * state)
        idle = name == "sentiment" and not p.bubble
        shocks[name] = (state, 0.0 if idle else getattr(p, f"{name}_volatility"))
    parts = _Parts(equations, shocks, _readouts(p, system))
    _add_errors(p, system, erring, parts)
    if isinstance(p, ExtendedParameters):
        _add_survey(p, system, parts)
    return system.solve(parts.equations, parts.shocks, parts.readouts, TRENDING)


@cache
def _variables(erring: tuple[str, ...], survey: bool) -> LinearSystem:
    states = ["m", *(symbol for symbol, _ in SHOCKS.values()), *(f"{s}_error" for s in erring)]
    return LinearSystem([*states, *(SURVEY_STATES if survey else ())], CONTROLS, LAGGED)


def _production(p: StockBubbleParameters, steady: SteadyState, system: LinearSystem) -> Equations:
    now, last = system.now, system.last
    alpha, i, mu = p.capital_share, p.investment_share, p.investor_elasticity
    phi_k, phi_g = steady.capital_to_effective_capital, steady.premium_elasticity
    pledged = p.pledgeable_share * steady.effective_capital_to_output
    bubble = steady.bubble_to_output
    kept, cutoff = (1 - p.depreciation) / phi_k, now.P - now.Q
    funds = alpha * now.Y + pledged * (now.zeta + now.Q + now.X) + bubble * now.B
    return {
        "resources": (now.Y, (1 - i) * now.C + i * now.I),
        "investment": (now.I, funds / (alpha + pledged + bubble) - mu * cutoff - now.P),
        "production": (now.Y, alpha * (now.u + now.X) + (1 - alpha) * now.N),
        "capital": (
            now.K,
            -steady.marginal_depreciation / phi_k * now.u
            + kept * now.X
            + (1 - kept) * (now.I - mu / phi_g * cutoff),
        ),
        "effective capital": (
            now.X,
            (1 - p.exit_rate) * phi_k / investment_growth(p) * (last.K - now.z - now.gamma),
        ),
        "trend growth": (now.gamma, alpha / (1 - alpha) * now.z + now.a + now.am - last.am),
    }


def _liquidity(steady: SteadyState, cutoff: Array) -> Array:
    """Return the deviation of 1 + G, the value of a unit of funds inside a firm."""
    premium = steady.liquidity_premium
    return premium / (1 + premium) * steady.premium_elasticity * cutoff


def _prices(p: StockBubbleParameters, steady: SteadyState, system: LinearSystem) -> Equations:
    now, ahead, last = system.now, system.ahead, system.last
    beta, kappa, x = p.discount_factor, p.utilisation_cost, investment_growth(p)
    q, s = beta * (1 - p.exit_rate) / x, steady.bubble / steady.stock_price
    discount, next_cutoff = ahead.Lambda - now.Lambda, ahead.P - ahead.Q
    collateral = ahead.zeta + steady.premium_elasticity * next_cutoff
    growth = now.I - last.I + now.z + now.gamma
    next_growth = ahead.I - now.I + ahead.z + ahead.gamma
    return {
        "utilisation": (
            now.Y - now.X + _liquidity(steady, now.P - now.Q),
            now.Q + (1 + kappa) * now.u,
        ),
        "price of capital": (
            now.Q,
            (discount + ahead.Q - ahead.z - ahead.gamma)
            + q * steady.marginal_depreciation * kappa * ahead.u
            + q * p.pledgeable_share * steady.liquidity_premium * collateral,
        ),
        "price of investment": (now.P, p.adjustment_cost * x**2 * (growth - beta * next_growth)),
        "interest rate": (-now.Rf, discount - ahead.gamma + _liquidity(steady, next_cutoff)),
        # Recalled from the article; the supplement does not have it.
        "stock price": (now.Ps, (1 - s) * (now.Q + now.K) + s * now.B),
    }


def _bubble(p: StockBubbleParameters, steady: SteadyState, system: LinearSystem) -> Equations:
    now, ahead = system.now, system.ahead
    if not p.bubble:
        return {"bubbly firms": (ahead.m, 0), "bubble": (now.B, 0)}
    tau = (1 - p.exit_rate) * p.steady_sentiment
    discount = ahead.Lambda - now.Lambda + _liquidity(steady, ahead.P - ahead.Q)
    return {
        "bubbly firms": (ahead.m, tau * (now.m + _sentiment(p, system))),
        "bubble": (now.B, discount + ahead.B + (1 - tau) / tau * ahead.m),
    }


def _household(p: StockBubbleParameters, system: LinearSystem) -> Equations:
    now, ahead, last = system.now, system.ahead, system.last
    beta, g, h = p.discount_factor, 1 + p.output_growth, p.habit
    return {
        "labour supply": (now.Lambda + now.Y - now.N, now.psi),
        "marginal utility": (
            (g - beta * h) * (g - h) * now.Lambda,
            -(g**2) * now.C
            + g * h * (last.C - now.gamma)
            + beta * h * (g * (ahead.C + ahead.gamma) - h * now.C),
        ),
    }


def _sentiment(p: StockBubbleParameters, system: LinearSystem) -> Array:
    now = system.now
    if not isinstance(p, ExtendedParameters):
        return now.theta
    return (
        now.theta
        + p.sentiment_on_collateral * now.zeta
        + p.sentiment_on_tfp * now.am
        + p.sentiment_on_tfp_growth * now.a
        + p.sentiment_on_investment_technology * now.z
        - p.sentiment_on_labour_supply * now.psi
    )


def _readouts(p: StockBubbleParameters, system: LinearSystem) -> dict[str, Array]:
    """Return the variables to report: growth rates for those in TRENDING, else deviations."""
    now, last = system.now, system.last
    ease = p.nfci_on_collateral * now.zeta + p.nfci_on_capital_price * now.Q
    if p.bubble:
        ease = ease + p.nfci_on_bubble * (now.B - now.K)
    return {
        "consumption": now.C - last.C + now.gamma,
        "investment": now.I - last.I + now.gamma,
        "hours": now.N,
        "stock_price": now.Ps - last.Ps + now.gamma,
        "investment_price": now.P - last.P - now.z,
        "nfci": -ease / 10,
        "bubble": now.B,
        "capital_price": now.Q,
        "interest_rate": now.Rf,
        "sentiment": _sentiment(p, system),
    }


@dataclass
class _Parts:
    equations: dict[str, tuple[Array, Array | float]]
    shocks: dict[str, tuple[Array, float]]
    readouts: dict[str, Array]


def _add_errors(
    p: StockBubbleParameters, system: LinearSystem, erring: tuple[str, ...], parts: _Parts
) -> None:
    """Add errors to some series. Outside the hybrid they are white noise: no coefficient exists."""
    errors, values = {s: getattr(system.now, f"{s}_error") for s in erring}, vars(p)
    for series, error in errors.items():
        name = f"{series}_error"
        carried = sum(values.get(error_lag(series, s), 0) * errors[s] for s in erring)
        moved = error + sum(values.get(error_impact(s, series), 0) * errors[s] for s in erring)
        parts.equations[name] = (getattr(system.ahead, name), carried)
        parts.shocks[name] = (moved, values[f"{name}_volatility"])
        parts.readouts[series] = parts.readouts[series] + error
    share, growth = p.investment_share, parts.readouts
    growth["output"] = (1 - share) * growth["consumption"] + share * growth["investment"]


def _add_survey(p: ExtendedParameters, system: LinearSystem, parts: _Parts) -> None:
    now, ahead, growth = system.now, system.ahead, parts.readouts["output"]
    parts.equations |= {
        "growth a quarter ago": (ahead.growth1, growth),
        "growth two quarters ago": (ahead.growth2, now.growth1),
        "growth three quarters ago": (ahead.growth3, now.growth2),
        "survey_error": (ahead.survey_error, 0),
    }
    parts.shocks["survey_error"] = (now.survey_error, p.survey_error_volatility)
    parts.readouts["consumer_sentiment"] = (
        p.survey_on_sentiment * parts.readouts["sentiment"]
        + p.survey_on_growth * growth
        + p.survey_on_growth_lag1 * now.growth1
        + p.survey_on_growth_lag2 * now.growth2
        + p.survey_on_growth_lag3 * now.growth3
        + now.survey_error
    )
