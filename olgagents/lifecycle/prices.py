"""The prices and policies of a year, and the lines that they put in a household's budget."""

from typing import Any, NamedTuple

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
)

# The wage after tax, the returns on capital and on the bubble, and all other income.
Offer = tuple[float, float, float, float]


class Prices(NamedTuple):
    """A year's prices and policies. Returns are gross, and amounts are divided by technology.

    Attributes
    ----------
    wage, productive_return, unproductive_return, bubble_return : float
        What an hour earns, and what each kind's capital and the bubble pay this year.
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
        self, productive: Any, working: Any, hours: Any, capital: Any, bubble: Any
    ) -> dict[str, Any]:
        """Itemise a household's resources. It takes numbers, or arrays that broadcast."""
        earnings, sales = self.wage * hours, self.bubble_sales * productive * working
        paid = self.productive_return * productive + self.unproductive_return * (1 - productive)
        lines = (
            earnings,
            paid * capital,
            self.bubble_return * bubble,
            sales,
            0.0 - self.pension_tax * earnings,
            self.pension * (1 - working),
            0.0 - self.bubble_tax * sales,
            self.transfer,
        )
        return dict(zip(INCOME, lines, strict=True))

    def offer(self, productive: bool, working: bool) -> Offer:
        """Fold the prices into what one group of households needs to add up its budget."""
        sales = (1 - self.bubble_tax) * self.bubble_sales if productive else 0.0
        return (
            (1 - self.pension_tax) * self.wage,
            self.productive_return if productive else self.unproductive_return,
            self.bubble_return,
            self.transfer + (sales if working else self.pension),
        )
