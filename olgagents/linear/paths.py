"""Simulated histories and impulse responses of any solved log-linear model."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from olgagents.core.compiled import Array, kernel
from olgagents.core.errors import EquilibriumError, NoSteadyStateError, warn
from olgagents.core.luck import random_stream
from olgagents.core.model import Request
from olgagents.core.moments import MomentRule
from olgagents.core.parameters import ModelParameters
from olgagents.core.run import Run
from olgagents.core.shocks import ShockColumn, size_warning
from olgagents.linear.system import StateSpace

MAX_PERIODS = 1_000_000


class LevelOverflowError(EquilibriumError):
    """A log deviation is so large that no floating-point number holds its level."""

    outcome = "level out of range"


@kernel
def _propagate(transition: Array, impact: Array, innovations: Array) -> Array:
    (size, shocks), periods = impact.shape, innovations.shape[1]
    states = np.zeros((periods + 1, size))
    for t in range(periods):
        for i in range(size):
            total = 0.0
            for j in range(size):
                total += transition[i, j] * states[t, j]
            for j in range(shocks):
                total += impact[i, j] * innovations[j, t]
            states[t + 1, i] = total
    return states[1:]


def propagate(transition: Array, impact: Array, innovations: Array) -> Array:
    """Return the states, (periods, states), that innovations, (shocks, periods), lead to."""
    # One memory layout, so that the kernel is compiled once.
    return _propagate(*(np.array(a, order="C") for a in (transition, impact, innovations)))


def state_responses(transition: Array, impulses: Array, periods: int) -> Array:
    """Follow each column of `impulses` through time: (periods, impulses, states)."""
    states = np.empty((periods, *impulses.T.shape))
    states[0] = impulses.T
    for t in range(1, periods):
        states[t] = states[t - 1] @ transition.T
    return states


def response(
    space: StateSpace, shock: str, size: float, periods: int, variables: Sequence[str]
) -> pl.DataFrame:
    """Return the response of log levels, in percent, to one innovation of `size`."""
    impulse = size * space.impact[:, [list(space.volatilities).index(shock)]]
    levels = space.levels(state_responses(space.transition, impulse, periods)[:, 0], variables)
    columns = dict(zip(variables, 100 * levels.T, strict=True))
    return pl.DataFrame({"period": np.arange(periods), **columns})


def shock_columns(meanings: Mapping[str, str]) -> tuple[ShockColumn, ...]:
    return tuple(
        ShockColumn(f"{shock}_innovation", f"Innovation to {meaning}; 0.01 is 1%.", default=0.0)
        for shock, meaning in meanings.items()
    )


def history(
    space: StateSpace, request: Request, record: Callable[[dict[str, Array]], Mapping[str, Array]]
) -> pl.DataFrame:
    """Simulate from the steady state. `record` turns log deviations into the run's columns."""
    innovations = {}
    for shock, volatility in space.volatilities.items():
        column = f"{shock}_innovation"
        if request.shocks is None:
            draws = random_stream(request.seed, shock).standard_normal(request.periods)
            innovations[column] = volatility * draws
        else:
            innovations[column] = request.shocks[column].to_numpy()
            if text := size_warning(column, abs(innovations[column]).max(), volatility):
                warn(text)
    variables = list(space.readouts)
    with np.errstate(over="ignore", invalid="ignore"):  # `finished_run` reports the period
        states = propagate(space.transition, space.impact, np.array(list(innovations.values())))
        columns = record(dict(zip(variables, space.levels(states, variables).T, strict=True)))
    return pl.DataFrame({"period": np.arange(request.periods), **columns, **innovations})


def level(steady: float, deviation: Array) -> Array:
    """Undo the logarithm. An underflow becomes NaN, at which `finished_run` stops."""
    factor = np.exp(deviation)
    return steady * np.where(factor > 1e-300, factor, np.nan)


def steady_output(capital_to_output: float, capital_share: float) -> float:
    """Return Cobb-Douglas output for one unit of labour, if a float can hold it."""
    logarithm = math.log(capital_to_output) * capital_share / (1 - capital_share)
    if abs(logarithm) > 600:
        raise NoSteadyStateError(
            f"Steady-state output is e^{logarithm:.0f}, which cannot be held as a number. "
            "Lower capital_share."
        )
    return math.exp(logarithm)


def finished_run(
    model: str,
    parameters: ModelParameters,
    request: Request,
    aggregates: pl.DataFrame,
    moments: MomentRule,
) -> Run:
    """Return the run, or raise with its finished periods if a level left the floats' range."""
    seed = request.seed if request.shocks is None else None
    run = Run(
        model=model, parameters=parameters, aggregates=aggregates, seed=seed, moment_rule=moments
    )
    finite = aggregates.select(pl.all().is_finite()).to_numpy()
    if finite.all():
        return run
    period, column = map(int, np.argwhere(~finite)[0])
    message = (
        f"In period {period:,}, {aggregates.columns[column]} is too far from its steady state "
        "to be held as a number. Use smaller or less persistent shocks, or fewer periods."
    )
    finished = replace(run, aggregates=aggregates.head(period), status="failed", message=message)
    raise LevelOverflowError(message, period=period, run=finished)
