"""Follow an economy through a very long boom, which it must survive to have an equilibrium.

Such a boom has a positive chance. If the bubble outgrows the economy in it, nobody who knew that
would buy the bubble at its price, so a run that finishes has only been lucky.
"""

import warnings
from dataclasses import replace

from olgagents.core.errors import (
    BubbleOutgrewError,
    EquilibriumError,
    InputError,
    InsolvencyError,
    ModelWarning,
)
from olgagents.core.scenario import Scenario
from olgagents.lifecycle.economy import BubbleEconomy
from olgagents.lifecycle.parameters import household_parameters
from olgagents.lifecycle.reforms import Reform, dated_reforms
from olgagents.lifecycle.schedule import Schedule

BOOM_YEARS = 400


def boom_warnings(scenario: Scenario, which: str, step: Reform | None = None) -> list[str]:
    """Say if `which` economy fails in a boom that lasts `BOOM_YEARS` after its last reform.

    The boom is unbroken optimism from period 0, with no TFP shocks. `step` is a further reform.
    """
    p = household_parameters(scenario)
    reforms = dated_reforms(p, scenario.settings.get("reforms", ()))
    reforms += [step] if step else []
    stages = Schedule(p, 1, tuple(sorted(reforms, key=lambda reform: reform.period))).stages
    if not any(stage.bubble_creation for _, stage in stages):
        return []
    years = max(stages[-1][0], 0) + BOOM_YEARS
    # A user's classes may count on the run's own length or dates, and fail in any way.
    failures = Exception if scenario.class_names else EquilibriumError
    try:
        with warnings.catch_warnings(action="ignore", category=ModelWarning):  # no result is kept
            _follow(scenario, years, step)
    except (BubbleOutgrewError, InsolvencyError) as error:
        outgrown = isinstance(error, BubbleOutgrewError)
        what = "the bubble outgrows it" if outgrown else "a household is insolvent"
        return [
            f"{which} has no equilibrium by the test of a long boom: {what} in year "
            f"{error.period} of unbroken optimism. Its results hold only for households who "
            "ignore so long a boom, in histories that are spared one. A smaller bubble_creation "
            "may pass."
        ]
    except (failures, InputError) as error:
        return [
            f"{which} could not be followed through a boom of {years} years, so it is not known "
            f"whether it has an equilibrium. {type(error).__name__}: {error}"
        ]
    return []


def _follow(scenario: Scenario, years: int, step: Reform | None) -> None:
    shocks = {"tfp_innovation": [0.0] * years, "optimistic": [True] * years}
    economy = BubbleEconomy(replace(scenario, shocks=None), shocks=shocks, record_agents=False)
    if step:
        economy.simulate(step.announced)
        economy.reform(step.period - step.announced, **step.changes)
    economy.simulate()
