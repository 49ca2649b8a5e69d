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
_NO_GOVERNMENT = (
    "is not possible under rational expectations: the households' rules know of no public budget "
    "or debt, beyond the pension and the bubble tax. Use the extended path."
)
CREDIT = (
    "capital_productivity",
    "bubble_on_credit",
    "foreign_lending",
    "crash_size",
    "bubble_ceiling",
)
_NO_CREDIT = (
    "is not possible under rational expectations: the households' rules know only of capital that "
    "is equally productive, and of a bubble that is bought outright and bursts whole. Use the "
    "extended path."
)
_NOT_RATIONAL = {
    **{name: f"{name} = {{}} {_NO_CREDIT}" for name in CREDIT},
    **{name: f"{name} = {{}} {_NO_GOVERNMENT}" for name in FISCAL},
    "government_class": f"The government {{}} {_NO_GOVERNMENT}",
    "leisure_weight": "Rational expectations need fixed hours, since their rules choose only "
    "saving and the portfolio. Set leisure_weight = 0, not {:g}.",
    "holdings": "Under rational expectations each household chooses how much of the bubble it "
    'holds, so holdings cannot be "equal". Leave it at "proportional".',
    "bubble_appetite": "{} has its own bubble_appetite, but under rational expectations each "
    "household takes the best portfolio for what it saves. Remove the method, or use the extended "
    "path.",
    "reforms": "Reforms are not possible under rational expectations: the households' rules hold "
    "for one set of parameters, for ever. Use the extended path, or compare two economies with "
    "`welfare`.",
    "bubble_return": "bubble_return cannot be given under rational expectations: those households "
    "price a bubble that pays what it offered or nothing, and no other return is an equilibrium. "
    "Give optimistic, or use the extended path.",
    "history": "A history needs the extended path. Data ask for bubbles of any size, and rational "
    "households price one that pays what it offered or nothing.",
}
TRAITS = {
    "extended-path": Traits(),
    "rational": Traits(chooses_portfolios=True, averages_futures=True, refusals=_NOT_RATIONAL),
}
