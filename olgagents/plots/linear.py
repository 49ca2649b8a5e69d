"""Figures of the log-linear models' runs."""

import numpy as np
from matplotlib.figure import Figure

from olgagents.core.run import Run, timeline_of
from olgagents.plots.series import time_of
from olgagents.plots.style import label, panels, time_axis, words, zero_line


def stock_bubble_figures(run: Run) -> dict[str, Figure]:
    """Plot log levels, since a stochastic trend would flatten the rest of a plot of levels."""
    history, (time, time_unit) = run.aggregates, time_of(run)
    start = timeline_of(run).name(0, "quarter")
    series = {words(v): np.log(history[v] / history[v][0]) for v in run.moment_rule.variables}
    deviations = {words(v): history[f"{v}_deviation"] for v in ("sentiment", "bubble")}
    figure, axes = panels(f"A run of {run.model}", len(series) + len(deviations))
    for panel, (name, values) in zip(axes, (series | deviations).items(), strict=True):
        zero_line(panel)
        panel.plot(time, 100 * np.asarray(values), linewidth=0.9)
        unit = f"100 × log, from {start}" if name in series else "% deviation, first order"
        label(panel, name, time_unit, unit)
        time_axis(panel)
    return {"aggregates": figure}
