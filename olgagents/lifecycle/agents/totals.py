"""Sums over the households, from which the government and the nation keep their accounts."""

from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array, kernel
from olgagents.lifecycle.population import Population


class Totals(NamedTuple):
    """The sums of the households' `ACCOUNTS` by kind, per head of the population."""

    consumption: list[float]
    hours: list[float]
    claims_in: list[float]  # with the estates of the dead, as are the next two
    bubbles_in: list[float]
    loans_in: list[float]
    claims: list[float]  # per head of next year's population, as are the next two
    bubbles: list[float]
    loans: list[float]
    labour: float
    negative_consumers: int


@kernel
def _sums(
    accounts: Array, living: Array, owners: Array, savers: Array, earnings: Array
) -> tuple[Array, float, int]:
    """Return each account's total by kind, labour, and how many consume less than nothing."""
    sums, labour, negative = np.zeros((len(accounts), 2)), 0.0, 0
    for kind in range(2):
        for age in range(len(earnings)):
            weights = living[kind, age], owners[kind, age], savers[kind, age]
            for row, part in enumerate((0, 0, 1, 1, 1, 2, 2, 2)):
                sums[row, kind] += weights[part] * accounts[row, kind, age]
            labour += living[kind, age] * earnings[age] * accounts[1, kind, age]
            negative += accounts[0, kind, age] < 0
    return sums, labour, negative


def sum_up(accounts: Array, people: Population) -> Totals:
    """Sum the households' `accounts`, (accounts, 2, S)."""
    weights = people.weights, people.owner_weights, people.saver_weights
    sums, labour, negative = _sums(accounts, *weights, people.earnings)
    return Totals._make([*sums.tolist(), labour, negative])
