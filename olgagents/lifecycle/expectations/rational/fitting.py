"""Make the rules agree with the prices that they lead to, on a fixed sample of states."""

from collections.abc import Callable

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.process.threads import in_threads
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.backward import (
    Sample,
    fit_backward,
    fit_workspace,
)
from olgagents.lifecycle.expectations.rational.kernels.layout import Rules
from olgagents.lifecycle.expectations.rational.refitting import RIDGE, regression
from olgagents.lifecycle.expectations.rational.years import Years, YearSolver
from olgagents.lifecycle.kernels.anderson import anderson_step
from olgagents.lifecycle.kernels.packs import aligned, aligned_copy

MAX_ROUNDS = 50
PATIENCE = 16  # rounds in which the change must halve
MEMORY = 30  # rounds that are mixed
HISTORY_BYTES = 100e6  # which is less where they would take more than this
UNSOLVED = 0.1  # the share of states that may fail in a round
HOPELESS = 1.0  # a first round's change
NEAR_ENOUGH = 1e-3  # rules that change by more than this have not converged
RIDGES = (3.0, 0.1, 3e-3, 1e-4, RIDGE)


class _Rounds:
    """A round solves the year in every state, and then fits each age's rule at those prices."""

    def __init__(self, solver: YearSolver, years: Years, weights: Array, ridge: float) -> None:
        self.e, self.years = solver.e, years
        self.moments, to_coefficients = regression(solver.rules, years, weights, ridge)
        (phases, states, terms), (points, count) = to_coefficients.shape, solver.rules.grid.shape
        self._sample = Sample(
            aligned(phases, layout.NODES, terms, states),
            np.zeros((phases, layout.NODES, layout.PRICES, states)),
            aligned_copy(to_coefficients),
            np.zeros((count, phases, points, states)),
            2 * years.holdings[:, 1].reshape(phases, -1).max(axis=1),
        )
        self._first = True

    def answer(self, rules: Rules, tolerance: float) -> Array | None:
        """Return the coefficients that are best at the prices under `rules`, if those are found."""
        trial = self.years._replace(choices=self.years.choices.copy())
        solution = YearSolver(self.e, rules).solve(trial, tolerance)
        solved, (phases, _, _, states) = solution.solved, self._sample.prices.shape
        if 1 - solved.mean() > UNSOLVED:
            return None
        self.years.choices[solved] = trial.choices[solved]
        # A state that fails keeps its last prices, or at first those of its last step.
        taken, self._first = (solved | self._first).reshape(phases, states, 1, 1), False
        for kept, new in zip(self._sample[:2], (solution.features, solution.prices), strict=True):
            by_state = kept.transpose(0, 3, 1, 2)
            np.copyto(by_state, new.reshape(by_state.shape), where=taken)
        by_household = rules.coefficients.reshape(phases, -1, *rules.grid.shape)
        by_household = by_household.transpose(3, 0, 2, 1).copy()

        def fit(kinds: slice) -> None:
            work = fit_workspace(len(rules.grid), states)
            for kind in range(2)[kinds]:
                fit_backward(self.e, kind, rules.grid, self._sample, work, by_household)

        in_threads(fit, 2)
        return by_household.transpose(1, 3, 2, 0).reshape(rules.coefficients.shape)


def converge(
    solver: YearSolver, years: Years, weights: Array, tolerance: float, tick: Callable[[], None]
) -> Rules | None:
    """Return rules that agree with their prices, or None if none were found.

    Where the loan rate is sensitive, an error in a rule can grow from each age to the one before.
    A large ridge stops that, so after a failure it is raised, and then lowered as far as it goes.
    """
    choices = years.choices.copy()
    if found := _mix(solver, years, weights, RIDGE, tolerance, tick):
        return found
    for ridge in RIDGES:
        years.choices[:] = choices
        near = tolerance if ridge < 1e-3 else NEAR_ENOUGH / 2
        if not (
            better := _mix(
                YearSolver(solver.e, found or solver.rules), years, weights, ridge, near, tick
            )
        ):
            break
        found, choices = better, years.choices.copy()
    years.choices[:] = choices
    return found


def _mix(
    solver: YearSolver, years: Years, weights: Array, ridge: float, tolerance: float,
    tick: Callable[[], None],
) -> Rules | None:  # fmt: skip
    """Mix rounds until one changes log consumption by `tolerance`, in root mean square.

    Returns the rules that changed least, or None if none came near.
    """
    rules, rounds = solver.rules, _Rounds(solver, years, weights, ridge)
    # In these units a change of coefficients is as long as that of the fitted values.
    whiten = np.linalg.cholesky(rounds.moments).transpose(0, 2, 1)
    colour = np.linalg.inv(whiten)
    # A loan rate answers to this year alone, and the rules to all later rates, so they overshoot.
    damping = 0.1 if (years.choices[:, layout.PREMIUM] > 0).mean() > 0.05 else 0.5
    memory = int(min(MEMORY, HISTORY_BYTES / (2 * rules.coefficients.nbytes)))
    history, mixed = np.empty((2, max(memory, 5) + 1, rules.coefficients.size)), 0
    best, least, change, record = None, np.inf, 1e-2, []
    for _ in range(MAX_ROUNDS):
        tick()
        answer = rounds.answer(rules, float(np.clip(np.nan_to_num(change / 100), 1e-9, 1e-5)))
        point = whiten @ rules.coefficients
        step = np.inf * point if answer is None else whiten @ answer - point
        change = float(np.sqrt((step**2).sum(axis=1).mean()))
        if change < least:
            best = rules._replace(guesses=years.by_phase().choices.mean(axis=1))
            least, retreat = change, (point, step, years.choices.copy())
        record.append(least)
        stalled = len(record) > PATIENCE and least > record[-PATIENCE] / 2
        if change <= tolerance or least > HOPELESS or damping < 0.01 or stalled:
            break
        if not change < 5 * least:
            point, step, years.choices[:] = retreat
            mixed, damping = 0, damping / 2
        target = point + damping * step
        point = anderson_step(point.ravel(), target.ravel(), np.empty(0), history, mixed)
        rules = rules._replace(coefficients=aligned_copy(colour @ point.reshape(target.shape)))
        mixed = mixed + 1
    return best if least <= NEAR_ENOUGH else None
