"""What a solved model makes of the sample: its shocks, and each shock's part in the data."""

import numpy as np
import polars as pl

from olgagents.linear.bayes.kalman import PERCENT, Kalman
from olgagents.linear.system import StateSpace

DECOMPOSED = ("stock_price", "output", "investment", "consumption")


def smoothed_shocks(space: StateSpace, observables: pl.DataFrame) -> pl.DataFrame:
    """Return each shock's innovation in standard deviations, and sentiment in percent."""
    innovations = Kalman(observables).smooth(space).innovations
    table = pl.DataFrame(innovations, space.active_shocks, orient="row")
    table = table.insert_column(0, observables["quarter"])
    if "sentiment" in space.active_shocks:
        path = _states_by_source(space, observables).sum(axis=1) @ space.readouts["sentiment"]
        table = table.with_columns(sentiment_level=PERCENT * path)
    return table


def decomposition(space: StateSpace, observables: pl.DataFrame, cumulate: bool) -> pl.DataFrame:
    """Split the growth of each of DECOMPOSED, or its running sum, among the shocks."""
    states, sources = _states_by_source(space, observables), [*space.active_shocks, "initial"]
    tables = []
    for name in DECOMPOSED:
        parts = PERCENT * states @ space.readouts[name]
        data = observables[name].to_numpy() if name in observables else np.full(len(parts), np.nan)
        if cumulate:
            parts, data = parts.cumsum(axis=0), data.cumsum()
        columns = {
            "quarter": observables["quarter"],
            "variable": [name] * len(parts),
            "data": pl.Series(data, nan_to_null=True),
            "total": parts.sum(axis=1),
            **dict(zip(sources, parts.T, strict=True)),
        }
        tables.append(pl.DataFrame(columns))
    return pl.concat(tables)


def _states_by_source(space: StateSpace, observables: pl.DataFrame) -> np.ndarray:
    """Return (quarters, sources, states). The last source is the state before the sample."""
    initial, innovations = Kalman(observables).smooth(space)
    impact = space.standard_impact.T
    current = np.vstack([np.zeros_like(impact), initial])
    states = np.empty((len(innovations), *current.shape))
    for t, innovation in enumerate(innovations):
        current = current @ space.transition.T
        current[:-1] += innovation[:, None] * impact
        states[t] = current
    return states
