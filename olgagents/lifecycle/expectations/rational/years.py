"""Solve many years at once under a set of rules, and step from them to the next."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from olgagents.core.compiled import Array
from olgagents.core.process.threads import in_threads
from olgagents.lifecycle.expectations.feasibility import ROUNDING
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals, Rules
from olgagents.lifecycle.expectations.rational.kernels.states import carry_years, open_years
from olgagents.lifecycle.expectations.rational.kernels.step import YearWorkspace, year_workspace
from olgagents.lifecycle.expectations.rational.kernels.year import solve_years
from olgagents.lifecycle.year import ASSETS

NO_DEPARTURES = np.zeros((0, 2))
WIDER = 1.3  # the TFP shocks of a sample, against the true ones
ROUGH = 1e-5  # a year's tolerance, where only its whereabouts matter
SOUND = 2 / 3  # of a history that fails. Its later years may have no equilibrium to fit.


class Carried(NamedTuple):
    """What any number of years leave to the next, a row each."""

    phases: Array
    left: Array  # records of `layout.LEFT`
    holdings: Array  # (years, ASSETS, H)

    def take(self, rows: Array | slice) -> "Carried":
        return Carried(*(np.ascontiguousarray(part[rows]) for part in self))

    def cycle(self, count: int) -> "Carried":
        return self.take(np.arange(count) % len(self.phases))

    @classmethod
    def join(cls, several: "list[Carried]") -> "Carried":
        return cls(*map(np.concatenate, zip(*several, strict=True)))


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
        """The two parts of each household's saving, (years, 2, H)."""
        return self.choices[:, layout.HOLDINGS :].reshape(len(self.phases), 2, -1)

    @property
    def saving(self) -> Array:
        return self.holdings.sum(axis=1)

    def consumption(self, e: Fundamentals) -> Array:
        return self.states[:, layout.CASH :] - e.technology_growth * self.saving


def carry(e: Fundamentals, years: Years) -> Carried:
    count = len(years.phases)
    left, holdings = np.empty(count, layout.LEFT), np.empty((count, ASSETS, len(e.weights)))
    carry_years(e, *years, left, holdings)
    return Carried(years.phases, left, holdings)


def loans_too_dear(left: Array) -> Array:
    """Whether debt or credit is expected to pay more than capital. A run stops in such a year."""
    lent = (left["debt"] != 0) | (left["credit"] != 0)
    dear: Array = lent & (left["saver_return"] > left["next_interest"] * (1 + ROUNDING))
    return dear


def next_phases(phases: Array, optimistic: Array | bool) -> Array:
    return np.minimum(phases + 1, layout.LONG_BOOM) * optimistic


def sentiments(e: Fundamentals, first: Array | float, uniforms: Array) -> Array:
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

    def sets_for(self, phases: Array) -> Array:
        """Return the set of rules that holds in each phase."""
        return np.minimum(phases, len(self.rules.guesses) - 1)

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

    def follow(
        self, last: Carried, optimistic: Array, innovations: Array, payments: float = 0.0
    ) -> tuple[Years, Any]:
        """Return the unsolved years that follow under the given shocks, and their openings."""
        count, phases = len(innovations), next_phases(last.phases, optimistic)
        states = np.empty((count, layout.CASH + len(self.e.weights)))
        openings, seen = np.empty(count, layout.OPENING), np.empty((count, layout.PRICES))
        open_years(self.e, *last[1:], optimistic, innovations, payments, states, openings, seen)
        return Years(phases, states, self.rules.guesses[self.sets_for(phases)]), openings

    def simulate(
        self, start: Carried, optimistic: Array, innovations: Array, tolerance: float
    ) -> "Histories":
        """Simulate histories, from the rows of `start` in turn. Shocks are (histories, length)."""
        histories, length = shape = innovations.shape
        widths = self.rules.directions.shape[2], self.rules.guesses.shape[1]
        start = start.cycle(histories)
        years = Years(np.zeros(shape, int), *(np.zeros((*shape, width)) for width in widths))
        openings = np.zeros(shape, layout.OPENING)
        lasted, endings = np.zeros((2, histories), int)

        def simulate(share: slice) -> None:
            work = year_workspace(self.rules)
            alive, last = np.arange(histories)[share], start.take(share)
            for t in range(length):
                now, opened = self.follow(last, optimistic[alive, t], innovations[alive, t])
                endings[alive] = self.solve(now, tolerance, work).endings
                for record, part in zip((*years, openings), (*now, opened), strict=True):
                    record[alive, t] = part
                if endings[alive].any():
                    going = endings[alive] == layout.SOLVED
                    now, alive = now.take(going), alive[going]
                lasted[alive] += 1
                last = carry(self.e, now)

        in_threads(simulate, histories)
        return Histories(years, openings, lasted, endings)


class Histories(NamedTuple):
    """Simulated histories. Arrays are by history and year; one that fails stops there."""

    years: Years
    openings: Array
    lasted: Array  # the years solved
    endings: Array

    def _first(self, counts: Array) -> Array:
        """Mark so many years of each history."""
        return np.arange(self.openings.shape[1]) < counts[:, None]

    def solved_years(self) -> Years:
        return self.years.take(self._first(self.lasted))

    def sound_years(self, e: Fundamentals) -> Years:
        """Return the years to fit on: those that a run would live, but none close to a failure."""
        lived = self.as_lived(e)
        kept = lived.lasted * np.where(lived.endings == layout.SOLVED, 1, SOUND)
        return self.years.take(self._first(kept))

    def too_dear(self, e: Fundamentals) -> Array:
        """Mark the years, (histories, length), in which loans pay more than capital."""
        marked = self._first(self.lasted)
        marked[marked] = loans_too_dear(carry(e, self.solved_years()).left)
        return marked

    def as_lived(self, e: Fundamentals) -> "Histories":
        """End each where a run would stop, since the bubble then grows beyond what any run sees.

        If that would leave too few years to fit on, all are kept whole.
        """
        dear = self.too_dear(e)
        stopped = dear.any(axis=1)
        lasted = np.where(stopped, dear.argmax(axis=1), self.lasted)
        if lasted.sum() < dear.size / 10:
            return self
        return self._replace(lasted=lasted, endings=np.where(stopped, layout.SOLVED, self.endings))


def wander(
    solver: YearSolver, starts: Carried, histories: int, length: int, rng: Generator,
    spread: float = WIDER, tolerance: float = ROUGH,
) -> Histories:  # fmt: skip
    """Simulate ordinary luck from each of the `starts` in turn, with TFP shocks `spread` wider."""
    first = solver.e.chance_of_optimism(starts.cycle(histories).phases)
    optimistic = sentiments(solver.e, first, rng.random((histories, length)))
    innovations = spread * solver.e.tfp_volatility * rng.standard_normal((histories, length))
    return solver.simulate(starts, optimistic, innovations, tolerance)
