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
)
# Then 1 for the way in which the budget is balanced, and 0 for the others. As numbers they can be
# blended, which the solver does on its way from one policy to another.
_WAYS = (*INSTRUMENTS, BORROWING)
Policy: Any = cast(Any, namedtuple("Policy", [*POLICY_FIELDS, *(f"by_{way}" for way in _WAYS)]))


def policy_of(p: Parameters, held: float | None = None) -> Any:
    """With the instrument `held` at a value, borrowing balances the budget."""
    way = p.balanced_by if held is None else BORROWING
    policy = Policy(
        *(getattr(p, name) for name in POLICY_FIELDS), *(1.0 * (way == w) for w in _WAYS)
    )
    return policy if held is None else policy._replace(**{p.balanced_by: held})


def has_government(p: Parameters) -> bool:
    """Whether it does more than pay the pension and hand back the bubble tax."""
    return any(getattr(p, name) != Parameters.model_fields[name].default for name in FISCAL)


def without_government(p: Parameters) -> Parameters:
    return p.replace(**{name: Parameters.model_fields[name].default for name in FISCAL})
