"""The conditions on each household, from the frames and parameters alone."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.inspection.verification.claims import Lookup, tax_per_claim
from olgagents.lifecycle.inspection.verification.frames import Frames, Gap, Gaps


def other_lines(
    parameter: Lookup, aggregate: Lookup, earnings: Array, retirees: Array, hours: Array | float,
    productive: Array,
) -> dict[str, Array]:  # fmt: skip
    """Return the lines that do not come from holdings, in a run's years or along a plan."""
    wage, working = aggregate("wage"), earnings > 0
    wages = wage * earnings * hours
    price = aggregate("bubble_return") * parameter("bubble_creation")
    sales, all_wages = price * (productive & working), wage * aggregate("labour")
    return {
        "labour_income": wages,
        "bubble_sales": sales,
        "pension_contribution": -parameter("pension_tax") * wages,
        "pension": parameter("pension_tax") * all_wages / retirees * ~working,
        "bubble_tax": -parameter("bubble_tax") * sales,
        "transfer": aggregate("public_transfers") * aggregate("output"),
        "labour_tax": -aggregate("labour_tax") * wages,
    }


def _income_lines(run: Frames) -> dict[str, Array]:
    """Work out every line of income from the year's prices and the household's quantities."""
    lines = other_lines(
        run.parameter, run.aggregate, run.earnings, run.retirees, run.panel("hours"), run.productive
    )
    returns = (run.aggregate(f"{kind}_return") for kind in ("productive", "unproductive"))
    on_capital = np.where(run.productive, *returns) * run.panel("capital_in")
    on_bubble = run.aggregate("bubble_return") * run.panel("bubble_in")
    if run.has_government:
        tax = tax_per_claim(run) * run.panel("capital_in")
        lost = np.maximum(
            run.last("expected_bubble_return") * run.panel("bubble_in") - on_bubble, 0
        )
        on_capital = on_capital + tax
        lines |= {
            "capital_tax": -tax / run.survived,
            "consumption_tax": -run.aggregate("consumption_tax") * run.panel("consumption"),
            "bailout": run.parameter("bailout") * lost / run.survived,
            "extra_transfer": run.panel("extra_transfer") * run.own_government,
        }
    else:
        del lines["labour_tax"]
    if run.has_credit:
        lines["loan_repayment"] = -run.aggregate("loan_rate") * run.panel("loan_in") / run.survived
    return lines | {
        "capital_income": on_capital,
        "bubble_income": on_bubble,
        "mortality_credit": (on_capital + on_bubble) * (1 - run.survived) / run.survived,
    }


def budgets(run: Frames) -> Gaps:
    lines = _income_lines(run)
    for name, due in lines.items():
        yield run.amount(f"{name} is not what the year's prices give", run.panel(name) - due)
    held = run.panel("capital") + run.panel("bubble") - run.loans("loan")
    yield run.amount("wealth is not capital plus bubble, less any loan", run.panel("wealth") - held)
    spent = run.panel("consumption") + run.technology_growth * held
    yield run.amount("spending differs from income", spent - sum(map(run.panel, lines)))


def holdings_carried(run: Frames) -> Gaps:
    for asset, given in zip(run.assets, run.given(), strict=False):
        change = run.panel(f"{asset}_in")[1:] - given[1:]
        change[:, :, 1:] -= run.panel(asset)[:-1, :, :-1]
        change[:, :, 0] = 0  # the newborn have their own condition
        yield run.amount(f"{asset}_in is not last year's {asset}", change, 1, run.gifts_since)


def empty_hands(run: Frames) -> Gaps:
    for asset in run.assets:
        yield run.amount(f"it is born with {asset}", run.panel(f"{asset}_in") * (run.age == 1))
        yield run.amount(f"it dies with {asset}", run.panel(asset) * (run.age == run.age[-1]))


def constraints(run: Frames) -> Gaps:
    p, hours, bubble = run.initial, run.panel("hours"), run.panel("bubble") - run.loans("loan")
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
