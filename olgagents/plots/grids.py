"""Place a grid's values on the axes of a panel."""

from collections.abc import Iterable
from typing import Any

import matplotlib.axis
import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from olgagents.core.naming import phrase
from olgagents.core.parameters import in_brief
from olgagents.plots.style import TEXT, fitted, room, width_of
from olgagents.plots.ticks import SpacedTicks

SLANTED: dict[str, Any] = {"rotation": 25, "ha": "right", "rotation_mode": "anchor"}


class Axis:
    """One parameter's values: numbers in rising order at their own places, others side by side."""

    def __init__(self, name: str, values: Iterable[Any]) -> None:
        self.name, self.label, self.values = name, phrase(name), list(values)
        self.numeric = all(type(value) in (int, float) for value in self.values)
        if self.numeric:
            self.values.sort()
        self.places = np.array(self.values if self.numeric else range(len(self.values)), float)

    def index(self, table: pl.DataFrame) -> list[int]:
        """Return where each row of `table` lies along the axis."""
        order = {value: number for number, value in enumerate(self.values)}
        return [order[value] for value in table[self.name]]

    def spread(self, table: pl.DataFrame, column: str) -> NDArray[np.float64]:
        """Return a column in the axis' order. NaN leaves a gap where `table` has no row."""
        line = np.full(len(self.values), np.nan)
        line[self.index(table)] = table[column].to_numpy()
        return line.round(12)  # or rounding noise would fill the panel

    def mark(self, axis: matplotlib.axis.Axis) -> None:
        across, whole = axis is axis.axes.xaxis, type(self.values[0]) is int
        if not self.numeric:
            ticks, look = list(map(_tick, self.values)), {}
            if across:
                inches = room(axis.axes)[0] / len(ticks)
                broken = [fitted(tick, inches, TEXT) for tick in ticks]
                if max(width_of(tick, TEXT) for tick in broken) <= inches:
                    ticks = broken
                else:
                    look = SLANTED
            axis.set_ticks(self.places, ticks, **look)
        elif across:
            axis.set_major_locator(SpacedTicks(6, integer=whole))
        else:
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole))


def _tick(value: Any) -> str:
    text = str(value).lower() if isinstance(value, bool) else in_brief(value)
    return phrase(text) if text.isidentifier() else text  # and not the name of a file


def surface(table: pl.DataFrame, across: Axis, up: Axis, column: str) -> NDArray[np.float64]:
    """Return a column as a matrix with a row for each value of `up`, and NaN where it has none."""
    cells = np.full((len(up.values), len(across.values)), np.nan)
    cells[up.index(table), across.index(table)] = table[column].cast(pl.Float64).to_numpy()
    return cells


def heat_map(
    panel: Axes, table: pl.DataFrame, across: Axis, up: Axis, column: str, **style: Any
) -> QuadMesh:
    """Colour a cell for each row of `table`. Cells without a value are left grey."""
    cells = surface(table, across, up, column)
    panel.grid(False)
    panel.set_facecolor("#E5E5E5")
    mesh = panel.pcolormesh(across.places, up.places, cells, shading="nearest", **style)
    across.mark(panel.xaxis)
    up.mark(panel.yaxis)
    return mesh
