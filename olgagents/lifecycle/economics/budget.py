"""A year's prices, the lines that they put in a household's budget, and its terms.

    (1+τc) c + (1+g)(a′ + b′ − loan′)
        = net wage · earnings · hours + (R^j a + Q b − R̃₋·loan)/φ + other income

Planners see only the terms on the right, divided by 1 + τc, so a new tax changes this file and no
planner.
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
# The further lines of an economy with a government.
FISCAL_LINES = ("labour_tax", "capital_tax", "consumption_tax", "bailout", "extra_transfer")

# In units of consumption: the wage after tax, the returns on claims and on the bubble, and all
# other income.
Terms = tuple[float, float, float, float]
# Those, then the labour in the household's hour, and the share of its cohort that has survived.
Offer = tuple[Terms, float, float]


class Prices(NamedTuple):
    """A year's prices and policies. Returns are gross, and amounts are divided by technology.

    Attributes
    ----------
    wage, productive_return, unproductive_return, bubble_return : float
        What a unit of labour earns, and what each kind's claims (after tax) and the bubble pay.
    bubble_sales : float
        What each productive worker gets for its new bubbles.
    pension_tax, bubble_tax : float
        The rates on wages and on those sales.
    pension, transfer : float
        What each retiree gets, and what everyone gets.
    interest_rate, saver_return : float
        The return on firms' capital after tax, and the one that the unproductive expect next year.
    tfp : float
        1 in the steady state.
    optimistic : bool or None
        The sentiment. The steady state has none.
    expected_return : float
        What the bubble's holders expected it to pay this year.
    labour_tax, consumption_tax : float
        The rates in force, also where one is solved for.
    tax_on_capital, productive_capital_tax, unproductive_capital_tax : float
        The capital tax on a unit of firms' capital, and on a claim of each kind.
    bailout : float
        What the government pays on a unit of the bubble.
    purchases : float
        The government's, per person.
    loan_rate : float
        What the public debt and the loans on the bubble pay this year.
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
    expected_return: float = math.nan
    labour_tax: float = 0.0
    consumption_tax: float = 0.0
    tax_on_capital: float = 0.0
    productive_capital_tax: float = 0.0
    unproductive_capital_tax: float = 0.0
    bailout: float = 0.0
    purchases: float = 0.0
    loan_rate: float = math.nan

    def income(
        self, productive: Any, efficiency: Any, survived: Any, hours: Any, capital: Any, bubble: Any
    ) -> dict[str, Any]:
        """Itemise a household's resources. It takes numbers, or arrays that broadcast.

        `efficiency` is the labour in its hour, and 0 in retirement. Income is before tax, and
        `fiscal_lines` has the government's further lines.
        """
        working = efficiency > 0
        earnings, sales = self.wage * efficiency * hours, self.bubble_sales * productive * working
        paid = _of_kind(productive, self.productive_return, self.unproductive_return)
        paid += _of_kind(productive, self.productive_capital_tax, self.unproductive_capital_tax)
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

    def fiscal_lines(
        self, productive: Any, efficiency: Any, survived: Any, hours: Any, capital: Any,
        bubble: Any, consumption: Any, extra_transfer: Any,
    ) -> dict[str, Any]:  # fmt: skip
        """Itemise the `FISCAL_LINES`, as `income` does. Those on holdings cover inherited ones."""
        on_claim = _of_kind(productive, self.productive_capital_tax, self.unproductive_capital_tax)
        lines = (
            0.0 - self.labour_tax * self.wage * efficiency * hours,
            0.0 - on_claim * capital / survived,
            0.0 - self.consumption_tax * consumption,
            self.bailout * bubble / survived,
            extra_transfer,
        )
        return dict(zip(FISCAL_LINES, lines, strict=True))

    def loan_repayment(self, survived: Any, loan: Any) -> Any:
        """The line of a loan on the bubble, with its interest. It too covers inherited ones."""
        return 0.0 - self.loan_rate * loan / survived

    def terms(self, productive: bool, working: bool) -> Terms:
        """Fold the prices into what one group of households needs to add up its budget."""
        sales = (1 - self.bubble_tax) * self.bubble_sales if productive else 0.0
        buys = 1 / consumption_price(self)
        return (
            (1 - self.pension_tax - self.labour_tax) * self.wage * buys,
            (self.productive_return if productive else self.unproductive_return) * buys,
            (self.bubble_return + self.bailout) * buys,
            (self.transfer + (sales if working else self.pension)) * buys,
        )


def _of_kind(productive: Any, theirs: Any, the_others: Any) -> Any:
    return theirs * productive + the_others * (1 - productive)


@equation
def consumption_price(taxes: Any) -> Number:
    """1 + τc: the goods that a household gives for a unit of consumption."""
    return 1 + taxes.consumption_tax


# For kernels, which call no methods.
terms_of, loan_repayment = equation(Prices.terms), equation(Prices.loan_repayment)


@equation
def year_prices(
    p: Parameters,
    capital_per_labour: Number,
    output_per_labour: Number,
    labour: Number,
    claims: markets.Claims,
    bubble_return: Number,
    retirees: Number,
    chosen: Any,
    saver_return: Number = math.nan,
    tfp: float = 1.0,
    optimistic: bool | None = None,
    expected_return: Number = math.nan,
    bailout: Number = 0.0,
    loan_rate: Number = math.nan,
) -> Prices:
    """Return all that a year's budgets need.

    `retirees` are a share of the population, and `chosen` has the government's `Instruments`. The
    arguments after it are only passed on.
    """
    wage = firms.wage(p, output_per_labour)
    interest = firms.interest_rate(p, output_per_labour, capital_per_labour)
    productive_return, unproductive_return = markets.returns(p, claims, interest)
    on_capital = firms.capital_tax(p, output_per_labour, capital_per_labour)
    return Prices(
        wage=wage,
        productive_return=productive_return,
        unproductive_return=unproductive_return,
        bubble_return=bubble_return,
        bubble_sales=bubble.sales(p, bubble_return),
        pension_tax=p.pension_tax,
        pension=government.pension(p, wage * labour, retirees),
        bubble_tax=p.bubble_tax,
        transfer=chosen.transfer,
        interest_rate=interest,
        saver_return=saver_return,
        tfp=tfp,
        optimistic=optimistic,
        expected_return=expected_return,
        labour_tax=chosen.labour_tax,
        consumption_tax=chosen.consumption_tax,
        tax_on_capital=on_capital,
        productive_capital_tax=claims.productive_share * on_capital,
        unproductive_capital_tax=claims.unproductive_share * on_capital
        + claims.unproductive_unused * firms.tax_on_unused(p),
        bailout=bailout,
        purchases=chosen.purchases,
        loan_rate=loan_rate,
    )
