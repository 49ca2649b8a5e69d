"""One Newton step toward a year's equilibrium, with next year's state taken as given."""

import math
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array, lean_kernel
from olgagents.core.compiled.sums import matrix_product
from olgagents.lifecycle.expectations.rational.kernels import demand, euler, layout
from olgagents.lifecycle.expectations.rational.kernels.euler import NextYear
from olgagents.lifecycle.expectations.rational.kernels.features import describe
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals, Rules
from olgagents.lifecycle.expectations.rational.kernels.states import carry, income, open_year
from olgagents.lifecycle.kernels.anderson import MIXING_DEPTH
from olgagents.lifecycle.kernels.layout import OF_ADVICE, OF_SAVING
from olgagents.lifecycle.kernels.packs import aligned
from olgagents.lifecycle.kernels.terms import span
from olgagents.lifecycle.year import ASSETS

NUDGE = 1e-7  # of a price, to see how the advice moves with it


class YearWorkspace(NamedTuple):
    """The arrays in which one thread can solve years. The last step's results stay in them."""

    next_year: NextYear
    left: Array  # one record of LEFT
    opening: Array  # one of OPENING
    holdings: Array  # (ASSETS, H)
    following: Array  # (NODES, CASH + H): next year's states
    summaries: Array
    sides: Array  # (2, SIDES, H): at the holdings, and at the advised ones
    lines: Array  # (2, LINES, H): likewise
    trials: Array  # (3, 2H): claims and bubbles
    advised: Array  # (2H,): the claims and bubbles advised to households that depart
    target: Array  # a choice
    anchor: Array  # (H,): bubbles
    scales: Array  # (2, H): of saving and the bubble, for mixing
    points: Array  # two choices, scaled
    history: Array


def year_workspace(rules: Rules) -> YearWorkspace:
    points, count = rules.grid.shape
    shapes = (
        (ASSETS, count),
        (layout.NODES, layout.CASH + count),
        (2, rules.centres.shape[1]),
        (2, euler.SIDES, count),
        (2, demand.LINES, count),
        (3, 2 * count),
        (2 * count,),
        (layout.HOLDINGS + 2 * count,),
        (count,),
        (2, count),
        (2, layout.HOLDINGS + 2 * count),
        (2, MIXING_DEPTH + 1, layout.HOLDINGS + 2 * count),
    )
    next_year = euler.empty_next_year(points, count)
    records = np.zeros(1, layout.LEFT), np.zeros(1, layout.OPENING)
    return YearWorkspace(next_year, *records, *(aligned(*shape) for shape in shapes))


@lean_kernel
def _set_terms(e: Fundamentals, prices: Array, node: int, terms: Array) -> None:
    ages, payoff, rate = len(e.weights) // 2, prices[layout.PAYOFF], prices[layout.LOAN_RATE]
    chance, gain = prices[layout.CHANCE], prices[layout.LEVERAGE] * (payoff - rate)
    for kind in range(2):
        gross, net_wage, at_work, retired = prices[layout.TERMS[kind] :][:4]
        for h in span(kind * ages, (kind + 1) * ages):
            terms[euler.ODDS, node, h], survivors = chance * e.survival[h], 1 / e.survival[h]
            terms[euler.CLAIM_PAYS, node, h] = gross * survivors
            pays = euler.second_part_pays(h < e.choosers, gross, payoff, rate)
            terms[euler.BUBBLE_PAYS, node, h] = pays * survivors
        for h in span(kind * ages, (kind + 1) * ages):
            terms[euler.INCOME, node, h] = income(net_wage, at_work, retired, e.earnings[h])
    for h in range(len(e.weights)):
        terms[euler.CREDIT_GAINS, node, h] = gain / e.survival[h] if h < e.obliged else 0.0


@lean_kernel
def look_ahead(
    e: Fundamentals, rules: Rules, phase: int, state: Array, choice: Array, work: YearWorkspace,
    features: Array, prices: Array,
) -> None:  # fmt: skip
    """Work out next year's prices and rules at every node."""
    next_year, optimism = work.next_year, e.optimism_after[min(phase, 1)]
    carry(e, phase, state, choice, work.left[0], work.holdings)
    for optimistic in range(2):
        nodes = slice(3 * optimistic, 3 * optimistic + 3)
        odds = optimism if optimistic else 1 - optimism
        for point in range(3):
            node, innovation = 3 * optimistic + point, e.tfp_volatility * layout.TFP_POINTS[point]
            own = prices[node]
            open_year(
                e, work.left[0], work.holdings, optimistic == 1, innovation, 0.0,
                work.following[node], work.opening[0], own,
            )  # fmt: skip
            own[layout.CHANCE] = layout.TFP_CHANCES[point] * odds
            _set_terms(e, own, node, next_year.terms)
        then = min(phase + 1, len(rules.centres) - 1) * optimistic
        describe(rules, then, work.following[nodes], work.summaries, features[nodes])
        logs = next_year.bends[nodes].reshape(3, -1)
        matrix_product(features[nodes], rules.coefficients[then], logs)
    for node in range(layout.NODES):
        knots, bends = next_year.knots[node], next_year.bends[node]
        euler.endogenous_grid(rules.grid, e.technology_growth, knots, bends)


@lean_kernel
def _depart(
    e: Fundamentals, state: Array, choice: Array, departures: Array, work: YearWorkspace
) -> None:
    """Replace the lines of households whose saving follows from their advice."""
    count, cash, trials = len(e.weights), state[layout.CASH :], work.trials
    leverage = work.left[0].leverage
    claims, bubbles = work.advised[:count], work.advised[count:]
    euler.euler_sides(e, work.next_year, claims, bubbles, work.sides[1])
    demand.linearise(e, state, claims, bubbles, leverage, work.sides[1], work.lines[1])
    for i in range(3):
        offer, premium = NUDGE * (i == 1), NUDGE * (i == 2)
        demand.respond(e, work.lines[1], offer, premium, trials[i, :count], trials[i, count:])
    for h in range(count):
        of_advice, of_saving = departures[h, OF_ADVICE], departures[h, OF_SAVING]
        if e.weights[h] and (of_advice or of_saving):
            kept, level = 1 + of_advice - of_saving, trials[0, h] + trials[0, count + h]
            saving = (
                kept * level - of_advice * cash[h] / e.technology_growth,
                kept * (trials[1, h] + trials[1, count + h] - level) / NUDGE,
                kept * (trials[2, h] + trials[2, count + h] - level) / NUDGE,
            )
            claim, bubble = choice[layout.HOLDINGS + h], choice[layout.HOLDINGS + count + h]
            sides, lines = work.sides[0], work.lines[0]
            demand.linearise_portfolio(e, h, claim, bubble, leverage, saving, sides, lines)


@lean_kernel
def _distance(e: Fundamentals, sides: Array, before: Array, after: Array) -> float:
    """Return the most that a change of claims and bubbles moves either side of a condition."""
    count, largest = len(e.weights), 0.0
    for h in range(count):
        a, b = after[h] - before[h], after[count + h] - before[count + h]
        moved = abs(a + b) + abs(sides[euler.CLAIM_A, h] * a + sides[euler.CLAIM_B, h] * b)
        moved += abs(sides[euler.BUBBLE_A, h] * a + sides[euler.BUBBLE_B, h] * b)
        moved /= abs(min(sides[euler.CLAIM, h], sides[euler.BUBBLE, h]))
        if e.weights[h] and not moved <= largest:
            largest = moved if moved == moved else math.inf
    return largest


@lean_kernel
def newton_step(
    e: Fundamentals,
    state: Array,
    choice: Array,
    departures: Array,
    stiffness: float,
    work: YearWorkspace,
) -> float:
    """Write the choice that clears the linearised markets to `work.target`, and say how far.

    `stiffness` is a cost of holding other bubbles than `work.anchor`, and is nearly always 0.
    """
    count, target, sides, lines = len(e.weights), work.target, work.sides, work.lines
    held, aimed = choice[layout.HOLDINGS :], target[layout.HOLDINGS :]
    claims, bubbles = held[:count], held[count:]
    euler.euler_sides(e, work.next_year, claims, bubbles, sides[0])
    for h in range(count):
        sides[0, euler.BUBBLE, h] += stiffness * (bubbles[h] - work.anchor[h])
        sides[0, euler.BUBBLE_B, h] += stiffness
    demand.linearise(e, state, claims, bubbles, work.left[0].leverage, sides[0], lines[0])
    if len(departures):
        _depart(e, state, choice, departures, work)
    claims, bubbles = aimed[:count], aimed[count:]
    offer, premium = demand.clear(e, lines[0], state, choice[layout.PREMIUM], claims, bubbles)
    target[layout.LOG_PAYOFF] = choice[layout.LOG_PAYOFF] + offer
    target[layout.PREMIUM] = choice[layout.PREMIUM] + premium
    distance = _distance(e, sides[0], held, aimed)
    if len(departures):
        advised, revised = work.advised, work.trials[0]
        demand.respond(e, lines[1], offer, premium, revised[:count], revised[count:])
        distance = max(distance, _distance(e, sides[1], advised, revised))
        for j in range(len(advised)):
            advised[j] = revised[j]
    return max(distance, abs(offer), abs(premium))
