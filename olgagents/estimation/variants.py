"""What each variant observes and estimates, with which priors, and what was published for it."""

import math
from collections.abc import Mapping, Sequence

from olgagents.linear.bayes.priors import Prior
from olgagents.linear.stock_bubble.parameters import (
    HYBRID_SERIES,
    SHOCKS,
    ExtendedParameters,
    HybridParameters,
    StockBubbleParameters,
)
from olgagents.linear.stock_bubble.published import TABLE_S2, TABLE_S3, Published

BASELINE_SERIES = ("consumption", "investment", "hours", "stock_price", "investment_price", "nfci")
VOLATILITY = Prior("inverse-gamma", 0.01, math.inf)
STRUCTURE = {
    "habit": Prior("beta", 0.33, 0.24),
    "adjustment_cost": Prior("gamma", 2, 2),
    "utilisation_cost": Prior("gamma", 1, 1),
    "pledgeable_share": Prior("beta", 0.3, 0.1),
    "investor_elasticity": Prior("gamma", 2, 2),
}


def observed_series(p: StockBubbleParameters) -> list[str]:
    series = list(BASELINE_SERIES)
    if isinstance(p, HybridParameters):
        series = [name for name in series if name in HYBRID_SERIES]
    if isinstance(p, ExtendedParameters):
        series.append("consumer_sentiment")
    return [name for name in series if p.observe_stock_price or name != "stock_price"]


def default_priors(p: StockBubbleParameters, series: Sequence[str]) -> dict[str, Prior]:
    """Return the priors of the parameters that bear on `series`.

    They are the supplement's, but for the errors' (unpublished), which are this project's.
    """
    shocks = [s for s in SHOCKS if getattr(p, f"{s}_volatility") > 0]
    shocks = [s for s in shocks if p.bubble or s != "sentiment"]
    priors = dict(STRUCTURE)
    for shock in shocks:
        priors |= {
            f"{shock}_persistence": Prior("beta", 0.5, 0.2),
            f"{shock}_volatility": VOLATILITY,
        }
    for name, value in p:
        if name.startswith("nfci_") and "nfci" in series and (p.bubble or name != "nfci_on_bubble"):
            priors[name] = Prior("gamma", 1, 1)
        elif name.startswith("sentiment_on_") and p.bubble:
            priors[name] = Prior("gamma", 10, 3)
        elif name.startswith("survey_") and "consumer_sentiment" in series:
            priors[name] = VOLATILITY if name.endswith("_volatility") else Prior("gamma", 2, 2)
        elif "_error_lag_" in name or "_error_impact_" in name:
            priors[name] = Prior("normal", 0, 1)
        elif name.removesuffix("_error_volatility") in series and value > 0:
            priors[name] = VOLATILITY
    # Without sentiment nothing in the model can make stock prices as volatile as they are.
    if "sentiment" not in shocks and "stock_price" in series:
        priors["stock_price_error_volatility"] = VOLATILITY
    return priors


def published_posterior(p: StockBubbleParameters) -> Mapping[str, Published]:
    """Return the table printed for this variant; for most, none was."""
    whole = p.bubble and p.sentiment_volatility > 0 and p.observe_stock_price
    if not whole or isinstance(p, HybridParameters):
        return {}
    return TABLE_S2 if isinstance(p, ExtendedParameters) else TABLE_S3
