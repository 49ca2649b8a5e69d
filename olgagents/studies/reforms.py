"""A lasting change of parameters, beside the economy that goes on without it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import EquilibriumError, InputError, warn, warn_of
from olgagents.core.naming import counted
from olgagents.core.parameters import in_words
from olgagents.core.run import Run
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.lifecycle.boom import boom_warnings
from olgagents.lifecycle.catalogue import start_economy
from olgagents.lifecycle.economy import MAX_PERIODS, BubbleEconomy
from olgagents.lifecycle.expectations.methods import first_schedule
from olgagents.lifecycle.inspection.households import households_in
from olgagents.lifecycle.inspection.welfare import cohort_gains, planned_standards
from olgagents.lifecycle.parameters import Parameters, household_parameters
from olgagents.lifecycle.records.state import read_schedule
from olgagents.lifecycle.reforms import (
    BORROW_FOR,
    Reform,
    checked_changes,
    dated_reforms,
    require_surprises,
)
from olgagents.lifecycle.schedule import Schedule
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
        The periods in which the reform became known and took effect, or its first step did.
    gains : polars.DataFrame
        By `kind` and `born`, as fractions of consumption from the announcement on: the `gain`
        that the cohort really had. For those alive then, also their `age`, `weight`, and the
        `expected_gain` by the plans that they made on hearing of it. For rational households that
        is the gain in expected utility over simulated futures, risk included.
    warnings : tuple of str
        Whether either economy fails in a boom of 400 years, and so has no equilibrium.
    """

    reformed: Run
    unreformed: Run
    announced: int
    at: int
    gains: pl.DataFrame
    warnings: tuple[str, ...] = ()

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

        On the extended path their plans ignore crashes, so read it beside `share_who_gain`.
        """
        return self._share("expected_gain")

    def _share(self, column: str) -> float | None:
        alive = self.gains.drop_nulls("age")
        if alive[column].has_nulls():
            return None
        return float(alive.filter(pl.col(column) > LEAST_GAIN)["weight"].sum())

    @property
    def description(self) -> str:
        """The reform in words, with the values at which it ends."""
        schedule = read_schedule(self.reformed)
        steps = list(schedule.reforms)
        for shared in read_schedule(self.unreformed).reforms:
            steps.remove(shared)
        last = schedule.at(steps[-1].period)
        changes = {name: value for step in steps for name, value in step.changes.items()}
        years, held = changes.pop(BORROW_FOR, 0), last.balanced_by
        text = in_words(
            {name: changes[name] if name == held else last.plain(name) for name in changes}
        )
        text += f", unfunded for {counted(years, 'year')}" * bool(years)
        until = f", in {len(steps)} steps to period {steps[-1].period}" if steps[1:] else ""
        return text + until

    def __repr__(self) -> str:
        return (
            f"Transition({self.description}, announced in period {self.announced}, from {self.at})"
        )


def reform(
    scenario: ScenarioLike,
    changes: Mapping[str, Any] | None = None,
    *,
    at: int | None = None,
    notice: int = 0,
    periods: int | None = None,
    seed: int | None = None,
    household_class: type | None = None,
    government_class: type | None = None,
    borrow_for: int | None = None,
) -> Transition:
    """Change parameters for good, and compare with the economy that keeps them.

    Both are also followed through a boom of 400 years, with a warning if one fails in it.

    Parameters
    ----------
    scenario : str, Path, Scenario or Parameters
        A life-cycle economy.
    changes : mapping, optional
        The new values. Preferences, the limits on plans and the length of life cannot change.
        Without any, the scenario's dated reforms are the change; with some, both economies have
        those.
    at : int, optional
        The period in which they take effect; by default `notice`.
    notice : int
        How many years earlier they are announced. 0 is a surprise.
    periods : int, optional
        The length of both runs; by default until two lives after the reform, or its borrowing.
    household_class, government_class : type, optional
        Your own subclasses of `Household` and `Government`.
    borrow_for : int, optional
        Years for which the reform is unfunded. The debt then takes the strain, and the instrument
        that balances the budget keeps its old steady value, unless `changes` give it one.
    """
    chosen = load_scenario(
        scenario, household_class=household_class, government_class=government_class
    )
    p = household_parameters(chosen)
    if borrow_for is not None:
        if not changes or BORROW_FOR in changes:
            raise InputError(
                "borrow_for needs changes, and may be given once. A scenario's dated reforms each "
                "take their own."
            )
        changes = {**changes, BORROW_FOR: borrow_for}
    dated = dated_reforms(p, chosen.settings.get("reforms", ()))
    steps = [_step(p, dated, changes, at, notice)] if changes else dated
    if not steps:
        raise InputError("Say what the reform changes, such as pension_tax=0.02.")
    if not changes and (at is not None or notice):
        raise InputError(
            "The scenario's reforms have their own dates, so at and notice need changes."
        )
    announced, at, end = steps[0].announced, steps[0].period, max(s.funded_from for s in steps)
    luck = planned_run(chosen, periods, seed, end + 2 * p.ages)
    require_whole_life(luck.periods, at, p)
    horizon = luck.settings.get("horizon")
    require_surprises(p, steps)
    horizon = first_schedule(p, horizon, dated + steps if changes else dated).horizon
    luck = replace(luck, settings={**luck.settings, "horizon": horizon})
    if changes:
        economy = start_economy(p, luck)
        economy.branch().reform(notice, **steps[0].changes)  # refuse it before any work is done
        economy.simulate(announced)
        twin = economy.branch()
        twin.reform(notice, **steps[0].changes)
    else:
        twin, economy = (
            start_economy(p, x) for x in (luck, replace(luck, settings={"horizon": horizon}))
        )
    changed = _finish(twin, luck.periods, "With the reform")
    kept = _finish(economy, luck.periods, "Without the reform")
    with_dated = replace(chosen, settings=luck.settings)
    without = with_dated if changes else replace(chosen, settings={"horizon": horizon})
    doubts = boom_warnings(with_dated, "The reformed economy", steps[0] if changes else None)
    doubts += boom_warnings(without, "The unreformed economy")
    gains = _gains(kept, changed, announced)
    return Transition(changed, kept, announced, at, gains, warn_of(doubts))


def _step(
    p: Parameters, dated: list[Reform], changes: Mapping[str, Any], at: int | None, notice: int
) -> Reform:
    notice = whole_number("notice", notice, 0, MAX_PERIODS)
    at = notice if at is None else whole_number("at", at, 0, MAX_PERIODS)
    if notice > at:
        raise InputError(f"A reform in period {at} cannot be announced {notice} years earlier.")
    before = Schedule(p, 1, tuple(dated)).at(at)
    return Reform(at - notice, at, checked_changes(before, changes))  # which reads a table, once


def _finish(economy: BubbleEconomy, periods: int, which: str) -> Run:
    try:
        return economy.simulate(periods - economy.period)
    except EquilibriumError as error:
        raise type(error)(f"{which}: {error}", period=error.period, run=error.run) from None


def _gains(unreformed: Run, reformed: Run, announced: int) -> pl.DataFrame:
    try:
        change = planned_standards(reformed, announced, unreformed)
        change -= planned_standards(unreformed, announced, unreformed)
    except EquilibriumError as error:
        warn(f"expected_gain is undefined. {error}")
        change = np.full(2 * read_schedule(unreformed).initial.ages, np.nan)
    alive = households_in(reformed, announced).select(
        "kind",
        "born",
        "age",
        "weight",
        expected_gain=pl.Series(np.expm1(change).ravel(), nan_to_null=True),
    )
    gains = cohort_gains(unreformed, reformed, announced)
    return gains.join(alive, on=["kind", "born"], how="left").sort("kind", "born")
