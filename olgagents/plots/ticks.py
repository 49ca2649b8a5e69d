"""Ticks that suit a narrow panel, and those of a life of two or three periods."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from olgagents.core.text.ages import years_old

DIGIT = 0.64  # its width, as a share of the font's size
# Hollow and unlike, since the lines of two kinds that are alike lie on one another.
MARKERS = ("o", "x", "s", "+")


class SpacedTicks(MaxNLocator):
    """Round numbers along the x axis, in at most `most` steps, and fewer if they would touch.

    matplotlib's own choice takes every label to be about three digits wide.
    """

    def __init__(self, most: int = 9, *, integer: bool = False) -> None:
        super().__init__(most, integer=integer, steps=[1, 2, 5, 10], min_n_ticks=1 + (not integer))
        self._most = most

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        axis: Any = self.axis
        points = 72 * axis.axes.bbox.width / axis.figure.dpi
        size = axis.majorTicks[0].label1.get_fontsize()
        for steps in range(self._most, 0, -1):
            self.set_params(nbins=steps)
            ticks = super().tick_values(vmin, vmax)
            digits = max(map(len, axis.get_major_formatter().format_ticks(ticks)), default=0)
            if len(ticks) < 2 or (
                points * (ticks[1] - ticks[0]) >= (digits + 1) * DIGIT * size * abs(vmax - vmin)
            ):
                break
        return ticks


def name_stages(axis: Axis, stages: Sequence[str]) -> None:
    """Mark an axis of ages with "young" and "old", and nothing else."""
    places = [years_old(age) for age in range(1, len(stages) + 1)]
    axis.set_ticks(places, stages)
    axis.axes.set(**{f"{axis.axis_name}lim": (places[0] - 0.5, places[-1] + 0.5)})  # type: ignore[attr-defined]


def mark_points(panel: Axes, most: int) -> None:
    """Show the points of each line that has no more than the `most`."""
    markers: dict[tuple[Any, Any], str] = {}
    for line in panel.lines:
        few = line.get_transform() is panel.transData and np.size(line.get_xdata()) <= most
        if few and line.get_marker() == "None":
            look = line.get_color(), line.get_linestyle()
            marker = markers.setdefault(look, MARKERS[len(markers) % len(MARKERS)])
            line.set(marker=marker, markersize=6, markerfacecolor="none")
