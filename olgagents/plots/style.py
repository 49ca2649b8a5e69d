"""The look that all figures share."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from olgagents.core.moments import stretches

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
GREY = "#666666"
SHADE = "#F6E3B8"


def panels(
    title: str, count: int, columns: int = 2, size: tuple[float, float] = (4.6, 2.7)
) -> tuple[Figure, list[Axes]]:
    """Return a titled figure with `count` styled panels of `size` inches each.

    It is made without pyplot, so it needs no display and is freed like any object.
    """
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(size[0] * columns, size[1] * rows + 0.6), dpi=130)
    figure.set_layout_engine("constrained")
    figure.suptitle(title, fontsize=12, fontweight="bold", parse_math=False)
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for panel in axes:
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=8)
        panel.grid(axis="y", color="#E5E5E5", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes


def label(panel: Axes, title: str, x: str = "", y: str = "") -> None:
    """Give a panel its title and units. Dollar signs in users' text stay as they are."""
    panel.set_title(title, fontsize=10, loc="left", parse_math=False)
    panel.set_xlabel(x, fontsize=9, parse_math=False)
    panel.set_ylabel(y, fontsize=9, parse_math=False)


def words(column: str) -> str:
    """Turn a column's name into a panel's title."""
    text = column.replace("_", " ").replace("tfp", "TFP")
    return text[0].upper() + text[1:]


def time_axis(panel: Axes) -> None:
    """Mark whole years or periods, each in full."""
    panel.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    panel.ticklabel_format(axis="x", useOffset=False)


def zero_line(panel: Axes) -> None:
    panel.axhline(0, color=GREY, linewidth=0.6)


def shade(panel: Axes, periods: ArrayLike, active: ArrayLike) -> None:
    """Shade the stretches of `periods` in which `active` is true."""
    time = np.asarray(periods)
    step = time[1] - time[0] if len(time) > 1 and time.dtype.kind == "f" else 1  # quarters
    spans = [(time[0] + step * (a - 0.5), step * (b - a)) for a, b in stretches(active)]
    # x in data units and y across the panel, without touching the limits of either.
    limits = panel.dataLim.frozen()
    panel.broken_barh(spans, (0, 1), transform=panel.get_xaxis_transform(), color=SHADE, lw=0)
    panel.dataLim.set(limits)
    panel.collections[-1].set_zorder(0)


def legend(figure: Figure, panels_with_lines: Sequence[Axes], shaded: str | None = None) -> None:
    """Put one legend under the figure, for the labelled lines and, if named, the shading."""
    entries = {
        name: handle
        for panel in panels_with_lines
        for handle, name in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    if shaded:
        entries[shaded] = Patch(color=SHADE)
    drawn = figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside lower center",
        ncols=min(len(entries), 4),
        frameon=False,
        fontsize=9,
    )
    for text in drawn.get_texts():
        text.set_parse_math(False)
