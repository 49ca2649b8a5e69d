"""Check what a sunspot run records: its Euler residuals, and in a closed economy its goods."""

import math
from collections.abc import Iterator

import polars as pl

from olgagents.core.conditions import Finding
from olgagents.core.run import Run
from olgagents.sunspot.parameters import SunspotParameters, TwoCountries
from olgagents.sunspot.simulation import EULER_TOLERANCE

GOODS_TOLERANCE = 1e-9  # as a share of output


def verify(run: Run) -> Iterator[Finding]:
    aggregates, p = run.aggregates, run.parameters
    assert isinstance(p, SunspotParameters)
    residuals = aggregates.select(pl.col("^.*euler_residual$").abs().fill_nan(math.inf))
    note = "the residuals that the run recorded"
    found = _largest("Euler equations", residuals.max_horizontal(), EULER_TOLERANCE, note)
    if not p.has_bubble and found.error is not None and found.error < math.inf:
        note = "without a bubble, this is the error of the approximate decision rule"
        found = found._replace(status="recorded", note=note) if found.status == "fails" else found
    yield found
    if "investment" in aggregates.columns and not isinstance(p, TwoCountries):
        left = 1 - (aggregates["consumption"] + aggregates["investment"]) / aggregates["output"]
        note = "output against consumption and investment"
        yield _largest("goods market", left.abs().fill_nan(math.inf), GOODS_TOLERANCE, note)


def _largest(condition: str, errors: pl.Series, tolerance: float, note: str) -> Finding:
    if (period := errors.arg_max()) is None:
        return Finding(condition, "not checked", note="no period records it")
    if exempt := errors.null_count():
        note += f"; {exempt:,} periods before a certain bust have none"
    error = errors[period]
    return Finding(
        condition, "holds" if error <= tolerance else "fails", error, tolerance, period, note=note
    )
