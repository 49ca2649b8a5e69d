"""Choose the states on which the rules are fitted."""

import numpy as np
from numpy.random import Generator

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.rational.edge import Edge, across_edge
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import (
    CASH,
    DEBT,
    LOG_TFP,
    SUPPLY,
    Fundamentals,
)
from olgagents.lifecycle.expectations.rational.problem import Problem
from olgagents.lifecycle.expectations.rational.summaries import CashPatterns, linear_summaries
from olgagents.lifecycle.expectations.rational.years import (
    ROUGH,
    WIDER,
    Carried,
    Years,
    YearSolver,
    carry,
    next_phases,
    sentiments,
)

CASH_JITTER, SUPPLY_JITTER, TFP_JITTER = 0.005, 0.03, 0.003
DEBT_JITTER = 0.02  # of its usual size
PAYMENTS = 0.05  # that a user's government may borrow for, of the unproductive's cash
BEARABLE = 0.05  # a yearly levy to serve that debt, of the cash of the poorer of the oldest
FEW, FAR_PAST = 0.25, 1.1  # shares of the years, and of the ceiling
BANDS = 12  # of the bubble's size, which get about as many states each where crashes are partial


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
    return simulated.sound_years(solver.e)


def without_outliers(e: Fundamentals, years: Years, hinged: bool) -> Years:
    """Leave out years that would spoil the fit in all the others, as long as they are few.

    In those the bubble has run far past its ceiling, or the rules need hinges that they lack.
    """
    near = years.states[:, SUPPLY] <= FAR_PAST * e.bubble_ceiling
    for usual in (near & (hinged | (years.choices[:, layout.PREMIUM] == 0)), near):
        if usual.sum() > (1 - FEW) * len(usual):
            return years.take(usual)
    return years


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


def _bearable_debt(problem: Problem, years: Years) -> Array:
    """A larger one might ruin the oldest, and no rule fits states so near to ruin."""
    oldest = np.abs(years.states[:, CASH:][:, problem.e.weights == 0]).min(axis=1)
    rate = np.exp(years.choices[:, layout.LOG_PAYOFF]) / problem.e.growth
    bearable: Array = BEARABLE * oldest / (problem.p.debt_adjustment + np.abs(rate - 1))
    return bearable


def jitter(problem: Problem, years: Years, patterns: CashPatterns, rng: Generator) -> Years:
    """Move states every way. A history moves few ways, and regression would invent other slopes."""
    states, moves = years.states.copy(), patterns.moves.reshape(-1, patterns.moves.shape[-1])
    draws, cash = rng.standard_normal((len(states), 2 + len(moves))), states[:, CASH:]
    states[:, LOG_TFP] += TFP_JITTER * draws[:, 0]
    most = np.maximum(states[:, SUPPLY], problem.bubble_ceiling)
    states[:, SUPPLY] = np.minimum(states[:, SUPPLY] * np.exp(SUPPLY_JITTER * draws[:, 1]), most)
    cash *= np.exp(0.1 * np.tanh(CASH_JITTER * draws[:, 2:] @ moves / 0.1))
    if (debt := states[:, DEBT]).any():
        debt += DEBT_JITTER * np.abs(debt).mean() * rng.standard_normal(len(debt))
    if problem.own_payments:  # which are more often payments than levies
        sizes = np.abs(cash) * problem.e.weights
        usual = PAYMENTS * sizes[:, problem.p.ages :].sum(axis=1)
        paid = np.minimum(usual, _bearable_debt(problem, years)) * rng.normal(0.5, 1, len(cash))
        debt += paid
        cash += (paid / sizes.sum(axis=1))[:, None] * np.abs(cash)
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


def _after(solver: YearSolver, pool: Carried, phase: int, least: int, rng: Generator) -> Years:
    """Return unsolved years of a `phase` after all of the `pool` that can have one, if any can.

    They are in random order, and with new shocks as often as it takes to make the `least` number.
    """
    parents = np.flatnonzero(solver.sets_for(next_phases(pool.phases, phase > 0)) == phase)
    count = max(len(parents), least) if len(parents) else 0
    parents, optimistic = np.resize(rng.permutation(parents), count), np.full(count, phase > 0)
    if len(solver.rules.guesses) == 1:  # which then serves both sentiments
        optimistic = rng.random(count) < solver.e.optimism_after[0]
    innovations = WIDER * solver.e.tfp_volatility * rng.standard_normal(count)
    years, _ = solver.follow(pool.take(parents), optimistic, innovations)
    return years._replace(phases=np.full(count, phase))


def choose_states(
    problem: Problem, solver: YearSolver, pool: Carried, edge: Edge | None, patterns: CashPatterns,
    count: int, rng: Generator,
) -> Years | None:  # fmt: skip
    """Return `count` solved states of each phase in turn, half far apart and half ordinary.

    They follow years of the `pool` under either sentiment, since the rules are asked about both.
    Up to a quarter are at the `edge` instead.
    """
    chosen, tried = [], count + count // 8
    for phase in range(len(solver.rules.guesses)):
        years = jitter(problem, _after(solver, pool, phase, 4 * tried, rng), patterns, rng)
        if not len(years.phases):
            return None
        far = _far_apart(years.states @ linear_summaries(patterns, years.states).T, count // 2)
        rest = np.delete(np.arange(len(years.phases)), far)
        if problem.p.crashes_in_part and (sizes := years.states[rest, SUPPLY]).any():
            bands = np.ceil(BANDS * np.abs(sizes) / np.abs(sizes).max()).astype(int)
            rest = rest[np.argsort(rng.exponential(np.bincount(bands)[bands]))]
        years = years.take(np.r_[far, rest][:tried])
        years = years.take(solver.solve(years, ROUGH).solved)
        if edge:
            near = _after(solver, edge.years, phase, count // 4, rng).take(slice(count // 4))
            years = Years.join([across_edge(solver, near, rng), years])
        if len(years.phases) < count:
            return None
        chosen.append(years.take(slice(count)))
    return Years.join(chosen)
