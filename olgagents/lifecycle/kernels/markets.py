"""From a guess of the path to its prices, and from the households' plans to market residuals."""

import math

from olgagents.core.compiled import Array, kernel
from olgagents.lifecycle.kernels.layout import (
    HOURS,
    INTENSITY,
    PREMIUM,
    PRODUCTIVE,
    UNPRODUCTIVE,
    Opening,
    Outlook,
    Plans,
    Policy,
    Prices,
)


@kernel
def set_prices(
    unknowns: Array,
    opening: Opening,
    policy: Policy,
    growth: float,
    workers: float,
    creators: float,
    prices: Prices,
    outlook: Outlook,
) -> None:
    """Fill `prices` and `outlook` over the horizon. Beyond it `outlook` holds steady values."""
    horizon = unknowns.shape[1]
    log_tfp, bubble, bubble_return = opening.log_tfp, opening.bubble, opening.bubble_return
    saver_share = 0.0  # R̃/R, as agreed the year before
    for t in range(horizon):
        alpha = policy.capital_share[t]
        capital_per_hour = math.exp(unknowns[INTENSITY, t])
        output_per_hour = math.exp(log_tfp + alpha * unknowns[INTENSITY, t])
        interest = 1 + alpha * output_per_hour / capital_per_hour - policy.depreciation[t]
        wage = (1 - alpha) * output_per_hour
        if t > 0:
            bubble_return = saver_share * interest
        sales = bubble_return * policy.bubble_creation[t]
        bubble = (bubble_return * bubble + sales * creators) / growth
        transfer = policy.bubble_tax[t] * sales * creators
        pension = policy.pension_tax[t] * wage * unknowns[HOURS, t] / (1 - workers)

        prices.capital_per_hour[t], prices.output_per_hour[t] = capital_per_hour, output_per_hour
        prices.wage[t], prices.interest_rate[t] = wage, interest
        prices.bubble_return[t], prices.bubble[t] = bubble_return, bubble
        prices.pension[t], prices.transfer[t] = pension, transfer
        outlook.returns[PRODUCTIVE, t], outlook.returns[UNPRODUCTIVE, t] = interest, bubble_return
        outlook.net_wage[t] = (1 - policy.pension_tax[t]) * wage
        outlook.work_income[PRODUCTIVE, t] = (1 - policy.bubble_tax[t]) * sales + transfer
        outlook.work_income[UNPRODUCTIVE, t] = transfer
        outlook.retired_income[t] = pension + transfer

        premium = unknowns[PREMIUM, t]
        saver_share = policy.investment_efficiency[t] * (math.exp(premium) if premium else 1.0)
        log_tfp *= policy.tfp_persistence[t + 1]
    outlook.returns[UNPRODUCTIVE, horizon] = saver_share * outlook.returns[PRODUCTIVE, horizon]

    for kind in range(2):
        paid = opening.return_slope[kind] * prices.interest_rate[0] + opening.return_intercept[kind]
        outlook.returns[kind, 0] = paid
        for age in range(outlook.cash.shape[1]):
            outlook.cash[kind, age] = (
                paid * opening.claims[kind, age]
                + opening.bubble_return * opening.bubbles[kind, age]
            )


@kernel
def set_residuals(
    unknowns: Array,
    capital: float,
    policy: Policy,
    prices: Prices,
    returns: Array,
    plans: Plans,
    normal_hours: float,
    residuals: Array,
) -> None:
    """Fill each market's excess supply, as a share of output at `normal_hours`.

    Next year's capital is W^P + (R̃/R′)(W^U − B′) + F. That one smooth expression equals each
    regime's own at a solution, where R̃/R′ is σ, or the bracket is zero, or R̃/R′ is 1.
    """
    for t in range(unknowns.shape[1]):
        scale = 1 / (prices.output_per_hour[t] * normal_hours)
        spare_wealth = plans.wealth[UNPRODUCTIVE, t] - prices.bubble[t]
        residuals[PREMIUM, t] = spare_wealth * scale
        residuals[INTENSITY, t] = (capital - prices.capital_per_hour[t] * plans.hours[t]) * scale
        if len(residuals) > HOURS:
            residuals[HOURS, t] = (plans.hours[t] - unknowns[HOURS, t]) / normal_hours
        saver_share = returns[UNPRODUCTIVE, t + 1] / returns[PRODUCTIVE, t + 1]
        capital = (
            plans.wealth[PRODUCTIVE, t] + saver_share * spare_wealth + policy.foreign_capital[t]
        )


@kernel
def measure(unknowns: Array, residuals: Array, ceiling: Array) -> tuple[float, float, int, int]:
    """Return the distance from a solution, and the largest violation with its row and year.

    The premium may rest at 0 with wealth to spare, or at `ceiling` with too little. The distance
    is continuous in the unknowns; the violation is zero only if a resting premium is exact.
    """
    squares, worst, worst_row, worst_year = 0.0, 0.0, 0, 0
    for row in range(len(residuals)):
        for t in range(residuals.shape[1]):
            error = violation = residuals[row, t]
            if not math.isfinite(error):
                return math.inf, math.inf, row, t
            if row == PREMIUM:
                premium = unknowns[PREMIUM, t]
                if (premium == 0 and error > 0) or (premium == ceiling[t] and error < 0):
                    violation = 0.0
                error = premium - min(max(premium - error, 0.0), ceiling[t])
            squares += error * error
            if abs(violation) > worst:
                worst, worst_row, worst_year = abs(violation), row, t
    return math.sqrt(squares), worst, worst_row, worst_year
