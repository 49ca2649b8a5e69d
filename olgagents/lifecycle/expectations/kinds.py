"""Which expectations an economy has."""

from olgagents.lifecycle.expectations.extended_path.horizon import horizon_for
from olgagents.lifecycle.expectations.extended_path.method import ExtendedPath
from olgagents.lifecycle.expectations.interface import Expectations
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.schedule import Schedule


def first_schedule(parameters: Parameters, horizon: int | None) -> Schedule:
    """Return the schedule of an economy that has seen no reform."""
    return Schedule(parameters, horizon_for(parameters, horizon))


def expectations_for(schedule: Schedule) -> Expectations:
    """Raises `NoSteadyStateError` if the schedule's last parameters have no steady state."""
    return ExtendedPath(schedule)
