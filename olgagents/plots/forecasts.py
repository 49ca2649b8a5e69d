"""The fan chart of a forecast."""

from typing import Any

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from olgagents.core.naming import words
from olgagents.core.text.ages import for_life_of, years_old
from olgagents.plots import style
from olgagents.plots.fiscal import OF_OUTPUT
from olgagents.plots.lifecycle import AGE, KIND_COLOURS
from olgagents.plots.years import when
from olgagents.studies.forecast.outlook import Outlook
from olgagents.studies.forecast.report import cohort_period
from olgagents.studies.forecast.statistics import LEVELS, variable

MAIN = ("output", "consumption", "investment", "bubble_to_output", "debt_to_output")
SPARE = ("credit_to_output", "capital", "wage", "saver_return")  # to fill the last row
EFFECTS = ("output", "consumption")
CHANCES = {
    "crash_by_then": ("a crash", style.ORANGE),
    "fall_by_then": ("a fall in output per person", style.PURPLE),
    "no_equilibrium": ("no equilibrium", "black"),
}
SHORTEST_PAST = 20


def forecast(outlook: Outlook) -> Figure:
    """Plot the fans that continue the past, the chances, and the risk to each cohort's consumption.

    A stress or a change is set against the same futures without it.
    """
    known, compared = outlook.setting.variables, EFFECTS * bool(outlook.without)
    fans = [name for name in MAIN if name in known]
    fans += [name for name in SPARE if name in known][: -(len(fans) + len(compared) + 2) % 3]
    assumed = f", with {outlook.description}" * bool(outlook.description)
    title = (
        f"Futures of {outlook.setting.economy}, from {outlook.start_in_words}{assumed}. "
        "The model's own uncertainty, not a forecast of the data"
    )
    ages = outlook.setting.ages
    figure, axes = style.page(for_life_of(ages, title), len(fans) + len(compared) + 2, ages=ages)
    past = outlook.past.tail(max(outlook.setting.years, SHORTEST_PAST))
    for panel, name in zip(axes, fans, strict=False):
        _fan(panel, outlook, past, name)
    for panel, name in zip(axes[len(fans) :], compared, strict=False):
        _effect(panel, outlook, name)
    _chances(axes[-2], outlook)
    _cohorts(axes[-1], outlook)
    style.legend(figure, axes, shaded=style.CRASH if (past["crash"] > 0).any() else None)
    return figure


def _fan(panel: Axes, outlook: Outlook, past: pl.DataFrame, name: str) -> None:
    steady, time = outlook.setting.steady[name], when(outlook.quantiles)

    def shown(values: Any) -> Any:
        values = np.asarray(values, float)
        relative = values / steady - 1 if name in LEVELS else values - (name == "saver_return")
        return (100 * relative).round(8)

    def from_the_last(table: pl.DataFrame, column: pl.Expr) -> tuple[Any, Any]:
        """Each line sets out from the last known year."""
        parts = past.tail(1).select(time, x=variable(name)), table.select(time, x=column)
        years, values = pl.concat(parts)
        return years, shown(values)

    panel.plot(past[time], shown(past.select(variable(name))), "k", lw=1.2, label="the past")
    rows = outlook.quantiles.filter(variable=name)
    line = {n: from_the_last(rows, pl.col(n)) for n in ("q05", "q25", "median", "q75", "q95")}
    for low, high, share, alpha in (("q05", "q95", 90, 0.2), ("q25", "q75", 50, 0.4)):
        band = {"color": style.BLUE, "alpha": alpha, "lw": 0, "label": f"{share}% of futures"}
        panel.fill_between(*line[low], line[high][1], **band)  # type: ignore[arg-type]
    panel.plot(*line["median"], color=style.BLUE, lw=1.6, label="median")
    if outlook.without:
        twins = outlook.without.quantiles.filter(variable=name)
        for column, width in (("q05", 0.7), ("median", 1.4), ("q95", 0.7)):
            key = f"median and 90% without the {outlook.compared}" if column == "median" else None
            points = from_the_last(twins, pl.col(column))
            panel.plot(*points, color=style.GREY, ls="--", lw=width, label=key)
    if len(outlook.actual):
        points = from_the_last(outlook.actual, variable(name))
        panel.plot(*points, color="black", ls=":", lw=1.3, label="the run's later years")
    style.shade_by_depth(panel, past[time], past["crash"])
    style.time_axis(panel, 5)
    unit = OF_OUTPUT if name.endswith("_to_output") else "% a year"
    unit = "% from steady state" if name in LEVELS else unit
    style.label(panel, words(name.removesuffix("_to_output")), "year", unit)


def _effect(panel: Axes, outlook: Outlook, name: str) -> None:
    assert outlook.effects is not None
    rows = outlook.effects.filter(variable=name)
    years, (low, mean, high) = rows[when(rows)], (100 * rows["q05", "mean", "q95"]).to_numpy().T
    style.zero_line(panel)
    panel.fill_between(years, low.round(8), high.round(8), color=style.GREEN, alpha=0.2, lw=0)
    key = "effect: mean and 90%"
    panel.plot(years, mean.round(8), ".-", color=style.GREEN, lw=1.4, ms=3, label=key)
    style.time_axis(panel, 5)
    style.label(
        panel, f"Effect of the {outlook.compared} on {name}", "year", "% from those without"
    )


def _chances(panel: Axes, outlook: Outlook) -> None:
    for case, dashes in ((outlook, ".-"), (outlook.without, "--")):
        for column, (name, colour) in CHANCES.items():
            if case and (column == "fall_by_then" or (case.risks[column] > 0).any()):
                years, key = case.risks[when(case.risks)], name if case is outlook else None
                chances = 100 * case.risks[column]
                panel.plot(years, chances, dashes, color=colour, lw=1.3, ms=3, label=key)
    panel.set_ylim(-2, 102)
    style.time_axis(panel, 5)
    style.label(panel, "Chance of at least one by then", "year", "%")


def _cohorts(panel: Axes, outlook: Outlook) -> None:
    period = cohort_period(outlook)
    style.zero_line(panel)
    for kind, colour in KIND_COLOURS.items():
        for case, dashes in ((outlook, "-"), (outlook.without, "--")):
            if case:
                rows = case.cohorts.filter(pl.col("median") > 0, kind=kind, period=period)
                gaps = rows.select((pl.col("q05", "q95") / pl.col("median") - 1) * 100).to_numpy()
                lines = panel.plot(
                    years_old(rows["age"]), gaps.round(8), dashes, color=colour, lw=1
                )
                lines[0].set_label(kind if case is outlook else None)
    title = f"Consumption in {outlook.timeline.name(period, 'year')}: 90% band"
    style.label(panel, title, AGE, "% from the median")
