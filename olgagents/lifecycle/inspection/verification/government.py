"""The conditions on the government, from the frames and parameters alone."""

from collections.abc import Iterator, Sequence

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.inspection.verification.claims import Lookup, capital_tax_revenue, unit_tax
from olgagents.lifecycle.inspection.verification.frames import Frames, Gaps
from olgagents.lifecycle.policy import INSTRUMENTS
from olgagents.lifecycle.schedule import Schedule

_MARKET_INCOME = (
    "labour_income",
    "capital_income",
    "bubble_income",
    "bubble_sales",
    "mortality_credit",
)
_PENSION = ("pension_contribution", "pension")
_PUBLIC = ("bubble_tax", "transfer")
_FURTHER = ("labour_tax", "capital_tax", "consumption_tax", "bailout", "extra_transfer")


def policy_gaps(
    schedule: Schedule, periods: Sequence[int], parameter: Lookup, aggregate: Lookup, last: Lookup,
    loan_rate: Array, growth: Array, retirees: Array,
) -> Iterator[tuple[str, Array]]:  # fmt: skip
    """Yield what is wrong, in goods, with the accounts of a run's years or an expected path's."""
    output, debt, deficit = map(aggregate, ("output", "debt", "primary_deficit"))
    solved_for = np.reshape([schedule.at(t).balanced_by for t in periods], output.shape)
    for name in INSTRUMENTS:
        gap = (aggregate(name) - parameter(name)) * (solved_for != name)
        yield f"{name} is not what was set", gap * output
    sales = parameter("bubble_creation") * parameter("productive_share") * (1 - retirees)
    revenue = (
        aggregate("labour_tax") * aggregate("wage") * aggregate("labour")
        + aggregate("consumption_tax") * aggregate("consumption")
        + capital_tax_revenue(parameter, aggregate)
        + parameter("bubble_tax") * aggregate("bubble_return") * sales
    )
    yield "tax_revenue is not what the taxes yield", aggregate("tax_revenue") - revenue
    purchases, extra = aggregate("public_spending") * output, aggregate("extraordinary_payments")
    yield (
        "government_purchases is not public_spending",
        aggregate("government_purchases") - purchases,
    )
    outlays = purchases + aggregate("public_transfers") * output + extra
    yield "primary_deficit is not outlays less taxes", deficit - outlays + revenue
    owed = loan_rate * last("debt")
    yield "debt does not pay for the old debt and the deficit", growth * debt - owed - deficit
    speed = parameter("debt_adjustment")
    ruled = (1 - speed) * (last("debt") + extra / growth) + speed * parameter(
        "public_debt"
    ) * output
    funded = np.reshape([schedule.unfunded(t) is None for t in periods], output.shape)
    yield "debt does not follow the debt rule", (debt - ruled) * funded


def public_debt(run: Frames) -> Gaps:
    rate = run.aggregate("loan_rate")
    by_year = run.parameter, run.aggregate, run.last, rate, run.growth, run.retirees
    for what, gap in policy_gaps(run.schedule, range(run.periods), *by_year):
        yield run.amount(what, gap)


def government_budget(run: Frames) -> Gaps:
    yield run.amount("pension differs from pension_contribution", _paid(run, _PENSION))
    foreigners = unit_tax(run) * run.aggregate("foreign_capital")
    due = run.aggregate("primary_deficit") - run.aggregate("government_purchases") + foreigners
    lines = _PUBLIC + _FURTHER * run.has_government
    yield run.amount("the households' taxes and benefits miss the budget", _paid(run, lines) - due)
    # Those columns say what was due. What was paid shows in what the households had left.
    spent = run.panel("consumption") + run.technology_growth * run.panel("wealth")
    received = run.total(spent - sum(map(run.panel, _MARKET_INCOME)) - run.loans("loan_repayment"))
    yield run.amount("the households got more than they paid, or less", received - due)
    extra = run.aggregate("extraordinary_payments") - _paid(run, _FURTHER[-2:] * run.has_government)
    yield run.amount("extraordinary_payments is not the households' sum", extra)
    yield run.residual("government")
    if not run.has_government:  # whose report has no row for the debt
        yield from public_debt(run)


def unfunded(run: Frames) -> Array:
    """What it pays out, the pension included, beyond what it takes in and borrows."""
    lines = [n for n in _PENSION + _PUBLIC + _FURTHER * run.has_government if n != "capital_tax"]
    on_capital = capital_tax_revenue(run.parameter, run.aggregate)
    borrowed = run.growth * run.aggregate("debt") - run.aggregate("loan_rate") * run.last("debt")
    return _paid(run, lines) + run.aggregate("government_purchases") - on_capital - borrowed


def _paid(run: Frames, lines: Sequence[str]) -> Array:
    return run.total(np.array(sum(map(run.panel, lines))))
