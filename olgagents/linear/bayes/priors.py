"""Prior distributions, each given by its mean and standard deviation."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from scipy.optimize import brentq

from olgagents.core.errors import InputError, unknown_name

SUPPORTS = {
    "beta": (0.0, 1.0),
    "gamma": (0.0, math.inf),
    "inverse-gamma": (0.0, math.inf),
    "normal": (-math.inf, math.inf),
}
FIXED = "fixed"


@dataclass(frozen=True)
class Prior:
    """One parameter's prior.

    The inverse gamma is that of a standard deviation: its square is inverse gamma. Only it may
    have an infinite `sd`, which gives it two degrees of freedom.
    """

    distribution: str
    mean: float
    sd: float

    def __post_init__(self) -> None:
        if not isinstance(self.distribution, str) or self.distribution not in SUPPORTS:
            raise unknown_name("distribution", self.distribution, SUPPORTS)
        for key, value in (("mean", self.mean), ("sd", self.sd)):
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise InputError(f"{key} must be a number, not {value!r}.")
        low, high = SUPPORTS[self.distribution]
        if not self.allows(self.mean):
            raise InputError(f"mean must lie between {low:g} and {high:g}, not at {self.mean}.")
        widest = math.sqrt(self.mean * (1 - self.mean)) if self.distribution == "beta" else math.inf
        unbounded = self.distribution == "inverse-gamma" and self.sd == math.inf
        if not (0 < self.sd < widest or unbounded):
            raise InputError(f"sd must be above 0 and below {widest:.4g}, not {self.sd}.")
        if self.sd < 1e-4 * abs(self.mean):
            raise InputError(f'sd is too small to sample; write "{FIXED}" to hold the parameter.')

    def allows(self, value: float) -> bool:
        low, high = SUPPORTS[self.distribution]
        return low < value < high

    def is_at_edge(self, value: float) -> bool:
        """Whether a value has all but reached a bound, compared with where the prior is."""
        bounds = SUPPORTS[self.distribution]
        return any(abs(value - bound) < 1e-4 * abs(self.mean - bound) for bound in bounds)

    @cached_property
    def _shape(self) -> tuple[float, float]:
        mean, variance = self.mean, self.sd**2
        match self.distribution:
            case "beta":
                size = mean * (1 - mean) / variance - 1
                return mean * size, (1 - mean) * size
            case "gamma":
                return mean**2 / variance, variance / mean
            case "inverse-gamma":
                return _inverse_gamma_shape(mean, variance)
        return mean, variance

    def log_density(self, x: float) -> float:
        # Written out because scipy.stats would take longer than solving the model.
        if not self.allows(x):
            return -math.inf
        a, b = self._shape
        match self.distribution:
            case "beta":
                scale = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
                return scale + (a - 1) * math.log(x) + (b - 1) * math.log1p(-x)
            case "gamma":
                return (a - 1) * math.log(x) - x / b - a * math.log(b) - math.lgamma(a)
            case "inverse-gamma":
                scale = math.log(2) + a * math.log(b) - math.lgamma(a)
                return scale - (2 * a + 1) * math.log(x) - b / x / x
        return -((x - a) * (x - a) / b + math.log(2 * math.pi * b)) / 2

    def __str__(self) -> str:
        return f"{self.distribution}({self.mean:g}, {self.sd:g})"


def _inverse_gamma_shape(mean: float, variance: float) -> tuple[float, float]:
    """Return the shape and scale of the square, given the moments of the variable itself."""

    def unit_mean(shape: float) -> float:
        return math.exp(math.lgamma(shape - 0.5) - math.lgamma(shape))

    def mismatch(shape: float) -> float:
        return (shape - 1) * unit_mean(shape) ** 2 - mean**2 / (mean**2 + variance)

    shape = 1.0 if variance == math.inf else brentq(mismatch, 1, 2 + mean**2 / variance)
    return shape, (mean / unit_mean(shape)) ** 2


def changed_priors(
    defaults: Mapping[str, Prior], changes: Mapping[str, Any], numeric: list[str]
) -> dict[str, Prior]:
    """Apply a scenario's `[priors]` table. `numeric` lists the parameters that can have a prior."""
    priors = dict(defaults)
    for name, change in changes.items():
        if name not in numeric:
            raise InputError(f"In [priors]: {unknown_name('numeric parameter', name, numeric)}")
        try:
            if change == FIXED:
                priors.pop(name, None)
            else:
                priors[name] = _changed(priors.get(name), change)
        except InputError as error:
            raise InputError(f"In the prior of {name}: {error}") from None
    return {name: priors[name] for name in numeric if name in priors}


def _changed(default: Prior | None, change: object) -> Prior:
    keys = ("distribution", "mean", "sd")
    if not isinstance(change, Mapping):
        raise InputError(
            f'Write "{FIXED}" or a table such as {{distribution = "beta", mean = 0.5, sd = 0.2}}, '
            f"not {change!r}."
        )
    for key in change:
        if key not in keys:
            raise unknown_name("key", key, keys)
    values = {**(asdict(default) if default else {}), **change}
    if missing := [key for key in keys if key not in values]:
        raise InputError(f"It has no default prior, so give its {' and '.join(missing)}.")
    return Prior(**values)
