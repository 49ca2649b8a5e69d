"""The look that all figures share."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from olgagents.core.moments import stretches
from olgagents.plots.figure import PaperFigure

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
RED, PURPLE, SKY = "#D55E00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
GREY = "#666666"
SHADE, DARK_SHADE = "#F6E3B8", "#BBBBBB"
CRASH = "crash: the deeper, the darker"  # in a legend
LEGEND_KEY = 0.6  # inches, with the space around it
# Of a panel, in inches. A row of them shrinks to a journal's line with its labels still legible.
HALF, THIRD = (4.0, 2.2), (2.9, 2.4)
STILL = 1e-9  # a series that moves less shows only rounding


def panels(
    title: str, count: int, columns: int = 2, size: tuple[float, float] = (4.6, 2.7)
) -> tuple[Figure, list[Axes]]:
    """Return a titled figure with `count` styled panels of `size` inches each.

    It is made without pyplot, so it needs no display and is freed like any object.
    """
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    title = fitted(title, size[0] * columns - 0.3, 12, "bold")
    height = size[1] * rows + 0.6 + 0.2 * title.count("\n")
    figure = PaperFigure(figsize=(size[0] * columns, height), dpi=130)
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
    """Give a panel its title and units, on more lines if need be. Dollar signs stay as they are."""
    width, height = _room(panel)
    panel.set_title(fitted(title, width, 10), fontsize=10, loc="left", parse_math=False)
    panel.set_xlabel(fitted(x, width, 9), fontsize=9, parse_math=False)
    panel.set_ylabel(fitted(y, height, 9), fontsize=9, parse_math=False)


def _room(panel: Axes) -> tuple[float, float]:
    """Return the inches that a panel will have, about, once the layout has placed its labels."""
    figure, place = panel.figure, panel.get_subplotspec()
    rows, columns = place.get_topmost_subplotspec().get_geometry()[:2] if place else (1, 1)
    width, height = figure.bbox.width / figure.dpi, figure.bbox.height / figure.dpi
    return width / columns - 0.8, (height - 0.6) / rows - 0.3


def _inches(text: str, points: float, weight: str = "normal") -> float:
    font = FontProperties(size=points, weight=weight)
    widths = (
        text_to_path.get_text_width_height_descent(line, font, False) for line in text.splitlines()
    )
    return max((width for width, *_ in widths), default=0) / 72


def fitted(text: str, inches: float, points: float, weight: str = "normal") -> str:
    """Break a text into lines of about equal length that are at most `inches` wide."""
    lines = math.ceil(_inches(text, points, weight) / max(inches, 1))
    if lines < 2:
        return text
    characters = len(text) // lines + 8
    text = text.replace(" = ", "\xa0=\xa0")  # a value stays with its name
    while _inches(broken := textwrap.fill(text, characters), points, weight) > max(inches, 1):
        characters -= 2
    return broken.replace("\xa0", " ")


def moves(values: ArrayLike) -> bool:
    """Whether a series has anything to show."""
    return np.size(values) > 0 and bool(np.ptp(np.asarray(values, float)) > STILL)


def small_panels(title: str, count: int) -> tuple[Figure, list[Axes]]:
    """Return `panels` in two columns or three, whichever leaves fewer gaps."""
    return panels(title, count, *((2, HALF) if count in (1, 2, 4) else (3, THIRD)))


def time_axis(panel: Axes, steps: int | Literal["auto"] = "auto") -> None:
    """Mark whole years or periods, each in full, in at most so many `steps`."""
    panel.xaxis.set_major_locator(MaxNLocator(steps, integer=True, steps=[1, 2, 5, 10]))
    panel.ticklabel_format(axis="x", useOffset=False)


def zero_line(panel: Axes) -> None:
    panel.axhline(0, color=GREY, linewidth=0.6)


def shade(panel: Axes, periods: ArrayLike, active: ArrayLike) -> None:
    """Shade the stretches of `periods` in which `active` is true."""
    time = np.asarray(periods)
    step = time[1] - time[0] if len(time) > 1 and time.dtype.kind == "f" else 1  # quarters
    _bands(
        panel, [(time[0] + step * (a - 0.5), step * (b - a)) for a, b in stretches(active)], SHADE
    )


def shade_by_depth(panel: Axes, years: ArrayLike, depths: ArrayLike) -> None:
    """Shade each of the `years` the darker, the nearer its depth is to 1."""
    pairs = [pair for pair in zip(np.asarray(years), np.asarray(depths), strict=True) if pair[1]]
    colours = [(DARK_SHADE, min(1.5 * depth, 1.0)) for _, depth in pairs]
    _bands(panel, [(year - 0.5, 1) for year, _ in pairs], colours)


def _bands(panel: Axes, spans: Sequence[tuple[float, float]], colours: Any) -> None:
    # x in data units and y across the panel, without touching the limits of either.
    limits = panel.dataLim.frozen()
    panel.broken_barh(spans, (0, 1), transform=panel.get_xaxis_transform(), color=colours, lw=0)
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
        entries[shaded] = Patch(color=DARK_SHADE if shaded == CRASH else SHADE)
    if not entries:
        return
    width, height = figure.get_size_inches()
    names = [fitted(name, width - LEGEND_KEY, 9) for name in entries]
    columns = _legend_columns([_inches(name, 9) + LEGEND_KEY for name in names], width)
    lines = sum(name.count("\n") + 1 for name in names)
    figure.set_size_inches(width, height + 0.19 * (math.ceil(lines / columns) - 1))
    drawn = figure.legend(
        entries.values(),
        names,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=9,
    )
    for text in drawn.get_texts():
        text.set_parse_math(False)


def _legend_columns(widths: list[float], room: float) -> int:
    for rows in range(1, len(widths)):
        columns = math.ceil(len(widths) / rows)
        if sum(column.max() for column in np.array_split(widths, columns)) <= room:
            return columns
    return 1
