"""Impulse responses: one surprise in the steady state, and then the expected path."""

import warnings

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import ModelWarning
from olgagents.lifecycle.expectations.extended_path.diagnosis import check_solvency
from olgagents.lifecycle.expectations.extended_path.first_year import first_year, steady_opening
from olgagents.lifecycle.expectations.extended_path.horizon import horizon_for
from olgagents.lifecycle.expectations.extended_path.solver import (
    MAX_HORIZON,
    PathSolver,
    choose_horizon,
)
from olgagents.lifecycle.inspection.forecasts import path_frame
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
    solver = PathSolver(p, horizon, Schedule(p, horizon).unknowns)
    equations, steady = solver.equations, LifecycleSteadyState(p)
    if not (p.tfp_volatility if shock == "tfp" else p.bubble_creation):
        cause = "tfp_volatility" if shock == "tfp" else "bubble_creation"
        warnings.warn(f"Nothing responds, because {cause} is 0.", ModelWarning, stacklevel=2)
    surprise = {"tfp": 1.0, "sentiment": 1 / p.optimistic_share, "burst": 0.0}[shock]
    opening = steady_opening(equations, p)._replace(
        log_tfp=p.tfp_volatility if shock == "tfp" else 0.0,
        bubble_return=surprise * steady.saver_return,
    )
    problem = equations.steady_problem()._replace(opening=opening)
    unknowns = solver.solve(problem, equations.steady_unknowns(), 0)
    check_solvency(first_year(equations, problem, unknowns, p), equations.work, opening, p, 0)
    normal = steady.to_dict()
    path = path_frame(equations, problem, unknowns, 0).head(periods)
    return path.select(
        "period",
        *((pl.col(name) / normal[name] - 1) * 100 for name in LEVELS if normal[name]),
        *((pl.col(name) - normal[name]) * 100 for name in RATES),
    )
