"""The government, which pays out each tax in the year that it is raised."""

from olgagents.core.compiled import Number, equation
from olgagents.lifecycle.parameters import Parameters


@equation
def pension(p: Parameters, wages: Number, retirees: Number) -> Number:
    """What each retiree gets: the tax τ on all `wages`, w·l, over their share of the population."""
    return p.pension_tax * wages / retirees


@equation
def transfer(p: Parameters, bubble_sales: Number) -> Number:
    """What everyone gets: the tax κ on all sales of new bubbles, QθηL."""
    return p.bubble_tax * bubble_sales


def taxes_wages(p: Parameters) -> bool:
    """Whether what it pays out depends on the hours that people work."""
    return bool(p.pension_tax)
