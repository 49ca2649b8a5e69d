"""What the summary of a sunspot run says beside its moments."""

from collections.abc import Callable
from typing import Any

import polars as pl

from olgagents.core.run import Run
from olgagents.core.steady import SteadyState
from olgagents.sunspot.statistics import (
    WINDOW,
    capital_income_surplus,
    cross_country_correlations,
    deviations,
)


def notes(steady_state: Callable[[Any], SteadyState], rolling: bool, run: Run) -> list[str]:
    aggregates, p = run.aggregates, run.parameters
    lines = [_method(aggregates) if rolling else "", _accuracy(run)]
    means = deviations(aggregates, steady_state(p).to_dict()).mean().to_dicts()
    shown = [name for name in run.moment_rule.variables if means and name in means[0]]
    if shown:
        listed = ", ".join(f"{name} {means[0][name]:+.2f}%" for name in shown)
        lines.append(f"Means against the no-bubble steady state: {listed}.")
    if "investment_share" in aggregates.columns:
        mean, often = capital_income_surplus(aggregates, dict(p)["capital_share"])
        lines.append(
            f"Capital income less investment averages {mean:+.2f}% of GDP, and is positive in "
            f"{often:.1f}% of periods."
        )
    paired = {k: v for k, v in cross_country_correlations(aggregates).items() if v is not None}
    if paired:
        listed = ", ".join(f"{name} {value:.2f}" for name, value in paired.items())
        lines.append(f"Correlations of Home with Foreign: {listed}.")
    return ["\n".join(filter(None, lines))]


def _method(aggregates: pl.DataFrame) -> str:
    if aggregates.height <= WINDOW:
        return ""
    windows = aggregates.height - WINDOW + 1
    text = f"The moments are medians over {windows:,} windows of {WINDOW} periods."
    if negative := int((aggregates["investment"] <= 0).sum()):
        text += (
            f" Investment is negative in {negative:,} of the periods; its own moments leave out "
            "their windows."
        )
    return text


def _accuracy(run: Run) -> str:
    residuals = run.aggregates.select(pl.col("^.*euler_residual$").abs())
    largest = residuals.max().max_horizontal().item()
    text = "" if largest is None else f"The largest Euler residual is {largest:.0e}. "
    if exempt := residuals["euler_residual"].null_count():
        text += f"The {exempt:,} periods before a certain bust have no residual."
    return text.strip()
