"""The likelihood of a solved model and its smoothed shocks, by statsmodels' Kalman filter."""

from typing import Any, NamedTuple

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, import_extra
from olgagents.linear.system import StateSpace

PERCENT = 100


class SingularLikelihoodError(EquilibriumError):
    """The model makes one observed series an exact function of the others."""

    outcome = "no likelihood"


class Smoothed(NamedTuple):
    """What the whole sample says of the shocks.

    Attributes
    ----------
    initial : ndarray, (states,)
        The states in the quarter before the sample.
    innovations : ndarray, (quarters, active shocks)
        In standard deviations.
    """

    initial: Array
    innovations: Array


class Kalman:
    """Observables in percent, null where missing. The filter starts from the stationary law."""

    def __init__(self, observables: pl.DataFrame) -> None:
        self.series = observables.columns[1:]
        self._values = observables.select(self.series).to_numpy(order="c", writable=True)
        self._filter: Any = None

    def log_likelihood(self, space: StateSpace) -> float:
        shape = space.standard_impact.shape
        if self._filter is None or shape != (self._filter.k_states, self._filter.k_posdef):
            self._filter = _smoother(self._values, *shape)
        self._load(self._filter, space)
        try:
            value = float(self._filter.loglike())
        except (np.linalg.LinAlgError, NotImplementedError):
            value = np.nan
        # Where a forecast's covariance is singular, statsmodels turns to a filter that skips the
        # series it cannot explain. The result would be finite, and too high.
        if not np.isfinite(value) or np.any(self._filter._kalman_filter.univariate_filter):
            raise SingularLikelihoodError(
                "The data have no likelihood at these parameters: the model makes one series "
                "an exact function of the others. Turn on more shocks, or observe fewer series."
            )
        return value

    def smooth(self, space: StateSpace) -> Smoothed:
        # An unobserved quarter in front separates the first innovations from the initial state.
        padded = np.vstack([np.full(len(self.series), np.nan), self._values])
        smoother = _smoother(padded, *space.standard_impact.shape)
        self._load(smoother, space)
        result = smoother.smooth()
        innovations = result.smoothed_state_disturbance.T[:-1]
        return Smoothed(result.smoothed_state[:, 0] / PERCENT, innovations)

    def _load(self, model: Any, space: StateSpace) -> None:
        model["design"] = space.rows(self.series)
        model["transition"] = space.transition
        model["selection"] = PERCENT * space.standard_impact


def _smoother(values: Array, states: int, shocks: int) -> Any:
    module = import_extra("statsmodels.tsa.statespace.kalman_smoother", "estimate")
    # A tolerance of 0 never freezes the gain, which would put steps into the likelihood.
    model = module.KalmanSmoother(values.shape[1], states, shocks, tolerance=0)
    model.bind(values)
    model["state_cov"] = np.eye(shocks)
    model.initialize_stationary()
    return model
