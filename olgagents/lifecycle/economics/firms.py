"""Firms: what they make, and what they pay for labour and capital.

They use capital's services k̃. A unit of the unproductive's capital gives only ν of them, and the
rest of it, k − k̃, is called unused: it depreciates like any capital, and makes nothing.
"""

import math

from olgagents.core.compiled import Number, equation
from olgagents.lifecycle.parameters import Parameters


@equation
def next_log_tfp(p: Parameters, log_tfp: Number, innovation: Number) -> Number:
    """ln A′ = ρ ln A + e′, with next year's `p`."""
    return p.tfp_persistence * log_tfp + innovation


@equation
def log_output_per_labour(p: Parameters, log_tfp: Number, log_capital_per_labour: Number) -> Number:
    """y/l = A (k̃/l)^α, in logs."""
    return log_tfp + p.capital_share * log_capital_per_labour


@equation
def wage(p: Parameters, output_per_labour: Number) -> Number:
    """w = (1−α) y/l."""
    return (1 - p.capital_share) * output_per_labour


@equation
def _before_tax(p: Parameters, output_per_labour: Number, capital_per_labour: Number) -> Number:
    return 1 + p.capital_share * output_per_labour / capital_per_labour - p.depreciation


@equation
def capital_tax(p: Parameters, output_per_labour: Number, capital_per_labour: Number) -> Number:
    """τk(α y/k̃ − δ): the tax on a unit of capital."""
    return p.capital_tax * (_before_tax(p, output_per_labour, capital_per_labour) - 1)


@equation
def interest_rate(p: Parameters, output_per_labour: Number, capital_per_labour: Number) -> Number:
    """R = 1 + α y/k̃ − δ, gross, less that tax."""
    tax = capital_tax(p, output_per_labour, capital_per_labour)
    return _before_tax(p, output_per_labour, capital_per_labour) - tax


@equation
def lowest_interest_rate(p: Parameters) -> Number:
    """What unused capital pays, which is the limit of R as capital grows without bound."""
    return interest_rate(p, 0.0, 1.0)


@equation
def tax_on_unused(p: Parameters) -> Number:
    """−τk·δ: the allowance for its depreciation."""
    return capital_tax(p, 0.0, 1.0)


def log_capital_demand(p: Parameters, interest: float) -> float:
    """The ln(k̃/l) at which firms pay `interest`, with A = 1."""
    rental = (interest - lowest_interest_rate(p)) / (1 - p.capital_tax)
    if not rental > 0:  # by rounding, at the end of the range
        raise FloatingPointError
    return math.log(p.capital_share / rental) / (1 - p.capital_share)
