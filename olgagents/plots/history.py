"""Figures of a history that was inferred from data."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from olgagents.core.naming import words
from olgagents.core.run import Run
from olgagents.plots.comparisons import GAIN
from olgagents.plots.lifecycle import KIND_COLOURS
from olgagents.plots.style import BLUE, GREY, RED, label, legend, page, time_axis, zero_line
from olgagents.studies.history.summary import (
    bubble_share,
    placebo_in_words,
    steady_bubble,
    trend_in_words,
)

VARIABLES = ("output", "wealth")
FROM_TREND = "% from trend (100 × log)"


def history_figures(run: Run) -> dict[str, Figure]:
    history = run.tables["history"]
    figures = {
        "history_bubble": _bubble(run, history),
        "history_fit": _fit(run, history),
        "history_contributions": _contributions(run, history),
    }
    if len(cohorts := run.tables["cohorts"]):
        figures["history_cohorts"] = _cohorts(cohorts, history)
    return figures


def _finish(panel: Axes, title: str, unit: str, x: str = "year") -> None:
    zero_line(panel)
    time_axis(panel)
    panel.margins(x=0.01)
    label(panel, title, x, unit)


def _mark_misses(panel: Axes, history: pl.DataFrame, values: pl.Expr) -> None:
    if len(missed := history.filter(pl.col("wealth_miss") > 0).select("year", value=values)):
        name = "wealth too high even with no bubble"
        panel.plot(missed["year"], missed["value"], "x", color="black", label=name, clip_on=False)


def _bubble(run: Run, history: pl.DataFrame) -> Figure:
    title = f"The bubble that the model finds in output and wealth ({trend_in_words(run)})"
    figure, (size, paid) = page(title, 2, 1)
    years, percent = history["year"], 100 * history["bubble_to_output"]
    size.fill_between(years, percent, color=RED, alpha=0.15, linewidth=0)
    size.plot(years, percent, ".-", color=RED, markersize=4)
    name = "steady bubble: assumed, not measured"
    size.axhline(100 * steady_bubble(run), color=GREY, linestyle="--", linewidth=1, label=name)
    _mark_misses(size, history, pl.col("bubble_to_output"))
    _finish(size, "Its size", "% of output")
    paid.bar(years, 100 * (history["bubble_return"] - 1), color=GREY)
    _finish(paid, "Its return, which is large when little is left to pay it on", "% in the year")
    size.set_xlim(paid.get_xlim())
    legend(figure, [size])
    return figure


def _fit(run: Run, history: pl.DataFrame) -> Figure:
    title = f"Data beside the model, whose shocks are chosen to fit ({trend_in_words(run)})"
    figure, axes = page(title, 2, 1)
    for panel, name in zip(axes, VARIABLES, strict=True):
        data, model = (100 * history[f"{name}_{side}"] for side in ("data", "model"))
        panel.plot(history["year"], data, "o", color=GREY, markersize=3.5, label="data")
        panel.plot(history["year"], model, color=BLUE, label="model")
        _finish(panel, words(name), FROM_TREND)
    _mark_misses(axes[1], history, 100 * pl.col("wealth_model"))
    legend(figure, axes)
    return figure


def _contributions(run: Run, history: pl.DataFrame) -> Figure:
    figure, axes = page("What TFP and the bubble's surprises contribute", 2, 1)
    years = history["year"]
    for panel, name in zip(axes, VARIABLES, strict=True):
        tfp, bubble = (100 * history[f"{name}_due_to_{s}"].to_numpy() for s in ("tfp", "bubble"))
        panel.bar(years, tfp, color=BLUE, label="TFP")
        panel.bar(
            years, bubble, bottom=np.where(tfp * bubble > 0, tfp, 0), color=RED, label="bubble"
        )
        panel.plot(years, tfp + bubble, color="black", linewidth=0.9, label="both")
        panel.use_sticky_edges = False
        note = ": the bubble is chosen to match it"
        if name == "output":
            share = bubble_share(history, name)
            note = "" if share is None else f": the bubble's share of its variance is {share:z.0%}"
            if note and (placebo := placebo_in_words(run)):
                note += f" (placebos: {placebo})"
        _finish(panel, words(name) + note, FROM_TREND)
    legend(figure, axes)
    return figure


def _cohorts(cohorts: pl.DataFrame, history: pl.DataFrame) -> Figure:
    title = "What each cohort gained, against the same years without the bubble's surprises"
    figure, axes = page(title, 2)
    first, last = history["year"].gather([0, -1])
    for panel, (kind, colour) in zip(axes, KIND_COLOURS.items(), strict=True):
        own = cohorts.filter(kind=kind)
        ended = own["life_ended"].sum()
        parts = (
            (own[: int(ended)], "-", f"life ended by {last}"),
            (own[max(int(ended) - 1, 0) :], "--", f"life goes on, with no shocks after {last}"),
        )
        for rows, style, name in parts:
            panel.plot(rows["birth_year"], 100 * rows["gain"], style, color=colour)
            panel.plot([], [], style, color=GREY, label=name)
        _finish(panel, words(kind), f"{GAIN} from {first} on", "year of birth")
    legend(figure, axes)
    return figure
