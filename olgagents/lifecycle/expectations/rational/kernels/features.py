"""From a state to the features that the rules are linear in."""

import math

from olgagents.core.compiled import Array, lean_kernel, threaded_kernel
from olgagents.lifecycle.expectations.rational.kernels.layout import Rules

LEVELLING = 8.0  # products of summaries level off this many standard deviations from the centre


@lean_kernel
def describe(rules: Rules, phase: int, states: Array, summaries: Array, out: Array) -> None:
    """Write each state's features to `out`. `summaries`, (2, D), is a workspace."""
    directions, centres, terms = rules.directions[phase], rules.centres[phase], rules.terms
    for i in range(len(states)):
        for d in range(len(centres)):
            total = 0.0
            for j in range(states.shape[1]):
                total += directions[d, j] * states[i, j]
            total -= centres[d]
            summaries[0, d] = total = max(total, 0.0) if rules.hinged[d] else total
            summaries[1, d] = total / math.sqrt(1 + (total / LEVELLING) ** 2) if d else total
        for f in range(len(terms)):
            row = summaries[1 if terms[f, 1] else 0]
            out[i, f] = row[terms[f, 0]] * row[terms[f, 1]] * row[terms[f, 2]]


@threaded_kernel
def describe_states(rules: Rules, phase: int, states: Array, summaries: Array, out: Array) -> None:
    describe(rules, phase, states, summaries, out)
