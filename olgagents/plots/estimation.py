"""Figures of an estimate."""

import math
from functools import partial
from itertools import cycle, product

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from olgagents.core.naming import LOG_POINTS, shock_in_words, words
from olgagents.estimation.result import Estimate
from olgagents.plots import style
from olgagents.plots.figure import Figures

RESPONDING = ("stock_price", "output", "consumption", "investment", "hours", "investment_price")
DECOMPOSED = ("stock_price", "output", "investment")
TRACE_POINTS = 1000
MOST_PARAMETERS = 24  # whose panels fit a page


def estimate(result: Estimate) -> dict[str, Figure]:
    """Return the figures of an estimate, by name.

    They are `shocks`, `decomposition`, `responses_SHOCK` for each structural shock that is on
    and, if there are draws, `posterior` and `traces`. More than 24 parameters go on in
    `posterior_2` and `traces_2`.
    """
    shocks = result.shocks()
    figures = Figures(shocks=_shocks(shocks), decomposition=_decomposition(result))
    if not result.draws.is_empty():
        summary = result.summary()
        pages = math.ceil(summary.height / MOST_PARAMETERS)
        for number, rows in enumerate(summary.iter_slices(math.ceil(summary.height / pages)), 1):
            ending = f"_{number}" * (number > 1)
            figures[f"posterior{ending}"] = _posterior(result, rows)
            figures[f"traces{ending}"] = _traces(result, rows["parameter"])
    for shock in result.scenario.model.responses:
        if shock in shocks:
            figures[f"responses_{shock}"] = _responses(shock, result.responses(shock))
    return figures


def _parameter_panels(
    title: str, result: Estimate, names: pl.Series, margin: float
) -> tuple[Figure, list[Axes]]:
    """The `margin` is the inches that a panel's ticks take from its title."""
    caveat = "" if result.converged else " (not converged)"
    count = len(names)
    figure, axes = style.page(title + caveat, count, 4, 1.35 if count > 4 else None)
    for panel, name in zip(axes, names, strict=True):
        heading = style.fitted(words(name), style.PAGE_WIDTH / min(count, 4) - margin, style.TEXT)
        panel.set_title(heading, fontsize=style.TEXT, loc="left")
    return figure, axes


def _posterior(result: Estimate, summary: pl.DataFrame) -> Figure:
    figure, axes = _parameter_panels("Priors and posteriors", result, summary["parameter"], 0.25)
    for panel, row in zip(axes, summary.iter_rows(named=True), strict=True):
        prior, draws = result.priors[row["parameter"]], result.draws[row["parameter"]].to_numpy()
        panel.hist(draws, 40, density=True, color=style.SKY, label="posterior")
        panel.axvline(row["mode"], color=style.BLUE, linewidth=1, label="mode")
        top = panel.get_ylim()[1]
        if row["published_mode"] is not None:
            interval = [row["published_p05"], row["published_p95"]]
            panel.plot(interval, [top, top], "|-", color=style.RED, label="published 90% interval")
        low, high = panel.get_xlim()
        grid = np.linspace(1.25 * low - 0.25 * high, 1.25 * high - 0.25 * low, 200)
        grid = grid[[prior.allows(x) for x in grid]]
        panel.plot(
            grid, [math.exp(prior.log_density(x)) for x in grid], color=style.GREY, label="prior"
        )
        panel.set(ylim=(0, 1.1 * top), yticks=[])
    style.legend(figure, axes)
    return figure


def _traces(result: Estimate, names: pl.Series) -> Figure:
    figure, axes = _parameter_panels("The chains after the warm-up", result, names, 0.5)
    for chain in result.draws.partition_by("chain"):
        shown = chain.gather_every(math.ceil(chain.height / TRACE_POINTS))
        for panel, name in zip(axes, names, strict=True):
            panel.plot(shown["draw"], shown[name], linewidth=0.4, alpha=0.7)
    figure.supxlabel("draw; one colour a chain", fontsize=style.TEXT)
    return figure


def _time(quarters: pl.Series) -> tuple[np.ndarray, str]:
    """Return years for labels like 1975Q1, or the period numbers of a simulated run."""
    if "Q" not in quarters[0]:
        return quarters.cast(pl.Float64).to_numpy(), "quarter"
    parts = (quarter.split("Q") for quarter in quarters)
    return np.array([int(year) + (int(number) - 1) / 4 for year, number in parts]), "year"


def _shocks(shocks: pl.DataFrame) -> Figure:
    time, unit = _time(shocks["quarter"])
    names = shocks.columns[1:]
    figure, axes = style.page("Smoothed shocks at the mode", len(names), 2, 1.5)
    for panel, name in zip(axes, names, strict=True):
        style.zero_line(panel)
        panel.plot(time, shocks[name], linewidth=0.9)
        style.label(
            panel,
            words(name),
            unit,
            "log points" if name.endswith("_level") else "innovation, in sd",
        )
    return figure


def _decomposition(result: Estimate) -> Figure:
    """Show yearly growth beside the levels, in which offsetting trends can hide the cycle."""
    levels, growth = result.decomposition(), result.decomposition(growth=True)
    yearly = growth.with_columns(pl.col(pl.Float64).rolling_sum(4).over("variable"))
    views = {"log points from trend": levels, "yearly growth in log points, demeaned": yearly}
    figure, axes = style.page("What moved the economy, at the mode", 2 * len(DECOMPOSED), 2)
    shocks = sorted(levels.columns[4:-1], key=lambda shock: shock != "sentiment")
    others = (colour for colour in style.COLOURS if colour != style.RED)
    palette = cycle((style.RED, *others, "#F0E442", "#884400"))
    colours = dict(zip(shocks, palette, strict=False)) | {"initial": "#BBBBBB"}
    names = [*map(words, shocks), "Before the sample"]
    for panel, (name, unit) in zip(axes, product(DECOMPOSED, views), strict=True):
        rows = views[unit].filter(variable=name).drop_nulls("total")
        time, period = _time(rows["quarter"])
        parts = rows.select(list(colours)).to_numpy().T
        stack = partial(panel.stackplot, time, colors=list(colours.values()), lw=0, step="mid")
        stack(np.maximum(parts, 0), labels=names)
        stack(np.minimum(parts, 0))
        panel.plot(time, rows["total"], color="black", linewidth=1.1, label="Total")
        style.label(panel, words(name), period, unit)
    style.legend(figure, axes)
    return figure


def _responses(shock: str, table: pl.DataFrame) -> Figure:
    title = f"Responses to {shock_in_words(shock)} of one standard deviation"
    moved = table.filter(pl.col("mode").abs() > style.STILL)["variable"]
    names = [name for name in RESPONDING if name in moved] or list(RESPONDING)
    figure, axes = style.page(title, len(names))
    for panel, name in zip(axes, names, strict=True):
        rows = table.filter(pl.col("variable") == name)
        style.zero_line(panel)
        if not rows["median"].has_nulls():
            band = (rows["period"], rows["p05"], rows["p95"])
            panel.fill_between(*band, color=style.SKY, alpha=0.4, lw=0, label="90% credible band")
            panel.plot(rows["period"], rows["median"], color=style.BLUE, label="posterior median")
        panel.plot(
            rows["period"], rows["mode"], "--", color=style.RED, linewidth=1, label="at the mode"
        )
        style.label(panel, words(name), "quarters after the shock", LOG_POINTS)
    style.legend(figure, axes)
    return figure
