"""Figures of the log-linear models' runs."""

import numpy as np
from matplotlib.figure import Figure

from olgagents.core.naming import LOG_POINTS, words
from olgagents.core.run import Run, timeline_of
from olgagents.plots.series import run_title, time_of
from olgagents.plots.style import label, moves, page, time_axis, zero_line


def stock_bubble_figures(run: Run) -> dict[str, Figure]:
    """Plot log levels, since a stochastic trend would flatten the rest of a plot of levels."""
    history, (time, time_unit) = run.aggregates, time_of(run)
    start = timeline_of(run).name(0, "quarter")
    series = {words(v): np.log(history[v] / history[v][0]) for v in run.moment_rule.variables}
    deviations = {words(v): history[f"{v}_deviation"] for v in ("sentiment", "bubble")}
    every = series | deviations
    shown = {name: values for name, values in every.items() if moves(values)} or series
    figure, axes = page(f"{run_title(run)}, in {LOG_POINTS}", len(shown), 2)
    for panel, (name, values) in zip(axes, shown.items(), strict=True):
        zero_line(panel)
        panel.plot(time, 100 * np.asarray(values), linewidth=0.9)
        unit = f"log points from {start}" if name in series else "log points, to first order"
        label(panel, name, time_unit, unit)
        time_axis(panel)
    return {"aggregates": figure}
