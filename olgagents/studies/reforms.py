"""A lasting change of parameters, beside the economy that goes on without it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import EquilibriumError, InputError
from olgagents.core.run import Run
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.lifecycle.catalogue import start_economy
from olgagents.lifecycle.economy import MAX_PERIODS, BubbleEconomy
from olgagents.lifecycle.expectations.extended_path.horizon import horizon_for
from olgagents.lifecycle.inspection.households import households_in
from olgagents.lifecycle.inspection.welfare import cohort_gains, planned_standards
from olgagents.lifecycle.parameters import household_parameters
from olgagents.studies.economies import planned_run, require_whole_life

# A smaller gain is within the solver's tolerance of none.
LEAST_GAIN = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Transition:
    """An economy with and without a reform, under the same luck.

    Attributes
    ----------
    reformed, unreformed : Run
        They are the same until period `announced`.
    announced, at : int
        The periods in which the reform became known and took effect.
    gains : polars.DataFrame
        By `kind` and `born`, as fractions of consumption from the announcement on: the `gain`
        that the cohort really had. For those alive then, also their `age`, `weight`, and the
        `expected_gain` by the plans that they made on hearing of it.
    """

    reformed: Run
    unreformed: Run
    announced: int
    at: int
    gains: pl.DataFrame

    @property
    def paths(self) -> pl.DataFrame:
        """Both runs' aggregates in one frame, told apart by the column `economy`."""
        runs = {"unreformed": self.unreformed, "reformed": self.reformed}
        return pl.concat(
            run.aggregates.select(pl.lit(name).alias("economy"), pl.all())
            for name, run in runs.items()
        )

    @property
    def share_who_gain(self) -> float | None:
        """The share of those alive at the announcement who did gain; None if undefined."""
        return self._share("gain")

    @property
    def share_in_favour(self) -> float | None:
        """The share who expected to gain, and so would have voted for it; None if undefined.

        Their plans ignore bursts, so read it beside `share_who_gain`.
        """
        return self._share("expected_gain")

    def _share(self, column: str) -> float | None:
        alive = self.gains.drop_nulls("age")
        if alive[column].has_nulls():
            return None
        return float(alive.filter(pl.col(column) > LEAST_GAIN)["weight"].sum())

    def __repr__(self) -> str:
        changes = self.reformed.settings["reforms"][-1]["changes"]
        return f"Transition({changes}, announced in period {self.announced}, from {self.at})"


def reform(
    scenario: ScenarioLike,
    changes: Mapping[str, Any],
    *,
    at: int | None = None,
    notice: int = 0,
    periods: int | None = None,
    seed: int | None = None,
    household_class: type | None = None,
) -> Transition:
    """Change parameters for good, and compare with the economy that keeps them.

    Parameters
    ----------
    scenario : str, Path, Scenario or Parameters
        A life-cycle economy.
    changes : mapping
        The new values. Demography, preferences and the limits on plans cannot change.
    at : int, optional
        The period in which they take effect; by default `notice`.
    notice : int
        How many years earlier they are announced. 0 is a surprise.
    periods : int, optional
        The length of both runs; by default until two lives after the reform.
    household_class : type, optional
        Your own subclass of `Household`.
    """
    chosen = load_scenario(scenario, household_class=household_class)
    p = household_parameters(chosen)
    if not changes:
        raise InputError("Say what the reform changes, such as pension_tax=0.02.")
    notice = whole_number("notice", notice, 0, MAX_PERIODS)
    at = notice if at is None else whole_number("at", at, 0, MAX_PERIODS)
    if notice > at:
        raise InputError(f"A reform in period {at} cannot be announced {notice} years earlier.")
    announced, luck = at - notice, planned_run(chosen, periods, seed, at + 2 * p.ages)
    require_whole_life(luck.periods, at, p)
    economy = start_economy(p, luck)
    economy.branch().reform(notice, **changes)  # refuse a bad reform before any work is done
    if luck.settings.get("horizon") is None:
        # A run keeps its horizon, so it must suit the reformed economy from the start.
        horizon = horizon_for(p.replace(**changes))
        if horizon > horizon_for(p):
            economy = start_economy(p, replace(luck, settings={"horizon": horizon}))
    economy.simulate(announced)
    twin = economy.branch()
    twin.reform(notice, **changes)
    reformed = _finish(twin, luck.periods, "With the reform")
    unreformed = _finish(economy, luck.periods, "Without the reform")
    return Transition(reformed, unreformed, announced, at, _gains(unreformed, reformed, announced))


def _finish(economy: BubbleEconomy, periods: int, which: str) -> Run:
    try:
        return economy.simulate(periods - economy.period)
    except EquilibriumError as error:
        raise type(error)(f"{which}: {error}", period=error.period, run=error.run) from None


def _gains(unreformed: Run, reformed: Run, announced: int) -> pl.DataFrame:
    change = planned_standards(reformed, announced) - planned_standards(unreformed, announced)
    alive = households_in(reformed, announced).select(
        "kind",
        "born",
        "age",
        "weight",
        expected_gain=pl.Series(np.expm1(change).ravel(), nan_to_null=True),
    )
    gains = cohort_gains(unreformed, reformed, announced)
    return gains.join(alive, on=["kind", "born"], how="left").sort("kind", "born")
