"""The posterior density, and the unbounded coordinates in which it is searched and sampled."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.special import expit, logit

from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, InputError
from olgagents.core.parameters import ModelParameters
from olgagents.linear.bayes.kalman import PERCENT, Kalman
from olgagents.linear.bayes.priors import Prior
from olgagents.linear.catalogue import solve
from olgagents.linear.system import StateSpace

OUT_OF_RANGE = "out of range"


class Density(NamedTuple):
    """The log likelihood and log prior at a point. `failure` says why the density is zero."""

    log_likelihood: float
    log_prior: float
    failure: str | None = None

    @property
    def log_posterior(self) -> float:
        return self.log_likelihood + self.log_prior


class Posterior:
    """The unnormalised posterior of the parameters that have a prior; the rest stay fixed.

    Arrays of values follow the order of `priors`. The prior's density is that of volatilities
    in percent, as the paper prints them; this only adds a constant.
    """

    def __init__(
        self, parameters: ModelParameters, priors: Mapping[str, Prior], observables: pl.DataFrame
    ) -> None:
        self.parameters, self.priors, self.observables = parameters, dict(priors), observables
        self.kalman = Kalman(observables)
        kinds = np.array([prior.distribution for prior in priors.values()])
        self._shares, self._free = kinds == "beta", kinds == "normal"
        self._positive = ~(self._shares | self._free)
        self._units = -math.log(PERCENT) * sum(name.endswith("_volatility") for name in priors)

    def __reduce__(self) -> tuple[object, ...]:
        # A worker builds a filter of its own.
        return Posterior, (self.parameters, self.priors, self.observables)

    @property
    def start(self) -> Array:
        return np.array([getattr(self.parameters, name) for name in self.priors], dtype=float)

    def parameters_at(self, values: Array) -> ModelParameters:
        return self.parameters.replace(**dict(zip(self.priors, values.tolist(), strict=True)))

    def solution_at(self, values: Array) -> StateSpace:
        return solve(self.parameters_at(values))

    def log_prior(self, values: Array) -> float:
        pairs = zip(self.priors.values(), values.tolist(), strict=True)
        return self._units + sum(prior.log_density(value) for prior, value in pairs)

    def density(self, values: Array) -> Density:
        """Evaluate a point. One where the model has no unique solution has zero density."""
        log_prior = self.log_prior(values)
        if not math.isfinite(log_prior):
            return Density(-math.inf, -math.inf, OUT_OF_RANGE)
        try:
            with np.errstate(all="ignore"):  # the solver and the filter refuse what overflows
                return Density(self.kalman.log_likelihood(self.solution_at(values)), log_prior)
        except InputError:
            return Density(-math.inf, log_prior, OUT_OF_RANGE)
        except EquilibriumError as error:
            return Density(-math.inf, log_prior, error.outcome)

    def to_unbounded(self, values: Array) -> Array:
        """Take logits of shares and logs of positive parameters, along the last axis."""
        point = np.array(values, dtype=float)
        point[..., self._shares] = logit(point[..., self._shares])
        point[..., self._positive] = np.log(point[..., self._positive])
        return point

    def from_unbounded(self, point: Array) -> Array:
        values = np.array(point)
        values[..., self._shares] = expit(values[..., self._shares])
        with np.errstate(over="ignore"):  # infinity is outside every prior
            values[..., self._positive] = np.exp(values[..., self._positive])
        return values

    def log_jacobian(self, point: Array) -> float:
        """Return what a log density gains when it is taken over the unbounded coordinates."""
        shares = point[self._shares]
        return float(point[self._positive].sum() + (shares - 2 * np.logaddexp(0, shares)).sum())
