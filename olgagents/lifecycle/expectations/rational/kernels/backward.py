"""Fit one kind's rules from the oldest age to the youngest, at given prices."""

from typing import NamedTuple

from olgagents.core.compiled import Array, lean_kernel, threaded_kernel
from olgagents.core.compiled.sums import matrix_product
from olgagents.lifecycle.expectations.rational.kernels import euler, layout
from olgagents.lifecycle.expectations.rational.kernels.euler import NextYear
from olgagents.lifecycle.expectations.rational.kernels.layout import NODES, Fundamentals
from olgagents.lifecycle.expectations.rational.kernels.states import income
from olgagents.lifecycle.kernels.elementary import log
from olgagents.lifecycle.kernels.layout import NET_WAGE, RETIRED_INCOME, RETURN, WORK_INCOME
from olgagents.lifecycle.kernels.packs import aligned

MAX_STEPS = 12
# A portfolio is settled once a step moves consumption by less than this share. What is then left
# is of the order of its square.
SETTLED = 1e-3


class Sample(NamedTuple):
    """N states of each of Z phases, with the year solved at each.

    Attributes
    ----------
    features, prices : ndarray (Z, NODES, F, N) and (Z, NODES, PRICES, N)
        Of next year's nodes.
    regression : ndarray (Z, N, F)
        Turns values at the states into coefficients.
    bubbles : ndarray (H, Z, M, N)
        The best holding at each point of the grid, kept from round to round as a guess.
    most : ndarray (Z,)
        The most that a household may buy. Off the equilibrium one that is nearly risk-neutral
        would buy without limit, and its cash would land far beyond next year's grid.
    """

    features: Array
    prices: Array
    regression: Array
    bubbles: Array
    most: Array


class FitWorkspace(NamedTuple):
    """The arrays in which one thread can fit rules."""

    next_year: NextYear
    grid: Array  # (M, N): one household's points, in every state
    logs: Array  # (M, N): of consumption
    sides: Array
    claims: Array


def fit_workspace(points: int, states: int) -> FitWorkspace:
    shapes = (points, states), (points, states), (euler.SIDES, states), (states,)
    next_year = euler.empty_next_year(points, states)
    return FitWorkspace(next_year, *(aligned(*shape) for shape in shapes))


@lean_kernel
def _pair(
    e: Fundamentals, work: FitWorkspace, saving: float, most: float, bubbles: Array, logs: Array
) -> None:
    """Find the best portfolio for a `saving` in every state, and the log of its consumption."""
    sides, claims, borrows = work.sides, work.claims, e.allow_borrowing
    for _ in range(MAX_STEPS):
        for i in range(len(claims)):
            claims[i] = saving - bubbles[i]
        euler.euler_sides(e, work.next_year, claims, bubbles, sides)
        unsettled = 0
        for i in range(len(claims)):
            by_claim = sides[euler.CLAIM_B, i] - sides[euler.CLAIM_A, i]
            by_bubble = sides[euler.BUBBLE_B, i] - sides[euler.BUBBLE_A, i]
            gap = sides[euler.CLAIM, i] - sides[euler.BUBBLE, i]
            step = gap / max(by_bubble - by_claim, 1e-12)
            held = min(max(bubbles[i] + min(step, sides[euler.REACH, i]), 0.0), most)
            step, bubbles[i] = held - bubbles[i], held
            for_claims = sides[euler.CLAIM, i] + by_claim * step
            for_bubble = sides[euler.BUBBLE, i] + by_bubble * step
            cornered = not borrows and held >= saving
            logs[i] = paired = min(for_claims, for_bubble) if cornered else for_claims
            unsettled += (abs(by_claim) + abs(by_bubble)) * abs(step) > SETTLED * abs(paired)
        if not unsettled:
            break
    for i in range(len(logs)):
        logs[i] = log(max(logs[i], 1e-3 * work.next_year.bends[0, 0, i]))


@threaded_kernel
def fit_backward(
    e: Fundamentals, kind: int, grid: Array, sample: Sample, work: FitWorkspace, coefficients: Array
) -> None:
    """Write one kind's `coefficients`, (H, Z, M, F). Those of its last year are given."""
    ages, phases, next_year = len(e.weights) // 2, len(sample.prices), work.next_year
    points, states = work.logs.shape
    for h in range((kind + 1) * ages - 2, kind * ages, -1):
        survival, survivors = e.survival[h], 1 / e.survival[h]
        obliged, chooses = h < e.obliged, h < e.choosers
        for m in range(points):
            for i in range(states):
                work.grid[m, i] = grid[m, h]
        for phase in range(phases):
            for node in range(NODES):
                prices, terms = sample.prices[phase, node], next_year.terms
                own, earnings = prices[layout.TERMS[kind] :], e.earnings[h]
                payoff, rate = prices[layout.PAYOFF], prices[layout.LOAN_RATE]
                for i in range(states):
                    terms[euler.ODDS, node, i] = prices[layout.CHANCE, i] * survival
                    terms[euler.CLAIM_PAYS, node, i] = own[RETURN, i] * survivors
                for i in range(states):
                    pays = euler.second_part_pays(chooses, own[RETURN, i], payoff[i], rate[i])
                    terms[euler.BUBBLE_PAYS, node, i] = pays * survivors
                for i in range(states):
                    gain = prices[layout.LEVERAGE, i] * (payoff[i] - rate[i]) * survivors
                    terms[euler.CREDIT_GAINS, node, i] = gain if obliged else 0.0
                for i in range(states):
                    wage, at_work = own[NET_WAGE, i], own[WORK_INCOME, i]
                    retired = own[RETIRED_INCOME, i]
                    terms[euler.INCOME, node, i] = income(wage, at_work, retired, earnings)
                then = min(phase + 1, phases - 1) * (node // 3)
                knots, bends = next_year.knots[node], next_year.bends[node]
                matrix_product(coefficients[h, then], sample.features[phase, node], bends)
                euler.endogenous_grid(work.grid, e.technology_growth, knots, bends)
            for m in range(points):
                saving = grid[m, h - 1]
                most = sample.most[phase] if e.allow_borrowing else min(sample.most[phase], saving)
                _pair(e, work, saving, most, sample.bubbles[h, phase, m], work.logs[m])
            matrix_product(work.logs, sample.regression[phase], coefficients[h - 1, phase])
