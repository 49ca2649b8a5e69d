"""Figures that look inside a life-cycle run."""

import polars as pl
from matplotlib.figure import Figure

from olgagents.core.naming import counted, words
from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import for_life_of, years_old
from olgagents.lifecycle.inspection.distribution import VARIABLES, by_age, gini, lorenz_curve
from olgagents.lifecycle.inspection.forecasts import planned_as
from olgagents.lifecycle.inspection.households import check_period
from olgagents.lifecycle.inspection.ledger import bubble_episodes, bubble_ledger
from olgagents.lifecycle.inspection.life import CHOICES, Life, life_in_frames
from olgagents.lifecycle.records.state import lifecycle_parameters
from olgagents.plots import style
from olgagents.plots.lifecycle import AGE, PER_PERSON, plot_by_kind
from olgagents.plots.years import Shading, ages_of, when, year_name


def life(household: Life, since: int | None = None) -> Figure:
    """Plot a household's budget, its past, its plan now and its plan of period `since`."""
    return draw_life(household.run, **life_in_frames(household, since))


def draw_life(
    run: Run,
    kind: str,
    budget: pl.DataFrame,
    plan: pl.DataFrame,
    history: pl.DataFrame | None = None,
    earlier_plan: pl.DataFrame | None = None,
) -> Figure:
    names = [n for n in CHOICES if n != "hours" or lifecycle_parameters(run).leisure_weight]
    (period, age), ages = plan.select("period", "age").row(0), ages_of(run)
    title = f"The {kind} household that is {years_old(age)} years old in {year_name(run, period)}"
    figure, axes = style.page(for_life_of(ages, title), 2 * len(names), 2, ages=ages)
    # The budget may have twenty items, so it takes all of the left side.
    for panel in axes[2::2]:
        panel.remove()
    axes = [axes[0], *axes[1::2]]
    style.move(axes[0], slice(None), 0)
    budget = budget.filter(pl.col("amount") != 0).reverse()
    colours = [style.GREEN if side == "income" else style.GREY for side in budget["side"]]
    axes[0].barh([words(item) for item in budget["item"]], budget["amount"], color=colours)
    axes[0].grid(False)
    style.label(axes[0], "Budget (income in green)", "goods per person")
    lives = [(plan, "--", style.RED, f"plan now{planned_as(run)}")]
    lived = run.aggregates.clear()
    if history is not None and earlier_plan is not None:
        lives[:0] = [
            (earlier_plan, ":", style.GREY, f"plan of {year_name(run, earlier_plan['period'][0])}"),
            (history, "-", style.BLUE, "what happened"),
        ]
        lived = history.select("period", "age").join(run.aggregates, on="period").sort("period")
    shading = Shading(run, lived["period"])
    for panel, name in zip(axes[1:], names, strict=True):
        for rows, dashes, colour, what in lives:
            panel.plot(years_old(rows["age"]), rows[name], dashes, color=colour, label=what)
        if lived.height:
            shading.draw(panel, years_old(lived["age"]))
        style.time_axis(panel)
        style.label(panel, words(name), AGE, "share of time" if name == "hours" else PER_PERSON)
    style.legend(figure, axes, shaded=shading.key)
    return figure


def ledger(run: Run) -> Figure:
    """Plot the bubbles that each kind created, sold, bought and lost."""
    output, shading = run.aggregates.select("period", "output"), Shading(run)
    books = bubble_ledger(run).join(output, on="period").sort("period")
    titles = {
        "created": "New bubbles created",
        "sold": "Old bubbles sold",
        "bought": "Bubbles bought",
        "borrowed": "Of which on credit",
        "lost": "Lost in crashes" if shading.of_crashes else "Lost in bursts",
        "bailout": "Made good by the government",
        "extra_transfer": "Extra transfers",
    }
    titles = {name: title for name, title in titles.items() if name in books}
    titles = {name: title for name, title in titles.items() if (books[name] != 0).any()} or titles
    figure, axes = style.page("The bubble market", len(titles), 2, ages=ages_of(run))
    for panel, (name, title) in zip(axes, titles.items(), strict=True):
        plot_by_kind(panel, books, when(books), 100 * pl.col(name) / pl.col("output"))
        for line, width in zip(panel.lines, (1.8, 0.7), strict=True):
            line.set_linewidth(width)  # both show where each kind holds half
        shading.draw(panel)
        style.time_axis(panel)
        style.label(panel, title, "year", "% of output")
    style.legend(figure, axes, shaded=shading.key)
    return figure


def distributions(run: Run, period: int | None = None) -> Figure:
    """Plot wealth and consumption by age and time, their Lorenz curves and Gini coefficients."""
    period, means, ginis = check_period(run, period), by_age(run), gini(run)
    shading = Shading(run)
    figure, axes = style.page("Who has what", 6, 2, 2.0, ages_of(run))
    for column, name in enumerate(VARIABLES):
        heat, lorenz, over_time = own = axes[3 * column : 3 * column + 3]
        for row, panel in enumerate(own):
            style.move(panel, row, column)
        grid = means[name].to_numpy().reshape(run.periods, -1).T
        first = timeline_of(run).time(-0.5)
        extent = (first, first + run.periods, years_old(0.5), years_old(len(grid) + 0.5))
        image = heat.imshow(grid, origin="lower", aspect="auto", extent=extent)
        heat.grid(False)
        style.colour_bar(heat, image, PER_PERSON)
        style.label(heat, f"{words(name)} by age", "year", AGE)
        curve = lorenz_curve(run, name, period)
        lorenz.plot([0, 100], [0, 100], ":", color=style.GREY, label="equality")
        lorenz.plot(100 * curve["population"], 100 * curve["share"])
        style.label(
            lorenz,
            f"Lorenz curve in {year_name(run, period)}",
            "poorest % of people",
            f"% of {name}",
        )
        over_time.plot(ginis[when(ginis)], ginis[name], linewidth=1)
        shading.draw(over_time)
        style.time_axis(heat)
        style.time_axis(over_time)
        style.label(over_time, f"Gini coefficient of {name}", "year", "0 is equality")
    style.legend(figure, axes, shaded=shading.key)
    return figure


def episodes(run: Run) -> Figure:
    """Plot each finished episode's peak against its length, and what output did after it."""
    ended = bubble_episodes(run).drop_nulls("burst")
    title = f"{counted(ended.height, 'bubble episode')} that ended"
    figure, (size, after) = style.page(title, 2, ages=ages_of(run))
    peak = 100 * ended["peak_to_output"]
    size.scatter(ended["length"], peak, alpha=0.6)
    style.time_axis(size)
    style.label(size, "The bubble's peak", "length in years", "% of output")
    style.zero_line(after)
    end, x, unit = "burst", peak, "the bubble's peak, % of output"
    if "fall" in ended.columns:
        end, x, unit = "crash", peak * ended["fall"], "what the crash took, % of output"
    after.scatter(x, -100 * ended["output_fall"], alpha=0.6)
    title = f"Output at its lowest in the five years from the {end}, with TFP's part in it"
    style.label(after, title, unit, f"% from the year before the {end}")
    return figure
