"""From a year's choices to next year's states, and from a state to its features."""

import math

from olgagents.core.compiled import Array, lean_kernel, threaded_kernel
from olgagents.lifecycle.expectations.rational.kernels.layout import (
    BUBBLE_RETURN,
    CAPITAL,
    CASH,
    HOLDINGS,
    INTEREST,
    LOG_OFFER,
    LOG_TFP,
    PREMIUM,
    SAVER_RETURN,
    SUPPLY,
    WAGE,
    Fundamentals,
)

LEVELLING = 8.0  # products of summaries level off this many standard deviations from the centre


@lean_kernel
def next_capital(e: Fundamentals, choice: Array) -> float:
    ages, productive, unproductive = len(e.weights) // 2, 0.0, 0.0
    claims = choice[HOLDINGS:]
    for age in range(ages):
        productive += e.weights[age] * claims[age]
        unproductive += e.weights[ages + age] * claims[ages + age]
    return productive + e.efficiency * unproductive + e.foreign_capital


@lean_kernel
def open_year(
    e: Fundamentals, state: Array, choice: Array, optimistic: bool, innovation: float,
    following: Array, prices: Array,
) -> None:  # fmt: skip
    """Write the state and the prices that follow a `choice` under the given shocks."""
    count = len(e.weights)
    log_tfp = e.tfp_persistence * state[LOG_TFP] + innovation
    prices[CAPITAL] = next_capital(e, choice)
    intensity = prices[CAPITAL] / e.labour
    output = math.exp(log_tfp + e.capital_share * math.log(intensity))
    prices[WAGE] = wage = (1 - e.capital_share) * output
    prices[INTEREST] = interest = 1 - e.depreciation + e.capital_share * output / intensity
    prices[SAVER_RETURN] = savers = e.efficiency * math.exp(choice[PREMIUM]) * interest
    prices[BUBBLE_RETURN] = paid = math.exp(choice[LOG_OFFER]) if optimistic else 0.0
    following[LOG_TFP] = log_tfp
    following[SUPPLY] = paid * (state[SUPPLY] + e.new_bubbles) / e.growth
    claims, bubbles, cash = choice[HOLDINGS:], choice[HOLDINGS + count :], following[CASH + 1 :]
    # The oldest carry nothing out, and their places go to the newborn.
    following[CASH] = wage * e.earnings[count - 1] + paid * e.sales[count - 1]
    for h in range(count - 1):
        gross = interest if 2 * h < count else savers
        held = (gross * claims[h] + paid * bubbles[h]) / e.survival[h]
        cash[h] = held + paid * e.sales[h] + wage * e.earnings[h]


@threaded_kernel
def open_years(
    e: Fundamentals, states: Array, choices: Array, optimistic: Array, innovations: Array,
    following: Array, prices: Array,
) -> None:  # fmt: skip
    for i in range(len(states)):
        open_year(e, states[i], choices[i], optimistic[i], innovations[i], following[i], prices[i])


@lean_kernel
def describe(
    directions: Array, centres: Array, terms: Array, states: Array, summaries: Array, out: Array
) -> None:
    """Write each state's features to `out`. `summaries`, (2, D), is a workspace."""
    for i in range(len(states)):
        for d in range(len(centres)):
            total = 0.0
            for j in range(states.shape[1]):
                total += directions[d, j] * states[i, j]
            summaries[0, d] = total = total - centres[d]
            summaries[1, d] = total / math.sqrt(1 + (total / LEVELLING) ** 2) if d else total
        for f in range(len(terms)):
            row = summaries[1 if terms[f, 1] else 0]
            out[i, f] = row[terms[f, 0]] * row[terms[f, 1]] * row[terms[f, 2]]


@threaded_kernel
def describe_states(
    directions: Array, centres: Array, terms: Array, states: Array, summaries: Array, out: Array
) -> None:
    describe(directions, centres, terms, states, summaries, out)
