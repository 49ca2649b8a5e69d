"""The map of where a bubble can exist."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, PercentFormatter

from olgagents.plots.grids import Axis, heat_map, surface
from olgagents.plots.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    colour_bar,
    label,
    legend,
    page,
)
from olgagents.studies.existence import BUBBLE, NO_BUBBLE, SHARE, SIZE

HATCH = "#444444"
OUTGROWS = "a boom can outgrow the economy"
UNSTABLE = "no stable path leads there"
_COLOURS = {
    BUBBLE: BLUE,
    "bubble, regime 1": SKY,
    "bubble, regime 2": GREEN,
    "bubble, regime 3": ORANGE,
    NO_BUBBLE: "#F0E442",
    UNSTABLE: PURPLE,
    "no steady state": "#E5E5E5",
}


def existence_map(table: pl.DataFrame, title: str = "Where a bubble can exist") -> Figure:
    """Plot the result of `olgagents.existence_map`: each point's regime, and its bubble's size.

    Hatching marks where a long boom can outgrow the economy. If histories were simulated, a third
    panel has the share that finish.
    """
    across, up = (Axis(name, table[name].unique(maintain_order=True)) for name in table.columns[:2])
    bubbly = table.filter(outcome=BUBBLE)
    simulated = table.drop_nulls(SHARE) if SHARE in table else table.clear()
    count = 1 + bool(bubbly.height) + bool(simulated.height)
    figure, axes = page(title, count, 2, 2.5)
    kinds = axes[0]
    _kinds(kinds, table, across, up)
    label(kinds, "Steady state", across.label, up.label)
    if bubbly.height:
        _sizes(axes[1], bubbly, across, up)
    if simulated.height:
        _shares(axes[-1], simulated, across, up)
    legend(figure, [kinds])
    return figure


def _sizes(panel: Axes, table: pl.DataFrame, across: Axis, up: Axis) -> None:
    values = table[SIZE].to_numpy()
    wide = values.max() > 30 * values.min()
    mesh = heat_map(panel, table, across, up, SIZE, norm=LogNorm() if wide else Normalize())
    colour_bar(panel, mesh, format="{x:g}", ticks=LogLocator(subs=(1, 3)) if wide else None)
    label(panel, "Bubble over output", across.label, up.label)


def _shares(panel: Axes, table: pl.DataFrame, across: Axis, up: Axis) -> None:
    mesh = heat_map(panel, table, across, up, SHARE, cmap="cividis", vmin=0, vmax=1)
    colour_bar(panel, mesh, format=PercentFormatter(1))
    histories, periods = table.select("replications", "periods").row(0)
    title = f"Histories that finish, of {histories:,} with {periods:,} periods"
    label(panel, title, across.label, up.label)


def _kinds(panel: Axes, table: pl.DataFrame, across: Axis, up: Axis) -> None:
    with_regime = (pl.col("outcome") == BUBBLE) & pl.col("regime").is_not_null()
    kind = pl.when(with_regime).then(pl.format("bubble, regime {}", "regime")).otherwise("outcome")
    if "stable" in table:
        kind = pl.when(~pl.col("stable")).then(pl.lit(UNSTABLE)).otherwise(kind)
    table = table.with_columns(kind=kind)
    names = table["kind"].unique().sort().to_list()
    colours = [_COLOURS.get(name, GREY) for name in names]
    table = table.with_columns(code=pl.col("kind").rank("dense"))
    palette = {"cmap": ListedColormap(colours), "vmin": 0.5, "vmax": len(names) + 0.5}
    mesh = heat_map(panel, table, across, up, "code", **palette)
    for name, colour in zip(names, colours, strict=True):
        panel.fill([], [], color=colour, label=name.replace("no steady", "no bubbly steady"))
    outgrows = surface(table, across, up, "bubble_growth") > 1
    if outgrows.any():
        edges = np.asarray(mesh.get_coordinates())
        cells = np.ma.masked_array(outgrows, ~outgrows)
        clear = ListedColormap(["none"])
        panel.pcolor(
            edges[..., 0], edges[..., 1], cells, cmap=clear, hatch="//", edgecolor=HATCH, lw=0
        )
        panel.fill([], [], fill=False, hatch="///", ec=HATCH, lw=0, label=OUTGROWS)
