"""Impulse responses: one surprise in the steady state, and then the expected path."""

import polars as pl

from olgagents.core.checks import whole_number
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
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.schedule import Schedule


def paths_after(p: Parameters, shock: str, periods: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the path after the shock, and the steady state's."""
    whole_number("periods", periods, 1, MAX_HORIZON - choose_horizon(p, None))
    horizon = min(horizon_for(p) + periods, MAX_HORIZON)
    solver = PathSolver(p, horizon, unknowns_a_year(Schedule(p, horizon)))
    equations, steady = solver.equations, LifecycleSteadyState(p)
    surprise = {"tfp": 1.0, "sentiment": 1 / p.optimistic_share, "burst": 0.0}[shock]
    initial = after_steady_state(equations)._replace(
        log_tfp=p.tfp_volatility if shock == "tfp" else 0.0,
        bubble_return=surprise * steady.saver_return,
    )
    problem = equations.steady_problem()._replace(initial=initial)
    unknowns = solver.solve(problem, equations.steady_unknowns(), 0)
    year = first_year(equations, problem, unknowns, p, equations.population, True, 1.0)
    check_solvency(year, equations.work, problem, p, 0)
    path = PathForecast(equations, problem, unknowns, 0).aggregates().head(periods)
    return path, pl.DataFrame([steady.to_dict()] * periods)
