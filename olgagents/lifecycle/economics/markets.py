"""The capital market: next year's capital, the three regimes, and what each kind's claims pay.

Claims are all that a household owns beside the bubble: shares in its kind's capital, public debt
and loans to others. A loan that it has taken on its own bubble is not deducted from them.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from olgagents.core.compiled import Number, equation
from olgagents.lifecycle.economics import bubble, firms
from olgagents.lifecycle.parameters import Parameters


@equation
def foreign_loans(p: Parameters, credit: Number) -> Number:
    """F′ = f·X′: the part of the loans on the bubble that comes from abroad."""
    return p.foreign_lending * credit


@equation
def lent(debt: Number, credit: Number, from_abroad: Number) -> Number:
    """D′ + X′ − F′: the claims at home that stand for no capital, and pay R̃."""
    return debt + credit - from_abroad


@equation
def spare_wealth(p: Parameters, unproductive: Number, supply: Number, debt: Number) -> Number:
    """W^U + F′ − B′ − D′: the `unproductive`'s wealth beyond the bubble's `supply` and the debt."""
    return unproductive - supply - debt + foreign_loans(p, bubble.credit(p, supply))


@equation
def capital(productive: Number, spare: Number, per_claim: Number, foreign: Number) -> Number:
    """k′ = A^P + e·(A^U − lent) + foreign capital, where the unproductive have A^U − lent `spare`.

    e is the capital that such a claim becomes: σ if they invest, and 1 if it is a loan. With the
    services that it gives in place of e, the sum is k̃′.
    """
    return productive + per_claim * spare + foreign


@equation
def capital_services(p: Parameters, capital: Number, unproductive: Number) -> Number:
    """k̃ = k less 1−ν of the capital that is in the `unproductive`'s hands."""
    return capital - (1 - p.capital_productivity) * unproductive


def capital_per_claim(p: Any, regime: Number) -> Number:
    """That e: the unproductive invest only in the first regime."""
    return np.where(regime == 1, p.investment_efficiency, 1.0)


@equation
def saver_share(p: Parameters, gross_premium: Number) -> Number:
    """σe^u, where u is the savers' premium over their own capital. With ν = 1 it is R̃/R′."""
    return p.investment_efficiency * gross_premium


@equation
def savers_capital(p: Parameters, productivity: Number, gross_premium: Number) -> tuple[Any, Any]:
    """The services and the unused capital that a claim of the unproductive stands for.

    Without a premium they are σν and σ(1−ν), with next year's `productivity` ν, as in their own
    capital. At the premium's ceiling they are 1 and 0, and the claim pays R. In between, in the
    second regime, no wealth is spare, so they only set R̃.
    """
    least = productivity * p.investment_efficiency
    services, unused = productivity * saver_share(p, gross_premium), p.investment_efficiency - least
    return services, unused * (1 - services) / (1 - least) if unused else 0.0


def premium_ceiling(p: Parameters, productivity: float) -> float:
    """The premium u at which savers earn the full interest rate."""
    return abs(math.log(savers_capital(p, productivity, 1.0)[0]))


@equation
def saver_return(p: Parameters, services: Number, unused: Number, interest: Number) -> Number:
    """What capital pays in a year with `p`, from its `services` and its `unused` part."""
    return services * interest + unused * firms.lowest_interest_rate(p)


def interest_behind(p: Parameters, services: float, unused: float, paid: float) -> float:
    """The R at which `saver_return` is `paid`."""
    return float(paid - saver_return(p, services, unused, 0.0)) / services


def regime_of(premium: float, ceiling: float, spare_wealth: float) -> int:
    """The unproductive have `spare_wealth` in 1, none in 2, and too little in 3.

    The premium tells it, since that wealth is zero only to rounding.
    """
    if ceiling == 0:
        return 1 if spare_wealth >= 0 else 3
    return 1 if premium == 0 else 3 if premium == ceiling else 2


class Claims(NamedTuple):
    """What stands behind a claim of each kind: services, which earn R, and a fixed sum."""

    productive_share: Number
    productive_fixed: Number
    unproductive_share: Number
    unproductive_fixed: Number
    unproductive_unused: Number  # capital


@equation
def claims_on_capital(services: Number, unused: Number) -> Claims:
    """The productive earn R, and the unproductive what their capital pays."""
    return Claims(1.0, 0.0, services, 0.0, unused)


@equation
def claims_with_lending(
    services: float, unused: float, agreed: float, unproductive: float, lent: float
) -> Claims:
    """The same where some of the `unproductive`'s claims are `lent`, at the `agreed` R̃."""
    share = lent / unproductive if lent else 0.0
    return Claims(1.0, 0.0, services * (1 - share), agreed * share, unused * (1 - share))


@equation
def claims_without_capital(agreed: float, productive: float, spare: float) -> Claims:
    """The unproductive have no capital, and earn the `agreed` R̃ whatever R turns out to be.

    They have nothing `spare`, unless they own too little for all that is lent, or a user has moved
    wealth. The productive are then the other side, and bear the surprise in R.
    """
    share = spare / productive if productive else 0.0
    return Claims(1 + share, -share * agreed, 0.0, agreed, 0.0)


@equation
def returns(p: Parameters, claims: Claims, interest: Number) -> tuple[Number, Number]:
    """R^P and R^U."""
    on_capital = saver_return(p, claims.unproductive_share, claims.unproductive_unused, interest)
    return (
        claims.productive_share * interest + claims.productive_fixed,
        on_capital + claims.unproductive_fixed,
    )
