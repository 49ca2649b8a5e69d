"""The figure of a reform."""

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from olgagents.core.naming import phrase, words
from olgagents.core.run import Run, timeline_of
from olgagents.core.text.ages import years_old
from olgagents.lifecycle.inspection.welfare import log_technology
from olgagents.lifecycle.records.state import has_government, read_schedule
from olgagents.plots.comparisons import GAIN
from olgagents.plots.fiscal import fiscal_views
from olgagents.plots.lifecycle import AGE, KIND_COLOURS, plot_by_kind
from olgagents.plots.style import GREEN, GREY, STILL, label, legend, page, time_axis, zero_line
from olgagents.plots.years import Shading, ages_of, cohort_axis, when, year_name
from olgagents.studies.transition import Transition

MARGIN = 20  # years


def reform(transition: Transition) -> Figure:
    """Plot the difference that a reform makes, what each cohort gains, and any change of ages."""
    before, after = transition.unreformed, transition.reformed
    kept, changed = [run.aggregates["retirees_per_worker"] for run in (before, after)]
    ageing = not np.allclose(kept, changed, rtol=1e-9, atol=0)
    title = f"Reform from {year_name(after, transition.at)}: {phrase(transition.description)}"
    differences = [view for view in _differences(before, after) if (view[2].abs() > STILL).any()]
    count, years = (
        len(differences) + 2 + bool(transition.histories) + 2 * ageing,
        _shown(transition),
    )
    figure, axes = page(title, count, ages=ages_of(after))
    shading = Shading(after, after.aggregates["period"][years])
    for panel, (name, unit, values) in zip(axes, differences, strict=False):
        zero_line(panel)
        time = after.aggregates[when(after.aggregates)]
        panel.plot(time[years], values[years].round(8), color=GREEN, linewidth=1.3)
        shading.draw(panel)
        _mark_dates(panel, transition)
        label(panel, name, "year", unit)
    lived, expected, *others = axes[len(differences) :]
    zero_line(lived)
    time_axis(lived)
    plot_by_kind(lived, transition.gains, when(transition.gains, born=True), 100 * pl.col("gain"))
    label(lived, "Gain of each cohort", cohort_axis(transition.gains), GAIN)
    zero_line(expected)
    plot_by_kind(expected, transition.gains.drop_nulls("age"), "age", 100 * pl.col("expected_gain"))
    label(expected, f"Gain expected in {year_name(after, transition.announced)}", AGE, GAIN)
    if transition.histories:
        _plot_mean_gains(others[0], transition)
    if ageing:
        _plot_ages(others[-2], others[-1], transition)
    legend(figure, axes, shaded=shading.key)
    return figure


def _shown(transition: Transition) -> slice:
    """Leave out a long past, and most of the years without shocks that follow years with them."""
    calm = transition.calm_from or 0
    end = calm + MARGIN if calm > transition.at else None
    return slice(max(transition.announced - MARGIN, 0), end)


def _plot_mean_gains(panel: Axes, transition: Transition) -> None:
    gains, born = transition.gains.drop_nulls("standard_error"), when(transition.gains, born=True)
    zero_line(panel)
    time_axis(panel)
    plot_by_kind(panel, gains, born, 100 * pl.col("mean_gain"))
    for kind, colour in KIND_COLOURS.items():
        rows = gains.filter(kind=kind)
        mean, margin = 100 * rows["mean_gain"], 200 * rows["standard_error"]
        panel.fill_between(rows[born], mean - margin, mean + margin, color=colour, alpha=0.25, lw=0)
    title = f"Mean gain over {transition.histories:,} futures, ± 2 standard errors"
    label(panel, title, cohort_axis(gains), GAIN)


def _differences(before: Run, after: Run) -> list[tuple[str, str, pl.Series]]:
    """Amounts are per person, with technology put back, as a reform may change its growth."""
    old, new = before.aggregates, after.aggregates
    slower, faster = (log_technology(read_schedule(run), 0, run.periods) for run in (before, after))
    technology, points = pl.Series(np.exp(faster - slower)), "points from unreformed"
    return [
        (
            "Bubble, as % of output",
            points,
            100 * (new["bubble"] / new["output"] - old["bubble"] / old["output"]),
        ),
        ("Savers' return", points, 100 * (new["saver_return"] - old["saver_return"])),
        *(
            (
                f"{words(name)} per person",
                "% from unreformed",
                100 * (technology * new[name] / old[name] - 1),
            )
            for name in ("output", "consumption", "capital")
        ),
        *(
            (f"{title}, as {unit}", points, new.select(x).to_series() - old.select(x).to_series())
            for title, unit, x in (fiscal_views(after) if has_government(after) else ())
        ),
    ]


def _mark_dates(panel: Axes, transition: Transition) -> None:
    time_axis(panel)
    time = timeline_of(transition.reformed).time
    if transition.announced < transition.at:
        panel.axvline(time(transition.announced), color="black", ls="--", lw=1, label="announced")
    name = "in force" if transition.announced < transition.at else "announced, and in force"
    panel.axvline(time(transition.at), color="black", linestyle=":", linewidth=1, label=name)
    if (calm := transition.calm_from or 0) > transition.at:
        panel.axvline(time(calm), color=GREY, linewidth=0.8, label="no more shocks")


def _plot_ages(over_time: Axes, by_age: Axes, transition: Transition) -> None:
    for name, colour in (("unreformed", GREY), ("reformed", GREEN)):
        run = getattr(transition, name)
        years, last = run.aggregates, read_schedule(run).population(run.periods - 1)
        over_time.plot(years[when(years)], years["retirees_per_worker"], color=colour, label=name)
        shares, ages = 100 * last.weights.sum(axis=0), years_old(np.arange(1, last.ages + 1))
        by_age.plot(ages, shares, color=colour)
        by_age.fill_between(ages, shares, where=~last.working, color=colour, alpha=0.2, lw=0)
    _mark_dates(over_time, transition)
    by_age.set_ylim(bottom=0)
    label(over_time, "Retirees per worker", "year")
    shaded = " (retirees shaded)" * bool((~last.working).sum() > 1)  # one age has no area
    label(by_age, f"Ages in {year_name(run, run.periods - 1)}{shaded}", AGE, "% of people")
