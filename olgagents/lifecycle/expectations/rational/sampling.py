"""Choose the states on which the rules are fitted."""

import numpy as np
from numpy.random import Generator

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import CASH, DEBT, LOG_TFP, SUPPLY
from olgagents.lifecycle.expectations.rational.problem import Problem
from olgagents.lifecycle.expectations.rational.summaries import CashPatterns, linear_summaries
from olgagents.lifecycle.expectations.rational.years import (
    Carried,
    Histories,
    Years,
    YearSolver,
    carry,
    next_phases,
    sentiments,
)

WIDER = 1.3  # the TFP shocks of a sample, against the true ones
CASH_JITTER, SUPPLY_JITTER, TFP_JITTER = 0.005, 0.03, 0.003
# Of the unproductive's cash. A user's government may borrow far more than the rules' own.
DEBT_JITTER, PAYMENTS = 0.005, 0.05
ROUGH = 1e-5  # a year's tolerance, where only its whereabouts matter
SOUND = 2 / 3  # of a history that fails. Its later years may have no equilibrium to fit.


def explore(
    solver: YearSolver, start: Carried, histories: int, length: int, rng: Generator
) -> Years:
    """Return the years of histories from the `start`, as far as each could be solved.

    The first is one long boom. The second opens with long pessimism, and a boom after it.
    """
    optimistic = sentiments(solver.e, 0.5, rng.random((histories, length)))
    optimistic[0], optimistic[1, : length // 3 + layout.LONG_BOOM] = True, True
    optimistic[1, : length // 3] = False
    innovations = WIDER * solver.e.tfp_volatility * rng.standard_normal((histories, length))
    simulated = solver.simulate(start, optimistic, innovations, ROUGH)
    return simulated.solved_years(SOUND)


def wander(
    solver: YearSolver, starts: Carried, histories: int, length: int, rng: Generator,
    spread: float = WIDER, tolerance: float = ROUGH,
) -> Histories:  # fmt: skip
    """Simulate ordinary luck from each of the `starts` in turn, with TFP shocks `spread` wider."""
    first = solver.e.chance_of_optimism(starts.cycle(histories).phases)
    optimistic = sentiments(solver.e, first, rng.random((histories, length)))
    innovations = spread * solver.e.tfp_volatility * rng.standard_normal((histories, length))
    return solver.simulate(starts, optimistic, innovations, tolerance)


def calm_boom(solver: YearSolver, start: Carried, longest: int) -> tuple[Carried, bool]:
    """Follow unbroken optimism with no TFP shocks, until the bubble stops growing.

    Returns the `start` and those years, and whether none of them failed.
    """
    stretches, calm = [start], np.zeros((1, 50))
    for _ in range(longest // calm.size):
        last = stretches[-1].take(slice(-1, None))
        boom = solver.simulate(last, calm == 0, calm, ROUGH)
        stretches.append(carry(solver.e, boom.solved_years()))
        if boom.endings.any() or boom.years.states[0, -1, SUPPLY] <= 1.01 * last.left["bubble"][0]:
            break
    return Carried.join(stretches), not boom.endings.any()


def jitter(problem: Problem, years: Years, patterns: CashPatterns, rng: Generator) -> Years:
    """Move states every way. A history moves few ways, and regression would invent other slopes."""
    states, moves = years.states.copy(), patterns.moves.reshape(-1, patterns.moves.shape[-1])
    draws, cash = rng.standard_normal((len(states), 2 + len(moves))), states[:, CASH:]
    states[:, LOG_TFP] += TFP_JITTER * draws[:, 0]
    states[:, SUPPLY] *= np.exp(SUPPLY_JITTER * draws[:, 1])
    cash *= np.exp(0.1 * np.tanh(CASH_JITTER * draws[:, 2:] @ moves / 0.1))
    if problem.has_debt:
        sizes, ages = np.abs(cash) * problem.e.weights, problem.p.ages
        scale, (alone, paid_out) = sizes[:, ages:].sum(axis=1), rng.standard_normal((2, len(cash)))
        borrowed = problem.own_payments * PAYMENTS * scale * (paid_out + 0.5)
        states[:, DEBT] += DEBT_JITTER * scale * alone + borrowed
        cash += (borrowed / sizes.sum(axis=1))[:, None] * np.abs(cash)
    return years._replace(states=states)


def _far_apart(points: Array, count: int) -> list[int]:
    """Pick each next point as far as can be from the centre and from those already picked."""
    points = points - points.mean(axis=0)
    nearest = lengths = (points**2).sum(axis=1)
    picked = []
    for _ in range(count):
        picked.append(row := int(nearest.argmax()))
        nearest = np.minimum(nearest, lengths - 2 * (points @ points[row]) + lengths[row])
    return picked


def choose_states(
    problem: Problem, solver: YearSolver, pool: Carried, patterns: CashPatterns, count: int,
    rng: Generator,
) -> Years | None:  # fmt: skip
    """Return `count` solved states of each phase in turn, half far apart and half ordinary.

    They follow years of the `pool` under either sentiment, since the rules are asked about both.
    """
    chosen, tried = [], count + count // 8
    for phase in range(len(solver.rules.guesses)):
        parents = np.flatnonzero(solver.sets_for(next_phases(pool.phases, phase > 0)) == phase)
        if not len(parents):
            return None
        parents = np.resize(rng.permutation(parents), max(len(parents), 4 * tried))
        innovations = WIDER * solver.e.tfp_volatility * rng.standard_normal(len(parents))
        years, _ = solver.follow(pool.take(parents), np.full(len(parents), phase > 0), innovations)
        years = jitter(problem, years._replace(phases=solver.sets_for(years.phases)), patterns, rng)
        far = _far_apart(years.states @ linear_summaries(patterns, years.states).T, count // 2)
        years = years.take(np.r_[far, np.delete(np.arange(len(parents)), far)][:tried])
        solved = np.flatnonzero(solver.solve(years, ROUGH).solved)
        if len(solved) < count:
            return None
        chosen.append(years.take(solved[:count]))
    return Years.join(chosen)
