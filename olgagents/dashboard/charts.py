"""The dashboard's figures. They change every year, so each is built once and then refilled."""

import io
import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from olgagents.core.naming import words
from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import stages_of, years_old
from olgagents.dashboard import series
from olgagents.lifecycle.inspection.households import households_in
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.state import lifecycle_parameters, read_schedule
from olgagents.plots import style
from olgagents.plots.years import EPISODE, Shading

SHORTEST_AXIS = 20
# In text heights: the room around a panel, that of the legend, and the least for a row of panels.
LEFT, RIGHT, BELOW, ABOVE, KEY, LOWEST_ROW = 3.7, 1.0, 1.7, 1.8, 1.8, 6.5
FONT = 10  # points. The canvas says how many pixels that is.
_DRAWING = threading.Lock()  # matplotlib is not thread-safe, and each tab has its own threads


class Theme(NamedTuple):
    paper: str  # as in page.css
    ink: str
    grid: str
    first: str
    second: str
    shading: float  # its opacity


LIGHT = Theme("#FFFFFF", "#222222", "#E5E5E5", style.BLUE, style.RED, 0.8)
DARK = Theme("#1E1E1E", "#E8E8E8", "#3A3A3A", style.SKY, style.ORANGE, 0.3)


class Canvas(NamedTuple):
    """The room for a picture, and the size of its text, all in the screen's pixels."""

    width: float = 2000
    height: float = 1300
    font: float = 30
    dark: bool = False


class Chart:
    """Panels with everything in a set place: finding places is the slow part of drawing."""

    figure: Figure
    _built_for: object = None

    def _lay_out(self, titles: Sequence[str], canvas: Canvas, columns: int, heading: str) -> bool:
        """Build the figure, unless the last one will do. Return whether it is new."""
        if (titles, canvas, heading) == self._built_for:
            return False
        self._built_for, self._theme = (titles, canvas, heading), DARK if canvas.dark else LIGHT
        rows = math.ceil(len(titles) / columns)
        font = min(canvas.font, canvas.height / (LOWEST_ROW * rows + KEY))
        width, height = canvas.width / font, canvas.height / font  # lengths count in text heights
        inches = width * FONT / 72, height * FONT / 72
        self.figure = Figure(inches, font * 72 / FONT, facecolor=self._theme.paper)
        heading = style.fitted(heading, inches[0] - 0.3, FONT, "bold")
        self.figure.suptitle(
            heading, y=1 - 0.5 / height, size=FONT, weight="bold", parse_math=False
        )
        top = 1.4 * len(heading.splitlines()) + bool(heading)
        across, down = width / columns, (height - top - KEY) / rows
        for number, title in enumerate(titles):
            row, column = divmod(number, columns)
            left, bottom = column * across + LEFT, height - top - (row + 1) * down + BELOW
            wide, high = across - LEFT - RIGHT, down - BELOW - ABOVE
            panel = self.figure.add_axes(
                (left / width, bottom / height, wide / width, high / height)
            )
            self._style(panel, title, wide, high)
        return True

    def _style(self, panel: Axes, title: str, wide: float, high: float) -> None:
        ink, overhang = self._theme.ink, LEFT - 1  # the title starts above the ticks
        size = FONT * min(1.05, (wide + overhang) / (0.55 * len(title)))  # a long one shrinks
        panel.set_title(title, {"size": size, "color": ink}, "left", x=-overhang / wide, y=1)
        panel.set_facecolor("none")
        panel.spines[["top", "right"]].set_visible(False)
        panel.spines[["left", "bottom"]].set_color(ink)
        panel.tick_params(labelsize=FONT, colors=ink, length=2.5, pad=2)
        panel.grid(axis="y", color=self._theme.grid, linewidth=0.6)
        panel.set_axisbelow(True)
        style.time_axis(panel, 6)
        panel.yaxis.set_major_locator(MaxNLocator(5 if high > 7.5 else 3, steps=[1, 2, 5, 10]))
        panel.ticklabel_format(axis="y", useOffset=False)
        panel.xaxis.set_label_coords(0, 0)
        panel.yaxis.set_label_coords(0, 0)

    def _key(self, lines: Sequence[Line2D]) -> None:
        """Put the legend under the panels, where it covers no curve."""
        for old in list(self.figure.legends):
            old.remove()
        self.figure.legend(
            handles=lines, loc="lower center", ncols=len(lines), frameon=False, fontsize=FONT,
            labelcolor=self._theme.ink, borderpad=0.1, borderaxespad=0.2, columnspacing=1.2,
            handlelength=1.6, handletextpad=0.5,
        )  # fmt: skip

    def _png(self) -> bytes:
        for panel in self.figure.axes:
            panel.relim()
            panel.autoscale_view()
        buffer = io.BytesIO()
        self.figure.savefig(buffer, format="png", dpi="figure", pil_kwargs={"compress_level": 1})
        return buffer.getvalue()


class AggregatesChart(Chart):
    """The years around `period`, which has a dot, and their steady state."""

    def png(
        self, run: Run, period: int | None = None, canvas: Canvas | None = None, heading: str = ""
    ) -> bytes:
        period, canvas = run.periods - 1 if period is None else period, canvas or Canvas()
        periods = series.window(run, period)
        axis = range(periods.start, max(periods.stop, SHORTEST_AXIS + 1))
        lived, steady = series.lived(run, periods), series.steady(run, axis)
        shading = Shading(run, pl.int_range(max(periods.start, 0), periods.stop, eager=True))
        time = timeline_of(run).time(np.array(axis))
        reforms = [one.period for one in read_schedule(run).reforms if one.period in axis]
        changes = [time[axis.index(start)] - 0.5 for start in reforms]
        with _DRAWING:
            columns = 3 if canvas.width > 36 * canvas.font else 2
            if self._lay_out(lived.columns, canvas, columns, heading):
                self._add_lines()
            for panel, title in zip(self.figure.axes, lived.columns, strict=True):
                path, level, marks = panel.lines
                path.set_data(time[: len(periods)], lived[title])
                path.set_markevery([periods.index(period)])
                level.set_data(time, steady[title])
                marks.set_data(np.repeat(changes, 3), [0, 1, np.nan] * len(changes))
                self._shade(panel, shading)
                panel.set_xlim(time[0] - 0.02 * len(time), time[-1] + 0.02 * len(time))
            self._key([level, *[marks] * bool(changes), *self._shading_key(shading)])
            return self._png()

    def _add_lines(self) -> None:
        theme = self._theme
        for panel in self.figure.axes:
            panel.plot([], [], "-o", color=theme.first, lw=1.6, ms=5, zorder=3, clip_on=False)
            panel.plot([], [], "--", color=theme.ink, lw=0.8, ds="steps-mid", label="steady state")
            upright = panel.get_xaxis_transform()
            panel.plot([], [], color=theme.second, lw=1.2, transform=upright, label="new policy")
            panel.margins(y=0.08)

    def _shade(self, panel: Axes, shading: Shading) -> None:
        for old in list(panel.collections):
            old.remove()
        shading.draw(panel)
        bands = panel.collections[-1]
        bands.set(facecolor=np.array(bands.get_facecolor()) * [1, 1, 1, self._theme.shading])

    def _shading_key(self, shading: Shading) -> list[Line2D]:
        # In the dark theme a deeper crash is not darker, as the usual key has it.
        colour, key = (style.DARK_SHADE, "crash") if shading.of_crashes else (style.SHADE, EPISODE)
        band = Line2D([], [], color=colour, alpha=self._theme.shading, lw=8, label=key)
        band.set_solid_capstyle("butt")
        return [band] if shading.key else []


class WealthChart(Chart):
    """What each age carries out of `period`, with one household marked."""

    def png(
        self, run: Run, period: int, kind: str, age: int, canvas: Canvas, heading: str = ""
    ) -> bytes:
        households = households_in(run, period)
        with _DRAWING:
            if self._lay_out([words(name) for name in KINDS], canvas, len(KINDS), heading):
                self._add_lines()
            for panel, name in zip(self.figure.axes, KINDS, strict=True):
                own = households.filter(kind=name)
                marked = own.filter(pl.col("kind") == kind, age=age)
                wealth, bubble, dot, _ = panel.lines
                wealth.set_data(years_old(own["age"]), own["wealth"])
                bubble.set_data(years_old(own["age"]), own["bubble"])
                bubble.set_visible(series.has_bubble(run))
                dot.set_data(years_old(marked["age"]), marked["wealth"])
                if stages := stages_of(lifecycle_parameters(run).ages):
                    panel.set_xticks(years_old(own["age"]), stages)
                    panel.margins(x=0.2)
            self._key([line for line in (wealth, bubble) if line.get_visible()])
            return self._png()

    def _add_lines(self) -> None:
        for panel in self.figure.axes:
            panel.plot([], [], color=self._theme.first, linewidth=1.6, label="wealth")
            panel.plot([], [], color=self._theme.second, linewidth=1.6, label="bubble held")
            panel.plot([], [], "o", color=self._theme.ink, markersize=5)
            style.zero_line(panel)
