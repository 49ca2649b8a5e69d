"""Parameters of the stock-bubble model, each with where its default comes from.

[sourced] is printed in the article's supplement. [recalled] is from memory of the article, which
was not available. [inferred] is this project's choice.
"""

from typing import Annotated, Any

from pydantic import Field, create_model

from olgagents.core.naming import phrase
from olgagents.core.parameters import ModelParameters
from olgagents.linear.stock_bubble.published import TABLE_S2, TABLE_S3

# The shocks' symbols and meanings. Each has a NAME_persistence and a NAME_volatility.
SHOCKS = {
    "tfp_growth": ("a", "the growth of permanent labour-augmenting technology"),
    "tfp": ("am", "transitory labour-augmenting technology"),
    "investment_technology": ("z", "the growth of investment-specific technology"),
    "sentiment": ("theta", "sentiment, the size of old bubbles relative to new ones"),
    "labour_supply": ("psi", "the disutility of work"),
    "collateral": ("zeta", "the share of capital that firms can pledge"),
}
# The series that have an error in the hybrid, in the order of its triangular impact matrix.
HYBRID_SERIES = ("stock_price", "consumption", "investment", "hours")


def _recalled(default: float, meaning: str, **bounds: Any) -> Any:
    return Field(
        default=default, description=f"{meaning} [recalled: from memory, unchecked]", **bounds
    )


def _sourced(default: float, meaning: str, **bounds: Any) -> Any:
    return Field(default=default, description=f"{meaning} [sourced]", **bounds)


def _inferred(default: float, meaning: str, **bounds: Any) -> Any:
    return Field(default=default, description=f"{meaning} [inferred]", **bounds)


def _persistence(default: float, shock: str, symbol: str) -> Any:
    return _sourced(default, f"Persistence of the {shock} shock, ρ({symbol}).", gt=-1, lt=1)


def _volatility(default: float, shock: str, symbol: str) -> Any:
    meaning = f"Sd of the innovation to {shock}, σ({symbol}); 0 turns it off."
    return _sourced(default, meaning, ge=0, le=100)


class StockBubbleParameters(ModelParameters):
    """Parameters of the stock-bubble model. A period is a quarter; 0.01 is 1%.

    The estimated ones default to the posterior mode in Table S3 of the supplement.
    """

    discount_factor: float = _recalled(0.99, "Quarterly discount factor, β.", gt=0, lt=1)
    capital_share: float = _recalled(0.3, "Capital's share of output, α.", gt=0, lt=1)
    depreciation: float = _recalled(0.025, "Depreciation at normal utilisation, δ.", ge=0, le=1)
    exit_rate: float = _recalled(0.02, "Share of firms that exit each quarter, δe.", gt=0, lt=1)
    steady_hours: float = _recalled(0.25, "Hours in the steady state, N.", gt=0, le=1)
    output_growth: float = _recalled(0.0042, "Trend growth of output, g − 1.", gt=-1, le=1)
    investment_technology_growth: float = _recalled(
        0.0121, "Trend growth of investment technology, λz − 1.", gt=-1, le=1
    )
    investment_share: float = _recalled(0.2, "Investment over output, I/Y.", gt=0, lt=1)
    entrant_capital: float = _recalled(0.2, "An entrant's capital over the mean, K0/K.", ge=0, le=1)
    steady_sentiment: float = _recalled(0.9975, "Size of old bubbles over new ones, θ̄.", gt=0)
    bubbly_entrant_share: float = _recalled(0.5, "Share of entrants with a bubble, ω.", ge=0, le=1)

    habit: float = _sourced(0.54, "Habit in consumption, h.", ge=0, lt=1)
    adjustment_cost: float = _sourced(0.03, "Cost of changing investment, Ω.", ge=0)
    utilisation_cost: float = _sourced(11.44, "Curvature of depreciation, κ = δ″/δ′.", ge=0)
    pledgeable_share: float = _sourced(0.29, "Share of capital that firms pledge, ζ̄.", ge=0, le=1)
    investor_elasticity: float = _sourced(
        2.57, "Elasticity of the share of firms that invest to the cut-off, μ.", gt=0
    )
    nfci_on_bubble: float = _sourced(
        0.05, "Financial conditions' loading on the bubble, f1; its term inferred."
    )
    nfci_on_collateral: float = _sourced(
        4.73, "Financial conditions' loading on collateral, f2; its term inferred."
    )
    nfci_on_capital_price: float = _sourced(
        0.42, "Financial conditions' loading on capital's price, f3; its term inferred."
    )

    tfp_growth_persistence: float = _persistence(0.96, "TFP growth", "a")
    tfp_growth_volatility: float = _volatility(0.0023, "TFP growth", "a")
    tfp_persistence: float = _persistence(0.97, "TFP", "am")
    tfp_volatility: float = _volatility(0.0103, "TFP", "am")
    investment_technology_persistence: float = _persistence(0.36, "investment technology", "z")
    investment_technology_volatility: float = _volatility(0.0059, "investment technology", "z")
    sentiment_persistence: float = _persistence(0.93, "sentiment", "θ")
    sentiment_volatility: float = _volatility(0.1785, "sentiment", "θ")
    labour_supply_persistence: float = _persistence(0.99, "labour supply", "ψ")
    labour_supply_volatility: float = _volatility(0.0081, "labour supply", "ψ")
    collateral_persistence: float = _persistence(0.88, "collateral", "ζ")
    collateral_volatility: float = _volatility(0.0077, "collateral", "ζ")

    stock_price_error_volatility: float = _inferred(
        0.0, "Sd of noise in the growth of the stock price.", ge=0, le=100
    )
    bubble: bool = Field(
        default=True, description="Whether there is a bubble. False removes sentiment too."
    )
    observe_stock_price: bool = Field(
        default=True, description="Whether an estimation uses the stock price."
    )

    @property
    def switched_off(self) -> set[str]:
        of_bubble = (name for name, _ in self if "sentiment" in name or "bubbl" in name)
        return set() if self.bubble else set(of_bubble) - {"bubble"}


def _with_defaults(**defaults: float) -> dict[str, Any]:
    """Return some of the baseline's fields with other defaults, and the same bounds and text."""
    fields = {name: StockBubbleParameters.model_fields[name] for name in defaults}
    return {
        name: (
            Annotated[float, *field.metadata, Field(description=field.description)],
            defaults[name],
        )
        for name, field in fields.items()
    }


_AtTableS2: Any = create_model(
    "_AtTableS2",
    __base__=StockBubbleParameters,
    **_with_defaults(**{name: TABLE_S2[name].mode for name in TABLE_S3}),
)


class ExtendedParameters(_AtTableS2):
    """Sentiment responds to the other shocks, and a survey measures it.

    The values are those of Table S2. Which shock each of a1…a5 belongs to is unconfirmed.
    """

    sentiment_on_collateral: float = _sourced(
        6.16, "Sentiment's loading on collateral, a1; its term recalled."
    )
    sentiment_on_tfp: float = _sourced(13.48, "Sentiment's loading on TFP, a2; its term recalled.")
    sentiment_on_tfp_growth: float = _sourced(
        8.20, "Sentiment's loading on TFP growth, a3; its term recalled."
    )
    sentiment_on_investment_technology: float = _sourced(
        5.36, "Sentiment's loading on investment technology, a4; its term recalled."
    )
    sentiment_on_labour_supply: float = _sourced(
        3.89, "Sentiment's loading on labour supply, a5; the minus sign inferred."
    )
    survey_on_sentiment: float = _sourced(0.25, "The survey's loading on sentiment, b1.")
    survey_on_growth: float = _sourced(2.91, "The survey's loading on output growth, b2.")
    survey_on_growth_lag1: float = _sourced(3.79, "Its loading on growth a quarter before, b3.")
    survey_on_growth_lag2: float = _sourced(1.66, "Its loading on growth two quarters before, b4.")
    survey_on_growth_lag3: float = _sourced(
        0.38, "Its loading on growth three quarters before, b5."
    )
    survey_error_volatility: float = _sourced(0.0863, "Sd of the survey's noise.", ge=0, le=100)


def error_lag(series: str, source: str) -> str:
    """Name the hybrid's coefficient of one error on last quarter's value of another."""
    return f"{series}_error_lag_{source}"


def error_impact(series: str, source: str) -> str:
    """Name the hybrid's coefficient of one error on this quarter's innovation to an earlier one."""
    return f"{series}_error_impact_{source}"


def _hybrid_fields() -> dict[str, Any]:
    """The authors' values are unpublished, so the defaults are only a place to start from."""
    fields = {}
    volatilities = dict(zip(HYBRID_SERIES, (0.03, 0.005, 0.02, 0.01), strict=True))
    for place, series in enumerate(HYBRID_SERIES):
        error = f"{phrase(series)} error"
        fields[f"{series}_error_volatility"] = _inferred(
            volatilities[series], f"Sd of the innovation to the {error}.", ge=0, le=100
        )
        for source in HYBRID_SERIES:
            default = 0.9 if series == source == "hours" else 0.0
            meaning = f"Effect on the {error} of the last {phrase(source)} error."
            fields[error_lag(series, source)] = _inferred(default, meaning)
        for source in HYBRID_SERIES[:place]:
            meaning = f"Effect on the {error} of the {phrase(source)} error's innovation."
            fields[error_impact(series, source)] = _inferred(0.0, meaning)
    return {name: (float, field) for name, field in fields.items()}


HybridParameters: type[StockBubbleParameters] = create_model(
    "HybridParameters",
    __base__=StockBubbleParameters,
    __module__=__name__,
    __doc__="Sentiment is the only structural shock, and errors that follow a VAR do the rest.",
    **_with_defaults(**{f"{shock}_volatility": 0.0 for shock in SHOCKS if shock != "sentiment"}),
    **_hybrid_fields(),
)
