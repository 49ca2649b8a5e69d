"""The margin call: the productive settle their gain or loss on credit in capital.

It comes when the year's shocks are known, and before production. After a gain they take over some
of the unproductive's capital, on credit at R̃₋, and after a loss they hand over some of their own.
"""

from olgagents.core.compiled import equation
from olgagents.lifecycle.economics.markets import Claims
from olgagents.lifecycle.parameters import Parameters


@equation
def capital_per_call(
    p: Parameters, following: Parameters, regime: int, interest: float, saver_return: float
) -> float:
    """Next year's capital in a unit of Δ: σ, or 0 if there will be no call.

    There is one only if σR′ exceeds R̃. The other two conditions follow from that one, and keep
    rounding from deciding a tie.
    """
    gains = p.investment_efficiency * interest > saver_return
    called = gains and regime != 3 and following.capital_productivity < 1
    return p.investment_efficiency if called else 0.0


@equation
def margin_call(
    surprise: float, credit: float, productive: float, unproductive: float, lent: float
) -> float:
    """Δ = (Q/Q̄ − 1)·X, where the `surprise` is Q/Q̄, the bubble's return over the one expected.

    The productive cannot take more than the `unproductive`'s capital K^U. They cannot hand over
    more than their own, `productive`, which is K^P/σ, nor more than those have `lent`, A^U − K^U.
    """
    most, least = max(unproductive, 0.0), -max(min(productive, lent), 0.0)
    return min(max((surprise - 1) * credit, least), most) + 0.0


@equation
def claims_after_call(
    p: Parameters, claims: Claims, call: float, per_call: float, agreed: float, productive: float,
    unproductive: float,
) -> Claims:  # fmt: skip
    """Move Δ between the two kinds' total claims, A^P and A^U, against loans at the `agreed` R̃₋.

    A unit is `per_call` of capital. The unproductive used only ν of it, and the productive use all.
    """
    taken, given = call / productive, call / unproductive
    services, unused = per_call * p.capital_productivity, per_call * (1 - p.capital_productivity)
    return Claims(
        productive_share=claims.productive_share + per_call * taken,
        productive_fixed=claims.productive_fixed - agreed * taken,
        unproductive_share=claims.unproductive_share - services * given,
        unproductive_fixed=claims.unproductive_fixed + agreed * given,
        unproductive_unused=claims.unproductive_unused - unused * given,
    )
