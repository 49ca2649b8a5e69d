"""From a year's choices to next year's states, and from a state to its features."""

import math
from typing import Any

from olgagents.core.compiled import Array, lean_kernel, threaded_kernel
from olgagents.lifecycle.economics import bubble, firms, government, markets
from olgagents.lifecycle.economics.budget import Prices, year_prices
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import CASH, HOLDINGS, Fundamentals
from olgagents.lifecycle.kernels.terms import set_terms, span

LEVELLING = 8.0  # products of summaries level off this many standard deviations from the centre


@lean_kernel
def next_capital(e: Fundamentals, choice: Array) -> float:
    ages, productive, unproductive = len(e.weights) // 2, 0.0, 0.0
    claims = choice[HOLDINGS:]
    for age in range(ages):
        productive += e.weights[age] * claims[age]
        unproductive += e.weights[ages + age] * claims[ages + age]
    p = e.policy
    return markets.capital(productive, unproductive, p.investment_efficiency, p.foreign_capital)


@lean_kernel
def bases_at(e: Fundamentals, node: Any) -> government.Bases:
    """No rate applies to consumption, so any amount will do for it."""
    intensity, output = node[layout.CAPITAL] / e.labour, node[layout.OUTPUT_PER_LABOUR]
    paid = node[layout.BUBBLE_RETURN]
    return government.tax_bases(e.policy, intensity, output, e.labour, 1.0, paid, e.creators, 0.0)


@lean_kernel
def prices_at(e: Fundamentals, node: Any) -> Prices:
    """Return the prices of a `node`, or of many along a second axis."""
    return year_prices(
        e.policy,
        capital_per_labour=node[layout.CAPITAL] / e.labour,
        output_per_labour=node[layout.OUTPUT_PER_LABOUR],
        labour=e.labour,
        claims=markets.claims_on_capital(node[layout.SAVER_SHARE], 0.0),
        bubble_return=node[layout.BUBBLE_RETURN],
        retirees=e.retirees,
        chosen=government.balance(e.policy, bases_at(e, node), 0.0, 0.0, 0.0, e.growth),
    )


@lean_kernel
def income(net_wage: float, at_work: float, retired: float, earnings: float) -> float:
    return net_wage * earnings + (at_work if earnings > 0 else retired)


@lean_kernel
def open_year(
    e: Fundamentals, state: Array, choice: Array, optimistic: bool, innovation: float,
    following: Array, node: Array,
) -> None:  # fmt: skip
    """Write the state and the `node` that follow a `choice` under the given shocks."""
    p, ages = e.policy, len(e.weights) // 2
    following[layout.LOG_TFP] = log_tfp = firms.next_log_tfp(p, state[layout.LOG_TFP], innovation)
    node[layout.CAPITAL] = capital = next_capital(e, choice)
    log_output = firms.log_output_per_labour(p, log_tfp, math.log(capital / e.labour))
    node[layout.OUTPUT_PER_LABOUR] = math.exp(log_output)
    node[layout.SAVER_SHARE] = markets.saver_share(p, math.exp(choice[layout.PREMIUM]))
    paid = bubble.paid_return(math.exp(choice[layout.LOG_OFFER]), optimistic)
    node[layout.BUBBLE_RETURN] = paid
    following[layout.SUPPLY] = bubble.supply(p, paid, state[layout.SUPPLY], e.creators, e.growth)
    set_terms(prices_at(e, node), node[layout.TERMS[0] :].reshape(2, -1))
    claims, bubbles, cash = choice[HOLDINGS:], choice[HOLDINGS + 2 * ages :], following[CASH:]
    older = cash[1:]
    for kind in range(2):
        gross, net_wage, at_work, retired = node[layout.TERMS[kind] :][:4]
        first, last = kind * ages, (kind + 1) * ages - 1
        cash[first] = income(net_wage, at_work, retired, e.earnings[last])
        for h in span(first, last):
            held = (gross * claims[h] + paid * bubbles[h]) / e.survival[h]
            older[h] = held + income(net_wage, at_work, retired, e.earnings[h])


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
