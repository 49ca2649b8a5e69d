"""The steady state that the economies with capital share."""

import math

from olgagents.core.errors import NoSteadyStateError

# Beyond this, products of capital and output leave the range of floating-point numbers.
MAX_LOG_CAPITAL = 200


def steady_production(
    capital_share: float, discount_factor: float, depreciation: float = 1.0, hours: float = 1.0
) -> dict[str, float]:
    """Return the steady aggregates where Y = K^α·L^(1−α) and capital earns 1/β."""
    capital_to_output = capital_share / (1 / discount_factor - 1 + depreciation)
    log_capital = -math.inf
    if capital_to_output > 0:
        log_capital = math.log(hours) + math.log(capital_to_output) / (1 - capital_share)
    if abs(log_capital) > MAX_LOG_CAPITAL:
        raise NoSteadyStateError(
            f"Steady capital is exp({log_capital:.0f}), beyond what can be computed. "
            "Try a less extreme capital_share or discount_factor."
        )
    capital = math.exp(log_capital)
    output, investment = capital / capital_to_output, depreciation * capital
    return {
        "output": output,
        "consumption": output - investment,
        "investment": investment,
        "capital": capital,
        "investment_share": investment / output,
    }
