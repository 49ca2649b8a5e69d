"""All that the page shows of a session, as plain data. The page puts it in as text."""

import base64
import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from olgagents.core.naming import changes_in_words, words
from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import for_life_of, stages_of, years_old
from olgagents.dashboard import series
from olgagents.dashboard.budget import budget_of, loss_of
from olgagents.dashboard.charts import AggregatesChart, Canvas, WealthChart
from olgagents.dashboard.form import first_entries, grouped_fields, policy_entries
from olgagents.dashboard.session import MOST_YEARS, Session
from olgagents.lifecycle.inspection.households import households_in
from olgagents.lifecycle.inspection.life import Life
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.state import crashes_in_part, lifecycle_parameters, read_schedule

FIRST_AGE = 30  # whose budget is shown, until the user chooses


class Look(NamedTuple):
    """What the user has chosen to look at. A picture that is out of sight has no canvas."""

    period: int | None = None  # the latest
    kind: str = "unproductive"
    age: int | None = None
    aggregates: Canvas | None = None
    wealth: Canvas | None = None

    def life(self, session: Session) -> Life:
        """Return the chosen household in the chosen year, or the nearest that the run has."""
        assert session.run and session.steady
        last, ages = session.run.periods - 1, lifecycle_parameters(session.run).ages
        period = last if self.period is None else max(min(self.period, last), series.STEADY)
        age = max(min(self.age or FIRST_AGE, ages), 1)
        run = session.steady if period == series.STEADY else session.run
        return Life(run, self.kind, period - age + 1, period)


@dataclass
class Viewer:
    """Describes sessions to one tab, whose figures it keeps."""

    aggregates: AggregatesChart = field(default_factory=AggregatesChart)
    wealth: WealthChart = field(default_factory=WealthChart)

    def view(self, session: Session, look: Look) -> dict[str, Any]:
        first = first_entries(session.source, {})
        view: dict[str, Any] = {
            "name": session.source.name,
            "unit": "year",
            "problem": session.problem,
            "parameters": grouped_fields(session.entries, first),
            "running": session.years_left > 0,
            "economy": None,
        }
        if not (session.run and session.economy):
            return view
        run, life = session.run, look.life(session)
        policy = policy_entries(session.economy.parameters)
        view["economy"] = {
            **_year(run, life.period),
            "ending": _ending(session),
            "warnings": list(run.warnings),
            "policy": grouped_fields(policy, policy),
            "reforms": [text for _, text in reforms_in_words(run)],
            "aggregates": self._aggregates(run, life.period, look.aggregates),
            "household": _household(life) | {"picture": self._wealth(life, look.wealth)},
        }
        return _worded(view, lifecycle_parameters(run).ages)

    def _aggregates(self, run: Run, period: int, canvas: Canvas | None) -> dict[str, Any] | None:
        if canvas is None:
            return None
        periods = series.window(run, period)
        span = " to ".join(dict.fromkeys(year_name(run, t) for t in (periods[0], periods[-1])))
        lines = [
            f"{values.name}: {values[periods.index(period)]:.4g} in {year_name(run, period)}, "
            f"lowest {min(values):.4g}, highest {max(values):.4g}."
            for values in series.lived(run, periods)
        ]
        png = self.aggregates.png(run, period, canvas)
        return _picture(png, [f"Line charts of {span}.", *lines])

    def _wealth(self, life: Life, canvas: Canvas | None) -> dict[str, Any] | None:
        if canvas is None:
            return None
        households, ages = households_in(life.run, life.period), _ages(life.run)
        lines = [f"Line charts of wealth by age in {year_name(life.run, life.period)}."]
        for kind in KINDS:
            top = households.filter(kind=kind).sort("wealth").row(-1, named=True)
            lines += [f"The {kind} have most, {top['wealth']:.4g}, when {ages[top['age'] - 1]}."]
        return _picture(self.wealth.png(life.run, life.period, life.kind, life.age, canvas), lines)


def year_name(run: Run, period: int) -> str:
    return "the steady state" if period == series.STEADY else timeline_of(run).name(period, "year")


def forced_periods(run: Run) -> list[int]:
    """They are noted as "period 3: optimistic = 0", beside the gift of any initial bubble."""
    notes = (
        re.match(r"period (\d+): optimistic =", note) for note in run.settings["interventions"]
    )
    return [int(note[1]) for note in notes if note]


def reforms_in_words(run: Run) -> list[tuple[int, str]]:
    """Return the period from which each change of policy holds, and what it is."""
    described = []
    for reform in read_schedule(run).reforms:
        when = f"From {year_name(run, reform.period)}"
        if reform.announced < reform.period:
            when += f" (announced in {year_name(run, reform.announced)})"
        described.append((reform.period, f"{when}: {changes_in_words(reform.changes)}"))
    return described


def _year(run: Run, period: int) -> dict[str, Any]:
    """Return what happened in `period`, and what the controls need to know of the run."""
    crash = 0 if period == series.STEADY else run.aggregates["crash"][period]
    readings = _readings(run, period).items()
    return {
        "period": period,
        "last": run.periods - 1,
        "readings": [{"name": name, "label": words(name), "text": x} for name, x in readings],
        "event": {0: "", 1: "The bubble bursts"}.get(crash, f"Crash of {crash:.0%}"),
        "crash": ("crash" if crashes_in_part(run) else "burst") if series.has_bubble(run) else None,
        "crashes": run.aggregates.filter(pl.col("crash") > 0)["period"].to_list(),
    }


def _readings(run: Run, period: int) -> dict[str, str]:
    year, sentiment, tfp = "steady state", "–", 1.0
    if period != series.STEADY:
        row = run.aggregates.row(period, named=True)
        year, tfp = timeline_of(run).label(period), row["tfp"]
        sentiment = "optimistic" if row["optimistic"] else "pessimistic"
        sentiment += " (forced)" * (period in forced_periods(run))
    values = series.lived(run, range(period, period + 1)).row(0, named=True)
    readings = {"year": year}
    if series.has_bubble(run):
        readings |= {"sentiment": sentiment, "bubble": f"{values['Bubble']:.4g}"}
    readings["output"] = f"{values['Output']:.4g}"
    if (run.aggregates["tfp"] != 1).any() or lifecycle_parameters(run).tfp_volatility:
        readings["tfp"] = f"{tfp:.3f}"
    return readings


def _household(life: Life) -> dict[str, Any]:
    return {
        "kinds": list(KINDS),
        "ages": _ages(life.run),
        "age": life.age,
        "budget": budget_of(life),
        "loss": loss_of(life),
    }


def _ages(run: Run) -> list[str]:
    ages = lifecycle_parameters(run).ages
    return list(stages_of(ages)) or [f"aged {years_old(age)}" for age in range(1, ages + 1)]


def _ending(session: Session) -> str | None:
    if session.years_left:
        return None
    if session.run and session.run.periods == MOST_YEARS:
        return f"The page keeps at most {MOST_YEARS:,} years. Download the run to resume it."
    return "The shock table has ended. Press Reset to start again."


def _picture(png: bytes, description: list[str]) -> dict[str, Any]:
    source = f"data:image/png;base64,{base64.b64encode(png).decode()}"
    return {"src": source, "alt": " ".join(description)}


def _worded(data: Any, ages: int) -> Any:
    """Return the view as it reads in an economy with so many `ages`, whose years may be none."""
    if isinstance(data, dict):
        exact = ("src", "name", "value", "choices")
        return {key: x if key in exact else _worded(x, ages) for key, x in data.items()}
    if isinstance(data, list | tuple):
        return [_worded(part, ages) for part in data]
    return for_life_of(ages, data) if isinstance(data, str) else data
