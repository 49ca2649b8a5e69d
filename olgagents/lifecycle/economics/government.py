"""The government: its pension, its budget, and the rule for its debt.

    G·D′ = R̃₋·D + primary deficit

R̃₋ is the loan rate, which under rational expectations is known only with the year's TFP.
The debt D′ follows a rule, and one instrument moves so that this holds. The pension has an account
of its own, which balances every year.
"""

import math
from typing import Any, NamedTuple

from olgagents.core.compiled import Number, equation
from olgagents.lifecycle.economics import bubble, firms
from olgagents.lifecycle.parameters import Parameters


@equation
def pension(p: Parameters, wages: Number, retirees: Number) -> Number:
    """What each retiree gets: the tax τ on all `wages`, w·l, over their share of the population."""
    return p.pension_tax * wages / retirees


@equation
def bailout(p: Parameters, expected: float, paid: float) -> float:
    """What it pays on a unit of the bubble that has `paid` less than was `expected`."""
    return p.bailout * max(expected - paid, 0.0)


class Bases(NamedTuple):
    """The amounts to which its rates apply, and the two taxes whose rates never move."""

    wages: Number
    consumption: Number
    capital_tax: Number
    bubble_tax: Number
    output: Number = math.nan  # only the rules for spending, transfers and debt need it


@equation
def tax_bases(
    p: Parameters, capital_per_labour: Number, output_per_labour: Number, labour: Number,
    consumption: Number, bubble_return: Number, creators: Number, unused_capital: Number,
) -> Bases:  # fmt: skip
    on_capital = firms.capital_tax(p, output_per_labour, capital_per_labour)
    return Bases(
        output=output_per_labour * labour,
        wages=firms.wage(p, output_per_labour) * labour,
        consumption=consumption,
        capital_tax=on_capital * capital_per_labour * labour
        + firms.tax_on_unused(p) * unused_capital,
        bubble_tax=p.bubble_tax * (bubble.sales(p, bubble_return) * creators),
    )


class Instruments(NamedTuple):
    """What it does in a year. Purchases and the transfer are in goods, and the taxes are rates."""

    purchases: Number
    transfer: Number
    labour_tax: Number
    consumption_tax: Number
    debt: Number  # D′


class Budget(NamedTuple):
    """A year's revenue from each tax, and its outlays but for interest. All are in goods."""

    labour_tax: Number = 0.0
    capital_tax: Number = 0.0
    consumption_tax: Number = 0.0
    bubble_tax: Number = 0.0
    purchases: Number = 0.0
    transfers: Number = 0.0
    extraordinary_payments: Number = 0.0  # E: the bail-out, and what a user's government pays


@equation
def budget(chosen: Any, bases: Bases, extraordinary: Number) -> Budget:
    """`chosen` has the fields of `Instruments`, as a year's prices do."""
    return Budget(
        labour_tax=chosen.labour_tax * bases.wages,
        capital_tax=bases.capital_tax,
        consumption_tax=chosen.consumption_tax * bases.consumption,
        bubble_tax=bases.bubble_tax,
        purchases=chosen.purchases,
        transfers=chosen.transfer,
        extraordinary_payments=extraordinary,
    )


@equation
def revenue(lines: Budget) -> Number:
    return lines.labour_tax + lines.capital_tax + lines.consumption_tax + lines.bubble_tax


@equation
def primary_deficit(lines: Budget) -> Number:
    """(γ + x)y + E − τl·w·l − τc·C − τk(αy − δk) − κ·QθηL."""
    return lines.purchases + lines.transfers + lines.extraordinary_payments - revenue(lines)


def steady_debt(p: Parameters, output: float) -> float:
    """D = d·y, where the rule leaves it."""
    return p.public_debt * output


@equation
def balance(
    p: Any, bases: Bases, debt: Number, interest: Number, extraordinary: Number, growth: Number
) -> Instruments:
    """Return the instruments at which the budget holds. `p` is a `Policy`.

    The `debt` D pays the gross `interest` R̃₋. The rule is D′ = (1 − ρd)(D + E/G) + ρd·d·y.
    """
    y, shrink = bases.output, 1 / growth
    by_rule = (1 - p.debt_adjustment) * (debt + extraordinary * shrink)
    by_rule += p.debt_adjustment * p.public_debt * y
    given = Instruments(
        p.public_spending * y, p.public_transfers * y, p.labour_tax, p.consumption_tax, by_rule
    )
    deficit = primary_deficit(budget(given, bases, extraordinary))
    short = interest * debt + deficit - growth * by_rule
    return Instruments(
        purchases=given.purchases - p.by_public_spending * short,
        transfer=given.transfer - p.by_public_transfers * short,
        labour_tax=given.labour_tax + p.by_labour_tax * short / bases.wages,
        consumption_tax=given.consumption_tax + p.by_consumption_tax * short / bases.consumption,
        debt=by_rule + p.by_borrowing * short * shrink,
    )


def depends_on_labour(p: Any) -> bool:
    """Whether what a `Policy` pays out or asks depends on the hours that people work."""
    rates = p.pension_tax, p.labour_tax, p.capital_tax, p.by_labour_tax
    return any((*rates, p.public_spending, p.public_transfers, p.public_debt))


def depends_on_capital(p: Any) -> bool:
    """Whether its taxes depend on the capital k, beside its services."""
    return bool(p.capital_tax and p.capital_productivity < 1)


def depends_on_consumption(p: Any) -> bool:
    return bool(p.consumption_tax or p.by_consumption_tax)
