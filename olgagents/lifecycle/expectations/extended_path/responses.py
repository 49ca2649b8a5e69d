"""Impulse responses: one surprise in the steady state, and then the expected path."""

import warnings

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import ModelWarning
from olgagents.lifecycle.expectations.extended_path.diagnosis import check_solvency
from olgagents.lifecycle.expectations.extended_path.first_year import after_steady_state, first_year
from olgagents.lifecycle.expectations.extended_path.forecast import PathForecast
from olgagents.lifecycle.expectations.extended_path.horizon import horizon_for
from olgagents.lifecycle.expectations.extended_path.policy import unknowns_a_year
from olgagents.lifecycle.expectations.extended_path.solver import (
    MAX_HORIZON,
    PathSolver,
    choose_horizon,
)
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.steady import LifecycleSteadyState

_AFTERWARDS = "Measured against the steady state; afterwards the bubble earns its expected return."
RESPONSES = {
    "tfp": f"TFP rises by one standard deviation. {_AFTERWARDS}",
    "sentiment": f"Investors turn out optimistic for a year. {_AFTERWARDS}",
    "burst": f"Investors turn out pessimistic for a year, and the bubble bursts. {_AFTERWARDS}",
}
LEVELS = ("output", "consumption", "investment", "hours", "capital", "bubble", "wage")
RATES = ("interest_rate", "saver_return")


def impulse_response(p: Parameters, shock: str, periods: int) -> pl.DataFrame:
    """Return levels as percent deviations, and gross returns as percentage points."""
    whole_number("periods", periods, 1, MAX_HORIZON - choose_horizon(p, None))
    horizon = min(horizon_for(p) + periods, MAX_HORIZON)
    solver = PathSolver(p, horizon, unknowns_a_year(Schedule(p, horizon)))
    equations, steady = solver.equations, LifecycleSteadyState(p)
    if not (p.tfp_volatility if shock == "tfp" else p.bubble_creation):
        cause = "tfp_volatility" if shock == "tfp" else "bubble_creation"
        warnings.warn(f"Nothing responds, because {cause} is 0.", ModelWarning, stacklevel=2)
    surprise = {"tfp": 1.0, "sentiment": 1 / p.optimistic_share, "burst": 0.0}[shock]
    initial = after_steady_state(equations)._replace(
        log_tfp=p.tfp_volatility if shock == "tfp" else 0.0,
        bubble_return=surprise * steady.saver_return,
    )
    problem = equations.steady_problem()._replace(initial=initial)
    unknowns = solver.solve(problem, equations.steady_unknowns(), 0)
    year = first_year(equations, problem, unknowns, p, True, 1.0)
    check_solvency(year, equations.work, initial, p, 0)
    normal = steady.to_dict()
    path = PathForecast(equations, problem, unknowns, 0).aggregates().head(periods)
    return path.select(
        "period",
        *((pl.col(name) / normal[name] - 1) * 100 for name in LEVELS if normal[name]),
        *((pl.col(name) - normal[name]) * 100 for name in RATES),
    )
