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


class Terms(NamedTuple):
    wage: float
    productive_return: float
    unproductive_return: float
    bubble_return: float
    bubble_sales: float  # of each productive worker
    pension_tax: float
    pension: float  # of each retiree
    bubble_tax: float
    transfer: float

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


class Offer:
    """The terms as one kind of household sees them, folded for adding up its budget."""

    __slots__ = ("bubble_return", "capital_return", "net_wage", "retired_income", "work_income")

    def __init__(self, terms: Terms, productive: bool) -> None:
        self.net_wage = (1 - terms.pension_tax) * terms.wage
        self.capital_return = terms.productive_return if productive else terms.unproductive_return
        self.bubble_return = terms.bubble_return
        self.work_income = (1 - terms.bubble_tax) * terms.bubble_sales * productive + terms.transfer
        self.retired_income = terms.pension + terms.transfer
