"""Carry rules over to new states, with the summaries and grids that suit those."""

from collections.abc import Callable

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.rational.kernels.layout import CASH, Fundamentals, Rules
from olgagents.lifecycle.expectations.rational.summaries import (
    CashPatterns,
    RuleForm,
    features_of,
    summaries_for,
)
from olgagents.lifecycle.expectations.rational.years import Years
from olgagents.lifecycle.expectations.steady import find_stationary
from olgagents.lifecycle.kernels.layout import CONSUMPTION, RETURN
from olgagents.lifecycle.kernels.spells import plan_one_life
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population

RIDGE = 1e-6

# From points of next year's saving, (M, H), to the consumption that goes with them, (states, M, H).
Pairing = Callable[[Array], Array]


def paired_in_steady_state(p: Parameters, states: int) -> Pairing:
    steady, people = find_stationary(p), Population.of(p)

    def paired(saving: Array) -> Array:
        consumption = np.ones(saving.shape)
        for point, kind, age in np.ndindex(len(saving), 2, p.ages - 2):
            terms, place = steady.terms[kind], (point, kind * p.ages + age)
            gross = terms[RETURN, 0]
            cash = gross * saving[place] / people.survived[age + 2]
            later = plan_one_life(terms, steady.profile[age + 2 :], cash, steady.preferences)
            patience = (p.discount_factor * gross) ** (1 / p.risk_aversion)
            consumption[place] = later[CONSUMPTION, 0] * people.technology_growth / patience
        return consumption[None].repeat(states, axis=0)

    return paired


def paired_by(rules: Rules, years: Years) -> Pairing:
    by_phase = enumerate(years.by_phase().states)
    logs = np.concatenate([features_of(rules, z, x) @ rules.coefficients[z] for z, x in by_phase])
    consumption, grid = np.exp(logs).reshape(-1, *rules.grid.shape), rules.grid
    households = np.arange(grid.shape[1])

    def paired(saving: Array) -> Array:
        below = (saving[:, None] > grid[1:-1]).sum(axis=1)
        left, right = grid[below, households], grid[below + 1, households]
        share = (saving - left) / np.where(right > left, right - left, 1)
        low, high = consumption[:, below, households], consumption[:, below + 1, households]
        return (1 - share) * low + share * high

    return paired


def _grid_around(e: Fundamentals, saving: Array, paired: Pairing, points: int) -> Array:
    """Return points, (M, H), that cover each household's `saving`, (states, H), with a margin.

    A grid stops well short of the debt that would leave nothing to consume.
    """
    low, high = saving.min(axis=0), saving.max(axis=0)
    size = np.abs(high) + np.abs(paired(high[None])[:, 0]).mean(axis=0)
    margin = 0.2 * (high - low) + 0.03 * size
    at_low, above = paired(np.array([low, low + margin])).transpose(1, 0, 2)
    to_nothing = margin * np.abs(at_low) / np.maximum(above - at_low, 1e-12 * np.abs(at_low))
    low = low - np.minimum(margin, to_nothing.min(axis=0) / 2)
    spacing = np.linspace(0, 1, points)[:, None]
    if not e.allow_borrowing:  # the curve bends most near the limit
        low = np.maximum(low, 0)
        spacing = spacing ** np.where(low == 0, 1.5, 1.2)
    return low + spacing * (high + margin - low)


def regression(rules: Rules, years: Years, weights: Array, ridge: float) -> tuple[Array, Array]:
    """Return the features' second moments, (Z, F, F), and what turns values into coefficients.

    That is weighted least squares, (Z, N, F), with a ridge on all but the constant.
    """
    states = enumerate(years.by_phase().states)
    features = np.array([features_of(rules, phase, own) for phase, own in states])
    weighted = features * weights.reshape(*features.shape[:2], 1) / features.shape[1]
    penalty = np.diag(ridge * (np.arange(features.shape[2]) > 0))
    moments = features.transpose(0, 2, 1) @ weighted + penalty
    return moments, weighted @ np.linalg.inv(moments)


def refit(
    e: Fundamentals, patterns: CashPatterns, form: RuleForm, years: Years, weights: Array,
    paired: Pairing,
) -> Rules:  # fmt: skip
    """Return rules of a `form`, fitted to `paired` on `years` that have these `weights`."""
    grid = _grid_around(e, np.roll(years.saving, -1, axis=1), paired, form.points)
    consumption = paired(grid)
    # In its last year a household spends all, so any points of the right size make its curve.
    last = (np.roll(e.weights, -1) == 0) | (e.weights == 0)
    cash = np.roll(np.abs(years.states[:, CASH:]).mean(axis=0), -1)
    grid[:, last] = 0
    consumption[..., last] = np.linspace(0.1, 2, form.points)[:, None] * cash[last]
    logs = np.log(np.maximum(consumption, 1e-3 * np.abs(consumption).max(axis=1, keepdims=True)))
    by_phase = years.by_phase()
    logs = logs.reshape(*by_phase.phases.shape, -1)
    summaries = summaries_for(e, patterns, form, years, logs)
    rules = Rules(*summaries, grid, np.empty(0), by_phase.choices.mean(axis=1))
    _, to_coefficients = regression(rules, years, weights, RIDGE)
    return rules._replace(coefficients=to_coefficients.swapaxes(1, 2) @ logs)
