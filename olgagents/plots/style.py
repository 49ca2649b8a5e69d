"""The look that all figures share."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike

from olgagents.core.moments import stretches
from olgagents.core.text.ages import for_life_of, stages_of
from olgagents.plots.figure import PaperFigure
from olgagents.plots.ticks import SpacedTicks, mark_points, name_stages

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
RED, PURPLE, SKY = "#D55E00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY)
GREY = "#666666"
SHADE, DARK_SHADE = "#F6E3B8", "#BBBBBB"
CRASH = "crash: the deeper, the darker"  # in a legend
LEGEND_KEY = 0.5  # inches, with the space around it
LINE = 0.17  # inches, for a further line of text
STILL = 1e-9  # a series that moves less shows only rounding
LONGEST_WORD = 16  # letters; a longer one, such as the name of a file, may be broken
AGE = "age, in years"

# Figures are drawn at the size at which they are printed, so that these are true sizes in points.
TITLE, HEADING, TEXT = 10, 9, 8
# In inches. The width is just under that of the text on A4 or letter paper with one-inch margins,
# and the height of all rows leaves room there for a title, a legend and a caption.
PAGE_WIDTH, ALL_ROWS = 6.25, 7.0
LONE_ROW, ROW, LOWEST_ROW = 2.4, 1.8, 1.0


def panels(
    title: str, count: int, columns: int = 2, size: tuple[float, float] | None = None
) -> tuple[Figure, list[Axes]]:
    """Return a titled figure with `count` styled panels.

    It is as wide as the text of a page, where its labels have 8 points, unless `size` gives each
    panel's width and height in inches. It is made without pyplot, so it needs no display and is
    freed like any object.
    """
    if size is None:
        return page(title, count, columns)
    return _grid(title, count, min(columns, count), size, dpi=130)


def page(
    title: str, count: int, columns: int | None = None, height: float | None = None, ages: int = 0
) -> tuple[Figure, list[Axes]]:
    """Return `panels` across a page, by default in two columns or three, for the fewest gaps.

    Rows are `height` inches high, or less if the page is full. Given the `ages` of an economy
    whose periods are no years, `label` and `legend` speak of periods, and of young and old.
    """
    columns = min(columns or (2 if count == 4 else 3), count)
    rows = math.ceil(count / columns)
    height = min(height or (ROW if rows > 1 else LONE_ROW), max(ALL_ROWS / rows, LOWEST_ROW))
    figure, axes = _grid(title, count, columns, (PAGE_WIDTH / columns, height), dpi=200)
    figure.ages = ages
    return figure, axes


def _grid(
    title: str, count: int, columns: int, size: tuple[float, float], dpi: int
) -> tuple[PaperFigure, list[Axes]]:
    rows = math.ceil(count / columns)
    title = fitted(title, size[0] * columns - 0.3, TITLE, "bold")
    height = size[1] * rows + 0.6 + LINE * title.count("\n")
    figure = PaperFigure(figsize=(size[0] * columns, height), dpi=dpi)
    figure.set_layout_engine("constrained", wspace=0.04)
    figure.suptitle(title, fontsize=TITLE, fontweight="bold", parse_math=False)
    axes = [figure.add_subplot(rows, columns, number + 1) for number in range(count)]
    for panel in axes:
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.tick_params(labelsize=TEXT)
        for axis in (panel.xaxis, panel.yaxis):
            axis.get_offset_text().set_fontsize(TEXT)
        panel.xaxis.set_major_locator(SpacedTicks())
        panel.grid(axis="y", color="#E5E5E5", linewidth=0.6)
        panel.set_axisbelow(True)
    return figure, axes


def move(panel: Axes, rows: int | slice, column: int) -> None:
    """Put a panel in another place of its figure's grid."""
    grid = panel.get_gridspec()
    assert grid is not None
    panel.set_subplotspec(grid[rows, column])


def label(panel: Axes, title: str, x: str = "", y: str = "") -> None:
    """Give a panel its title and units, on more lines if need be. Dollar signs stay as they are."""
    ages = getattr(panel.figure, "ages", 0)
    if stages := stages_of(ages):
        mark_points(panel, len(stages) if x == AGE else 1)
        for axis, unit in ((panel.xaxis, x), (panel.yaxis, y)):
            if unit == AGE:
                name_stages(axis, stages)
    title, x, y = (for_life_of(ages, text) for text in (title, x, y))
    width, height = room(panel)
    # A title may reach over the next panel's labels, but not over the figure's edge.
    at_edge = (place := panel.get_subplotspec()) is not None and place.is_last_col()
    title = fitted(title, width - 0.15 * at_edge, HEADING)
    height -= LINE * title.count("\n")
    panel.set_title(title, fontsize=HEADING, loc="left", parse_math=False)
    panel.set_xlabel(fitted(x, width, TEXT), fontsize=TEXT, parse_math=False)
    panel.set_ylabel(fitted(y, height, TEXT), fontsize=TEXT, parse_math=False)


def colour_bar(panel: Axes, cells: ScalarMappable, unit: str = "", **options: Any) -> None:
    """Put the scale of a map beside its panel."""
    bar = panel.figure.colorbar(cells, ax=panel, **options)
    bar.set_label(fitted(unit, room(panel)[1], TEXT), fontsize=TEXT)
    bar.ax.tick_params(labelsize=TEXT)
    bar.ax.yaxis.set_offset_position("left")  # or it would reach over the panel's title
    bar.minorticks_off()


def room(panel: Axes) -> tuple[float, float]:
    """Return the inches that a panel will have, about, once the layout has placed its labels."""
    figure, place = panel.figure, panel.get_subplotspec()
    rows, columns = place.get_topmost_subplotspec().get_geometry()[:2] if place else (1, 1)
    width, height = figure.bbox.width / figure.dpi, figure.bbox.height / figure.dpi
    return width / columns - 0.7, (height - 0.6) / rows - 0.4


def width_of(text: str, points: float, weight: str = "normal") -> float:
    font = FontProperties(size=points, weight=weight)
    widths = (
        text_to_path.get_text_width_height_descent(line, font, False) for line in text.splitlines()
    )
    return max((width for width, *_ in widths), default=0) / 72


def fitted(text: str, inches: float, points: float, weight: str = "normal") -> str:
    """Break a text into lines of about equal length that are at most `inches` wide."""
    lines = math.ceil(width_of(text, points, weight) / max(inches, 0.3))
    if lines < 2:
        return text
    characters = len(text) // lines + 8
    text = text.replace(" = ", "\xa0=\xa0")  # a value stays with its name
    while True:
        broken = textwrap.fill(text, characters, break_long_words=characters > LONGEST_WORD)
        if characters < 8 or width_of(broken, points, weight) <= inches:
            return broken.replace("\xa0", " ")
        characters -= 1


def moves(values: ArrayLike) -> bool:
    """Whether a series has anything to show."""
    return np.size(values) > 0 and bool(np.ptp(np.asarray(values, float)) > STILL)


def time_axis(panel: Axes, steps: int = 9) -> None:
    """Mark whole years or periods, each in full, in at most so many `steps`."""
    panel.xaxis.set_major_locator(SpacedTicks(steps, integer=True))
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
    ages = getattr(figure, "ages", 0)
    names = [fitted(for_life_of(ages, name), width - LEGEND_KEY, TEXT) for name in entries]
    columns = _legend_columns([width_of(name, TEXT) + LEGEND_KEY for name in names], width)
    lines = sum(name.count("\n") + 1 for name in names)
    figure.set_size_inches(width, height + LINE * (math.ceil(lines / columns) - 1))
    drawn = figure.legend(
        entries.values(),
        names,
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        fontsize=TEXT,
        columnspacing=1.4,
    )
    for text in drawn.get_texts():
        text.set_parse_math(False)


def _legend_columns(widths: list[float], inches: float) -> int:
    for rows in range(1, len(widths)):
        columns = math.ceil(len(widths) / rows)
        if sum(column.max() for column in np.array_split(widths, columns)) <= inches:
            return columns
    return 1
