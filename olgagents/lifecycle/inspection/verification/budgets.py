"""The conditions on each household, from the frames and parameters alone."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.inspection.verification.frames import Frames, Gap, Gaps

ASSETS = ("capital", "bubble")


def _income_lines(run: Frames) -> dict[str, Array]:
    """Work out every line of income from the year's prices and the household's quantities."""
    wage, bubble_return = run.aggregate("wage"), run.aggregate("bubble_return")
    paid = np.where(
        run.productive, run.aggregate("productive_return"), run.aggregate("unproductive_return")
    )
    earnings = wage * run.earnings * run.panel("hours")
    sales = bubble_return * run.parameter("bubble_creation") * (run.productive & run.working)
    contribution, tax = run.parameter("pension_tax") * earnings, run.parameter("bubble_tax") * sales
    on_capital, on_bubble = paid * run.panel("capital_in"), bubble_return * run.panel("bubble_in")
    pension = run.parameter("pension_tax") * wage * run.aggregate("labour") / run.retirees
    return {
        "labour_income": earnings,
        "capital_income": on_capital,
        "bubble_income": on_bubble,
        "bubble_sales": sales,
        "pension_contribution": -contribution,
        "pension": pension * ~run.working,
        "bubble_tax": -tax,
        "transfer": run.total(tax),
        "mortality_credit": (on_capital + on_bubble) * (1 - run.survived) / run.survived,
    }


def budgets(run: Frames) -> Gaps:
    lines = _income_lines(run)
    for name, due in lines.items():
        yield run.amount(f"{name} is not what the year's prices give", run.panel(name) - due)
    held = run.panel("capital") + run.panel("bubble")
    yield run.amount("wealth is not capital plus bubble", run.panel("wealth") - held)
    spent = run.panel("consumption") + run.technology_growth * held
    yield run.amount("spending differs from income", spent - sum(map(run.panel, lines)))


def holdings_carried(run: Frames) -> Gaps:
    for asset, given in zip(ASSETS, run.given(), strict=True):
        change = run.panel(f"{asset}_in")[1:] - given[1:]
        change[:, :, 1:] -= run.panel(asset)[:-1, :, :-1]
        change[:, :, 0] = 0  # the newborn have their own condition
        yield run.amount(f"{asset}_in is not last year's {asset}", change, 1, run.gifts_since)


def empty_hands(run: Frames) -> Gaps:
    for asset in ASSETS:
        yield run.amount(f"it is born with {asset}", run.panel(f"{asset}_in") * (run.age == 1))
        yield run.amount(f"it dies with {asset}", run.panel(asset) * (run.age == run.age[-1]))


def constraints(run: Frames) -> Gaps:
    p, hours, bubble = run.initial, run.panel("hours"), run.panel("bubble")
    most = 1.0 * run.working
    least = np.where(run.working & p.allow_negative_hours, -np.inf, 0) if p.leisure_weight else most
    yield Gap("its hours are out of bounds", hours - hours.clip(least, most))
    yield run.amount("it holds less than none of the bubble", np.minimum(bubble, 0))
    outbid = run.productive & (run.aggregate("regime") != 3)
    yield run.amount("it holds the bubble, which pays less than its capital", bubble * outbid)
    if not p.allow_borrowing:
        yield run.amount("it borrows", np.minimum(run.panel("wealth"), 0))
        if p.rational:
            yield run.amount("it buys the bubble on credit", np.minimum(run.panel("capital"), 0))
    negative = (run.panel("consumption") < 0).sum(axis=(1, 2), keepdims=True)
    yield Gap(
        "negative_consumers is not their count", run.aggregate("negative_consumers") - negative
    )
    # Equal holdings let consumption turn negative, and their debts outlast a reform of the rule.
    if all(stage.holdings != "equal" for _, stage in run.schedule.stages):
        yield run.amount("it consumes less than nothing", np.minimum(run.panel("consumption"), 0))
