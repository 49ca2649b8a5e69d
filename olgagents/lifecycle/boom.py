"""Follow an economy through a very long boom, which it must survive to have an equilibrium.

Such a boom has a positive chance. If the bubble outgrows the economy in it, nobody who knew that
would buy the bubble at its price, so a run that finishes has only been lucky.
"""

import warnings
from collections.abc import Callable
from dataclasses import replace

from olgagents.core.errors import (
    BubbleOutgrewError,
    EquilibriumError,
    InputError,
    InsolvencyError,
    ModelWarning,
)
from olgagents.core.scenario import Scenario
from olgagents.core.timeline import Timeline
from olgagents.lifecycle.economy import BubbleEconomy
from olgagents.lifecycle.parameters import household_parameters
from olgagents.lifecycle.records.state import class_names, read_schedule
from olgagents.lifecycle.reforms import Reform, dated_reforms, in_periods
from olgagents.lifecycle.schedule import Schedule

BOOM_YEARS = 400


def boom_warnings(scenario: Scenario, which: str, step: Reform | None = None) -> list[str]:
    """Say if `which` economy fails in a boom that lasts `BOOM_YEARS` after its last reform.

    The boom is unbroken optimism from period 0, with no TFP shocks. `step` is a further reform.
    """
    p = household_parameters(scenario)
    try:
        settings = in_periods(scenario.settings, Timeline.of_table(scenario.shocks))
    except InputError as error:  # a calibration needs no calendar, and its result must not be lost
        return [f"{which} could not be followed through a long boom. {error}"]
    reforms = dated_reforms(p, settings, Timeline()) + ([step] if step else [])
    schedule = Schedule(p, 1, tuple(sorted(reforms, key=lambda reform: reform.period)))

    def follow(years: int) -> None:
        undated = replace(scenario, shocks=None, settings=settings)
        economy = BubbleEconomy(undated, shocks=_boom(years), record_agents=False)
        if step:
            economy.simulate(step.announced)
            economy.reform(step.period - step.announced, **step.changes)
        economy.simulate()

    return _verdict(follow, schedule, 0, which, bool(scenario.class_names))


def boom_from(economy: BubbleEconomy, which: str) -> list[str]:
    """The same for a boom from where an economy stands."""
    run = economy.to_run()

    def follow(years: int) -> None:
        economy.branch(shocks=_boom(years)).simulate()

    return _verdict(follow, read_schedule(run), run.periods, which, bool(class_names(run)))


def _boom(years: int) -> dict[str, list[float]]:
    return {"tfp_innovation": [0.0] * years, "optimistic": [1.0] * years}


def _verdict(
    follow: Callable[[int], None], schedule: Schedule, first: int, which: str, own: bool
) -> list[str]:
    if not schedule.has_bubble:
        return []
    years = max(schedule.stages[-1][0] - first, 0) + BOOM_YEARS
    # A user's classes may count on the run's own length or dates, and fail in any way.
    failures = Exception if own else EquilibriumError
    try:
        with warnings.catch_warnings(action="ignore", category=ModelWarning):  # no result is kept
            follow(years)
    except (BubbleOutgrewError, InsolvencyError) as error:
        outgrown = isinstance(error, BubbleOutgrewError)
        what = "the bubble outgrows it" if outgrown else "a household is insolvent"
        p = schedule.initial
        size = "initial_bubble" if p.given_bubble else "bubble_creation"
        when = p.worded(f"in year {(error.period or first) - first}")
        return [
            f"{which} has no equilibrium by the test of a long boom: {what} {when} of unbroken "
            "optimism. Its results hold only for households who ignore so long a boom, in runs "
            f"that are spared one. A smaller {size} may pass."
        ]
    except (failures, InputError) as error:
        return [
            f"{which} could not be followed through a boom of {years} years, so it is not known "
            f"whether it has an equilibrium. {type(error).__name__}: {error}"
        ]
    return []
