"""The search of a calibration, and its verdicts on the targets and the parameters."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from olgagents.calibration import fitting
from olgagents.calibration.fitting import Fit, Vector
from olgagents.calibration.result import MET, MISSED, WITHIN_NOISE, Calibration
from olgagents.calibration.targets import (
    Box,
    Gauge,
    Measurement,
    check_targets,
    data_targets,
    scale_of,
)
from olgagents.core.errors import EquilibriumError, InputError, unknown_name
from olgagents.files.data import Data

NEAR_BOUND = 1e-3  # as a share of the range


@dataclass
class Search:
    """Remembers its trials, since the optimiser and the verdicts ask for some twice."""

    box: Box
    gauge: Gauge
    wanted: dict[str, float]
    tolerance: float
    progress: Callable[[int], None] | None
    notes: list[str] = field(default_factory=list)
    # For each moment of the data: its noise over the sd across the simulated histories.
    noise_factors: dict[str, float] = field(default_factory=dict)
    trials: dict[bytes, Measurement | str] = field(default_factory=dict)  # text: why there is none

    @property
    def effort(self) -> fitting.Effort:
        return fitting.SMOOTH if self.gauge.plan is None else fitting.SIMULATED

    def trial(self, point: Vector) -> Measurement | str:
        key = point.tobytes()
        if key not in self.trials:
            try:
                scenario = self.box.scenario_at(point)
            except InputError as error:  # values that do not go together
                self.trials[key] = str(error)
            else:
                try:
                    self.trials[key] = self.gauge.read(scenario)
                except EquilibriumError as error:
                    self.trials[key] = str(error)
            if self.progress:
                self.progress(len(self.trials))
        return self.trials[key]

    def first_measurement(self) -> tuple[Vector, Measurement]:
        own = self.box.own_point()
        for point in fitting.starting_points(own):
            if isinstance(measured := self.trial(point), Measurement):
                return point, measured
        raise EquilibriumError(
            f"None of the {len(self.trials)} points tried within the bounds has an equilibrium. "
            f"At the start: {self.trial(own)}"
        )

    def add_data(self, data: Data, moments: Iterable[str] | None) -> None:
        plan = self.gauge.plan
        assert plan is not None and plan.scenario.periods is not None
        start = self.box.scenario_at(self.first_measurement()[0])
        observed, still = data_targets(plan, start, data, moments)
        factor = math.sqrt((plan.scenario.periods - plan.burn_in) / data.frame.height)
        self.noise_factors = {name: factor for name in observed if name not in self.wanted}
        self.wanted = observed | self.wanted
        if still:
            self.notes.append(f"Left out, as the model gives it no cycle: {', '.join(still)}.")

    def misses(self, point: Vector) -> Vector:
        measured = self.trial(point)
        values = measured.values if isinstance(measured, Measurement) else {}
        reached = np.array([values.get(name) for name in self.wanted], float)
        return (reached - list(self.wanted.values())) / self.scales()

    def scales(self) -> Vector:
        return np.array([scale_of(*target) for target in self.wanted.items()])

    def meets(self, point: Vector) -> np.ndarray:
        return np.abs(self.misses(point)) <= self.tolerance

    def run(self, weights: Mapping[str, float]) -> Calibration:
        if not self.wanted:
            raise InputError(
                "There is nothing to aim at. Give a target, as in --target capital_to_output=3 "
                '(targets={"capital_to_output": 3} in Python), or data to match.'
            )
        for name, weight in weights.items():
            if name not in self.wanted:
                raise unknown_name("target to weigh", name, self.wanted)
            if weight <= 0:
                raise InputError(f"The weight of {name} must be above 0, not {weight:g}.")
        start, measured = self.first_measurement()
        check_targets(self.wanted, measured)
        roots = np.sqrt([weights.get(name, 1.0) for name in self.wanted])
        fit = fitting.best_fit(
            lambda point: roots * self.misses(point),
            start,
            self.effort,
            lambda point: bool(self.meets(point).all()),
        )
        return self.report(fit)

    def report(self, fit: Fit) -> Calibration:
        measured = self.trial(fit.point)
        assert isinstance(measured, Measurement)
        noise = {name: measured.spreads[name] * k for name, k in self.noise_factors.items()}
        noises = np.array([noise.get(name, 0.0) for name in self.wanted]) / self.scales()
        near = np.where(np.abs(self.misses(fit.point)) <= 2 * noises, WITHIN_NOISE, MISSED)
        targets = pl.DataFrame(
            {
                "target": list(self.wanted),
                "wanted": list(self.wanted.values()),
                "reached": pl.Series(
                    [measured.values[name] for name in self.wanted], dtype=pl.Float64
                ),
                "noise": pl.Series(
                    [noise.get(name) or None for name in self.wanted], dtype=pl.Float64
                ),
                "verdict": np.where(self.meets(fit.point), MET, near),
            }
        )
        loose = fitting.loose(self.misses, fit.point, self.effort, noises.clip(self.tolerance))
        scenario = self.box.scenario_at(fit.point)
        parameters = pl.DataFrame(
            {
                "parameter": self.box.names,
                "value": [getattr(scenario.parameters, name) for name in self.box.names],
                "lower": self.box.lower,
                "upper": self.box.upper,
                "at_bound": np.abs(fit.point - 0.5) > 0.5 - NEAR_BOUND,
                "pinned_down": ~loose,
            }
        )
        notes = [*self.notes, *self.explain(fit, targets, parameters)]
        notes += [f"Its runs warn: {text}" for text in measured.warnings[:1]]
        if scenario.shocks is not None:
            notes.append("A saved scenario file leaves out the table of shocks.")
        for name in scenario.class_names.values():
            notes.append(f"A saved scenario file leaves out the class {name}.")
        return Calibration(
            scenario=scenario, targets=targets, parameters=parameters, notes=tuple(notes)
        )

    def explain(self, fit: Fit, targets: pl.DataFrame, parameters: pl.DataFrame) -> list[str]:
        notes = []
        if missed := targets.filter(verdict=MISSED)["target"].to_list():
            notes += self.explain_misses(fit, missed)
            if stuck := parameters.filter("at_bound")["parameter"].to_list():
                notes.append(f"At a bound, which may be worth widening: {', '.join(stuck)}.")
            if reasons := [text for text in self.trials.values() if isinstance(text, str)]:
                notes.append(
                    f"{len(reasons):,} of {len(self.trials):,} trials had no equilibrium, which "
                    f"may have stopped the search. The last: {reasons[-1]}"
                )
        if not fit.converged and not self.meets(fit.point).all():
            notes.append(
                f"The search had not settled after {self.effort.iterations} steps. "
                "Calibrate the result again to go on from here."
            )
        if loose := parameters.filter(~pl.col("pinned_down"))["parameter"].to_list():
            notes.append(
                f"Not pinned down: {', '.join(loose)}. Other values fit about as well, so add "
                "a target that tells them apart, or free fewer parameters."
            )
        return notes

    def explain_misses(self, fit: Fit, missed: list[str]) -> list[str]:
        """Say what is out of reach. Where trials are cheap, try each missed target alone."""
        nearest = "This is the nearest fit that the search found."
        if self.gauge.plan is not None:
            nearest += " Simulated moments can be rugged, so another start may do better."
        if self.gauge.plan is not None or len(self.wanted) == 1:
            company = "together with the other targets" if len(self.wanted) > 1 else "within bounds"
            return [f"Out of reach {company}: {', '.join(missed)}. {nearest}"]
        notes, conflicting = [], []
        for name in missed:
            point = self.aim_at_one(list(self.wanted).index(name), fit.point)
            measured = self.trial(point)
            assert isinstance(measured, Measurement)
            if self.meets(point)[list(self.wanted).index(name)]:
                conflicting.append(name)
            else:
                notes.append(
                    f"Out of reach within bounds, even alone: {name}. The nearest value "
                    f"found is {measured.values[name]:.6g}."
                )
        if conflicting:
            notes.append(
                "Out of reach together with the other targets, though each can be met alone: "
                f"{', '.join(conflicting)}. {nearest}"
            )
        return notes

    def aim_at_one(self, number: int, start: Vector) -> Vector:
        return fitting.best_fit(
            lambda point: self.misses(point)[[number]],
            start,
            self.effort,
            lambda point: bool(self.meets(point)[number]),
        ).point
