"""Solve a year, given next year's rules: Newton steps with Anderson acceleration."""

import math

from olgagents.core.compiled import Array, inner_kernel, lean_kernel, threaded_kernel
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.euler import CLAIM, CLAIM_A, REACH
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals, Rules
from olgagents.lifecycle.expectations.rational.kernels.states import next_services
from olgagents.lifecycle.expectations.rational.kernels.step import (
    YearWorkspace,
    look_ahead,
    newton_step,
)
from olgagents.lifecycle.kernels.anderson import anderson_step

MAX_STEPS, PATIENCE = 100, 20
# Longer steps than this are not mixed with later ones. Mixing misleads a household that is near
# ruin, but prices that swing widely need it, so the two take turns after PATIENCE steps.
FAR = (0.03, 1.0)
DAMPING = 0.3  # of every step after the first PATIENCE
WILD = 10.0  # steps; a mixture that leaps further has only rounding errors to go by

# Inlined, as lean kernels are.
_anderson_step = inner_kernel(anderson_step.py_func)  # type: ignore[attr-defined]


@lean_kernel
def _tiebreak(steps: int, choice: Array, work: YearWorkspace) -> float:
    """Return a slight cost of moving, for buyers so nearly risk-neutral that they take turns."""
    if steps == 1 or steps % PATIENCE == 0:
        for h in range(len(work.anchor)):
            work.anchor[h] = choice[layout.HOLDINGS + len(work.anchor) + h]
    return 1e-6 * 10.0 ** (steps // PATIENCE) if steps >= 2 * PATIENCE else 0.0


@lean_kernel
def _set_scales(sides: Array, scales: Array) -> None:
    """Weigh saving and the bubble by how much they matter to each household."""
    for h in range(scales.shape[1]):
        scales[0, h] = 1 / abs(sides[CLAIM, h])
        scales[1, h] = scales[0, h] * sides[CLAIM_A, h]


@lean_kernel
def _encode(choice: Array, scales: Array, point: Array) -> None:
    count = scales.shape[1]
    point[layout.LOG_PAYOFF] = choice[layout.LOG_PAYOFF]
    point[layout.PREMIUM] = choice[layout.PREMIUM]
    for h in range(count):
        bubble = choice[layout.HOLDINGS + count + h]
        point[layout.HOLDINGS + h] = scales[0, h] * (choice[layout.HOLDINGS + h] + bubble)
        point[layout.HOLDINGS + count + h] = scales[1, h] * bubble


@lean_kernel
def _shorten(point: Array, target: Array) -> None:
    for j in range(len(point)):
        target[j] = point[j] + DAMPING * (target[j] - point[j])


@lean_kernel
def _apart(first: Array, second: Array) -> float:
    total = 0.0
    for j in range(len(first)):
        total += (first[j] - second[j]) ** 2
    return math.sqrt(total)


@lean_kernel
def _move(e: Fundamentals, state: Array, mixed: Array, work: YearWorkspace, choice: Array) -> None:
    """Move `choice` to an encoded point, or as far toward it as leaves half of its capital."""
    count, goal = len(e.weights), work.target
    goal[layout.LOG_PAYOFF] = mixed[layout.LOG_PAYOFF]
    goal[layout.PREMIUM] = max(mixed[layout.PREMIUM], 0.0)
    for h in range(count):
        bubble = max(mixed[layout.HOLDINGS + count + h] / work.scales[1, h], 0.0)
        goal[layout.HOLDINGS + h] = mixed[layout.HOLDINGS + h] / work.scales[0, h] - bubble
        goal[layout.HOLDINGS + count + h] = bubble
    fall = 1 - next_services(e, state, goal) / next_services(e, state, choice)
    share = 0.5 / fall if fall > 0.5 else 1.0
    for j in range(len(choice)):
        choice[j] += share * (goal[j] - choice[j])


@lean_kernel
def _finish(e: Fundamentals, work: YearWorkspace, choice: Array) -> int:
    """Take the last step whole, which clears the markets exactly."""
    for j in range(len(choice)):
        choice[j] = work.target[j]
    for h in range(len(e.weights)):
        if e.weights[h] and not work.sides[0, REACH, h] > 0:
            return layout.INSOLVENT
    return layout.SOLVED


@threaded_kernel
def solve_years(
    e: Fundamentals, rules: Rules, phases: Array, states: Array, choices: Array,
    departures: Array, tolerance: float, work: YearWorkspace, features: Array, prices: Array,
    endings: Array,
) -> None:  # fmt: skip
    """Turn the guesses in `choices` into each state's equilibrium.

    Writes the nodes' `features` and `prices`, and to `endings`, (states, 2), how each solution
    ended and its steps. `departures`, (H, 2), are from the advice, or empty. With them
    `work.advised` holds a guess of the advice, and then the advice.
    """
    point, target, unbounded = work.points[0], work.points[1], work.anchor[:0]
    for i in range(len(states)):
        state, choice, ending = states[i], choices[i], layout.UNSETTLED
        steps, mixed, last = 0, 0, math.inf
        while steps < MAX_STEPS:
            steps += 1
            if not next_services(e, state, choice) > 0:
                ending = layout.NO_CAPITAL
                break
            look_ahead(e, rules, phases[i], state, choice, work, features[i], prices[i])
            if work.left[0].leverage == math.inf:
                ending = layout.NO_BORROWER
                break
            stiffness = _tiebreak(steps, choice, work)
            distance = newton_step(e, state, choice, departures, stiffness, work)
            if distance <= tolerance:
                ending = _finish(e, work, choice)
                break
            far = FAR[steps // PATIENCE % 2]
            afresh = distance > 2 * last or last > far or steps % PATIENCE == 0
            if afresh:
                _set_scales(work.sides[0], work.scales)
            mixed, last = 0 if afresh else mixed + 1, distance
            _encode(choice, work.scales, point)
            _encode(work.target, work.scales, target)
            if steps >= PATIENCE:
                _shorten(point, target)
            goal = _anderson_step(point, target, unbounded, work.history, mixed)
            if not _apart(goal, target) <= WILD * _apart(point, target):
                goal, mixed = target, -1
            _move(e, state, goal, work, choice)
        endings[i, 0], endings[i, 1] = ending, steps
