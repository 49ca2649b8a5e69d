"""What rational households expect: means over simulated futures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import ConvergenceError
from olgagents.core.luck import random_stream
from olgagents.lifecycle.economics import government
from olgagents.lifecycle.economics.accounts import aggregates
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.states import bases_at, prices_at
from olgagents.lifecycle.expectations.rational.records import carried_out
from olgagents.lifecycle.expectations.rational.years import Histories, Years, YearSolver
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population

FUTURES = 200
TOLERANCE = 1e-7
GOLDEN = (math.sqrt(5) - 1) / 2


def simulate_futures(
    solver: YearSolver, now: Years, length: int, chance: float, tfp_shock: float = 0.0
) -> Histories:
    """Simulate the same futures every time, with a first `chance` of optimism.

    Each year's draws are spread evenly over the futures in order of their booms' length, and the
    innovations come in opposite pairs. The means are then far steadier than with plain draws.
    """
    e, rng = solver.e, random_stream(0, "futures")
    optimistic, innovations = np.empty((FUTURES, length), bool), np.empty((FUTURES, length))
    booms, chances = np.zeros(FUTURES), np.full(FUTURES, chance)
    for t in range(length):
        order = np.argsort(booms + rng.random(FUTURES))
        optimistic[order, t] = (rng.random() + GOLDEN * np.arange(FUTURES)) % 1 < chances[order]
        booms = (booms + 1) * optimistic[:, t]
        chances = e.chance_of_optimism(optimistic[:, t])
        innovations[:, t] = np.outer(rng.standard_normal(FUTURES // 2), (1, -1)).ravel()
    innovations = e.tfp_volatility * innovations + tfp_shock * (np.arange(length) == 0)
    histories = solver.simulate(now.repeat(FUTURES), optimistic, innovations, TOLERANCE)
    if failed := np.count_nonzero(histories.endings):
        raise ConvergenceError(
            f"No equilibrium was found in {failed} of {FUTURES} simulated futures, first "
            f"{histories.lasted.min() + 1} years ahead, so their mean is unknown."
        )
    return histories


def mean_aggregates(
    p: Parameters, solver: YearSolver, now: Years, length: int, *shocks: float
) -> dict[str, Array]:
    """Return the means by year in columns of `Run.aggregates`, and the commonest regime."""
    histories = simulate_futures(solver, now, length, *shocks)
    e, years, people = solver.e, histories.solved_years(), Population.of(p)
    nodes, left = histories.prices.reshape(-1, layout.PRICES).T, carried_out(e, years)
    ones = np.ones(len(years.phases))
    prices: Any = prices_at(e, nodes)
    table = aggregates(
        p,
        prices._replace(saver_return=left.pop("saver_return")),
        growth=e.growth,
        output_per_labour=nodes[layout.OUTPUT_PER_LABOUR],
        consumption=(years.consumption(e) * people.weights.ravel()).sum(axis=1),
        hours=people.workers * ones,
        labour=e.labour * ones,
        capital=nodes[layout.CAPITAL],
        bubble=years.states[:, layout.SUPPLY],
        budget=government.budget(prices, bases_at(e, nodes), 0 * ones),
        debt=0 * ones,
        capital_services=nodes[layout.CAPITAL],
        credit=0 * ones,
        from_abroad=None,
        **left,
    )
    counts = (left["regime"].reshape(FUTURES, -1, 1) == (1, 2, 3)).sum(axis=0)
    means = {name: values.reshape(FUTURES, -1).mean(axis=0) for name, values in table.items()}
    return means | {"regime": 1 + counts.argmax(axis=1)}


@dataclass
class MeanForecast:
    """The year `now`, whose aggregates are `row`, and the mean of the futures after it."""

    p: Parameters
    solver: YearSolver
    now: Years
    row: Mapping[str, Any]
    chance: float
    horizon: int
    _plans: Array | None = None  # (2, years, H): mean consumption and saving, from `now` on

    def aggregates(self) -> pl.DataFrame:
        means = mean_aggregates(self.p, self.solver, self.now, self.horizon - 2, self.chance)
        periods = self.row["period"] + np.arange(self.horizon - 1)
        columns = {name: np.r_[self.row[name], values] for name, values in means.items()}
        return pl.DataFrame({"period": periods, **columns})

    def plan(self, kind: int, index: int, years: int | None = None) -> Array:
        ahead = np.arange(self.p.ages - index)[:years]
        if self._plans is None or self._plans.shape[1] < len(ahead):
            e, length = self.solver.e, max(len(ahead) - 1, 1)
            later = simulate_futures(self.solver, self.now, length, self.chance).solved_years()
            means = np.reshape([later.consumption(e), later.saving], (2, FUTURES, length, -1))
            first = self.now.consumption(e), self.now.saving
            self._plans = np.concatenate([first, means.mean(axis=1)], axis=1)
        consumption, saving = self._plans[:, ahead, kind * self.p.ages + index + ahead]
        return np.array([consumption, index + ahead < self.p.working_years, saving])
