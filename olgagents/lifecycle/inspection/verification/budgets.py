"""The conditions on each household, from the frames and parameters alone."""

from collections.abc import Callable

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.inspection.verification.frames import Frames, Gap, Gaps

ASSETS = ("capital", "bubble")
# Each benefit, and the taxes that pay for it.
PAID_BY = {"pension": ("pension_contribution",), "transfer": ("bubble_tax",)}
Lookup = Callable[[str], Array]


def other_lines(
    parameter: Lookup, aggregate: Lookup, earnings: Array, retirees: Array, hours: Array | float,
    productive: Array,
) -> dict[str, Array]:  # fmt: skip
    """Return the lines that do not come from holdings, in a run's years or along a plan."""
    wage, working = aggregate("wage"), earnings > 0
    wages = wage * earnings * hours
    price = aggregate("bubble_return") * parameter("bubble_creation")
    sales, all_wages = price * (productive & working), wage * aggregate("labour")
    all_sales = price * parameter("productive_share") * (1 - retirees)
    return {
        "labour_income": wages,
        "bubble_sales": sales,
        "pension_contribution": -parameter("pension_tax") * wages,
        "pension": parameter("pension_tax") * all_wages / retirees * ~working,
        "bubble_tax": -parameter("bubble_tax") * sales,
        "transfer": parameter("bubble_tax") * all_sales,
    }


def _income_lines(run: Frames) -> dict[str, Array]:
    """Work out every line of income from the year's prices and the household's quantities."""
    returns = (run.aggregate(f"{kind}_return") for kind in ("productive", "unproductive"))
    on_capital = np.where(run.productive, *returns) * run.panel("capital_in")
    on_bubble = run.aggregate("bubble_return") * run.panel("bubble_in")
    return other_lines(
        run.parameter, run.aggregate, run.earnings, run.retirees, run.panel("hours"), run.productive
    ) | {
        "capital_income": on_capital,
        "bubble_income": on_bubble,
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
        if run.chooses_portfolios:
            yield run.amount("it buys the bubble on credit", np.minimum(run.panel("capital"), 0))
    negative = (run.panel("consumption") < 0).sum(axis=(1, 2), keepdims=True)
    yield Gap(
        "negative_consumers is not their count", run.aggregate("negative_consumers") - negative
    )
    # Equal holdings let consumption turn negative, and their debts outlast a reform of the rule.
    if all(stage.holdings != "equal" for _, stage in run.schedule.stages):
        yield run.amount("it consumes less than nothing", np.minimum(run.panel("consumption"), 0))
