"""What the studies of the life-cycle economy need from a scenario."""

from olgagents.core.errors import InputError
from olgagents.core.model import Request
from olgagents.core.scenario import Scenario
from olgagents.lifecycle.parameters import Parameters


def planned_run(scenario: Scenario, periods: int | None, seed: int | None, usual: int) -> Request:
    """Check the run settings, taking `usual` periods if nobody has named a length."""
    unset = periods is None and scenario.periods is None and scenario.shocks is None
    return scenario.request(usual if unset else periods, seed)


def require_whole_life(periods: int, since: int, p: Parameters) -> None:
    if periods < since + p.ages:
        raise InputError(
            f"Welfare needs whole lives, so the run must have at least {since + p.ages} periods, "
            f"not {periods}."
        )
