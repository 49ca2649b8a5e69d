"""Figures of welfare, reforms and accuracy."""

import polars as pl
from matplotlib.figure import Figure

from olgagents.plots.lifecycle import (
    AGE,
    EPISODE,
    KIND_COLOURS,
    PER_PERSON,
    plot_by_kind,
    shade_episodes,
)
from olgagents.plots.style import GREEN, GREY, label, legend, panels, words, zero_line
from olgagents.studies.accuracy import Accuracy
from olgagents.studies.reforms import Transition
from olgagents.studies.welfare import Welfare

GAIN = "% of consumption"


def welfare(result: Welfare, title: str = "Welfare gain from the alternative") -> Figure:
    """Plot each cohort's gain in one history, and a newborn's expected gain."""
    figure, axes = panels(title, 3, 3, size=(4.0, 3.0))
    for panel, (kind, colour) in zip(axes, KIND_COLOURS.items(), strict=False):
        cohorts = result.cohorts.filter(pl.col("kind") == kind)
        zero_line(panel)
        panel.plot(cohorts["born"], 100 * cohorts["gain"], color=colour)
        undefined = cohorts["gain"].null_count()
        note = f" ({undefined} undefined)" if undefined else ""
        label(panel, f"{words(kind)} cohorts, seed {result.seed}{note}", "year of birth", GAIN)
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


def reform(transition: Transition) -> Figure:
    """Plot the economy with and without a reform, and what each cohort gains."""
    changes = transition.reformed.settings["reforms"][-1]["changes"]
    what = ", ".join(f"{name} = {value}" for name, value in changes.items())
    figure, axes = panels(f"Reform: {what} from year {transition.at}", 6, 3, size=(4.2, 2.8))
    before, after = transition.unreformed.aggregates, transition.reformed.aggregates
    for panel, name in zip(axes, ("bubble", "output", "consumption", "capital"), strict=False):
        panel.plot(before["period"], before[name], color=GREY, linewidth=1, label="unreformed")
        panel.plot(after["period"], after[name], color=GREEN, linewidth=1.3, label="reformed")
        panel.axvline(transition.at, color="black", linestyle=":", linewidth=1, label="reform")
        shade_episodes(panel, after)
        label(panel, words(name), "year", PER_PERSON)
    zero_line(axes[4])
    plot_by_kind(axes[4], transition.gains, "born", 100 * pl.col("gain"))
    label(axes[4], "Gain of each cohort", "year of birth", GAIN)
    zero_line(axes[5])
    plot_by_kind(axes[5], transition.gains.drop_nulls("age"), "age", 100 * pl.col("expected_gain"))
    label(axes[5], f"Gain expected in year {transition.announced}", AGE, GAIN)
    legend(figure, axes, shaded=EPISODE)
    return figure


def accuracy(result: Accuracy, title: str = "True Euler errors") -> Figure:
    """Plot the mean and the largest absolute Euler error by age, kind and asset."""
    table = result.summary(("kind", "age"))
    assets = table["asset"].unique(maintain_order=True)
    figure, axes = panels(title, len(assets), size=(5.2, 3.4))
    for panel, asset in zip(axes, assets, strict=True):
        for kind, colour in KIND_COLOURS.items():
            rows = table.filter(pl.col("asset") == asset, pl.col("kind") == kind)
            for name, style in (("mean", "-"), ("largest", ":")):
                size = 100 * rows[name]
                panel.plot(rows["age"], size, style, color=colour, label=f"{kind}, {name}")
        label(panel, f"Saving in {'the bubble' if asset == 'bubble' else asset}", AGE, GAIN)
    legend(figure, axes)
    return figure
