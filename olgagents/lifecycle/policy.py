"""The parameters as the equations read them, and what counts as having a government."""

from collections import namedtuple
from typing import Any, cast, get_args

from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.traits import FISCAL

INSTRUMENTS: tuple[str, ...] = get_args(Parameters.model_fields["balanced_by"].annotation)
BORROWING = "borrowing"  # takes the instrument's place in the years of an unfunded reform
# What the kernels' equations may read. A reform may change these, and households foresee that.
POLICY_FIELDS = (
    "capital_share",
    "depreciation",
    "investment_efficiency",
    "bubble_creation",
    "pension_tax",
    "bubble_tax",
    "foreign_capital",
    "tfp_persistence",
    *INSTRUMENTS,
    "capital_tax",
    "public_debt",
    "debt_adjustment",
    "bailout",
    "capital_productivity",
    "bubble_on_credit",
    "foreign_lending",
)
# Then 1 for the way in which the budget is balanced and 0 for the others, and 1 if it has any taxes
# or outlays of its own. As numbers they can be blended, on the solver's way between two policies.
_WAYS = (*INSTRUMENTS, BORROWING)
_FLAGS = (*(f"by_{way}" for way in _WAYS), "has_budget")
Policy: Any = cast(Any, namedtuple("Policy", [*POLICY_FIELDS, *_FLAGS]))
_SWITCHED_OFF = {name: Parameters.model_fields[name].default for name in FISCAL}


def policy_of(p: Parameters, held: float | None = None) -> Any:
    """With the instrument `held` at a value, borrowing balances the budget."""
    way = p.balanced_by if held is None else BORROWING
    flags = *(way == one for one in _WAYS), bool(held or p.bubble_tax or has_government(p))
    policy = Policy(*(getattr(p, name) for name in POLICY_FIELDS), *map(float, flags))
    return policy if held is None else policy._replace(**{p.balanced_by: held})


def has_government(p: Parameters, but_for: str = "") -> bool:
    """Whether it does more than pay the pension and hand back the bubble tax."""
    return any(getattr(p, name) != off for name, off in _SWITCHED_OFF.items() if name != but_for)


def without_government(p: Parameters) -> Parameters:
    return p.replace(**_SWITCHED_OFF)
