"""Figures that suit any model."""

from pkgutil import resolve_name

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from olgagents.core.run import Run, timeline_of
from olgagents.plots.style import label, panels, time_axis, words, zero_line
from olgagents.registry import model_named


def figures(run: Run) -> dict[str, Figure]:
    """Return the standard figures of a run, by name."""
    if not run.periods:
        return {}
    drawn = resolve_name(model_named(run.model).figures)(run)
    if "history" in run.settings and run.tables:
        from olgagents.plots.history import history_figures  # slow, and of one model only

        drawn |= history_figures(run)
    return drawn


def time_of(run: Run) -> tuple[pl.Series, str]:
    """Return where a run's periods lie on an axis, and that axis's unit."""
    timeline = timeline_of(run)
    unit = "year" if timeline else model_named(run.model).period
    return timeline.time(run.aggregates["period"]), unit


def run_figures(run: Run) -> dict[str, Figure]:
    """Plot the variables that the run's moments cover, for a model without figures of its own."""
    variables = run.moment_rule.variables
    figure, axes = panels(f"A run of {run.model}", len(variables))
    time, unit = time_of(run)
    for panel, name in zip(axes, variables, strict=True):
        panel.plot(time, run.aggregates[name], linewidth=0.9)
        label(panel, words(name), unit, "model units")
        time_axis(panel)
    return {"aggregates": figure}


def impulse_response(
    response: pl.DataFrame, title: str = "Impulse response", period: str = "period"
) -> Figure:
    """Plot the result of `Scenario.impulse_response`."""
    variables = [name for name in response.columns if name != "period"]
    columns = 3 if len(variables) > 4 else 2
    figure, axes = panels(title, len(variables), columns, size=(3.6, 2.5))
    for panel, name in zip(axes, variables, strict=True):
        zero_line(panel)
        panel.plot(response["period"], response[name].round(9), linewidth=1.6)
        panel.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        in_points = name.endswith(("interest_rate", "_return", "_share", "_to_output"))
        unit = "percentage points" if in_points else "% deviation"
        label(panel, words(name), f"{period}s after the shock", unit)
    return figure
