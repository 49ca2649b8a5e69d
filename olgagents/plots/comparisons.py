"""Figures of welfare and accuracy."""

import polars as pl
from matplotlib.figure import Figure

from olgagents.core.naming import counted, words
from olgagents.core.text.ages import years_old
from olgagents.plots.lifecycle import AGE, KIND_COLOURS
from olgagents.plots.style import GREY, label, legend, page, time_axis, zero_line
from olgagents.plots.years import cohort_axis, when
from olgagents.studies.accuracy import Accuracy
from olgagents.studies.welfare import Welfare

GAIN = "% of consumption"


def welfare(result: Welfare, title: str = "Welfare gain from the alternative") -> Figure:
    """Plot each cohort's gain in one history, and a newborn's expected gain."""
    ages = 1 - result.cohorts.select(pl.col("born").min()).item()  # the oldest in period 0
    figure, axes = page(title, 3, ages=ages)
    for panel, (kind, colour) in zip(axes, KIND_COLOURS.items(), strict=False):
        cohorts = result.cohorts.filter(pl.col("kind") == kind)
        zero_line(panel)
        panel.plot(cohorts[when(cohorts, born=True)], 100 * cohorts["gain"], color=colour)
        time_axis(panel)
        undefined = cohorts["gain"].null_count()
        note = f" ({undefined} undefined)" if undefined else ""
        label(panel, f"{words(kind)} cohorts in one history{note}", cohort_axis(cohorts), GAIN)
    newborn, bars = result.newborn.drop_nulls("gain"), axes[2]
    bars.axvline(0, color=GREY, linewidth=0.6)
    bars.invert_yaxis()
    bars.grid(False)
    bars.barh(
        [f"{kind}\n{gain:+.2%}" for kind, gain in newborn.select("kind", "gain").rows()],
        100 * newborn["gain"],
        xerr=200 * newborn["standard_error"].fill_null(0),
        color=[KIND_COLOURS.get(kind, GREY) for kind in newborn["kind"]],
        capsize=4,
    )
    label(
        bars,
        f"A newborn, over {counted(result.histories, 'history')}",
        f"{GAIN}, ±\xa02 standard errors",
    )
    return figure


def accuracy(result: Accuracy, title: str = "True Euler errors") -> Figure:
    """Plot the mean and the largest absolute Euler error by age, kind and asset."""
    table = result.summary(("kind", "age"))
    assets = table["asset"].unique(maintain_order=True)
    ages = 1 + table.select(pl.col("age").max()).item()  # the oldest save nothing
    figure, axes = page(title, len(assets), ages=ages)
    for panel, asset in zip(axes, assets, strict=True):
        for kind, colour in KIND_COLOURS.items():
            rows = table.filter(pl.col("asset") == asset, pl.col("kind") == kind)
            for name, style in (("mean", "-"), ("largest", ":")):
                size = 100 * rows[name]
                panel.plot(
                    years_old(rows["age"]), size, style, color=colour, label=f"{kind}, {name}"
                )
        label(panel, f"Saving in {'the bubble' if asset == 'bubble' else asset}", AGE, GAIN)
    legend(figure, axes)
    return figure
