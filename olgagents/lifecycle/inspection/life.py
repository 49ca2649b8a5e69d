"""One household's life, as far as a run tells it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError
from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import age_in_words
from olgagents.core.text.display import WholeFrame
from olgagents.lifecycle.economics.budget import FISCAL_LINES, INCOME
from olgagents.lifecycle.inspection.forecasts import forecast
from olgagents.lifecycle.inspection.households import (
    agent_panel,
    check_period,
    households_in,
    period_or_year,
)
from olgagents.lifecycle.population import kind_index
from olgagents.lifecycle.records.dates import births
from olgagents.lifecycle.records.state import lifecycle_parameters, read_schedule

CHOICES = ("consumption", "hours", "wealth")


@dataclass(frozen=True, repr=False)
class Life:
    """A household as of one period of a run. Get one from `inspect_household`."""

    run: Run
    kind: str
    born: int
    period: int

    @property
    def age(self) -> int:
        """Its age in `period`."""
        return self.period - self.born + 1

    def _own(self, panel: pl.DataFrame) -> pl.DataFrame:
        mine = (pl.col("kind") == self.kind) & (pl.col("born") == self.born)
        return panel.filter(mine, pl.col("period") <= self.period)

    def budget(self) -> pl.DataFrame:
        """Return the budget of `period`: `side` (income or spending), `item` and `amount`.

        Taxes and a loan's repayment are negative income, and the two sides have the same sum.
        Assets and a new loan are 1 + g times what is carried out, which is in next year's units of
        technology.
        """
        row = self._own(households_in(self.run, self.period)).row(0, named=True)
        p = read_schedule(self.run).at(self.period)
        fiscal = [n for n in FISCAL_LINES if getattr(p, n, 0) or n == p.balanced_by]
        fiscal += ["extra_transfer"] * ("government_class" in self.run.settings)
        lines = [("income", name, row[name]) for name in (*INCOME, *fiscal)]
        growth = 1 + p.technology_growth
        if read_schedule(self.run).has_credit and self.kind == "productive":
            lines += [
                ("income", "loan_repayment", row["loan_repayment"]),
                ("income", "loan_taken", growth * row["loan"]),
            ]
        lines += [
            ("spending", "consumption", row["consumption"]),
            ("spending", "capital_bought", growth * row["capital"]),
            ("spending", "bubble_bought", growth * row["bubble"]),
        ]
        lines = [(side, item, amount + 0.0) for side, item, amount in lines]  # no tax of −0
        return WholeFrame(lines, ["side", "item", "amount"], orient="row")

    def history(self) -> pl.DataFrame:
        """Return its rows of the panel up to `period`."""
        return self._own(agent_panel(self.run))

    def plan(self) -> pl.DataFrame:
        """Return the consumption, hours and wealth that it planned in `period`, from then on.

        Under rational expectations they are means over simulated futures.
        """
        life = forecast(self.run, self.period).plan(kind_index(self.kind), self.age - 1)
        ahead = np.arange(life.shape[1])
        choices = dict(zip(CHOICES, life, strict=True))
        plan = pl.DataFrame({"period": self.period + ahead, "age": self.age + ahead, **choices})
        return timeline_of(self.run).stamp(plan)

    def surprises(self, since: int | None = None) -> pl.DataFrame:
        """Set what happened against the plan made in period `since`, by default its first.

        For consumption, hours and wealth: the outcome, `planned_…`, and `…_surprise`, the
        outcome less the plan.
        """
        history, first = self.history(), max(self.born, 0)
        if history.is_empty():
            raise InputError("No period has been simulated yet, so there are no surprises.")
        timeline = timeline_of(self.run)
        since = first if since is None else timeline.period("since", since, first, self.period)
        plan = Life(self.run, self.kind, self.born, since).plan()
        planned = plan.select("period", pl.col(CHOICES).name.prefix("planned_"))
        columns = [pl.col("period"), pl.col("age")]
        for name in CHOICES:
            outcome, intended = pl.col(name), pl.col(f"planned_{name}")
            columns += [outcome, intended, (outcome - intended).alias(f"{name}_surprise")]
        return timeline.stamp(history.join(planned, on="period").sort("period").select(columns))

    def __repr__(self) -> str:
        return f"Life({self.kind}, {who_and_when(self)})"


def who_and_when(life: Life) -> str:
    timeline = timeline_of(life.run)
    born, now = births(timeline).name(life.born), timeline.name(life.period)
    return life.run.parameters.worded(f"born in {born}, at {age_in_words(life.age)} in {now}")


def life_in_frames(life: Life, since: int | None) -> dict[str, Any]:
    """Return all that the figure of a life shows of it."""
    parts = {"kind": life.kind, "budget": life.budget(), "plan": life.plan()}
    if life.run.agents is not None and life.run.periods > 0:
        earlier = replace(life, period=life.surprises(since)["period"][0])
        parts |= {"history": life.history(), "earlier_plan": earlier.plan()}
    return parts


def consumption_surprises(run: Run, period: int) -> pl.DataFrame:
    """Return each household's consumption in `period` over its plan of a year before, less 1."""
    expected, ages = forecast(run, period - 1), lifecycle_parameters(run).ages
    planned = np.full((2, ages), np.nan)  # the newborn had no plan
    for kind, index in np.ndindex(2, ages - 1):
        planned[kind, index + 1] = expected.plan(kind, index, 2)[0, 1]
    intended = pl.Series(np.where(planned > 0, planned, np.nan).ravel(), nan_to_null=True)
    surprise = pl.col("consumption") / intended - 1
    return households_in(run, period).select("kind", "age", surprise=surprise)


def inspect_household(
    run: Run,
    kind: str,
    age: int | None = None,
    *,
    born: int | None = None,
    period: int | None = None,
    year: int | None = None,
    birth_year: int | None = None,
) -> Life:
    """Pick a household of a run, by its `age` in `period` or by the period it was `born`.

    `period` is by default the last of the run, or of that household's life if it ended earlier.
    A run with dates also takes `year` and `birth_year`, which is 21 years before that of age 1.
    """
    ages = lifecycle_parameters(run).ages
    kind_index(kind)
    period = period_or_year(run, period, year)
    last, timeline = check_period(run, period), births(timeline_of(run))
    if [age, born, birth_year].count(None) != 2:
        raise InputError("Pick the household by its age or by when it was born: give one.")
    if age is not None:
        return Life(run, kind, last - whole_number("age", age, 1, ages) + 1, last)
    earliest = (min(0, last) if period is None else last) - ages + 1
    if born is None:
        born = timeline.period_in("birth_year", birth_year, earliest, last)
    else:
        born = timeline.period("born", born, earliest, last)
    return Life(run, kind, born, min(last, born + ages - 1))
