"""What a calibration aims at, and how it is measured at trial values of the free parameters."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, NamedTuple, get_args

import numpy as np

from olgagents.calibration.fitting import Vector
from olgagents.core.errors import EquilibriumError, InputError, ModelWarning, unknown_name
from olgagents.core.scenario import Scenario
from olgagents.core.steady import with_ratios
from olgagents.files.comparison import compare_moments
from olgagents.files.data import Data
from olgagents.parallel.pool import Pool
from olgagents.sweeps.plan import FINISHED, SUMMARY_SCHEMA, SweepPlan

CORRELATIONS = (".autocorrelation", ".corr_with_output")


def finite_number(what: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{what} must be a finite number, not {value!r}.")
    return float(value)


def is_simulated(name: str) -> bool:
    return "." in name


class Box:
    """The free parameters' ranges. A point of the unit box stands for their values."""

    def __init__(self, scenario: Scenario, free: Mapping[str, tuple[float, float]]) -> None:
        if not isinstance(free, Mapping) or not free:
            raise InputError(
                "Free at least one parameter, with its bounds: --free discount_factor=0.9:1.1 "
                '(free={"discount_factor": (0.9, 1.1)} in Python).'
            )
        self.scenario, self.names = scenario, list(free)
        self.lower, self.upper = np.array([self._checked(*item) for item in free.items()]).T

    def _checked(self, name: str, bounds: Any) -> tuple[float, float]:
        fields = self.scenario.model.parameters.model_fields
        if name not in fields:
            raise unknown_name("parameter", name, fields)
        if float not in (fields[name].annotation, *get_args(fields[name].annotation)):
            raise InputError(f"{name} does not vary continuously, so it cannot be free. Sweep it.")
        if np.shape(bounds) != (2,):
            raise InputError(f"{name} needs a lower and an upper bound, not {bounds!r}.")
        lower, upper = (finite_number(f"A bound of {name}", bound) for bound in bounds)
        if not lower < upper:
            raise InputError(
                f"{name}'s lower bound, {lower:g}, must be below its upper, {upper:g}."
            )
        for bound, other in ((lower, upper), (upper, lower)):
            try:  # a bound may be the open end of the parameter's range
                self.scenario.replace(**{name: bound + 1e-9 * (other - bound)})
            except InputError:
                try:
                    self.scenario.replace(**{name: bound})
                except InputError as error:
                    raise InputError(f"In the bounds of {name}: {error}") from None
        return lower, upper

    def own_point(self) -> Vector:
        """The scenario's own values, moved just inside the bounds if they are not."""
        own = np.array([getattr(self.scenario.parameters, name) for name in self.names], float)
        point = np.nan_to_num((own - self.lower) / (self.upper - self.lower), nan=0.5)
        return np.where((point > 0) & (point < 1), point, np.clip(point, 0.01, 0.99))

    def scenario_at(self, point: Vector) -> Scenario:
        values = np.clip(self.lower + point * (self.upper - self.lower), self.lower, self.upper)
        return self.scenario.replace(**dict(zip(self.names, values.tolist(), strict=True)))


class Measurement(NamedTuple):
    """Every quantity that can be a target, and a simulated one's sd over the histories."""

    values: dict[str, float | None]
    spreads: dict[str, float]
    warnings: list[str]


@dataclass(frozen=True)
class Gauge:
    """Measures a scenario's steady state, its runs under the luck of `plan`, or both."""

    steady: bool
    plan: SweepPlan | None
    pool: Pool

    def read(self, scenario: Scenario) -> Measurement:
        """Raises `EquilibriumError` if any run fails: an average of survivors would mislead."""
        measured = Measurement(with_ratios(scenario.steady_state()) if self.steady else {}, {}, [])
        if self.plan is None:
            return measured
        plan = replace(self.plan, scenario=self.plan.scenario.replace(**dict(scenario.parameters)))
        records = self.pool.map(plan.carry_out, range(plan.size), plan.size)
        runs = sorted(records, key=lambda record: record["run"])
        for run in runs:
            if run["outcome"] != FINISHED:
                raise EquilibriumError(run["reason"])
            measured.warnings.extend([run["warnings"]] if run["warnings"] else [])
        for name in [name for name in runs[0] if name not in SUMMARY_SCHEMA]:
            values = np.array([run.get(name) for run in runs], float)
            measured.values[name] = None if np.isnan(values).any() else float(values.mean())
            measured.spreads[name] = float(values.std(ddof=1)) if len(runs) > 1 else 0.0
        return measured


def check_targets(names: Iterable[str], measured: Measurement) -> None:
    for name in names:
        if name not in measured.values:
            raise unknown_name("target", name, measured.values)
        if measured.values[name] is None:
            raise InputError(
                f"{name} is undefined in this scenario, as for a series that is constant or "
                "has no logarithm, so it cannot be a target."
            )


def scale_of(name: str, wanted: float) -> float:
    """What a miss is measured against: the target, or 1 for a correlation or a target of 0."""
    return 1.0 if wanted == 0 or name.endswith(CORRELATIONS) else abs(wanted)


def data_targets(
    plan: SweepPlan, scenario: Scenario, data: Data, chosen: Iterable[str] | None
) -> tuple[dict[str, float], list[str]]:
    """Return the data's moments that are to be matched, and the variables that are left out."""
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # it is only a trial
        run = scenario.run(plan.scenario.periods, seed=plan.first_seed, record_agents=False)
    rows = compare_moments(run, data, plan.smoothing).rows()
    observed = {f"{v}.{statistic}": value for v, statistic, _, value in rows if value is not None}
    if chosen is not None:
        names = [chosen] if isinstance(chosen, str) else list(chosen)
        for name in names:
            if name not in observed:
                raise unknown_name("moment of the data", name, observed)
        return {name: observed[name] for name in names}, []
    still = [v for v, statistic, model, _ in rows if statistic == "sd" and not model]
    targets: dict[str, float] = {}
    for variable in dict.fromkeys(row[0] for row in rows if row[0] not in still):
        if variable == "output" or f"{variable}.relative_sd" not in observed:
            statistics = ["sd", "autocorrelation"]
        else:
            statistics = ["relative_sd", "autocorrelation", "corr_with_output"]
        names = [f"{variable}.{statistic}" for statistic in statistics]
        targets |= {name: observed[name] for name in names if name in observed}
    return targets, still
