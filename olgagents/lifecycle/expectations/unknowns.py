"""What is solved for in each year of a path, and once in the steady state.

A feature adds a row to `UNKNOWNS`, and the path's `_set_residuals` fills that row's residual.
"""

from collections import namedtuple
from collections.abc import Callable
from typing import Any, NamedTuple, cast

from olgagents.lifecycle.economics.government import (
    depends_on_capital,
    depends_on_consumption,
    depends_on_labour,
)
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import policy_of


class Unknown(NamedTuple):
    name: str
    equation: str  # that it answers to, as messages name it
    needed: Callable[[Parameters, Any], bool] = lambda p, policy: True  # under a year's `Policy`
    # The value that a `Stationary` asks for. In the steady state that is the one assumed.
    implied: Callable[[Any], float] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return _named, (self.name,)  # a copy's functions would be others, and so unequal


UNKNOWNS = (
    Unknown("premium", "the market for the bubble and loans"),  # u; with ν = 1, ln(R̃/σR′)
    Unknown("log_capital_per_labour", "the capital market"),  # ln(k̃/l)
    # With these given, the instrument that balances the budget has a closed form.
    Unknown(
        "taxed_labour",
        "the labour behind the pension and the government's budget",
        needed=lambda p, policy: bool(p.leisure_weight) and depends_on_labour(policy),
        implied=lambda state: state.labour,
    ),
    Unknown(
        "taxed_consumption",
        "the consumption behind the government's budget",
        needed=lambda p, policy: depends_on_consumption(policy),
        # What is spent less the tax assumed, which is linear also where the rate is solved for.
        implied=lambda state: state.spending - state.budget.consumption_tax,
    ),
    Unknown(
        "taxed_capital",  # that is carried out of the year
        "the capital behind the government's budget",
        needed=lambda p, policy: depends_on_capital(policy),
        implied=lambda state: state.capital,
    ),
)
PREMIUM, INTENSITY = 0, 1  # the rows of the two that every economy has

# Each unknown's row in a path, or −1 if the economy does without it.
Rows: Any = cast(Any, namedtuple("Rows", [unknown.name for unknown in UNKNOWNS]))


def _named(name: str) -> Unknown:
    return next(one for one in UNKNOWNS if one.name == name)


def unknowns_of(p: Parameters, *policies: Any) -> tuple[Unknown, ...]:
    """Return those that an economy needs under its parameters, or under any further policy."""
    policies = policy_of(p), *policies
    return tuple(one for one in UNKNOWNS if any(one.needed(p, policy) for policy in policies))


def rows_of(unknowns: tuple[Unknown, ...]) -> Rows:
    return Rows(*(unknowns.index(one) if one in unknowns else -1 for one in UNKNOWNS))
