"""A solved path, as frames and plans."""

from typing import NamedTuple

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.extended_path.kernels.layout import ECONOMY_GROWTH, PREMIUM
from olgagents.lifecycle.expectations.extended_path.people import profile_of
from olgagents.lifecycle.expectations.steady import regime_of
from olgagents.lifecycle.kernels.layout import (
    ALIVE,
    CONSUMPTION,
    HOURS,
    OF_ADVICE,
    OF_SAVING,
    RETURN,
    SAVING,
    TECHNOLOGY,
    UNPRODUCTIVE,
)
from olgagents.lifecycle.kernels.spells import plan_one_life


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
        share, years = work.productive_share, slice(equations.horizon - 1)
        growth = problem.population.years[ECONOMY_GROWTH, years]
        totals = share * work.totals[0] + (1 - share) * work.totals[1]
        capital = prices["capital_per_labour"] * work.labour
        spare = (1 - share) * work.wealth[UNPRODUCTIVE] - prices["bubble"]
        regime = np.array(list(map(regime_of, unknowns[PREMIUM], problem.ceiling, spare)))
        wasted = (1 - policy["investment_efficiency"][:-1]) * spare * (regime == 1)
        columns = {
            "period": period + np.arange(equations.horizon),
            "output": prices["output_per_labour"] * work.labour,
            "consumption": totals[CONSUMPTION],
            "investment": growth * capital[1:]
            - (1 - policy["depreciation"][years]) * capital[years],
            "friction_loss": growth * wasted[years],
            "hours": totals[HOURS],
            "capital": capital,
            **{
                n: prices[n]
                for n in ("bubble", "wage", "interest_rate", "bubble_return", "saver_return")
            },
            "regime": regime,
            "labour": work.labour,
        }
        return pl.DataFrame({name: values[years].copy() for name, values in columns.items()})

    def plan(self, kind: int, index: int, years: int | None = None) -> Array:
        work, departure = self.equations.work, self.problem.initial.departures[kind, index]
        terms, profile = work.terms[kind], profile_of(self.problem.population, index)
        life = plan_one_life(terms, profile, work.cash[kind, index], work.preferences)
        if departure.any():  # its hours stay as they were, and next year it plans again
            growth, (consumption, _, saving) = terms[TECHNOLOGY, 1], life[:, 0]
            more, unsaved = departure[OF_ADVICE] * consumption, departure[OF_SAVING] * saving
            life[CONSUMPTION, 0] += more + growth * unsaved
            life[SAVING, 0] -= unsaved + more / growth
            cash = terms[RETURN, 1] * life[SAVING, 0] * profile[0, ALIVE] / profile[1, ALIVE]
            life[:, 1:] = plan_one_life(terms[:, 1:].copy(), profile[1:], cash, work.preferences)
        return life[:, :years]
