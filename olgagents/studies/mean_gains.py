"""What each cohort gains from a reform over many futures, which all begin at its announcement."""

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.lifecycle.economy import BubbleEconomy, start_of_futures
from olgagents.lifecycle.inspection.welfare import log_average, standards_from
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.state import read_schedule
from olgagents.parallel.pool import Pool
from olgagents.studies.futures import (
    Case,
    Future,
    Futures,
    failures_in_words,
    warnings_in_words,
)
from olgagents.sweeps.plan import FINISHED

MAX_HISTORIES = 10_000
COLUMNS = ("mean_gain", "standard_error", "ex_ante_gain", "ex_ante_error")


def mean_gains(
    unreformed: BubbleEconomy, reformed: BubbleEconomy, years: int, histories: int, seed: int,
    pool: Pool,
) -> tuple[pl.DataFrame, int, list[str]]:  # fmt: skip
    """Return the `COLUMNS` by cohort, the number of futures that they rest on, and warnings."""
    cases = [Case(start_of_futures(economy)) for economy in (unreformed, reformed)]
    schedules = [read_schedule(case.start.to_run()) for case in cases]
    since, p = unreformed.period, unreformed.parameters
    standards = np.empty((histories, 2, 2, years))  # by side, kind and cohort
    failed: dict[int, Future] = {}
    warned: dict[int, str] = {}
    for number, futures in Futures(cases, years, histories, seed, histories).draw(pool):
        for side, future in enumerate(futures):
            if future.warnings:
                warned[number] = future.warnings
            if future.outcome != FINISHED:
                reason = f"{('Without', 'With')[side]} the reform: {future.reason}"
                failed[number] = Future(np.empty(0), np.empty(0), future.outcome, reason, None)
            else:
                consumption, hours = future.choices.swapaxes(0, 1)
                standards[number, side] = standards_from(
                    consumption, hours, since, schedules[side], schedules[0]
                )
    kept = np.delete(standards, list(failed), axis=0)
    born = since - p.ages + 1 + np.arange(years)
    columns = {"kind": np.repeat(KINDS, years), "born": np.tile(born, 2)}
    columns |= zip(COLUMNS, _estimates(kept, p.risk_aversion).reshape(4, -1), strict=True)
    doubts = [warnings_in_words(warned, histories)] if warned else []
    if failed:
        doubts.append(
            f"{failures_in_words(failed, histories)} The mean gains leave those futures out, and "
            "with them the worst shocks."
        )
    if undefined := np.count_nonzero(np.isnan(kept).any(axis=(0, 1))):
        doubts.append(
            f"The mean gain is undefined for {undefined} of {2 * years} lives, whose consumption "
            "is not positive in some future."
        )
    return pl.DataFrame(columns, nan_to_null=True), len(kept), doubts


def _estimates(standards: Array, aversion: float) -> Array:
    """Return the mean gain and the gain in mean utility, each with its standard error."""
    found, count = np.full((4, *standards.shape[2:]), np.nan), len(standards)
    if not count:
        return found
    gains = np.expm1(standards[:, 1] - standards[:, 0])
    certain = log_average(np.moveaxis(standards, 0, -1), np.ones(count), aversion)
    found[0], found[2] = gains.mean(axis=0), np.expm1(certain[1] - certain[0])
    if count > 1:
        # The delta method: how far each future moves the log of a certainty equivalent.
        gaps, power = standards - certain, 1 - aversion
        pull = gaps if abs(power) < 1e-9 else np.expm1(power * gaps) / power
        found[1] = gains.std(axis=0, ddof=1) / np.sqrt(count)
        found[3] = (1 + found[2]) * (pull[:, 1] - pull[:, 0]).std(axis=0, ddof=1) / np.sqrt(count)
    return found
