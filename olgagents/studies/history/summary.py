"""What an inferred history shows, and what it cannot."""

import numpy as np
import polars as pl

from olgagents.core.moments import NOISE
from olgagents.core.run import Run
from olgagents.lifecycle.records.state import lifecycle_parameters
from olgagents.lifecycle.steady import LifecycleSteadyState

TURNING_YEARS = 4  # on each side, than which a peak is higher
LITTLE = 0.2  # of a variance


def bubble_share(history: pl.DataFrame, variable: str) -> float | None:
    """Return the covariance of the bubble's part with the model's whole, over the whole's variance.

    With TFP's share it sums to 1. It is negative if the bubble dampens the cycle.
    """
    part, whole = (history[f"{variable}_{name}"].to_numpy() for name in ("due_to_bubble", "model"))
    return float(np.cov(part, whole)[0, 1] / whole.var(ddof=1)) if whole.std() > NOISE else None


def turning_years(history: pl.DataFrame) -> pl.DataFrame:
    """Return the bubble's peaks and troughs, the years that are missed, and the first and last."""
    size, period = pl.col("bubble_to_output"), pl.col("period")
    around = [size.shift(years) for years in range(-TURNING_YEARS, TURNING_YEARS + 1)]
    turns = (size == pl.max_horizontal(around)) | (size == pl.min_horizontal(around))
    return history.filter(turns | (pl.col("wealth_miss") > 0) | period.is_in([0, len(history) - 1]))


def steady_bubble(run: Run) -> float:
    return LifecycleSteadyState(lifecycle_parameters(run)).bubble_to_output


def trend_in_words(run: Run) -> str:
    smoothing = run.settings["history"]["smoothing"]
    return "no trend removed" if smoothing is None else f"HP trend with λ = {smoothing:g}"


def findings(run: Run) -> list[str]:
    """Return paragraphs on the fit, on what the bubble explains, and on the limits."""
    history = run.tables["history"]
    return [_fit(history), _explained(history), _limits(run)]


def _fit(history: pl.DataFrame) -> str:
    missed = history.filter(pl.col("wealth_miss") > 0)
    if missed.is_empty():
        return "The model matches output and wealth in every year."
    years = ", ".join(
        f"{year} by {miss:.1%}" for year, miss in missed["year", "wealth_miss"].rows()
    )
    return (
        f"The model matches output in every year, and wealth in {len(history) - len(missed)} of "
        f"{len(history)}. Even with no bubble left, its wealth is too high in {years}."
    )


def _explained(history: pl.DataFrame) -> str:
    largest = np.abs(history["output_due_to_bubble"].to_numpy()).max()
    text = f"The bubble moves output by at most {largest:.2%}."
    output, wealth = (bubble_share(history, name) for name in ("output", "wealth"))
    if output is None or wealth is None:
        return text
    return (
        f"{text} It accounts for {output:z.0%} of the variance of the model's output and "
        f"{wealth:z.0%} of that of its wealth, and TFP for the rest."
        + " So it explains little of the business cycle."
        * (output < LITTLE)
    )


def _limits(run: Run) -> str:
    trend = (
        "The answer depends on the trend that was removed from the data."
        if run.settings["history"]["smoothing"] is None
        else "The trend matters, above all in the first and last years. Try --smoothing and --to."
    )
    return (
        "Limits\n"
        "- The model has no other source of changes in valuation, so all of them are called a "
        "bubble.\n"
        f"- The bubble's level rests on the scenario's steady bubble of {steady_bubble(run):.0%} "
        "of output. Only its movements come from the data.\n"
        f"- {trend}"
    )
