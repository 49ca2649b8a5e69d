"""Tables at the posterior mode, with bands from the draws around it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.scenario import Scenario
from olgagents.linear.bayes.posterior import Posterior

BAND_DRAWS = 300


class Bands:
    """The scenario `at_mode`, and the same at evenly spaced `draws`, (draws, parameters)."""

    def __init__(self, at_mode: Scenario, posterior: Posterior, draws: Array) -> None:
        rows = np.linspace(0, len(draws) - 1, min(len(draws), BAND_DRAWS)).astype(int)
        self._at_mode = at_mode
        self._drawn = [replace(at_mode, parameters=posterior.parameters_at(v)) for v in draws[rows]]

    def of(self, table: Callable[[Scenario], pl.DataFrame], key: str, name: str) -> pl.DataFrame:
        """Return a row for each cell of `table`, whose columns beside `key` go under `name`."""
        result = table(self._at_mode).unpivot(index=key, variable_name=name, value_name="mode")
        values = [table(at).drop(key).to_numpy().ravel("F") for at in self._drawn]
        bands = np.quantile(values or [np.full(result.height, np.nan)], [0.5, 0.05, 0.95], axis=0)
        named = pl.DataFrame(dict(zip(("median", "p05", "p95"), bands, strict=True)))
        return result.hstack(named.fill_nan(None))
