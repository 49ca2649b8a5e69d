"""The few numbers that stand for a state in the rules, and their products."""

from itertools import combinations_with_replacement, product
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.rational import kinks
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
    hinged: bool = False  # whether it may bend where `kinks.py` says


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
    """Return the directions of ln A, B′, D′ and sums of cash, in standard deviations of `states`.

    A kind's sums share the scale of the largest, so a ridge holds back those that matter little.
    """
    sums = np.pad(patterns.sums, ((0, 0), (0, 0), (CASH, 0)))
    spread = (states @ sums.transpose(0, 2, 1)).std(axis=1).max(axis=1)
    scaled = sums / np.where(spread > 0, spread, np.inf)[:, None, None]
    return np.vstack([_standardised(np.eye(CASH, states.shape[1]), states), *scaled])


def _leading(linear: Array, states: Array, logs: Array, count: int) -> Array:
    """Return the directions in which the `logs` of consumption move most.

    That is reduced-rank regression on the `linear` summaries.
    """
    x, y = (states - states.mean(axis=0)) @ linear.T, logs - logs.mean(axis=0)
    whiten = np.linalg.inv(np.linalg.cholesky(x.T @ x + 1e-4 * len(x) * np.eye(len(linear))))
    explained = whiten @ x.T @ (y / (y.std(axis=0) + 1e-9))
    components = np.linalg.svd(explained, full_matrices=False)[0].T[:count]
    return _standardised(components @ whiten @ linear, states)


def _terms(form: RuleForm, curved: range, used: Array) -> Array:
    """Return the features as products of three summaries, of which the `curved` ones are leading.

    The hinges follow those: along the bubble, and then along the loans.
    """
    rises = range(curved.stop, curved.stop + len(kinks.RISES))
    shares = range(rises.stop, rises.stop + len(kinks.SHARES))
    loans = range(shares.stop, len(used))
    terms = [(i, 0, 0) for i in range(curved.start)]
    terms += [(*pair, 0) for pair in combinations_with_replacement(curved, 2)]
    terms += combinations_with_replacement(curved[: form.cubed], 3)
    # Squares make a smooth spline in the bubble, and hinges alone the true kinks.
    terms += [(i, i, 0) for i in (*rises, *shares)] + [(i, 0, 0) for i in (*rises[:3], *loans)]
    terms += [(i, j, 0) for i in (*rises[:2], shares[0]) for j in curved]
    # The room that a boom still has tells how soon the loans will be tight.
    terms += [(i, rises[0] if used[rises[0]] else 1 + SUPPLY, 0) for i in loans]
    terms = [term for term in terms if used[list(term)].all()]
    terms += terms[1:2] * (-len(terms) % 4)  # the ridge shares a coefficient among repeats
    return np.array(terms)


def summaries_for(
    e: Fundamentals, patterns: CashPatterns, form: RuleForm, years: Years, logs: Array
) -> tuple[Array, Array, Array, Array]:
    """Return the `directions`, `centres`, `hinged` and `terms` of rules for a sample.

    `logs`, (Z, N, M·H), are about what they will be fitted to.
    """
    sets, partial = [], e.crash_size < 1 or e.bubble_ceiling < np.inf
    for *parts, fitted in zip(*years.by_phase(), logs, strict=True):
        own = Years(*parts)
        linear = linear_summaries(patterns, own.states)
        smooth = np.vstack(
            [0 * linear[0], linear, _leading(linear, own.states, fitted, form.squared)]
        )
        centres = np.r_[-1, smooth[1:] @ own.states.mean(axis=0)]
        hinges = kinks.along_bubble(e, linear, own) * partial, kinks.along_loans(e, linear, own)
        sets.append(
            np.vstack([np.column_stack([smooth, centres]), np.vstack(hinges) * form.hinged])
        )
    table, hinged = np.array(sets), np.arange(len(sets[0])) >= len(smooth)
    used = ~hinged | table.any(axis=(0, 2))
    terms = _terms(form, range(1 + len(linear), len(smooth)), used)
    table, renumbered = table[:, used], used.cumsum() - 1
    return (
        table[..., :-1].copy(),
        table[..., -1].copy(),
        hinged[used].astype(int),
        renumbered[terms],
    )


def features_of(rules: Rules, phase: int, states: Array) -> Array:
    features = np.empty((len(states), len(rules.terms)))
    workspace = np.empty((2, rules.centres.shape[1]))
    describe_states(rules, phase, states, workspace, features)
    return features
