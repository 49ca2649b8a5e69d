"""Whether chains have converged, by ArviZ and the thresholds of Vehtari and others (2021)."""

import warnings
from collections.abc import Sequence

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import import_extra

LARGEST_R_HAT = 1.01
SMALLEST_SAMPLE = 400
FEWEST_DRAWS = 10
SCHEMA = dict.fromkeys(("r_hat", "ess_bulk", "ess_tail"), pl.Float64)


def diagnose(values: Array) -> pl.DataFrame:
    """Return R̂ and effective sample sizes of draws, (chains, draws, parameters).

    They are null where there are too few draws, or a chain never moved.
    """
    rows: list[Sequence[float | None]] = [(None, None, None)] * values.shape[2]
    if values.shape[1] >= FEWEST_DRAWS:
        with warnings.catch_warnings(action="ignore"):  # ArviZ announces its next version
            arviz = import_extra("arviz", "estimate")
        for column in np.flatnonzero(np.ptp(values, axis=1).all(axis=0)):
            draws = values[:, :, column]
            with np.errstate(divide="ignore", invalid="ignore"):
                statistics = (
                    arviz.rhat(draws),
                    arviz.ess(draws, method="bulk"),
                    arviz.ess(draws, method="tail", prob=(0.05, 0.95)),
                )
            rows[column] = [float(value) if np.isfinite(value) else None for value in statistics]
    return pl.DataFrame(rows, SCHEMA, orient="row")


def convergence_problem(names: Sequence[str], table: pl.DataFrame) -> str | None:
    """Say in words why the draws cannot be trusted, or return None."""
    advice = "Do not rely on the posterior means or intervals; resume with more draws."
    if any(table.null_count().row(0)):
        return f"The chains have not converged: they are too short to be judged, or stuck. {advice}"
    r_hat, sample = table["r_hat"].to_numpy(), table.drop("r_hat").to_numpy().min(axis=1)
    problems = []
    if count := int((r_hat > LARGEST_R_HAT).sum()):
        problems.append(
            f"R-hat is above {LARGEST_R_HAT} for {count} of {len(names)} parameters "
            f"({r_hat.max():.3f} for {names[int(r_hat.argmax())]})"
        )
    if count := int((sample < SMALLEST_SAMPLE).sum()):
        problems.append(
            f"the effective sample is below {SMALLEST_SAMPLE} for {count} of {len(names)} "
            f"({sample.min():.0f} for {names[int(sample.argmin())]})"
        )
    return (
        f"The chains have not converged: {', and '.join(problems)}. {advice}" if problems else None
    )
