"""Impulse responses: one surprise in the steady state, and then the expected path."""

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.lifecycle.economics.bubble import offered_return, paid_return
from olgagents.lifecycle.expectations.extended_path.diagnosis import check_solvency
from olgagents.lifecycle.expectations.extended_path.first_year import after_steady_state, first_year
from olgagents.lifecycle.expectations.extended_path.forecast import PathForecast
from olgagents.lifecycle.expectations.extended_path.horizon import horizon_for
from olgagents.lifecycle.expectations.extended_path.solver import (
    MAX_HORIZON,
    PathSolver,
    choose_horizon,
)
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.expectations.unknowns import unknowns_of
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population


def paths_after(p: Parameters, shock: str, periods: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the path after the shock, and the steady state's."""
    whole_number("periods", periods, 1, MAX_HORIZON - choose_horizon(p, None))
    horizon = min(horizon_for(p) + periods, MAX_HORIZON)
    solver = PathSolver(p, horizon, unknowns_of(p))
    equations, steady = solver.equations, LifecycleSteadyState(p)
    offered = offered_return(steady.saver_return, 1.0 if shock == "tfp" else p.optimistic_share)
    initial = after_steady_state(p)._replace(
        log_tfp=p.tfp_volatility if shock == "tfp" else 0.0,
        bubble_return=paid_return(offered, shock != "burst"),
    )
    problem = equations.steady_problem()._replace(initial=initial)
    unknowns = solver.solve(problem, equations.steady_unknowns(), 0)
    year = first_year(equations, problem, unknowns, p, Population.of(p), True, 1.0, 0)
    check_solvency(year, equations.work, problem, p, 0)
    path = PathForecast(equations, problem, unknowns, 0).aggregates().head(periods)
    return path, pl.DataFrame([steady.to_dict()] * periods)
