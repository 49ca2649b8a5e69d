"""What an inferred history shows, and what it cannot."""

import math

import numpy as np
import polars as pl

from olgagents.core.moments import NOISE
from olgagents.core.run import Run
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.records.state import lifecycle_parameters

TURNING_YEARS = 4  # on each side, than which a peak is higher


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
    """Return paragraphs on the fit, on the bubble's return and effect, and on the limits."""
    history = run.tables["history"]
    return [_fit(history), _returns(run), _effect(run), _limits(run)]


def _fit(history: pl.DataFrame) -> str:
    missed = history.filter(pl.col("wealth_miss") > 0)
    what = (
        "This is an accounting of the cycle around a trend, and no test of the model: two shocks a "
        "year are chosen to match two numbers."
    )
    if missed.is_empty():
        return f"{what} They match output and wealth in every year."
    years = ", ".join(
        f"{year} by {miss:.1%}" for year, miss in missed["year", "wealth_miss"].rows()
    )
    return (
        f"{what} They match output in every year, and wealth in {len(history) - len(missed)} of "
        f"{len(history)}. Even with no bubble left, the model's wealth is too high in {years}."
    )


def _returns(run: Run) -> str:
    """Set the inferred returns beside the law by which households price the bubble."""
    paid, p = run.tables["history"]["bubble_return"].to_numpy(), lifecycle_parameters(run)
    expected = run.aggregates["saver_return"].head(len(paid)).to_numpy().mean()
    odds = p.optimism_persistence  # away from any ceiling, it falls by crash_size otherwise
    spread = expected * p.crash_size * math.sqrt((1 - odds) / odds)
    return (
        f"The inferred return on the bubble has a mean of {paid.mean() - 1:+.0%} a year and an sd "
        f"of {paid.std():.0%}. Households expect {expected - 1:+.0%}, and in a boom the model's "
        f"own shocks give it an sd of {spread:.0%}."
    )


def placebo_in_words(run: Run) -> str | None:
    """Give the range of the bubble's share of output's cycle when wealth's is shifted in time."""
    if "checks" not in run.tables:
        return None
    own = run.tables["checks"].filter(bubble_on_credit=lifecycle_parameters(run).bubble_on_credit)
    low, high = own.select("placebo_lowest", "placebo_highest").row(0)
    return None if low is None else f"{low:z.0%} to {high:z.0%}"


def _effect(run: Run) -> str:
    history = run.tables["history"]
    largest = np.abs(history["output_due_to_bubble"].to_numpy()).max()
    text = (
        f"In this economy the bubble's surprises move the level of output by at most {largest:.2%}."
    )
    if (share := bubble_share(history, "output")) is None:
        return text
    text += f" They account for {share:z.0%} of the variance of its cycle, and TFP for the rest."
    if placebo := placebo_in_words(run):
        return (
            f"{text} In placebos, with wealth's cycle shifted in time, they account for {placebo}."
        )
    return f"{text} No placebo has shown what chance alone would give."


def _limits(run: Run) -> str:
    trend = (
        "The answer depends on the trend that was removed from the data."
        if run.settings["history"]["smoothing"] is None
        else "The trend matters, above all in the first and last years. Try --smoothing and --to."
    )
    credit = (
        "\n- The bubble's effect on output rests on bubble_on_credit, which is assumed. The data "
        "cannot tell a bubble that moves output from news that moves both."
    ) * bool(lifecycle_parameters(run).bubble_on_credit)
    return (
        "Limits\n"
        "- The bubble is the one shock that is free to match wealth, so it takes up whatever "
        "wealth does, even noise. That is no evidence of a bubble.\n"
        f"- The bubble's level rests on the scenario's steady bubble of {steady_bubble(run):.0%} "
        "of output. Only its movements come from the data.\n"
        f"- {trend}{credit}"
    )
