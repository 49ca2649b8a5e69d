"""A solved path, as frames and plans."""

from typing import NamedTuple

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.extended_path.kernels.layout import PREMIUM
from olgagents.lifecycle.kernels.layout import CONSUMPTION, RETURN, SAVING, UNPRODUCTIVE
from olgagents.lifecycle.kernels.spells import depart, plan_one_life
from olgagents.lifecycle.steady import regime_of


class PathForecast(NamedTuple):
    """The path that starts at `period`, while `equations` hold the results of its `unknowns`."""

    equations: PathEquations
    problem: PathProblem
    unknowns: Array
    period: int

    def aggregates(self) -> pl.DataFrame:
        """Tabulate the path in the columns of `Run.aggregates`, but for its last year."""
        equations, problem, unknowns, period = self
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
            "investment": growth * capital[1:]
            - (1 - policy["depreciation"][years]) * capital[years],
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

    def plan(self, kind: int, index: int, years: int | None = None) -> Array:
        work, departure = self.equations.work, self.problem.initial.departures[kind, index]
        outlook = work.outlook[kind]
        life = plan_one_life(outlook, index, work.cash[kind, index], work.tastes)
        if departure.any():
            depart(life, departure, work.tastes.technology_growth)
            cash = outlook[RETURN, 1] * life[SAVING, 0]
            life[:, 1:] = plan_one_life(outlook[:, 1:].copy(), index + 1, cash, work.tastes)
        return life[:, :years]
