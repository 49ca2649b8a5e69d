"""The capital market: next year's capital, the three regimes, and what each kind's claims pay.

Claims are all that a household owns beside the bubble: shares in its kind's capital, public debt
and loans.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from olgagents.core.compiled import Number, equation
from olgagents.lifecycle.parameters import Parameters


@equation
def capital(productive: Number, unproductive: Number, per_claim: Number, foreign: Number) -> Number:
    """k′ = A^P + e(A^U − D′) + F, from each kind's claims, the `unproductive`'s less the debt.

    e is the capital that one of the unproductive's claims becomes: σ if they invest, and 1 if it is
    a loan. At a solution R̃/R′ will do for either, since in the second regime A^U = D′.
    """
    return productive + per_claim * unproductive + foreign


def capital_per_claim(p: Any, regime: Number) -> Number:
    """That e: the unproductive invest only in the first regime."""
    return np.where(regime == 1, p.investment_efficiency, 1.0)


@equation
def saver_share(p: Parameters, gross_premium: Number) -> Number:
    """R̃/R′ = σe^u, where u is the savers' premium over what their own capital would pay."""
    return p.investment_efficiency * gross_premium


def premium_ceiling(p: Parameters) -> float:
    """The premium u at which savers earn the full interest rate."""
    return abs(math.log(saver_share(p, 1.0)))


def regime_of(premium: float, ceiling: float, spare_wealth: float) -> int:
    """The unproductive have wealth beside the bubble and debt in 1, none in 2, and too little in 3.

    The premium tells it, since their `spare_wealth`, W^U − B′ − D′, is zero only to rounding.
    """
    if ceiling == 0:
        return 1 if spare_wealth >= 0 else 3
    return 1 if premium == 0 else 3 if premium == ceiling else 2


class Claims(NamedTuple):
    """What the claims that were carried in pay: for each kind, a share of R and a fixed sum."""

    productive_share: Number
    productive_fixed: Number
    unproductive_share: Number
    unproductive_fixed: Number


@equation
def claims_on_capital(share: Number) -> Claims:
    """The productive earn R, and the unproductive a `share` of it."""
    return Claims(1.0, 0.0, share, 0.0)


def claims_with_debt(share: float, agreed: float, unproductive: float, debt: float) -> Claims:
    """The same where the public `debt` is among the `unproductive`'s claims, at the `agreed` R̃."""
    lent = debt / unproductive if debt else 0.0
    return Claims(1.0, 0.0, share * (1 - lent), agreed * lent)


def claims_with_loans(agreed: float, productive: float, unproductive: float) -> Claims:
    """The unproductive earn the `agreed` R̃, whatever R turns out to be.

    `unproductive` is their claims less the public debt. That is zero unless they own too little to
    hold it all, or a user has moved wealth. The productive are then the other side, and bear the
    surprise in R.
    """
    lent = unproductive / productive if productive else 0.0
    return Claims(1 + lent, -lent * agreed, 0.0, agreed)


@equation
def returns(claims: Claims, interest: Number) -> tuple[Number, Number]:
    """R^P and R^U."""
    return (
        claims.productive_share * interest + claims.productive_fixed,
        claims.unproductive_share * interest + claims.unproductive_fixed,
    )
