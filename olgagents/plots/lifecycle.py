"""The standard figures of a life-cycle run."""

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from olgagents.core.errors import InputError
from olgagents.core.naming import words
from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import stages_of, years_old
from olgagents.core.timeline import without_dates
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.inspection.forecasts import expected_path, planned_as
from olgagents.lifecycle.inspection.households import check_period
from olgagents.lifecycle.inspection.ledger import bubble_episodes, burst_losses
from olgagents.lifecycle.inspection.life import consumption_surprises
from olgagents.lifecycle.parameters import traits_of
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.state import (
    crashes_in_part,
    has_government,
    lifecycle_parameters,
    read_schedule,
    years_of,
)
from olgagents.plots import style
from olgagents.plots.crashes import crash_figures
from olgagents.plots.fiscal import government
from olgagents.plots.style import AGE
from olgagents.plots.years import Shading, ages_of, when, year_name, years_between

KIND_COLOURS = dict(zip(KINDS, (style.RED, style.BLUE), strict=True))
PER_PERSON = "goods per person, detrended"
MAX_BOOMS = 50  # that are drawn one by one


def run_figures(run: Run) -> dict[str, Figure]:
    figures = crash_figures(run) | {"aggregates": aggregates(run), "profiles": profiles(run)}
    if run.agents is not None and years_of(run)["crash"].gt(0).any():
        figures["burst"] = burst(run)
    if has_government(run):
        figures["government"] = government(run)
    priced = traits_of(lifecycle_parameters(run)).chooses_portfolios
    if priced and run.aggregates["bubble"].gt(0).any():
        figures["crash_risk"] = crash_risk(run)
    return figures


def plot_by_kind(panel: Axes, frame: pl.DataFrame, x: str, y: str | pl.Expr) -> None:
    for kind, colour in KIND_COLOURS.items():
        rows = frame.filter(pl.col("kind") == kind).select(x, value=y)
        place = years_old(rows[x]) if x == "age" else rows[x]
        panel.plot(place, rows["value"], color=colour, label=kind, linewidth=1.5)


def mark_retirement(panel: Axes, run: Run, period: int = -1) -> None:
    if stages_of(ages_of(run)):
        return
    retirement = years_old(read_schedule(run).at(period).working_years + 0.5)
    panel.axvline(retirement, color=style.GREY, linestyle=":", linewidth=1, label="retirement")


def aggregates(run: Run, start: int = 0, end: int | None = None) -> Figure:
    """Plot the aggregates from period or year `start` up to `end`, with bubble episodes shaded.

    Where crashes are partial, those are shaded instead.
    """
    p, years = lifecycle_parameters(run), years_between(run, start, end)
    steady, shading = LifecycleSteadyState(p).to_dict(), Shading(run, years["period"])
    names = ["output", "consumption", "investment", "capital"]
    names += ["hours"] if p.leisure_weight else ["tfp"] * style.moves(years["tfp"])
    bubbly = bool((years["bubble"] > 0).any())
    title = "The bubble and the business cycle" if bubbly else "The business cycle, with no bubble"
    if stages_of(p.ages):  # a period is a generation, and too long for a business cycle
        title = "The bubble and the economy" if bubbly else "The economy, with no bubble"
    figure, axes = style.page(title, bubbly + len(names), 2, ages=p.ages)
    unit = "% from first steady state" if run.settings.get("reforms") else "% from steady state"
    time, width = years[when(years)], 1.5 if years.height <= 150 else 0.8
    if bubbly:
        axes[0].plot(
            time, 100 * years["bubble"] / years["output"], color=style.RED, linewidth=width
        )
        style.label(axes[0], "Bubble", y="% of output")
    for panel, name in zip(axes[bubbly:], names, strict=True):
        x = "year" if panel in axes[-2:] else ""
        style.zero_line(panel)
        normal = steady.get(name, 1.0)
        if normal > 0:
            panel.plot(time, (100 * (years[name] / normal - 1)).round(8), linewidth=width)
        else:
            panel.plot(time, years[name], linewidth=width)
        style.label(panel, words(name), x, unit if normal > 0 else "detrended")
    for panel in axes:
        shading.draw(panel)
        style.time_axis(panel)
        panel.margins(x=0)
    style.legend(figure, [], shaded=shading.key)
    return figure


def profiles(run: Run) -> Figure:
    """Plot each kind's life cycle: its mean over the run, with the steady state dashed."""
    p = lifecycle_parameters(run)
    steady = LifecycleSteadyState(p).profiles
    names = ["wealth", "consumption"] + ["hours"] * bool(p.leisure_weight)
    figure, axes = style.page("Life-cycle profiles", 2 * len(names), len(names), 2.0, p.ages)
    for row, (kind, colour) in enumerate(KIND_COLOURS.items()):
        own = pl.col("kind") == kind
        for panel, name in zip(axes[row * len(names) :], names, strict=False):
            if run.agents is not None:
                value = pl.col(name)
                spread = (
                    run.agents.select("kind", "age", name)
                    .filter(own)
                    .group_by("age")
                    .agg(mean=value.mean(), low=value.quantile(0.05), high=value.quantile(0.95))
                    .sort("age")
                )
                age, low, high = years_old(spread["age"]), spread["low"], spread["high"]
                panel.fill_between(age, low, high, color=colour, alpha=0.18, linewidth=0)
                panel.plot(age, spread["mean"], color=colour, label=f"{kind}: mean, 5–95% of years")
            normal = steady.filter(own)
            panel.plot(
                years_old(normal["age"]), normal[name], "k--", linewidth=1, label="steady state"
            )
            mark_retirement(panel, run)
            unit = "share of time" if name == "hours" else PER_PERSON
            style.label(panel, f"{words(name)}, {kind}", AGE, unit)
    style.legend(figure, axes)
    return figure


def burst(run: Run, period: int | None = None) -> Figure:
    """Plot who lost what in the crash of `period`, by default the run's largest.

    That of the steady state's bubble in period 0 is chosen only if there is no other.
    """
    losses = burst_losses(run)
    sizes = losses.group_by("period").agg(size=(pl.col("lost") * pl.col("weight")).sum())
    bursts = sizes.sort(pl.col("period") > 0, "size", "period")["period"].to_list()
    if period is not None and timeline_of(run):
        period = check_period(run, period)
    if not bursts or period not in (None, *bursts):
        where = "the run" if period is None else timeline_of(run).name(period)
        raise InputError(f"No bubble burst in {where}.")
    period = bursts[-1] if period is None else period
    losses = losses.filter(pl.col("period") == period)
    losses = losses.with_columns(consumption_surprises(run, period)["surprise"])
    what = (
        f"crash of {years_of(run)['crash'][period]:.0%} in" if crashes_in_part(run) else "burst of"
    )
    title = f"Who lost what in the {what} {year_name(run, period)}"
    title += " (the bubble that the run started with)" * (period == 0)
    figure, axes = style.page(title, 3, ages=ages_of(run))
    plan = "mean plan" if planned_as(run) else "plan"
    views = [
        ("Bubble lost", pl.col("lost"), PER_PERSON),
        ("Loss against wealth", 100 * pl.col("lost_to_wealth"), "% of wealth carried in"),
        (
            "Consumption, with that year's change in TFP",
            100 * pl.col("surprise"),
            f"% from last year's {plan}",
        ),
    ]
    for panel, (title, value, unit) in zip(axes, views, strict=True):
        style.zero_line(panel)
        plot_by_kind(panel, losses, "age", value)
        mark_retirement(panel, run, period)
        style.label(panel, title, AGE, unit)
    if (losses["lost_to_wealth"].abs() > 2).any():  # as for the young, who may own next to nothing
        axes[1].set_yscale("symlog", linthresh=10)
        axes[1].autoscale(axis="y")
        axes[1].yaxis.set_major_formatter("{x:,.0f}")
        style.label(axes[1], views[1][0], AGE, f"{views[1][2]}, log scale")
    style.legend(figure, axes)
    return figure


def crash_risk(run: Run) -> Figure:
    """Plot who holds the bubble by age, and how its premium and size move through a boom."""
    episodes = bubble_episodes(run)
    if episodes.is_empty():
        raise InputError("The run has no year with a bubble.")
    year = pl.int_ranges(1, pl.col("length") + 1)
    booms = episodes.select("start", year=year).explode("year")
    booms = booms.with_columns(period=pl.col("start") + pl.col("year") - 1)
    years = without_dates(years_of(run))
    booms = booms.join(years, on="period").sort("period")
    # The boom that a run starts in has no first year.
    booms = booms.filter((pl.col("start") > 0) | (episodes.height == 1))
    count = 2 + (run.agents is not None)
    figure, axes = style.page("The price of crash risk, and who bears it", count, ages=ages_of(run))
    if run.agents is not None:
        held = run.agents.join(booms, on="period", how="semi").group_by("kind", "age")
        plot_by_kind(axes[0], held.agg(pl.col("bubble").mean()).sort("age"), "age", "bubble")
        mark_retirement(axes[0], run)
        style.label(axes[0], "Bubble held, mean over booms", AGE, PER_PERSON)
    views = [
        ("Crash premium", 100 * pl.col("crash_premium"), "points above the savers' return"),
        ("Bubble", 100 * pl.col("bubble") / pl.col("output"), "% of output"),
    ]
    for panel, (title, value, unit) in zip(axes[-2:], views, strict=True):
        values = booms.select("start", "year", value=value)
        for boom in values.partition_by("start")[:MAX_BOOMS]:
            panel.plot(
                boom["year"], boom["value"], color=style.SKY, linewidth=0.6, label="one boom"
            )
        mean = values.group_by("year").agg(pl.col("value").mean()).sort("year")
        panel.plot(mean["year"], mean["value"], ".-", color="black", ms=3, label="mean of booms")
        style.time_axis(panel, 6)
        style.zero_line(panel)
        style.label(panel, title, "year of the boom", unit)
    style.legend(figure, axes)
    return figure


def expectations(run: Run, period: int | None = None, years: int = 40) -> Figure:
    """Plot the path that households expected in `period` against what happened."""
    period = check_period(run, period)
    expected = expected_path(run, period).head(years)
    actual = run.aggregates.filter(pl.col("period").is_between(period - years // 2, period + years))
    bubbly = any((path["bubble"] > 0).any() for path in (expected, actual))
    names = ["bubble" if bubbly else "investment", "output", "consumption", "capital"]
    title = f"What households expected in {year_name(run, period)}"
    figure, axes = style.page(title, 4, ages=ages_of(run))
    foreseen = f"expected{planned_as(run)}"
    shading = Shading(run, actual["period"])
    for panel, name in zip(axes, names, strict=True):
        panel.plot(actual[when(actual)], actual[name], label="what happened")
        panel.plot(expected[when(expected)], expected[name], "--", label=foreseen)
        shading.draw(panel)
        style.time_axis(panel)
        style.label(panel, words(name), "year", PER_PERSON)
    style.legend(figure, axes, shaded=shading.key)
    return figure
