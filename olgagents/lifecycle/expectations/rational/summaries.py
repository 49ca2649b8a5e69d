"""The few numbers that stand for a state in the rules, and their products."""

from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.rational.kernels.features import describe_states
from olgagents.lifecycle.expectations.rational.kernels.layout import (
    CASH,
    SUPPLY,
    Fundamentals,
    Rules,
)
from olgagents.lifecycle.expectations.rational.years import Years
from olgagents.lifecycle.expectations.steady import find_stationary
from olgagents.lifecycle.kernels.layout import ALIVE, CONSUMPTION, RETURN, SAVING
from olgagents.lifecycle.kernels.spells import plan_one_life
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population


class RuleForm(NamedTuple):
    """How fine a set of rules is."""

    states: int  # of each phase that it is fitted on; a multiple of 4
    points: int  # of a grid of saving; a multiple of 3
    sums: int  # of each kind's cash
    squared: int = 0  # leading components whose products in twos are features
    cubed: int = 0  # and in threes
    knots: int = 0  # at which the rules may bend, along each summary that has kinks


class CashPatterns(NamedTuple):
    """Patterns of cash over age, (2, count, H), in order of their effect on a kind's later saving.

    Households that would do the same with more cash count the same in all of them. So it does not
    move the rules which of several nearly risk-neutral buyers holds the bubble. With plain bands
    of age it does, by the regression's noise, and those buyers then take turns without end.
    """

    sums: Array
    moves: Array  # the relative changes of cash that move each sum alone

    @classmethod
    def of(cls, p: Parameters, count: int) -> "CashPatterns":
        weights, lives = Population.of(p).weights, find_stationary(p).lives
        cash = np.abs(lives[CONSUMPTION] + (1 + p.technology_growth) * lives[SAVING])
        sizes = np.sqrt(cash / cash.sum(axis=1, keepdims=True) + 1e-12)
        both = np.zeros((2, 2, p.ages, 2, p.ages))
        for kind in range(2):
            effects = _lasting_effects(p, kind) * weights[kind]
            left, _, right = np.linalg.svd(effects * sizes[kind], full_matrices=False)
            both[:, kind, :, kind] = left.T @ effects, right / sizes[kind]
        # The cash of the oldest has no later effect, so there are S − 1 patterns at most.
        return cls(*both.reshape(2, 2, p.ages, -1)[:, :, : min(count, p.ages - 1)])


def _lasting_effects(p: Parameters, kind: int) -> Array:
    """Return what more cash at each age adds to saving in each later year, (2S, S).

    That is at steady prices, both with the borrowing limit, if any, and without it.
    """
    steady, survived = find_stationary(p), Population.of(p).survived
    terms, profile, gift = steady.terms[kind], steady.profile, 0.1 * steady.prices.wage
    held = terms[RETURN, 0] * np.r_[0, steady.lives[SAVING, kind, :-1]] / survived
    effects = np.zeros((2, p.ages, p.ages))
    for free, age in product(range(2), range(p.ages)):
        own = steady.preferences._replace(allow_borrowing=p.allow_borrowing or free == 1)
        left = profile[age:]
        before, after = (plan_one_life(terms, left, held[age] + x, own)[SAVING] for x in (0, gift))
        effects[free, : len(left), age] = (after - before) / gift * left[:, ALIVE] / left[0, ALIVE]
    return (effects / (1 + p.population_growth) ** np.arange(p.ages)[:, None]).reshape(-1, p.ages)


def _standardised(directions: Array, states: Array) -> Array:
    spread = (states @ directions.T).std(axis=0)
    return directions / np.where(spread > 1e-12, spread, np.inf)[:, None]


def linear_summaries(patterns: CashPatterns, states: Array) -> Array:
    """Return the directions of ln A, B′, D′ and the sums of cash, in standard deviations of `states`.

    A kind's sums share the scale of the largest, so a ridge holds back those that matter little.
    """
    sums = np.pad(patterns.sums, ((0, 0), (0, 0), (CASH, 0)))
    spread = (states @ sums.transpose(0, 2, 1)).std(axis=1).max(axis=1)
    scaled = sums / np.where(spread > 0, spread, np.inf)[:, None, None]
    return np.vstack([_standardised(np.eye(CASH, states.shape[1]), states), *scaled])


import os

X = lambda n, d: type(d)(os.environ.get(n, d))


def _bubble_knots(e: Fundamentals, states: Array, count: int) -> list[tuple[Array, float]]:
    direction = np.eye(states.shape[1])[SUPPLY]
    supply = states[:, SUPPLY]
    knots = np.quantile(supply, np.linspace(0, 1, count + 2)[1:-1] ** X("POW", 0.6))
    return [(direction, knot) for knot in knots]


def summaries_for(
    e: Fundamentals, patterns: CashPatterns, form: RuleForm, years: Years
) -> tuple[Array, Array, Array, Array]:
    """Return the `directions`, `centres`, `hinged` and `terms` of rules for a sample."""
    directions, centres = [], []
    bends = e.crash_size < 1 or e.bubble_ceiling < np.inf
    for own in years.by_phase().states:
        linear = linear_summaries(patterns, own)
        components = np.linalg.svd((own - own.mean(axis=0)) @ linear.T, full_matrices=False)[2]
        leading = _standardised(components[: form.squared] @ linear, own)
        smooth = np.vstack([0 * linear[0], linear, leading])
        kinks = _bubble_knots(e, own, form.knots) if bends else []
        hinges = np.array([d for d, _ in kinks]).reshape(-1, own.shape[1])
        scale = np.array([1 / max((own @ d).std(), 1e-12) for d, _ in kinks])
        directions.append(np.vstack([smooth, hinges * scale[:, None]]))
        centres.append(np.r_[-1, smooth[1:] @ own.mean(axis=0), scale * [k for _, k in kinks]])
    curved = range(1 + len(linear), len(smooth))
    terms = [(i, 0, 0) for i in range(curved.start)]
    terms += [(*pair, 0) for pair in combinations_with_replacement(curved, 2)]
    terms += combinations_with_replacement(curved[: form.cubed], 3)
    terms += [(i, 0, 0) for i in range(len(smooth), len(smooth) + len(kinks))]
    terms += terms[1:2] * (-len(terms) % 4)  # the ridge shares a coefficient among repeats
    hinged = np.arange(len(centres[0])) >= len(smooth)
    return np.array(directions), np.array(centres), hinged.astype(int), np.array(terms)


def features_of(rules: Rules, phase: int, states: Array) -> Array:
    features = np.empty((len(states), len(rules.terms)))
    workspace = np.empty((2, rules.centres.shape[1]))
    describe_states(rules, phase, states, workspace, features)
    return features
