"""The path that households expected in any period of a run, solved again from its records."""

import math
from dataclasses import replace

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.run import Run
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, Problem
from olgagents.lifecycle.expectations.extended_path.solver import PathSolver
from olgagents.lifecycle.kernels.layout import CONSUMPTION, PREMIUM, UNPRODUCTIVE, Opening
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.records.recorder import panel_frame
from olgagents.lifecycle.records.state import lifecycle_parameters, recall
from olgagents.lifecycle.steady import regime_of


def agent_panel(run: Run) -> pl.DataFrame:
    """Return `run.agents`, or say why there is none."""
    lifecycle_parameters(run)
    if run.agents is None:
        raise InputError(
            "This needs the households' past, which the run did not record. Run it again "
            "without --no-agents (record_agents=True in Python)."
        )
    return run.agents


def check_period(run: Run, period: int | None) -> int:
    """Return `period`, or by default the last; that is −1, the steady state, before any step."""
    if period is None:
        return run.periods - 1
    return whole_number("period", period, min(0, run.periods - 1), run.periods - 1)


def households_in(run: Run, period: int) -> pl.DataFrame:
    """Return one period of the panel. The last is known even if the panel was not recorded."""
    schedule, memory = recall(run)
    if period == run.periods - 1 and (run.agents is None or period < 0):
        terms, books = np.array([memory.closing.terms]), memory.closing.books[:, None]
        return panel_frame(terms, books, period, Population.of(schedule.initial))
    return agent_panel(run).filter(pl.col("period") == period)


def solve_again(
    run: Run, period: int, horizon: int | None = None
) -> tuple[PathEquations, Problem, Array]:
    """Return the equations evaluated at `period`'s expected path, its problem and unknowns."""
    schedule, memory = recall(run)
    schedule = replace(schedule.known_in(period), horizon=horizon or schedule.horizon)
    solver = PathSolver(schedule.final, schedule.horizon, schedule.unknowns)
    equations = solver.equations
    if period < 0:
        problem = equations.steady_problem()
    else:
        row, households = run.aggregates.row(period, named=True), households_in(run, period)
        held = households.select("capital_in", "bubble_in").to_numpy()
        holdings = held.T.reshape(2, 2, -1).copy()
        opening = Opening(
            log_tfp=math.log(row["tfp"]),
            bubble_return=row["bubble_return"],
            capital=row["capital"],
            bubble=float((equations.population.weights * holdings[1]).sum()),
            holdings=holdings,
            productive_slope=0.0,
            productive_intercept=row["productive_return"],
            unproductive_slope=0.0,
            unproductive_intercept=row["unproductive_return"],
        )
        problem = Problem(opening, *schedule.ahead(period))
    guess = equations.steady_unknowns()
    if period == run.periods - 1:
        guess[:, : memory.closing.path.shape[1]] = memory.closing.path
    return equations, problem, solver.solve(problem, guess, period)


def path_frame(
    equations: PathEquations, problem: Problem, unknowns: Array, period: int
) -> pl.DataFrame:
    """Tabulate a solved path in the columns of `Run.aggregates`, but for its last year."""
    work, prices, policy = equations.work, equations.work.prices, problem.policy
    growth, years = work.growth, slice(equations.horizon - 1)
    capital = prices["capital_per_hour"] * work.hours
    spare = work.wealth[UNPRODUCTIVE] - prices["bubble"]
    regime = np.array(list(map(regime_of, unknowns[PREMIUM], problem.ceiling, spare)))
    wasted = (1 - policy["investment_efficiency"][:-1]) * spare * (regime == 1)
    columns = {
        "period": period + np.arange(equations.horizon),
        "output": prices["output_per_hour"] * work.hours,
        "consumption": work.totals[:, CONSUMPTION].sum(axis=0),
        "investment": growth * capital[1:] - (1 - policy["depreciation"][years]) * capital[years],
        "friction_loss": growth * wasted,
        "hours": work.hours,
        "capital": capital,
        **{
            n: prices[n]
            for n in ("bubble", "wage", "interest_rate", "bubble_return", "saver_return")
        },
        "regime": regime,
    }
    return pl.DataFrame({name: values[years].copy() for name, values in columns.items()})


def expected_path(run: Run, period: int | None = None) -> pl.DataFrame:
    """Return the aggregates that households expected in `period`, by default the last.

    The first row is that period as it happened. Later rows assume no more surprises: TFP
    decays, and the bubble earns the savers' return.
    """
    period = check_period(run, period)
    return path_frame(*solve_again(run, period), period)
