"""Solve many years at once under a set of rules, and step from them to the next."""

import math
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.process.threads import in_threads
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals, Rules
from olgagents.lifecycle.expectations.rational.kernels.states import open_years, prices_at
from olgagents.lifecycle.expectations.rational.kernels.step import YearWorkspace, year_workspace
from olgagents.lifecycle.expectations.rational.kernels.year import solve_years
from olgagents.lifecycle.expectations.steady import find_stationary, steady_year
from olgagents.lifecycle.kernels.layout import CONSUMPTION, SAVING
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import policy_of
from olgagents.lifecycle.population import Population

NO_DEPARTURES = np.zeros((0, 2))


def fundamentals(p: Parameters) -> Fundamentals:
    people = Population.of(p)
    earnings, survived = (np.roll(np.tile(x, 2), -1) for x in (people.earnings, people.survived))
    e = Fundamentals(
        policy=policy_of(p),
        weights=people.saver_weights.flatten(),
        survival=survived,
        earnings=earnings,
        sales=np.empty(0),
        technology_growth=people.technology_growth,
        growth=p.growth,
        labour=people.labour,
        creators=people.creators,
        retirees=people.retirees,
        discount_factor=p.discount_factor,
        risk_aversion=p.risk_aversion,
        allow_borrowing=p.allow_borrowing,
        tfp_volatility=p.tfp_volatility,
        optimism_after=(p.chance_of_optimism(False), p.chance_of_optimism(True)),
    )
    # Incomes are linear in Q, so any prices will do to find their slope.
    nodes = np.ones((layout.PRICES, 2))
    nodes[layout.BUBBLE_RETURN, 0] = 0.0
    prices = prices_at(e, nodes)
    incomes = [prices.terms(h < p.ages, bool(works))[3] for h, works in enumerate(earnings)]
    return e._replace(sales=np.diff(incomes).ravel())


class Years(NamedTuple):
    """Any number of years, a row each. `kernels/layout.py` names the columns."""

    phases: Array  # of int: 0 in a pessimistic year, and else how long the boom has lasted
    states: Array
    choices: Array  # a guess, until the year is solved

    def take(self, rows: Array | slice) -> "Years":
        return Years(*(np.ascontiguousarray(part[rows]) for part in self))

    def repeat(self, times: int) -> "Years":
        return Years(*(part.repeat(times, axis=0) for part in self))

    def by_phase(self) -> "Years":
        """Give a sample, which has as many years of each phase in turn, an axis for the phase."""
        return Years(*(x.reshape(self.phases[-1] + 1, -1, *x.shape[1:]) for x in self))

    @classmethod
    def join(cls, several: "list[Years]") -> "Years":
        return cls(*map(np.concatenate, zip(*several, strict=True)))

    @property
    def holdings(self) -> Array:
        """Claims and bubbles carried out, (years, 2, H)."""
        return self.choices[:, layout.HOLDINGS :].reshape(len(self.phases), 2, -1)

    @property
    def saving(self) -> Array:
        return self.holdings.sum(axis=1)

    def consumption(self, e: Fundamentals) -> Array:
        return self.states[:, layout.CASH :] - e.technology_growth * self.saving


def steady_start(p: Parameters) -> Years:
    """Return the steady state as the year before period 0, with its usual split of wealth."""
    steady, (year, holdings) = find_stationary(p), steady_year(p)
    cash = steady.lives[CONSUMPTION] + (1 + p.technology_growth) * steady.lives[SAVING]
    premium = steady.unknowns["premium"] * p.allow_borrowing
    choice = np.r_[math.log(year.carryover.offered_return), premium, holdings[:-1].ravel()]
    state = np.r_[0, steady.bubble, cash.ravel()]
    return Years(np.array([layout.LONG_BOOM]), state[None], choice[None])


def sentiments(e: Fundamentals, first: float, uniforms: Array) -> Array:
    """Turn `uniforms`, (histories, years), into sentiments, with a `first` chance of optimism."""
    optimistic, chance = np.empty(uniforms.shape, bool), np.array(first)
    for t in range(uniforms.shape[1]):
        optimistic[:, t] = uniforms[:, t] < chance
        chance = e.chance_of_optimism(optimistic[:, t])
    return optimistic


class Solution(NamedTuple):
    """How each year's solution ended, and next year's nodes as its last step saw them."""

    endings: Array
    steps: Array
    features: Array  # (years, NODES, F)
    prices: Array  # (years, NODES, PRICES)

    @property
    def solved(self) -> Array:
        return self.endings == layout.SOLVED


class YearSolver(NamedTuple):
    """An economy whose households expect to follow `rules`."""

    e: Fundamentals
    rules: Rules

    def next_phases(self, phases: Array, optimistic: Array | bool) -> Array:
        return np.minimum(phases + 1, len(self.rules.guesses) - 1) * optimistic

    def solve(
        self,
        years: Years,
        tolerance: float,
        work: YearWorkspace | None = None,
        departures: Array = NO_DEPARTURES,
    ) -> Solution:
        """Turn the guesses of `years` into their equilibria. With no `work`, on all threads."""
        count, (phases, states, choices) = len(years.phases), years
        features = np.zeros((count, layout.NODES, len(self.rules.terms)))
        prices, endings = np.zeros((count, layout.NODES, layout.PRICES)), np.zeros((count, 2), int)

        def solve(rows: slice) -> None:
            solve_years(
                self.e, self.rules, phases[rows], states[rows], choices[rows], departures,
                tolerance, work or year_workspace(self.rules), features[rows], prices[rows],
                endings[rows],
            )  # fmt: skip

        if work:
            solve(slice(count))
        else:
            in_threads(solve, count)
        return Solution(endings[:, 0], endings[:, 1], features, prices)

    def follow(self, years: Years, optimistic: Array, innovations: Array) -> tuple[Years, Array]:
        """Return the unsolved years that follow under the given shocks, and their prices."""
        states, prices = np.empty_like(years.states), np.zeros((len(innovations), layout.PRICES))
        open_years(self.e, years.states, years.choices, optimistic, innovations, states, prices)
        phases = self.next_phases(years.phases, optimistic)
        return Years(phases, states, self.rules.guesses[phases]), prices

    def simulate(
        self, start: Years, optimistic: Array, innovations: Array, tolerance: float
    ) -> "Histories":
        """Simulate a history after each year of `start`. The shocks are (histories, length)."""
        histories, length = innovations.shape
        years = Years(*(np.zeros((histories, length, *x.shape[1:]), x.dtype) for x in start))
        prices = np.zeros((histories, length, layout.PRICES))
        lasted, endings = np.zeros((2, histories), int)

        def simulate(share: slice) -> None:
            work = year_workspace(self.rules)
            alive = np.arange(histories)[share]
            now = start.take(share)
            for t in range(length):
                now, paid = self.follow(now, optimistic[alive, t], innovations[alive, t])
                endings[alive] = self.solve(now, tolerance, work).endings
                for record, part in zip((*years, prices), (*now, paid), strict=True):
                    record[alive, t] = part
                if endings[alive].any():
                    going = endings[alive] == layout.SOLVED
                    now, alive = now.take(going), alive[going]
                lasted[alive] += 1

        in_threads(simulate, histories)
        return Histories(years, prices, lasted, endings)


class Histories(NamedTuple):
    """Simulated histories. Arrays are by history and year; one that fails stops there."""

    years: Years
    prices: Array
    lasted: Array  # the years solved
    endings: Array

    def solved_years(self, share: float = 1.0) -> Years:
        """Return the solved years, but only the first `share` of a history that failed."""
        kept = self.lasted * np.where(self.endings == layout.SOLVED, 1, share)
        return self.years.take(np.arange(self.prices.shape[1]) < kept[:, None])
