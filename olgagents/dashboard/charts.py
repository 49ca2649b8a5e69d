"""The dashboard's figures. They change every year, so each is built once and then refilled."""

import io
import threading

import matplotlib
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from olgagents.core.naming import words
from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import years_old
from olgagents.lifecycle.inspection.households import households_in
from olgagents.lifecycle.population import KINDS
from olgagents.plots.lifecycle import AGE
from olgagents.plots.style import label, panels, time_axis, zero_line
from olgagents.plots.years import Shading, when

WINDOW = 100  # the most years on show
SHORTEST_AXIS = 20
SERIES = {
    "bubble": "Bubble",
    "output": "Output",
    "consumption": "Consumption",
    "investment": "Investment",
    "capital": "Capital",
    "interest_rate": "Gross interest rate",
}
_DRAWING = threading.Lock()  # matplotlib is not thread-safe, and each tab has its own threads


class AggregatesChart:
    """The latest years, with those that have a bubble or a crash shaded."""

    def __init__(self) -> None:
        self.figure, axes = _fixed_panels(list(SERIES.values()), 3, (3.6, 1.55))
        self.figure.subplots_adjust(0.055, 0.115, 0.985, 0.93, wspace=0.2, hspace=0.42)
        for panel in axes:
            panel.plot([], [], linewidth=1.4, marker="o", markersize=3.5, markevery=[-1])

    def png(self, run: Run) -> bytes:
        recent = run.aggregates.tail(WINDOW)
        periods, bubble = recent[when(recent)].to_numpy(), recent["bubble"].to_numpy()
        shading = Shading(run, recent["period"])
        end = timeline_of(run).time(max(run.periods, SHORTEST_AXIS))
        with _DRAWING:
            for panel, name in zip(self.figure.axes, SERIES, strict=True):
                # Rounded, or a constant series would show its rounding errors magnified.
                panel.lines[0].set_data(periods, recent[name].round(9))
                for old_shading in list(panel.collections):
                    old_shading.remove()
                shading.draw(panel)
                panel.set_xlim(periods[0] - 0.5, end + 0.5)
            for panel in self.figure.axes[3:]:
                panel.set_xlabel("year")
            top = bubble.max() or 1.0
            self.figure.axes[0].set_ylim(-0.05 * top, 1.05 * top)
            return _as_png(self.figure)


class WealthChart:
    """What each age carries out of the last year, with one household marked."""

    def __init__(self) -> None:
        self.figure, axes = _fixed_panels([words(kind) for kind in KINDS], 2, (3.2, 2.0))
        self.figure.subplots_adjust(0.075, 0.165, 0.985, 0.9, wspace=0.2)
        for panel in axes:
            panel.plot([], [], linewidth=1.6, label="wealth")
            panel.plot([], [], linewidth=1.6, label="of which bubble")
            panel.plot([], [], "o", color="black", markersize=5)
            zero_line(panel)
            panel.set_xlabel(AGE)
        axes[0].legend(frameon=False, fontsize=8, loc="lower center", bbox_to_anchor=(0.55, 0.05))

    def png(self, run: Run, kind: str, age: int) -> bytes:
        households = households_in(run, run.periods - 1)
        with _DRAWING:
            for panel, name in zip(self.figure.axes, KINDS, strict=True):
                own = households.filter(kind=name)
                marked = own.filter(pl.col("kind") == kind, age=age)
                wealth, bubble, dot, _ = panel.lines
                wealth.set_data(years_old(own["age"]), own["wealth"])
                bubble.set_data(years_old(own["age"]), own["bubble"])
                dot.set_data(years_old(marked["age"]), marked["wealth"])
            return _as_png(self.figure)


def _fixed_panels(
    titles: list[str], columns: int, size: tuple[float, float]
) -> tuple[Figure, list[Axes]]:
    """Return panels with everything in a set place: finding places is the slow part of drawing."""
    with _DRAWING, matplotlib.rc_context({"axes.titley": 1.0}):
        figure, axes = panels("", len(titles), columns, size)
        figure.set_layout_engine(None)
        for panel, title in zip(axes, titles, strict=True):
            label(panel, title)
            time_axis(panel, 6)
            panel.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
            panel.ticklabel_format(axis="y", useOffset=False)
            panel.yaxis.set_label_coords(0, 0)
    return figure, axes


def _as_png(figure: Figure) -> bytes:
    for panel in figure.axes:
        panel.relim()
        panel.autoscale_view()
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", pil_kwargs={"compress_level": 1})
    return buffer.getvalue()
