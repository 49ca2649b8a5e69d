"""Figures that look inside a life-cycle run."""

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from olgagents.core.run import Run, timeline_of
from olgagents.lifecycle.inspection.distribution import VARIABLES, by_age, gini, lorenz_curve
from olgagents.lifecycle.inspection.forecasts import planned_as
from olgagents.lifecycle.inspection.households import check_period
from olgagents.lifecycle.inspection.ledger import bubble_episodes, bubble_ledger
from olgagents.lifecycle.inspection.life import CHOICES, Life, who_and_when
from olgagents.plots.lifecycle import (
    AGE,
    EPISODE,
    PER_PERSON,
    plot_by_kind,
    shade_episodes,
    when,
    year_name,
)
from olgagents.plots.style import (
    BLUE,
    GREEN,
    GREY,
    RED,
    label,
    legend,
    panels,
    time_axis,
    words,
    zero_line,
)


def life(household: Life, since: int | None = None) -> Figure:
    """Plot a household's budget, its past, its plan now and its plan of period `since`."""
    run, plan = household.run, household.plan()
    figure, axes = panels(f"The {household.kind} household {who_and_when(household, 'year')}", 4)
    time = timeline_of(run).time
    budget = household.budget().filter(pl.col("amount") != 0).reverse()
    colours = [GREEN if side == "income" else GREY for side in budget["side"]]
    axes[0].barh([words(item) for item in budget["item"]], budget["amount"], color=colours)
    label(axes[0], "Budget: income (green) and spending", PER_PERSON)
    recorded = run.agents is not None and run.periods > 0
    if recorded:
        history = household.history()
        earlier = Life(run, household.kind, household.born, household.surprises(since)["period"][0])
        first_plan = earlier.plan()
    for panel, name in zip(axes[1:], CHOICES, strict=True):
        if recorded:
            planned = f"plan of {year_name(run, earlier.period)}"
            panel.plot(time(first_plan["period"]), first_plan[name], ":", color=GREY, label=planned)
            panel.plot(time(history["period"]), history[name], color=BLUE, label="what happened")
            shade_episodes(
                panel, run.aggregates.join(history, on="period", how="semi").sort("period")
            )
        panel.plot(
            time(plan["period"]), plan[name], "--", color=RED, label=f"plan now{planned_as(run)}"
        )
        time_axis(panel)
        label(panel, words(name), "year", "share of time" if name == "hours" else PER_PERSON)
    legend(figure, axes, shaded=EPISODE if recorded else None)
    return figure


def ledger(run: Run) -> Figure:
    """Plot the bubbles that each kind created, sold, bought and lost."""
    output = run.aggregates.select("period", "output")
    books = bubble_ledger(run).join(output, on="period").sort("period")
    figure, axes = panels("The bubble market", 4, size=(5.4, 2.4))
    titles = {
        "created": "New bubbles created",
        "sold": "Old bubbles sold",
        "bought": "Bubbles bought",
        "lost": "Lost in bursts",
    }
    for panel, (name, title) in zip(axes, titles.items(), strict=True):
        plot_by_kind(panel, books, when(books), 100 * pl.col(name) / pl.col("output"))
        for line in panel.lines:
            line.set_linewidth(1)
        shade_episodes(panel, run.aggregates)
        time_axis(panel)
        label(panel, title, "year", "% of output")
    legend(figure, axes, shaded=EPISODE)
    return figure


def distributions(run: Run, period: int | None = None) -> Figure:
    """Plot wealth and consumption by age and time, their Lorenz curves and Gini coefficients."""
    period, means, ginis = check_period(run, period), by_age(run), gini(run)
    figure, axes = panels("Who has what", 6, 3, size=(4.3, 3.0))
    for row, name in enumerate(VARIABLES):
        heat, lorenz, over_time = axes[3 * row : 3 * row + 3]
        grid = means[name].to_numpy().reshape(run.periods, -1).T
        first = timeline_of(run).time(-0.5)
        extent = (first, first + run.periods, 0.5, len(grid) + 0.5)
        image = heat.imshow(grid, origin="lower", aspect="auto", extent=extent)
        heat.grid(False)
        bar = figure.colorbar(image, ax=heat)
        bar.set_label(PER_PERSON, fontsize=8)
        bar.ax.tick_params(labelsize=8)
        label(heat, f"{words(name)} by age", "year", AGE)
        curve = lorenz_curve(run, name, period)
        lorenz.plot([0, 100], [0, 100], ":", color=GREY, label="equality")
        lorenz.plot(100 * curve["population"], 100 * curve["share"])
        label(
            lorenz,
            f"Lorenz curve in {year_name(run, period)}",
            "poorest % of people",
            f"% of {name}",
        )
        over_time.plot(ginis[when(ginis)], ginis[name], linewidth=1)
        shade_episodes(over_time, run.aggregates)
        time_axis(heat)
        time_axis(over_time)
        label(over_time, f"Gini coefficient of {name}", "year", "0 is equality")
    legend(figure, axes, shaded=EPISODE)
    return figure


def episodes(run: Run) -> Figure:
    """Plot each finished episode's peak against its length, and the fall in output after it."""
    ended = bubble_episodes(run).drop_nulls("burst")
    figure, (size, fall) = panels(f"{ended.height} bubble episodes that ended", 2, size=(4.6, 3.2))
    peak = 100 * ended["peak_to_output"]
    size.scatter(ended["length"], peak, alpha=0.6)
    size.xaxis.set_major_locator(MaxNLocator(integer=True))
    label(size, "Peak", "length in years", "% of output")
    zero_line(fall)
    fall.scatter(peak, 100 * ended["output_fall"], alpha=0.6)
    label(fall, "Largest fall in output within five years", "peak, % of output", "%")
    return figure
