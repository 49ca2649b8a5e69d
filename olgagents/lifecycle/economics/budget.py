"""A year's prices, the lines that they put in a household's budget, and its terms.

    c + (1+g)(a′ + b′) = net wage · earnings · hours + (R^j a + Q b)/φ + other income

Planners see only the terms on the right, so a new tax changes this file and no planner.
"""

import math
from typing import Any, NamedTuple

from olgagents.core.compiled import Number, equation
from olgagents.lifecycle.economics import bubble, firms, government, markets
from olgagents.lifecycle.parameters import Parameters

# Where a household's resources come from. Taxes are negative.
INCOME = (
    "labour_income",
    "capital_income",
    "bubble_income",
    "bubble_sales",
    "pension_contribution",
    "pension",
    "bubble_tax",
    "transfer",
    "mortality_credit",
)

# The wage after tax, the returns on capital and on the bubble, and all other income.
Terms = tuple[float, float, float, float]
# Those, then the labour in the household's hour, and the share of its cohort that has survived.
Offer = tuple[Terms, float, float]


class Prices(NamedTuple):
    """A year's prices and policies. Returns are gross, and amounts are divided by technology.

    Attributes
    ----------
    wage, productive_return, unproductive_return, bubble_return : float
        What a unit of labour earns, and what each kind's capital and the bubble pay this year.
    bubble_sales : float
        What each productive worker gets for its new bubbles.
    pension_tax, bubble_tax : float
        The rates on wages and on those sales.
    pension, transfer : float
        What each retiree gets, and what everyone gets.
    interest_rate, saver_return : float
        The return on firms' capital, and the one that the unproductive expect next year.
    tfp : float
        1 in the steady state.
    optimistic : bool or None
        The sentiment. The steady state has none.
    """

    wage: float
    productive_return: float
    unproductive_return: float
    bubble_return: float
    bubble_sales: float
    pension_tax: float
    pension: float
    bubble_tax: float
    transfer: float
    interest_rate: float
    saver_return: float
    tfp: float
    optimistic: bool | None

    def income(
        self, productive: Any, efficiency: Any, survived: Any, hours: Any, capital: Any, bubble: Any
    ) -> dict[str, Any]:
        """Itemise a household's resources. It takes numbers, or arrays that broadcast.

        `efficiency` is the labour in its hour, and 0 in retirement.
        """
        working = efficiency > 0
        earnings, sales = self.wage * efficiency * hours, self.bubble_sales * productive * working
        paid = self.productive_return * productive + self.unproductive_return * (1 - productive)
        on_capital, on_bubble = paid * capital, self.bubble_return * bubble
        lines = (
            earnings,
            on_capital,
            on_bubble,
            sales,
            0.0 - self.pension_tax * earnings,
            self.pension * (1 - working),
            0.0 - self.bubble_tax * sales,
            self.transfer,
            0.0 + (on_capital + on_bubble) * (1 / survived - 1),
        )
        return dict(zip(INCOME, lines, strict=True))

    def terms(self, productive: bool, working: bool) -> Terms:
        """Fold the prices into what one group of households needs to add up its budget."""
        sales = (1 - self.bubble_tax) * self.bubble_sales if productive else 0.0
        return (
            (1 - self.pension_tax) * self.wage,
            self.productive_return if productive else self.unproductive_return,
            self.bubble_return,
            self.transfer + (sales if working else self.pension),
        )


terms_of = equation(Prices.terms)  # for kernels, which call no methods


@equation
def year_prices(
    p: Parameters,
    capital_per_labour: Number,
    output_per_labour: Number,
    labour: Number,
    claims: markets.Claims,
    bubble_return: Number,
    creators: Number,
    retirees: Number,
    saver_return: Number = math.nan,
    tfp: float = 1.0,
    optimistic: bool | None = None,
) -> Prices:
    """Return all that a year's budgets need.

    `creators` and `retirees` are shares of the population. The last three are only passed on.
    """
    wage = firms.wage(p, output_per_labour)
    interest = firms.interest_rate(p, output_per_labour, capital_per_labour)
    productive_return, unproductive_return = markets.returns(claims, interest)
    sales = bubble.sales(p, bubble_return)
    return Prices(
        wage=wage,
        productive_return=productive_return,
        unproductive_return=unproductive_return,
        bubble_return=bubble_return,
        bubble_sales=sales,
        pension_tax=p.pension_tax,
        pension=government.pension(p, wage * labour, retirees),
        bubble_tax=p.bubble_tax,
        transfer=government.transfer(p, sales * creators),
        interest_rate=interest,
        saver_return=saver_return,
        tfp=tfp,
        optimistic=optimistic,
    )
