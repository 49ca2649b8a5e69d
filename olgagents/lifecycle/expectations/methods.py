"""Which expectations an economy has. The rational ones are imported only when they are needed."""

from collections.abc import Sequence
from dataclasses import replace

from olgagents.lifecycle.expectations.extended_path.horizon import horizon_for, horizon_through
from olgagents.lifecycle.expectations.extended_path.method import ExtendedPath
from olgagents.lifecycle.expectations.extended_path.solver import choose_horizon
from olgagents.lifecycle.expectations.interface import Expectations
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.reforms import Reform
from olgagents.lifecycle.schedule import Schedule


def first_schedule(
    parameters: Parameters, horizon: int | None, coming: Sequence[Reform]
) -> Schedule:
    """Return the schedule of an economy that has seen no reform, with room for those `coming`."""
    if coming and horizon is None and not parameters.rational:
        return Schedule(parameters, horizon_through(parameters, coming))
    if parameters.rational:  # only expected paths have a horizon, and a life's length will do
        length = parameters.ages + 1 if horizon is None else choose_horizon(parameters, horizon)
        return Schedule(parameters, length)
    return Schedule(parameters, horizon_for(parameters, horizon))


def horizon_with(schedule: Schedule, reform: Reform) -> int:
    """Return a run's horizon, or a longer one if a further `reform` needs more than is usual."""
    now = reform.announced
    p, known = schedule.at(now - 1), schedule.known_in(now).reforms
    coming = [
        replace(one, announced=0, period=one.period - now)
        for one in sorted([*known, reform], key=lambda one: one.period)
        if one.period >= now
    ]
    usual, needed = (first_schedule(p, None, reforms).horizon for reforms in ((), coming))
    return max(schedule.horizon, needed if needed > usual else 0)


def expectations_for(schedule: Schedule) -> Expectations:
    """Raises `NoSteadyStateError` if the schedule's last parameters have no steady state."""
    if schedule.initial.rational:
        from olgagents.lifecycle.expectations.rational.method import Rational

        return Rational(schedule)
    return ExtendedPath(schedule)
