"""Figures of booms and crashes, and of what they do to the economy."""

from typing import Any

import polars as pl
from matplotlib.figure import Figure

from olgagents.core.errors import EquilibriumError, InputError, warn
from olgagents.core.naming import counted, words
from olgagents.core.run import Run
from olgagents.lifecycle.inspection import events
from olgagents.plots import style
from olgagents.plots.years import Shading, ages_of, when, years_between
from olgagents.studies.contributions import output_by_shock, why_not_replayed

DECADES = 60  # the years that the first figure shows


def crash_figures(run: Run) -> dict[str, Figure]:
    figures: dict[str, Figure] = {}
    if not events.shows_crashes(run):
        return figures
    # An inferred history has a figure of its own that says the same.
    if not (why_not_replayed(run) or "history" in run.settings):
        try:
            figures["booms_and_crashes"] = booms_and_crashes(run)
        except EquilibriumError as error:
            warn(f"The figure of booms and crashes is left out. {error}")
    if len(events.event_study(run)):
        figures["event_study"] = event_study(run)
    return figures


def booms_and_crashes(run: Run, start: int = 0, end: int | None = None) -> Figure:
    """Plot the bubble, and its effect on output beside that of TFP, by default for 60 years.

    Its effect is measured against the same years and TFP with a bubble that always pays what was
    expected. That needs the extended path, with no gifts and no classes of your own.
    """
    ages = ages_of(run)
    years = years_between(run, start, end).head(DECADES if end is None else run.periods)
    parts = 100 * output_by_shock(run, years["period"][-1] + 1)[years["period"]]
    time, shading = years[when(years)], Shading(run, years["period"])
    figure, (size, output) = style.page("Booms, crashes and output", 2, 1, ages=ages)
    bubble, credit = (100 * years[name] / years["output"] for name in ("bubble", "credit"))
    size.plot(time, bubble, color=style.RED, linewidth=1.8)
    if credit.max():
        name = "the part held on credit"
        size.fill_between(time, credit, color=style.RED, alpha=0.2, linewidth=0, label=name)
    size.set_ylim(bottom=0)
    style.label(size, "The bubble", y="% of output")
    style.zero_line(output)
    for name, text, colour, width in (
        ("bubble", "the bubble's effect", style.RED, 1.8),
        ("tfp", "TFP's effect", style.BLUE, 1.1),
    ):
        values = parts[f"output_due_to_{name}"].round(8)
        output.plot(time, values, color=colour, linewidth=width, label=text)
    style.label(output, "What each shock does to output", "year", "% (100 × log)")
    for panel in (size, output):
        shading.draw(panel)
        style.time_axis(panel)
        panel.margins(x=0)
    style.legend(figure, [size, output], shaded=shading.key)
    return figure


def event_study(
    run: Run, before: int = events.BEFORE, after: int = events.AFTER, least_fall: float = 0.0
) -> Figure:
    """Plot `olgagents.event_study`, with two standard errors on each side."""
    study = events.event_study(run, before, after, least_fall)
    if study.is_empty():
        raise InputError(
            f"The run has no such crash with {counted(before, 'year')} before it and {after} after."
        )
    size = f" of at least {least_fall:.0%}" if least_fall else ""
    title = f"Around a crash: the mean of {counted(study['crashes'][0], 'crash')}{size}"
    variables = study.partition_by("variable")
    figure, axes = style.page(title, len(variables), ages=ages_of(run))
    for panel, rows in zip(axes, variables, strict=True):
        name, time, mean = rows["variable"][0], rows["years_after"], rows["mean"].round(8)
        style.zero_line(panel)
        panel.axvline(0, color=style.GREY, linestyle=":", linewidth=1)
        if rows["crashes"][0] > 1:
            band = rows.select(2 * pl.col("standard_error")).to_series()
            look: dict[str, Any] = {"color": style.SKY, "alpha": 0.3, "linewidth": 0}
            panel.fill_between(time, mean - band, mean + band, label="two standard errors", **look)
        panel.plot(
            time, mean, ".-", color=style.BLUE, label="change from the year before the crash"
        )
        style.time_axis(panel, 7)
        unit = "% of output" if name in events.STOCKS else "%"
        heading = "TFP, as a placebo" if name == "tfp" else words(name)
        style.label(panel, heading, "years after the crash", unit)
    style.legend(figure, axes)
    return figure
