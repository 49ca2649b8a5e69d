"""Figures of a sunspot economy's run."""

import polars as pl
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from olgagents.core.naming import words
from olgagents.core.run import Run, timeline_of
from olgagents.plots.series import run_title, time_of
from olgagents.plots.style import TEXT, label, legend, page, shade, time_axis, zero_line
from olgagents.registry import model_named
from olgagents.sunspot.statistics import SHARES, deviations

# Booms last a few periods, and cannot be told apart in a longer stretch than this.
SHOWN_PERIODS = 600
LONG_BOOM = 4


class _PlainMinorTicks(LogFormatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return super().__call__(x, pos) and f"{x:g}"


def run_figures(run: Run) -> dict[str, Figure]:
    figures = {"aggregates": paths(run)}
    if run.agents is not None:
        figures["cohorts"] = _cohorts(run, run.agents)
    return figures


def paths(run: Run, title: str | None = None) -> Figure:
    """Plot the start of a run against its no-bubble steady state, with long booms shaded."""
    shown = run.aggregates.head(SHOWN_PERIODS)
    time, time_unit = time_of(run)
    time = time.head(SHOWN_PERIODS)
    steady_state = model_named(run.model).steady_state
    assert not isinstance(steady_state, str)
    steady = steady_state(run.parameters).to_dict()
    steady |= {f"foreign_{name}": value for name, value in steady.items()}
    percent = deviations(shown, steady)
    names = [n for n in dict.fromkeys((*run.moment_rule.variables, "capital")) if n in shown]
    names = [n for n in (*names, "tfp") if n in shown and shown[n].n_unique() > 1] or names
    part = f": the first {shown.height} of {run.periods:,} quarters" * (shown.height < run.periods)
    figure, axes = page(title or run_title(run) + part, len(names), 2)
    in_a_row = pl.col("boom").sum().over(pl.col("boom").rle_id())
    long_boom = shown.select(in_a_row >= LONG_BOOM).to_series()
    for panel, name in zip(axes, names, strict=True):
        if name in percent:
            zero_line(panel)
            unit = "percent" if name in SHARES else "% from steady state"
            panel.plot(time, percent[name].round(9), linewidth=0.9)
        else:
            unit = "level"
            panel.plot(time, shown[name], linewidth=0.9)
            if (shown[name] > 0).all():
                panel.set_yscale("log")
                # Plain numbers, since the exponents of powers of ten are too small to read.
                panel.yaxis.set_major_formatter("{x:g}")
                panel.yaxis.set_minor_formatter(_PlainMinorTicks())
                panel.tick_params(which="minor", labelsize=TEXT)
        if f"foreign_{name}" in percent:
            panel.lines[-1].set_label("Home")
            foreign = percent[f"foreign_{name}"].round(9)
            panel.plot(time, foreign, linewidth=0.7, label="Foreign", zorder=1.9)
        shade(panel, time, long_boom)
        label(panel, words(name), time_unit, unit)
        time_axis(panel)
    shaded = f"{LONG_BOOM} or more booms in a row" if long_boom.any() else None
    legend(figure, axes, shaded)
    return figure


def _cohorts(run: Run, cohorts: pl.DataFrame) -> Figure:
    figure, axes = page("Consumption and wealth by cohort", 2)
    periods = cohorts["period"]
    for panel, name in zip(axes, ("consumption_share", "wealth_share"), strict=True):
        for period, style in {periods[0]: "-", periods[-1]: "--"}.items():
            rows = cohorts.filter(periods == period)
            panel.plot(
                rows["age"] / 4,
                100 * rows[name],
                style,
                label=timeline_of(run).name(period, "quarter"),
            )
        panel.set_ylim(0, 1.1 * panel.dataLim.ymax)
        label(panel, words(name), "years since the cohort entered", "% of all cohorts")
    legend(figure, axes)
    return figure
