"""One household's budget in one year, as the page shows it."""

from typing import Any

import polars as pl

from olgagents.core.naming import words
from olgagents.core.run import Run
from olgagents.dashboard.series import has_bubble
from olgagents.lifecycle.economics.bubble import loss
from olgagents.lifecycle.economics.budget import INCOME
from olgagents.lifecycle.inspection.households import households_in
from olgagents.lifecycle.inspection.life import Life
from olgagents.lifecycle.records.state import read_schedule, year_before

ROUNDING = 1e-12


def budget_of(life: Life) -> list[dict[str, Any]]:
    """Return the two sides of the budget, each with its lines and then its total."""
    budget = life.budget().filter(~pl.col("item").is_in(_switched_off(life.run)))
    sides = []
    for (side,), lines in budget.group_by("side", maintain_order=True):
        rows = [*lines.select("item", "amount").rows(), (f"total {side}", lines["amount"].sum())]
        sides.append({"side": side, "lines": [(words(item), f"{x:z.4f}") for item, x in rows]})
    return sides


def _switched_off(run: Run) -> list[str]:
    """Name the lines that have been zero for everyone, in all years so far."""
    panel = run.agents if run.periods else households_in(run, -1)
    assert panel is not None
    lines = [name for name in INCOME if not (panel[name].abs() > ROUNDING).any()]
    if has_bubble(run):  # after a burst in the first year, this zero is the news
        return [name for name in lines if name != "bubble_income"]
    return [*lines, "bubble_bought"]


def loss_of(life: Life) -> dict[str, Any] | None:
    """Return its `Household.bubble_loss`, or the gain if that is negative. None with no bubble."""
    run, period = life.run, life.period
    if period < 0 or not has_bubble(run):
        return None
    own = households_in(run, period).filter(kind=life.kind, age=life.age).row(0, named=True)
    expected = year_before(run, period)["expected_bubble_return"]
    lost = loss(expected, run.aggregates["bubble_return"][period], own["bubble_in"])
    wealth = own["capital_in"] + own["bubble_in"] - own.get("loan_in", 0.0)
    survived = read_schedule(run).population(period).survived[life.age - 1]
    note = "Against what it expected the bubble to pay."
    if not own["bubble_in"]:
        note = "It brought none of the bubble into the year."
    elif abs(lost) <= ROUNDING:
        note = "The bubble paid what it expected."
    elif wealth > 0:
        note = f"Against what it expected: {abs(lost) / wealth:.1%} of the wealth it brought in."
    return {
        "label": "Gained on the bubble" if lost < -ROUNDING else "Lost on the bubble",
        "amount": f"{abs(lost) / survived:.4f}",
        "lost": bool(lost > ROUNDING),
        "note": note,
    }
