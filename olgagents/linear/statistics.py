"""Population moments and variance decompositions, computed without simulation."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import ConvergenceError, InputError
from olgagents.core.moments import MOMENT_SCHEMA, NOISE, check_smoothing
from olgagents.core.scenario import MAX_RESPONSE_PERIODS
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.linear.catalogue import MODELS, solve
from olgagents.linear.paths import state_responses
from olgagents.linear.system import StateSpace

FREQUENCY_COUNTS = (128, 256, 512, 2048, 8192, 32768)
TOLERANCE = 1e-6


def population_moments(source: ScenarioLike, smoothing: float = 1600) -> pl.DataFrame:
    """Return the moments that an endless run of a log-linear model would have.

    Parameters
    ----------
    source : str, Path, Scenario or parameters
        A scenario of the growth or stock-bubble model, as for `load_scenario`.
    smoothing : float
        The λ of the HP filter, which is applied to log levels.

    Returns
    -------
    polars.DataFrame
        The columns of `Run.moments`. A statistic that is undefined is null.
    """
    space, variables = _solved(source)
    variance, lagged, with_output = _cycle_covariances(space, variables, smoothing).sum(axis=2)
    sds = np.sqrt(variance)
    output_sd = sds[0]
    rows: list[tuple[object, ...]] = []
    for name, sd, own, joint in zip(variables, sds, lagged, with_output, strict=True):
        moves, output_moves = sd >= NOISE, output_sd >= NOISE
        rows.append(
            (
                name,
                sd if moves else 0.0,
                sd / output_sd if output_moves else None,
                own / sd**2 if moves else None,
                joint / (sd * output_sd) if moves and output_moves else None,
            )
        )
    return pl.DataFrame(rows, MOMENT_SCHEMA, orient="row")


def variance_decomposition(
    source: ScenarioLike, horizons: Sequence[int] | None = None, smoothing: float = 1600
) -> pl.DataFrame:
    """Return each shock's share in the variance of a log-linear model's log levels.

    Parameters
    ----------
    source : str, Path, Scenario or parameters
        As for `population_moments`.
    horizons : sequence of int, optional
        Decompose the error of a forecast this many quarters ahead; 1 is the impact.
        By default the variance after the HP filter is decomposed.
    smoothing : float
        The filter's λ.

    Returns
    -------
    polars.DataFrame
        `variable`, `horizon` if any were given, and a column for each shock that is on.
        A row's shares are fractions that sum to 1, or null if the variable does not move.
    """
    space, variables = _solved(source)
    if not space.active_shocks:
        raise InputError("Every shock has a volatility of 0, so there is no variance to decompose.")
    if horizons is None:
        variances = _cycle_covariances(space, variables, smoothing)[0]
        return _shares(pl.DataFrame({"variable": variables}), variances, space)
    if not np.iterable(horizons) or len(horizons) == 0:
        raise InputError(f"horizons must be a list of quarters, such as [1, 4], not {horizons!r}.")
    steps = np.array([whole_number("A horizon", h, 1, MAX_RESPONSE_PERIODS) for h in horizons])
    states = state_responses(space.transition, space.standard_impact, steps.max())
    errors = (space.levels(states, variables) ** 2).cumsum(axis=0)[steps - 1]
    keys = pl.DataFrame(
        [(name, int(step)) for name in variables for step in steps],
        ["variable", "horizon"],
        orient="row",
    )
    return _shares(keys, errors.transpose(2, 0, 1).reshape(keys.height, -1), space)


def _solved(source: ScenarioLike) -> tuple[StateSpace, tuple[str, ...]]:
    """Return the solution and the variables that its moments cover, output first."""
    scenario = load_scenario(source)
    if scenario.model not in MODELS:
        presets = ", ".join(name for model in MODELS for name in model.presets)
        raise InputError(
            f"Population moments need a log-linear model ({presets}), not {scenario.name!r}. For "
            "other models, take the moments of a long run."
        )
    return solve(scenario.parameters), scenario.model.moments.variables


def _shares(keys: pl.DataFrame, variances: Array, space: StateSpace) -> pl.DataFrame:
    total = variances.sum(axis=1, keepdims=True)
    shares = variances / np.where(total >= NOISE**2, total, np.nan)
    table = pl.DataFrame(shares, space.active_shocks, orient="row").fill_nan(None)
    return keys.hstack(table)


def _cycle_covariances(space: StateSpace, variables: Sequence[str], smoothing: float) -> Array:
    """Integrate the filtered spectrum on ever finer grids, until the result stops changing."""
    check_smoothing(smoothing)
    previous = None
    for count in FREQUENCY_COUNTS:
        result = _integrate(space, variables, smoothing, count)
        scale = TOLERANCE * result[0].sum(axis=1, keepdims=True) + NOISE**2
        if previous is not None and (np.abs(result - previous)[:2] <= scale).all():
            return result
        previous = result
    raise ConvergenceError(
        f"The population moments still changed on a grid of {count:,} frequencies. Use a smaller "
        "smoothing, or persistences further from ±1."
    )


def _integrate(space: StateSpace, variables: Sequence[str], smoothing: float, count: int) -> Array:
    """Return variances, first autocovariances and covariances with the first variable.

    The result is (3, variables, shocks). The midpoint rule skips frequency 0, where the
    spectrum of a trending level is infinite and the filter's gain is nil.
    """
    frequencies = (np.arange(count) + 0.5) * np.pi / count
    lag = np.exp(-1j * frequencies)[:, None, None]
    resolvent = np.eye(len(space.transition)) - lag * space.transition
    transfer = space.rows(variables) @ np.linalg.solve(resolvent, space.standard_impact[None])
    transfer[:, [name in space.cumulated for name in variables]] /= 1 - lag
    transfer *= 1 / (1 + 1 / (smoothing * np.abs(1 - lag) ** 4))
    power = np.abs(transfer) ** 2
    joint = (transfer * transfer[:, :1].conj()).real
    return np.array([power.mean(axis=0), (power * lag.real).mean(axis=0), joint.mean(axis=0)])
