"""Figures that suit any model."""

from pkgutil import resolve_name

import numpy as np
import polars as pl
from matplotlib.figure import Figure

from olgagents.core.naming import LOG_POINTS, model_title, words
from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import years_old
from olgagents.plots import style
from olgagents.plots.figure import Figures
from olgagents.registry import model_named

IN_POINTS = ("interest_rate", "_return", "_share", "_to_output", "_tax")


def figures(run: Run) -> dict[str, Figure]:
    """Return the standard figures of a run, by name."""
    if not run.periods:
        return Figures()
    drawn = Figures(resolve_name(model_named(run.model).figures)(run))
    if "history" in run.settings and run.tables:
        from olgagents.plots.history import history_figures  # slow, and of one model only

        drawn |= history_figures(run)
    return drawn


def time_of(run: Run) -> tuple[pl.Series, str]:
    """Return where a run's periods lie on an axis, and that axis's unit."""
    timeline = timeline_of(run)
    unit = "year" if timeline else model_named(run.model).period
    return timeline.time(run.aggregates["period"]), unit


def run_title(run: Run) -> str:
    return f"A run of {model_title(model_named(run.model))}"


def run_figures(run: Run) -> dict[str, Figure]:
    """Plot the variables that the run's moments cover, for a model without figures of its own."""
    every = run.moment_rule.variables
    variables = [name for name in every if style.moves(run.aggregates[name])] or every
    figure, axes = style.page(run_title(run), len(variables), 2)
    time, unit = time_of(run)
    for panel, name in zip(axes, variables, strict=True):
        panel.plot(time, run.aggregates[name], linewidth=0.9)
        style.label(panel, words(name), unit, "model units")
        style.time_axis(panel)
    return {"aggregates": figure}


def impulse_response(
    response: pl.DataFrame,
    title: str = "Impulse response",
    period: str = "period",
    *,
    in_logs: bool = False,
) -> Figure:
    """Plot the result of `Scenario.impulse_response`, without the variables that do not respond.

    `in_logs` labels it in log points, as befits the log-linear models. A response by age becomes
    a map of ages and years.
    """
    if {"kind", "age"} <= set(response.columns):
        return _response_by_age(response, title)
    every = [name for name in response.columns if name != "period"]
    variables = [name for name in every if (response[name].abs() > style.STILL).any()] or every
    figure, axes = style.page(title, len(variables))
    for panel, name in zip(axes, variables, strict=True):
        style.zero_line(panel)
        panel.plot(response["period"], response[name].round(9), linewidth=1.6)
        style.time_axis(panel, 6)
        in_points = name.endswith(IN_POINTS) or name.startswith("public_")
        unit = "percentage points" if in_points else LOG_POINTS if in_logs else "% deviation"
        style.label(panel, words(name), f"{period}s after the shock", unit)
    return figure


def _response_by_age(response: pl.DataFrame, title: str) -> Figure:
    """Each panel has its own scale, as the two kinds' wealth can differ many times over."""
    kinds = response.sort("period", "age").partition_by("kind", as_dict=True)
    oldest = response.select(pl.col("age").max()).item()
    figure, axes = style.page(title, 2 * len(kinds), len(kinds), 2.1, oldest)
    units = {"consumption": "% deviation", "wealth": "% of output per person"}
    views = [(name, kind, rows) for name in units for (kind,), rows in sorted(kinds.items())]
    for panel, (name, kind, rows) in zip(axes, views, strict=True):
        periods, ages = (rows[key].unique().sort().to_numpy() for key in ("period", "age"))
        values = rows[name].round(9).to_numpy().reshape(len(periods), -1).T
        top = np.abs(values).max() or 1.0
        cells = panel.pcolormesh(
            periods, years_old(ages), values, cmap="RdBu", vmin=-top, vmax=top, rasterized=True
        )
        style.colour_bar(panel, cells, units[name])
        panel.grid(visible=False)
        style.time_axis(panel, 6)
        style.label(panel, f"{words(name)} of the {kind}", "years after the shock", style.AGE)
    return figure
