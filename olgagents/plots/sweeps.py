"""The figure of a sweep."""

from collections.abc import Sequence
from itertools import cycle, product
from typing import Any, NamedTuple, Self

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from olgagents.core.naming import changes_in_words, phrase, scenario_title, words
from olgagents.plots.grids import Axis, heat_map
from olgagents.plots.style import BLUE, COLOURS, GREY, colour_bar, label, legend, page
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
    if statistics is None:  # such as the mean bubble of an economy without one
        names = [name for name in names if (result.runs[name] != 0).any()]
    shown = [_Shown.of(name, summary) for name in names]
    if not names or (result.runs["outcome"] != FINISHED).any():
        shown.append(_Shown.survival(result))
    varied = " and ".join(map(phrase, grid)) or "the shocks"
    heading = f"The effect of {varied} in {scenario_title(result.scenario)}"
    mapped = len(grid) == 2 and len(list(grid.values())[1]) > len(COLOURS)
    named = not all(Axis(*item).numeric for item in list(grid.items())[:1])
    columns = 2 if mapped or named else None  # a colour bar needs room, and so do words as ticks
    figure, axes = page(heading, len(shown), columns, 2.0 if shown[1:] else 3.0)
    for panel, (column, title, unit, table) in zip(axes, shown, strict=True):
        if not grid:
            values = result.runs[column].drop_nulls().to_numpy().round(12)
            panel.hist(values, bins="sturges", color=BLUE, edgecolor="white")
            panel.locator_params("y", nbins=5, integer=True)
            label(panel, title, unit, "runs")
        elif mapped:
            across, up = (Axis(*item) for item in grid.items())
            colour_bar(panel, heat_map(panel, table, across, up, "mean"), unit)
            label(panel, title, across.label, up.label)
        else:
            _lines(panel, table, grid, band)
            label(panel, title, phrase(next(iter(grid))), unit)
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
        name = changes_in_words(fixed) or "mean over runs"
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
