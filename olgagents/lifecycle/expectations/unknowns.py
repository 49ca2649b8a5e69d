"""What is solved for in each year of a path, and once in the steady state.

A feature adds a row to `UNKNOWNS`, and the path's `_set_residuals` fills that row's residual.
"""

from collections import namedtuple
from collections.abc import Callable
from typing import Any, NamedTuple, cast

from olgagents.lifecycle.economics.government import taxes_wages
from olgagents.lifecycle.parameters import Parameters


class Unknown(NamedTuple):
    name: str
    equation: str  # that it answers to, as messages name it
    needed: Callable[[Parameters], bool] = lambda p: True
    # The value that a `Stationary` asks for. In the steady state that is the one assumed.
    implied: Callable[[Any], float] | None = None


UNKNOWNS = (
    Unknown("premium", "the market for the bubble and loans"),  # u = ln(R̃/σR′)
    Unknown("log_capital_per_labour", "the capital market"),
    Unknown(
        "taxed_labour",
        "the pension's budget",
        needed=lambda p: bool(p.leisure_weight) and taxes_wages(p),
        implied=lambda state: state.labour,
    ),
)
PREMIUM, INTENSITY = 0, 1  # the rows of the two that every economy has

# Each unknown's row in a path, or −1 if the economy does without it.
Rows: Any = cast(Any, namedtuple("Rows", [unknown.name for unknown in UNKNOWNS]))


def unknowns_of(*stages: Parameters) -> tuple[Unknown, ...]:
    """Return those that an economy needs under any of its sets of parameters."""
    return tuple(unknown for unknown in UNKNOWNS if any(map(unknown.needed, stages)))


def rows_of(unknowns: tuple[Unknown, ...]) -> Rows:
    return Rows(*(unknowns.index(one) if one in unknowns else -1 for one in UNKNOWNS))
