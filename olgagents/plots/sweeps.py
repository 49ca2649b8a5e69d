"""The figure of a sweep."""

from collections.abc import Sequence
from itertools import cycle, product
from typing import Any, NamedTuple, Self

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from olgagents.plots.grids import Axis, heat_map
from olgagents.plots.style import BLUE, COLOURS, GREY, label, legend, panels, words
from olgagents.sweeps.plan import FINISHED
from olgagents.sweeps.result import Sweep, chosen_statistics

UNITS = {
    "mean": "mean, model units",
    "sd": "sd of the cycle, a fraction",
    "relative_sd": "sd relative to output's",
    "autocorrelation": "autocorrelation of the cycle",
    "corr_with_output": "correlation with output",
}


def sweep(result: Sweep, statistics: Sequence[str] | None = None, band: float = 0.9) -> Figure:
    """Plot a sweep's means and bands against the grid's first parameter.

    Further parameters get a line for each combination. Two parameters with more than six
    values of the second give heat maps, and no grid gives histograms of the runs.

    Parameters
    ----------
    result : Sweep
        From `olgagents.sweep` or `olgagents.load_sweep`.
    statistics : sequence of str, optional
        A panel for each, named as in "output.sd". By default those of the main variables.
    band : float
        The share of the runs that the shading covers.
    """
    names, grid, summary = chosen_statistics(result, statistics), result.grid, result.summary(band)
    shown = [_Shown.of(name, summary) for name in names]
    if not names or (result.runs["outcome"] != FINISHED).any():
        shown.append(_Shown.survival(result))
    columns = 3 if len(shown) > 4 else 2
    figure, axes = panels(f"Sweep of {result.scenario.name}", len(shown), columns, (3.9, 2.8))
    for panel, (column, title, unit, table) in zip(axes, shown, strict=True):
        if not grid:
            values = result.runs[column].drop_nulls().to_numpy().round(12)
            panel.hist(values, bins="sturges", color=BLUE, edgecolor="white")
            panel.locator_params(nbins=5, integer=True)
            label(panel, title, unit, "runs")
        elif len(grid) == 2 and len(list(grid.values())[1]) > len(COLOURS):
            across, up = (Axis(*item) for item in grid.items())
            figure.colorbar(heat_map(panel, table, across, up, "mean")).ax.tick_params(labelsize=8)
            label(panel, f"{title}: {unit}", *grid)
        else:
            _lines(panel, table, grid, band)
            label(panel, title, next(iter(grid)), unit)
    if any(panel.get_legend_handles_labels()[1] for panel in axes):
        legend(figure, axes)
    return figure


class _Shown(NamedTuple):
    """What a panel shows: a column of the runs, and a table of its `mean` at each point."""

    column: str
    title: str
    unit: str
    table: pl.DataFrame

    @classmethod
    def of(cls, name: str, summary: pl.DataFrame) -> Self:
        variable, statistic = name.rsplit(".", 1)
        table = summary.filter(variable=variable, statistic=statistic)
        return cls(name, words(variable), UNITS[statistic], table)

    @classmethod
    def survival(cls, result: Sweep) -> Self:
        if not result.grid:
            return cls("periods", "How far the runs came", "periods finished", result.runs)
        share = (pl.col("outcome") == FINISHED).mean()
        table = result.runs.group_by(list(result.grid)).agg(mean=share)
        return cls("outcome", "Runs that finished", "share", table)


def _lines(panel: Axes, table: pl.DataFrame, grid: dict[str, list[Any]], band: float) -> None:
    first, *others = grid
    axis = Axis(first, grid[first])
    styles = cycle(product(("-", "--", ":", "-."), COLOURS))
    for values in product(*(grid[name] for name in others)):
        dashes, colour = next(styles)
        fixed = dict(zip(others, values, strict=True))
        rows = table.filter(True, *(pl.col(k).eq_missing(v) for k, v in fixed.items()))
        name = ", ".join(f"{key} = {value}" for key, value in fixed.items()) or "mean over runs"
        mean = axis.spread(rows, "mean")
        line = dashes if axis.numeric else ""
        panel.plot(axis.places, mean, ls=line, marker="o", ms=3, color=colour, label=name)
        if "lower" not in rows.columns:
            panel.set_ylim(-0.05, 1.05)
            continue
        lower, upper = axis.spread(rows, "lower"), axis.spread(rows, "upper")
        shading: dict[str, Any] = {"color": colour, "alpha": 0.2}
        if axis.numeric and np.isfinite(mean).sum() > 1:
            panel.fill_between(axis.places, lower, upper, lw=0, **shading)
        else:
            panel.vlines(axis.places, lower, upper, lw=8, **shading)
    if "lower" in table.columns:
        panel.fill([], [], color=GREY, alpha=0.3, lw=0, label=f"{band:.0%} of runs")
    axis.mark(panel.xaxis)
    # Points without results stay in view.
    panel.update_datalim(np.column_stack([axis.places, axis.places]), updatey=False)
    panel.set_xmargin(0.05 if axis.numeric else 0.3)
    panel.autoscale_view(scaley=False)
