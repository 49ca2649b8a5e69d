"""Impulse responses: the mean future with a shock in period 0, against the mean without it."""

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import warn
from olgagents.lifecycle.expectations.rational.forecast import mean_aggregates, simulate_futures
from olgagents.lifecycle.expectations.rational.search import find_rules
from olgagents.lifecycle.expectations.rational.years import YearSolver, fundamentals, steady_start
from olgagents.lifecycle.parameters import Parameters

MAX_PERIODS = 200


def paths_after(p: Parameters, shock: str, periods: int) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Return the mean paths with the shock and without it, from where a run starts."""
    whole_number("periods", periods, 1, MAX_PERIODS)
    fitted = find_rules(p)
    for _, text in fitted.doubts():
        warn(text, stacklevel=3)
    solver, start = YearSolver(fundamentals(p), fitted.rules), steady_start(p)

    def mean(chance: float, tfp_shock: float = 0.0) -> dict[str, Array]:
        return mean_aggregates(
            p, solver, simulate_futures(solver, start, chance, periods, tfp_shock)
        )

    chance = p.optimistic_share
    if shock == "tfp":
        shocked, usual = mean(chance, p.tfp_volatility), mean(chance)
    else:
        boom, burst = mean(1.0), mean(0.0)
        shocked = boom if shock == "sentiment" else burst
        usual = {name: burst[name] + chance * (boom[name] - burst[name]) for name in boom}
    return pl.DataFrame({"period": np.arange(periods), **shocked}), pl.DataFrame(usual)
