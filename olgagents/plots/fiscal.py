"""The figure of a run's government."""

import polars as pl
from matplotlib.figure import Figure

from olgagents.core.errors import InputError
from olgagents.core.naming import words
from olgagents.core.run import Run
from olgagents.lifecycle.inspection.public_finances import instruments_of
from olgagents.lifecycle.records.state import has_government
from olgagents.plots import style
from olgagents.plots.years import Shading, ages_of, when

OF_OUTPUT = "% of output"
UNITS = {"labour_tax": "% of wages", "consumption_tax": "% of consumption"}


def fiscal_views(run: Run) -> list[tuple[str, str, pl.Expr]]:
    """Return the title, the unit and the values of the debt, the deficit and each instrument."""
    views = [
        ("Public debt", OF_OUTPUT, 100 * pl.col("debt") / pl.col("output")),
        ("Primary deficit", OF_OUTPUT, 100 * pl.col("primary_deficit") / pl.col("output")),
    ]
    for name in instruments_of(run):
        views.append((words(name), UNITS.get(name, OF_OUTPUT), 100 * pl.col(name)))
    return views


def government(run: Run) -> Figure:
    """Plot the public debt, the primary deficit and the instrument that balances the budget."""
    if not (has_government(run) and run.periods):
        raise InputError("The run has no year with a government, so there is no budget to draw.")
    years, views, shading = run.aggregates, fiscal_views(run), Shading(run)
    if (years["extraordinary_payments"] != 0).any():
        paid = 100 * pl.col("extraordinary_payments") / pl.col("output")
        views.append(("Bail-outs and other extraordinary payments", OF_OUTPUT, paid))
    balanced = " and then ".join(words(name).lower() for name in instruments_of(run))
    title = f"The government's budget, balanced by {balanced}"
    figure, axes = style.page(title, len(views), ages=ages_of(run))
    for panel, (name, unit, values) in zip(axes, views, strict=True):
        shown = years.select(values.round(8)).to_series()
        panel.plot(years[when(years)], shown, linewidth=1.5 if years.height <= 150 else 0.8)
        shading.draw(panel)
        style.time_axis(panel)
        panel.margins(x=0)
        panel.ticklabel_format(axis="y", useOffset=False)
        style.label(panel, name, "year", unit)
    style.legend(figure, [], shaded=shading.key)
    return figure
