"""What rational households expect: means over simulated futures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import ConvergenceError, warn
from olgagents.core.luck import random_stream
from olgagents.lifecycle.economics import government
from olgagents.lifecycle.economics.accounts import aggregates
from olgagents.lifecycle.expectations.rational.kernels.layout import SUPPLY
from olgagents.lifecycle.expectations.rational.kernels.states import bases_at, prices_at
from olgagents.lifecycle.expectations.rational.kinks import spare_wealth
from olgagents.lifecycle.expectations.rational.records import regimes
from olgagents.lifecycle.expectations.rational.years import Carried, Histories, YearSolver, carry
from olgagents.lifecycle.kernels.layout import CONSUMPTION, HOURS, SAVING
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population

FUTURES = 200
TOLERANCE = 1e-7
DEGREES = (12, 6, 2, 0)  # of the polynomials in time by which luck is summed
GOLDEN = (math.sqrt(5) - 1) / 2


def simulate_futures(
    solver: YearSolver, now: Carried, length: int, chance: float, tfp_shock: float = 0.0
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
    histories = solver.simulate(now, optimistic, innovations, TOLERANCE)
    if failed := np.count_nonzero(histories.endings):
        raise ConvergenceError(
            f"No equilibrium was found in {failed} of {FUTURES} simulated futures, first "
            f"{histories.lasted.min() + 1} years ahead, so their mean is unknown."
        )
    if stopped := np.count_nonzero(histories.too_dear(e).any(axis=1)):
        warn(
            f"In {stopped} of {FUTURES} simulated futures loans come to pay more than capital, "
            "where a run would stop. The means include their later years, which are inaccurate."
        )
    return histories


def fair_chances(histories: Histories, now: Carried) -> Array:
    """Return chances for the futures at which the bubble pays, on average, just what was expected.

    A holder's gain from a reform is small beside its luck with the bubble, which would not average
    out over so few futures. These are control variates, for that luck in earlier and later years.
    """
    returns, bubbles = histories.openings, histories.years.states[:, :-1, SUPPLY]
    held = np.column_stack([now.left["bubble"].repeat(FUTURES), bubbles])
    luck, years = (returns["bubble_return"] - returns["expected_return"]) * held, held.shape[1]
    for degree in DEGREES:
        controls = luck @ np.polynomial.legendre.legvander(np.linspace(-1, 1, years), degree)
        mean = controls.mean(axis=0)
        chances: Array = 1 / FUTURES - np.linalg.lstsq((controls - mean).T, mean, rcond=1e-8)[0]
        if chances.min() > 0:
            return chances
    return np.full(FUTURES, 1 / FUTURES)  # crashes are too rare for it


def mean_households(solver: YearSolver, histories: Histories) -> Array:
    """Return everyone's mean consumption and wealth, (2, years, 2, S)."""
    years, ages = histories.solved_years(), len(solver.e.weights) // 2
    amounts = np.reshape([years.consumption(solver.e), years.saving], (2, FUTURES, -1, 2, ages))
    return np.asarray(amounts.mean(axis=1))


def mean_aggregates(p: Parameters, solver: YearSolver, histories: Histories) -> dict[str, Array]:
    """Return the means by year in columns of `Run.aggregates`, and the commonest regime."""
    e, years, people = solver.e, histories.solved_years(), Population.of(p)
    opened: Any = histories.openings.ravel().view(np.recarray)
    left, ones = carry(e, years).left, np.ones(len(years.phases))
    prices: Any = prices_at(e, opened)
    regime = regimes(e, years, left)
    table = aggregates(
        p,
        prices._replace(saver_return=left["saver_return"]),
        growth=e.growth,
        output_per_labour=opened.output_per_labour,
        consumption=(years.consumption(e) * people.weights.ravel()).sum(axis=1),
        hours=people.workers * ones,
        labour=e.labour * ones,
        capital=opened.capital,
        next_capital=left["next_capital"],
        unproductive_claims=spare_wealth(left),
        capital_per_claim=left["capital_per_claim"],
        bubble=left["bubble"],
        regime=regime,
        budget=government.budget(prices, bases_at(e, opened), opened.extraordinary_payments),
        debt=left["debt"],
        capital_services=opened.capital_services,
        credit=left["credit"],
        from_abroad=None,
    )
    counts = (regime.reshape(FUTURES, -1, 1) == (1, 2, 3)).sum(axis=0)
    means = {name: values.reshape(FUTURES, -1).mean(axis=0) for name, values in table.items()}
    return means | {"regime": 1 + counts.argmax(axis=1)}


@dataclass
class MeanForecast:
    """A year, whose aggregates are `row`, and the futures that follow from what it leaves `now`."""

    p: Parameters
    solver: YearSolver
    now: Carried
    row: Mapping[str, Any]
    choices: Array  # (2, H): that year's consumption and saving
    chance: float
    horizon: int
    _later: Array | None = None  # (2, FUTURES, years, H): the same in the years after it
    _chances: Array | None = None

    def aggregates(self) -> pl.DataFrame:
        futures = simulate_futures(self.solver, self.now, self.horizon - 2, self.chance)
        means = mean_aggregates(self.p, self.solver, futures)
        periods = self.row["period"] + np.arange(self.horizon - 1)
        columns = {name: np.r_[self.row[name], values] for name, values in means.items()}
        return pl.DataFrame({"period": periods, **columns})

    def plan(self, kind: int, index: int, years: int | None = None) -> Array:
        lives = self._lives(kind, index, years)
        return np.column_stack([lives[:, 0, 0], lives[..., 1:].mean(axis=1)])

    def outcomes(self, kind: int, index: int) -> tuple[Array, Array]:
        lives = self._lives(kind, index, None)
        assert self._chances is not None
        return lives, self._chances

    def _lives(self, kind: int, index: int, years: int | None) -> Array:
        ahead, place = np.arange(self.p.ages - index)[:years], kind * self.p.ages + index
        if self._later is None or self._later.shape[2] < len(ahead) - 1:
            e, length = self.solver.e, max(len(ahead) - 1, 1)
            futures = simulate_futures(self.solver, self.now, length, self.chance)
            later, self._chances = futures.solved_years(), fair_chances(futures, self.now)
            self._later = np.reshape([later.consumption(e), later.saving], (2, FUTURES, length, -1))
        lives = np.empty((3, FUTURES, len(ahead)))
        lives[HOURS] = index + ahead < self.p.working_years
        lives[[CONSUMPTION, SAVING], :, 0] = self.choices[:, [place]]
        lives[[CONSUMPTION, SAVING], :, 1:] = self._later[:, :, ahead[:-1], place + ahead[1:]]
        return lives
