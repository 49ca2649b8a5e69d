"""A lasting change of parameters, beside the economy that goes on without it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import EquilibriumError, InputError, warn, warn_of
from olgagents.core.run import Run
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.lifecycle.inspection.households import households_in
from olgagents.lifecycle.inspection.welfare import cohort_gains, planned_standards
from olgagents.lifecycle.records.state import read_schedule
from olgagents.lifecycle.reforms import BORROW_FOR
from olgagents.parallel.pool import Pool
from olgagents.studies.economies import RunLike, is_run, own_classes, run_of
from olgagents.studies.forks import Question, fork_run, fork_scenario
from olgagents.studies.mean_gains import MAX_HISTORIES, mean_gains
from olgagents.studies.transition import Transition


def reform(
    scenario: ScenarioLike | RunLike,
    changes: Mapping[str, Any] | None = None,
    *,
    at: int | str | None = None,
    notice: int | str = 0,
    periods: int | None = None,
    seed: int | None = None,
    household_class: type | None = None,
    government_class: type | None = None,
    borrow_for: int | None = None,
    histories: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Transition:
    """Change parameters for good, and compare with the economy that keeps them.

    Lives that outlast a table of shocks or a history are finished without further shocks. Both
    economies are also followed through a boom of 400 years, with a warning if one fails in it.

    Parameters
    ----------
    scenario : str, Path, Scenario, Parameters, Run or BubbleEconomy
        A life-cycle economy. Or a run or history, its folder or a live economy: both economies
        then have its shocks, and whatever else was done to it.
    changes : mapping, optional
        The new values. Preferences, the limits on plans and the length of life cannot change.
        Without any, the scenario's dated reforms are the change; with some, both economies have
        those.
    at : int or str, optional
        The period in which they take effect, or in a run with dates the year. By default they are
        announced in period 0 of a scenario, and after the last period of a run. Where a number
        could be either, write "year 50" or "period 50".
    notice : int or str
        How many years earlier they are announced, or the year of that. 0 is a surprise.
    periods : int, optional
        The length of both runs; by default until two lives after the reform, or its borrowing.
    household_class, government_class : type, optional
        Your own subclasses of `Household` and `Government`.
    borrow_for : int, optional
        Years for which the reform is unfunded. The debt then takes the strain, and the instrument
        that balances the budget keeps its old steady value, unless `changes` give it one.
    histories : int, optional
        Also draw so many futures from the announcement on, for each cohort's mean gain.
    workers, scheduler
        Where those are drawn, as for `forecast`.
    """
    if borrow_for is not None:
        if not changes or BORROW_FOR in changes:
            raise InputError(
                "borrow_for needs changes, and may be given once. A scenario's dated reforms each "
                "take their own."
            )
        changes = {**changes, BORROW_FOR: borrow_for}
    if histories is not None:
        whole_number("histories", histories, 2, MAX_HISTORIES)
    elif workers is not None or scheduler is not None:
        raise InputError("Workers or a scheduler serve only to draw histories, so ask for some.")
    question, pool = Question(changes or {}, at, notice, periods, seed), Pool(workers, scheduler)
    if is_run(scenario):
        if seed is not None and histories is None:
            raise InputError("A run has its own shocks, so a seed serves only to draw histories.")
        classes = own_classes(scenario, household_class, government_class)
        fork = fork_run(run_of(scenario), question, classes)
    else:
        classes = {"household_class": household_class, "government_class": government_class}
        fork = fork_scenario(load_scenario(scenario, **classes), question)  # type: ignore[arg-type]
    changed, kept = fork.finish()
    gains, doubts, count = _gains(kept, changed, fork.announced), fork.doubts(), 0
    if histories:
        years = min(fork.periods, fork.usual_periods) - fork.announced
        means, count, more = mean_gains(
            fork.unreformed, fork.reformed, years, histories, fork.seed, pool
        )
        gains, doubts = gains.join(means, on=["kind", "born"], how="left"), doubts + more
    gains = gains.sort("kind", "born")
    return Transition(
        changed, kept, fork.announced, fork.at, gains, warn_of(doubts), count, fork.calm_from
    )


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
    return gains.join(alive, on=["kind", "born"], how="left")
