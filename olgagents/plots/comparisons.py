"""Figures of welfare and accuracy."""

import polars as pl
from matplotlib.figure import Figure

from olgagents.core.naming import words
from olgagents.core.text.ages import years_old
from olgagents.plots.lifecycle import AGE, KIND_COLOURS, TALL
from olgagents.plots.style import GREY, label, legend, panels, zero_line
from olgagents.plots.years import cohort_axis, when
from olgagents.studies.accuracy import Accuracy
from olgagents.studies.welfare import Welfare

GAIN = "% of consumption"


def welfare(result: Welfare, title: str = "Welfare gain from the alternative") -> Figure:
    """Plot each cohort's gain in one history, and a newborn's expected gain."""
    figure, axes = panels(title, 3, 3, size=TALL)
    for panel, (kind, colour) in zip(axes, KIND_COLOURS.items(), strict=False):
        cohorts = result.cohorts.filter(pl.col("kind") == kind)
        zero_line(panel)
        panel.plot(cohorts[when(cohorts, born=True)], 100 * cohorts["gain"], color=colour)
        undefined = cohorts["gain"].null_count()
        note = f" ({undefined} undefined)" if undefined else ""
        label(panel, f"{words(kind)} cohorts in one history{note}", cohort_axis(cohorts), GAIN)
    newborn, bars = result.newborn.drop_nulls("gain"), axes[2]
    zero_line(bars)
    bars.bar(
        [f"{kind}\n{gain:+.2%}" for kind, gain in newborn.select("kind", "gain").rows()],
        100 * newborn["gain"],
        yerr=200 * newborn["standard_error"].fill_null(0),
        color=[KIND_COLOURS.get(kind, GREY) for kind in newborn["kind"]],
        capsize=4,
    )
    label(bars, f"A newborn, over {result.histories} histories", "± 2 standard errors", GAIN)
    return figure


def accuracy(result: Accuracy, title: str = "True Euler errors") -> Figure:
    """Plot the mean and the largest absolute Euler error by age, kind and asset."""
    table = result.summary(("kind", "age"))
    assets = table["asset"].unique(maintain_order=True)
    figure, axes = panels(title, len(assets), size=(4.0, 3.0))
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
