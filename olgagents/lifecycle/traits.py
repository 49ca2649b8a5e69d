"""All that the rest of the package knows of how the kinds of expectations differ.

It stands apart from `expectations`, since parameters and scenarios are checked before any solver.
"""

from collections.abc import Mapping
from typing import NamedTuple

from olgagents.core.errors import InputError


class Traits(NamedTuple):
    chooses_portfolios: bool = False  # and so prices the risk of a burst
    averages_futures: bool = False  # in its plans, which then have no error from the horizon
    # Why it cannot have a feature, or a parameter other than at its default.
    refusals: Mapping[str, str] = {}

    @property
    def note(self) -> str:
        """What to add to the name of a plan, an expected path or a response."""
        return " (mean over simulated futures)" if self.averages_futures else ""

    def require(self, feature: str, given: object = None) -> None:
        """Raise `InputError` unless it can have the `feature`, whose reason may name `given`."""
        if feature in self.refusals:
            raise InputError(self.refusals[feature].format(given))


# The parameters that give an economy a government.
FISCAL = (
    "public_spending",
    "public_transfers",
    "labour_tax",
    "capital_tax",
    "consumption_tax",
    "public_debt",
    "balanced_by",
    "bailout",
)
_NOT_ON_THE_PATH = {
    "chosen_credit": 'chosen_credit needs expectations = "rational". On the extended path '
    "households ignore the risk of a crash, so they are indifferent to the size of their loans.",
}
_NOT_RATIONAL = {
    "taxes on consumption": "A consumption_tax is not possible under rational expectations, as a "
    "rate or in balanced_by: a year's incomes would depend on its consumption, and the decision "
    "rules take incomes as known. Use another tax, or the extended path.",
    "credit without borrowing": "Under rational expectations bubble_on_credit and chosen_credit "
    "need allow_borrowing = true: the decision rules have no limit on debt beside those loans.",
    "leisure_weight": "Rational expectations need fixed hours, since the decision rules choose "
    "only saving and the portfolio. Set leisure_weight = 0, not {:g}.",
    "holdings": "Under rational expectations each household chooses how much of the bubble it "
    'holds, so holdings cannot be "equal". Leave it at "proportional".',
    "bubble_appetite": "{} has its own bubble_appetite, but under rational expectations each "
    "household takes the best portfolio for what it saves. Remove the method, or use the extended "
    "path.",
    "announced reforms": "Under rational expectations a reform must be a surprise, but the one in "
    "period {} is known before: the decision rules hold for one policy, with no date. Give it "
    "no notice (a scenario's [[reforms]] are known from period 0), or use the extended path.",
    "borrow_for": "borrow_for is not possible under rational expectations: the decision rules "
    "hold for one policy, and know of no date at which borrowing ends. Change public_debt, or use "
    "the extended path.",
    "demographic reforms": "Under rational expectations {} cannot change within a run: the "
    "decision rules hold for one population, and its age structure would move for a lifetime. "
    "Use the extended path, or compare two economies with `welfare`.",
    "bubble_return": "bubble_return cannot be given under rational expectations: those households "
    "price a bubble that pays one of two returns, and no other return is an equilibrium. "
    "Give optimistic, or use the extended path.",
    "given bubble": "Under rational expectations initial_bubble must be true or false: the "
    "households' decision rules are fitted to bubbles that grow from bubble_creation. Use the "
    "extended path, which is exact if optimism_persistence is 1 and TFP has no shocks.",
    "history": "A history needs the extended path. Data ask for bubbles of any size, and rational "
    "households price one that pays one of two returns.",
}
TRAITS = {
    "extended-path": Traits(refusals=_NOT_ON_THE_PATH),
    "rational": Traits(chooses_portfolios=True, averages_futures=True, refusals=_NOT_RATIONAL),
}
