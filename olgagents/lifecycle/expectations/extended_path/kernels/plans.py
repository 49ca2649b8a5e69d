"""All cohorts of one kind: what they choose this year, and their totals along the path."""

import math

import numpy as np

from olgagents.core.compiled import Array, inner_kernel, kernel, lean_kernel
from olgagents.lifecycle.economics.budget import Prices, consumption_price, loan_repayment, terms_of
from olgagents.lifecycle.expectations.extended_path.kernels import layout
from olgagents.lifecycle.expectations.extended_path.kernels.closed_form import (
    FACTORS,
    STRIDE,
    plan_in_closed_form,
)
from olgagents.lifecycle.expectations.extended_path.kernels.layout import (
    InitialConditions,
    PathPopulation,
    Scratch,
    Workspace,
)
from olgagents.lifecycle.expectations.extended_path.kernels.spell_packs import plan_in_packs
from olgagents.lifecycle.kernels import layout as at
from olgagents.lifecycle.kernels.layout import Preferences
from olgagents.lifecycle.kernels.packs import WIDTH
from olgagents.lifecycle.kernels.terms import derive_terms, span


@inner_kernel
def _aligned(first: int, second: int, third: int) -> Array:
    """Return an empty array that starts on a cache line, where packs are moved fastest."""
    spare = np.empty(first * second * third + WIDTH)
    start = -np.intp(spare.ctypes.data) % 64 // 8
    return spare[start : start + first * second * third].reshape(first, second, third)


@inner_kernel
def scratch_for(population: PathPopulation, horizon: int, in_packs: bool | None) -> Scratch:
    cohorts, ages = population.now + horizon, population.lives.shape[1]
    size, blocks = cohorts + ages, 0 if in_packs is None else cohorts // WIDTH
    return Scratch(
        np.empty((at.TERM_ROWS, size)),
        np.empty(cohorts),
        _aligned(ages, layout.CELL_ROWS, WIDTH),
        _aligned(3, WIDTH, size + -size % WIDTH),
        np.empty((2, FACTORS, ages)),
        np.empty((FACTORS, size + STRIDE)),
        np.zeros((4, blocks, ages, 2), np.uint8),
        np.zeros((4, blocks, WIDTH)),
    )


@lean_kernel
def _of_living(population: PathPopulation, age: int, ahead: int, row: int) -> float:
    """Return a row of `lives` for those of index `age` this year, some years `ahead`."""
    # Unsigned, as `span` counts.
    lives, cohort, width = population.lives, np.uintp(population.now - age), np.uintp(WIDTH)
    block = min(cohort // width, np.uintp(len(lives) - 1))
    return float(lives[block, np.uintp(age + ahead), row, cohort % width])


@lean_kernel
def _income(terms: Array, population: PathPopulation, age: int, ahead: int, hours: float) -> float:
    working = _of_living(population, age, ahead, at.WORKING)
    wages = terms[at.NET_WAGE, ahead] * _of_living(population, age, ahead, at.EARNINGS) * hours
    other = working * terms[at.WORK_INCOME, ahead] + (1 - working) * terms[at.RETIRED_INCOME, ahead]
    return float(wages + other)


@kernel
def full_incomes(terms: Array, population: PathPopulation) -> Array:
    """Return what full-time work or retirement brings in, (2, kinds, S): this year, then later.

    Later income is in present value, and so the most that can be borrowed.
    """
    ages = population.lives.shape[1]
    incomes = np.zeros((2, 2, ages))
    for kind in range(2):
        for age in range(ages):
            incomes[0, kind, age] = _income(terms[kind], population, age, 0, 1.0)
            discount = 1 / _of_living(population, age, 0, at.ALIVE)
            for ahead in range(1, ages - age):
                discount *= terms[kind, at.YEAR_DISCOUNT, ahead]
                value = discount * _of_living(population, age, ahead, at.ALIVE)
                incomes[1, kind, age] += value * _income(terms[kind], population, age, ahead, 1.0)
    return incomes


@lean_kernel
def _lay_out(terms: Array, now: int, first: int, years: Array) -> None:
    """Copy the terms to their place among all the cohorts' years. Up to `first`, nothing grows."""
    for row in range(at.TERM_ROWS):
        source, copy = terms[row], years[row, now:]
        for t in span(0, len(copy)):
            copy[t] = source[t]
        rates = row in (at.YEAR_DISCOUNT, at.GROWTH, at.WORK_GROWTH)
        for t in span(0, now + first + rates):
            years[row, t] = 1.0


@lean_kernel
def _depart(
    terms: Array, population: PathPopulation, cash: Array, departures: Array,
    preferences: Preferences, decisions: Array, scratch: Scratch,
) -> float:  # fmt: skip
    """Finish this year's `decisions`, and leave next year's cash in the `scratch`.

    Returns what the `departures` from those decisions add to consumption.
    """
    growth, total = terms[at.TECHNOLOGY, 1], 0.0
    least = -math.inf if preferences.allow_borrowing else 0.0  # only rounding goes below
    for age in range(len(cash)):
        consumption, saves = decisions[at.CONSUMPTION, age], decisions[at.SAVING, age]
        earned = _income(terms, population, age, 0, decisions[at.HOURS, age])
        left = cash[age] + earned - consumption
        left = max(left, least) if saves else 0.0
        decisions[at.SAVING, age] = left / growth
        more = departures[age, at.OF_ADVICE] * consumption + departures[age, at.OF_SAVING] * left
        total += _of_living(population, age, 0, layout.WEIGHT) * more
        paid = terms[at.RETURN, 1] * (left - more) / growth
        scratch.cash[population.now - age] = paid * _of_living(population, age, 0, at.ALIVE)
    return total


@lean_kernel
def _add_up_wealth(
    terms: Array, years: Array, brought: float, totals: Array, spare: Array, wealth: Array
) -> None:
    """Find a kind's wealth from the sum of its budgets: G·W = R·W₋ + income − consumption.

    Where R < G that runs forward from what is `brought` into this year. Otherwise errors would
    grow, so it runs backward from the year in which the horizon's last cohort dies with nothing.
    """
    horizon, count, growth = len(wealth), totals.shape[1], years[layout.ECONOMY_GROWTH]
    saved, factors = spare[0], spare[1]
    for t in span(0, count):
        other = terms[at.WORK_INCOME, t] * years[layout.WORKERS, t]
        other += terms[at.RETIRED_INCOME, t] * years[layout.RETIREES, t]
        wages = terms[at.NET_WAGE, t] * totals[layout.LABOUR, t]
        saved[t] = other + wages - totals[at.CONSUMPTION, t]
    forward = terms[at.RETURN, -1] < growth[-1]
    above, below = (terms[at.RETURN], growth) if forward else (growth, terms[at.RETURN])
    for t in span(0, count):  # the divisions come first, since in a chain each would have to wait
        factors[t], saved[t] = above[t] / below[t], saved[t] / below[t]
    if forward:
        wealth[0] = held = brought / growth[0] + saved[0]
        for t in span(1, horizon):
            wealth[t] = held = factors[t] * held + saved[t]
    else:
        held = 0.0
        for t in range(count - 1, 0, -1):
            held = factors[t] * held - saved[t]
            if t <= horizon:
                wealth[t - 1] = held


@lean_kernel
def _cash_in(
    kind: int, prices: Prices, initial: InitialConditions, population: PathPopulation, cash: Array,
    scratch: Scratch,
) -> tuple[float, bool]:  # fmt: skip
    """Fill the `cash` by age and by cohort. Return its total, and whether anyone departs."""
    held, departures, total, departing = initial.holdings, initial.departures[kind], 0.0, False
    _, on_claims, on_bubble, _ = terms_of(prices, kind == at.PRODUCTIVE, True)
    for cohort in span(0, len(scratch.cash)):
        scratch.cash[cohort] = 0.0
    for age in range(len(cash)):
        pays = on_claims * held[0, kind, age] + on_bubble * held[1, kind, age]
        survived = _of_living(population, age, 0, layout.SURVIVED)
        further = initial.payments[kind, age] + loan_repayment(prices, survived, held[2, kind, age])
        cash[age] = pays / survived + further / consumption_price(prices)
        scratch.cash[population.now - age] = cash[age] * _of_living(population, age, 0, at.ALIVE)
        total += cash[age] * _of_living(population, age, 0, layout.WEIGHT)
        departing |= departures[age, at.OF_ADVICE] != 0 or departures[age, at.OF_SAVING] != 0
    return total, departing


@inner_kernel
def plan_kind(
    kind: int, prices: Prices, initial: InitialConditions, population: PathPopulation,
    work: Workspace, scratch: Scratch, fresh: bool, in_packs: bool | None,
) -> None:  # fmt: skip
    """Plan all cohorts of a kind at its terms. `prices` are this year's.

    With None for `in_packs`, numba compiles only the closed form, which is far shorter.
    """
    preferences, terms, cash = work.preferences, work.terms[kind], work.cash[kind]
    totals, decisions = work.totals[kind], work.decisions[kind]
    now, lives, departures = population.now, population.lives, initial.departures[kind]
    derive_terms(terms, len(work.labour) + 1, preferences)
    brought, departing = _cash_in(kind, prices, initial, population, cash, scratch)
    for first in range(1 + departing):  # after a departure they plan again, from next year
        _lay_out(terms, now, first, scratch.years)
        if in_packs is None:
            plan_in_closed_form(lives[0], now, first, scratch, kind, fresh, totals, decisions)
        else:
            memory = scratch.flags[2 * kind + first], scratch.guesses[2 * kind + first]
            plan_in_packs(lives, now, first, preferences, scratch, memory, fresh, totals, decisions)
        if first == 0:
            more = _depart(terms, population, cash, departures, preferences, decisions, scratch)
            totals[at.CONSUMPTION, 0] += more
    if not preferences.leisure_weight:
        for t in span(0, totals.shape[1]):
            totals[at.HOURS, t] = population.years[layout.WORKERS, t]
            totals[layout.LABOUR, t] = population.years[layout.FULL_TIME, t]
    _add_up_wealth(terms, population.years, brought, totals, scratch.sums[0], work.wealth[kind])
