"""Whether a year keeps within bounds: the government's instrument, and the bubble's ceiling."""

import numpy as np

from olgagents.core.compiled import Number
from olgagents.lifecycle.year import SolvedYear

ROUNDING = 1e-9


def impossible(
    spending: Number, on_wages: Number, on_goods: Number, pension_tax: Number
) -> tuple[int, str] | None:
    """Return the first year in which public `spending` or a tax rate cannot be, and why.

    The arguments are one year's, or arrays by year.
    """
    faults = (
        ("public_spending", spending, spending < -ROUNDING, "which is less than nothing"),
        ("public_spending", spending, spending >= 1, "which is all of output"),
        ("labour_tax", on_wages, on_wages + pension_tax >= 1, "which leaves no wage"),
        ("consumption_tax", on_goods, on_goods <= -1, "which makes goods free"),
    )
    if not np.any(faults[0][2] | faults[1][2] | faults[2][2] | faults[3][2]):
        return None
    found = [
        (int(np.argmax(wrong)), name, values, why)
        for name, values, wrong, why in faults
        if np.any(wrong)
    ]
    year, name, values, why = min(found, key=lambda fault: fault[0])
    value = np.atleast_1d(values)[year]
    size = f"be {value:.4g}" if value < 1e6 else "rise without bound"
    return year, (
        f"To balance the government's budget, {name} would have to {size}, {why}. Change another "
        "tax, an outlay or the debt's course, or name another instrument in balanced_by."
    )


def ceiling_warnings(year: SolvedYear, ceiling: float, period: int) -> tuple[tuple[str, str], ...]:
    if year.bubble_supply <= ceiling * (1 + ROUNDING):
        return ()
    text = (
        f"The bubble is above its ceiling, first in period {period}. The ceiling limits only a "
        "drawn rise beyond the expected return, so a high expected return, a given one, a gift or "
        "a surprise reform can pass it. With no room to rise the bubble cannot fall either, and "
        "it is riskless until it has shrunk."
    )
    return (("ceiling", text),)
