"""One household's plan, with any of elastic hours, a floor on hours and a ban on borrowing.

A life falls into spells that each end with zero wealth; with free borrowing there is one. The
Euler equation ties a spell's years together, so one number describes it: its level
n ∝ λ^(−1/e), with e = ε + ψ(ε − 1). A year of work has c ∝ n and leisure ψc/w. A year without
work has c ∝ m = n^p, with p = e/ε. The spell's budget is then A·n^p + B·n = C.

Without borrowing, levels must not fall from one spell to the next. Starting from single years and
merging wherever they do gives the exact optimum: the pool-adjacent-violators algorithm.
"""

import math

import numpy as np

from olgagents.core.compiled import Array, kernel, lean_kernel
from olgagents.lifecycle.kernels import layout as at
from olgagents.lifecycle.kernels.layout import Preferences
from olgagents.lifecycle.kernels.terms import idle_power

# Rows of a table over the years of a life.
VALUE = 0  # of a good in that year, for each household of the first
IDLE_PATH = 1  # consumption per unit of m, without work
WORK_PATH = 2  # consumption per unit of n, with work
WAGE = 3  # for an hour, after tax
OTHER_INCOME = 4
LEVEL, IDLE_LEVEL = 5, 6  # n and m, in the last year of a spell
TABLE_ROWS = 7

MAX_STEPS = 100


@lean_kernel
def _tabulate(terms: Array, profile: Array, table: Array) -> None:
    discount, idle, work = 1 / profile[0, at.ALIVE], 1.0, 1.0
    for j in range(len(profile)):
        if j > 0:
            discount *= terms[at.YEAR_DISCOUNT, j]
            idle *= terms[at.GROWTH, j]
            work *= terms[at.WORK_GROWTH, j]
        table[VALUE, j], table[IDLE_PATH, j] = discount * profile[j, at.ALIVE], idle
        table[WORK_PATH, j] = work * terms[at.WAGE_EFFECT, j] * profile[j, at.EARNINGS_EFFECT]
        table[WAGE, j] = terms[at.NET_WAGE, j] * profile[j, at.EARNINGS]
        working, retired = profile[j, at.WORKING], terms[at.RETIRED_INCOME, j]
        table[OTHER_INCOME, j] = working * terms[at.WORK_INCOME, j] + (1 - working) * retired


@lean_kernel
def _rests(table: Array, j: int, n: float, preferences: Preferences) -> bool:
    """Whether it is retired in year j, or would take more leisure than there is."""
    beyond = preferences.leisure_weight * n * table[WORK_PATH, j] >= table[WAGE, j]
    return bool(table[WAGE, j] <= 0 or (beyond and not preferences.allow_negative_hours))


@lean_kernel
def _root(a: float, b: float, c: float, power: float, guess: float) -> tuple[float, float]:
    """Solve a·m + b·n = c with m = n^power, and return n and m.

    For c ≤ 0 both go on linearly, so that the solver can converge and insolvency be named.
    """
    if c <= 0 or power == 1:
        return c / (a + b), c / (a + b)
    if a == 0:
        return c / b, math.nan  # m is not needed
    if b == 0:
        return (c / a) ** (1 / power), c / a
    n = guess if guess > 0 else c / b
    m = n**power
    for _ in range(MAX_STEPS):  # Newton in logs, where the left side is convex and nearly straight
        spent = a * m + b * n
        step = math.log(c / spent) * spent / (power * a * m + b * n)
        n, m = n * math.exp(step), m * math.exp(power * step)
        if abs(step) < 1e-8:
            return n, m
    return math.nan, math.nan


@lean_kernel
def _level(
    table: Array, first: int, end: int, cash: float, guess: float, preferences: Preferences
) -> tuple[float, float]:
    """Return n and m for the spell of years [first, end)."""
    power = idle_power(preferences)
    n, m, low, high, assumed = guess, math.nan, -math.inf, math.inf, -1
    for _ in range(MAX_STEPS):  # until the years without work are those that were assumed
        a, b, c, idle_years = 0.0, 0.0, cash, 0
        for j in range(first, end):
            c += table[VALUE, j] * table[OTHER_INCOME, j]
            if _rests(table, j, n, preferences):
                idle_years += 1
                a += table[VALUE, j] * table[IDLE_PATH, j]
            else:
                b += table[VALUE, j] * table[WORK_PATH, j] * (1 + preferences.leisure_weight)
                c += table[VALUE, j] * table[WAGE, j]
        if idle_years == assumed:
            return n, m
        root, m = _root(a, b, c, power, n)
        low, high = (n, high) if root > n else (low, n)
        if low <= root <= high or not math.isfinite(low + high):
            n, assumed = root, idle_years
        elif high - low <= 1e-15 * high:  # the root sits on a kink
            return n, n**power
        else:
            n, assumed = (low + high) / 2, -1
    return math.nan, math.nan


@lean_kernel
def _live(
    terms: Array,
    table: Array,
    first: int,
    end: int,
    cash: float,
    preferences: Preferences,
    life: Array,
) -> None:
    """Write a spell's consumption, hours and saving into `life`."""
    n, m = table[LEVEL, end - 1], table[IDLE_LEVEL, end - 1]
    for j in range(first, end):
        consumption, hours = m * table[IDLE_PATH, j], 0.0
        if not _rests(table, j, n, preferences):
            consumption = n * table[WORK_PATH, j]
            hours = 1 - preferences.leisure_weight * consumption / table[WAGE, j]
        surplus = hours * table[WAGE, j] + table[OTHER_INCOME, j] - consumption
        life[at.CONSUMPTION, j], life[at.HOURS, j] = consumption, hours
        life[at.SAVING, j] = table[VALUE, j] * surplus

    # Add up the surpluses from the end where their present values are small, or they cancel.
    if table[VALUE, end - 1] > table[VALUE, first]:
        for j in range(first, end):
            life[at.SAVING, j] = cash = cash + life[at.SAVING, j]
    else:
        needed = 0.0
        for j in range(end - 1, first - 1, -1):
            life[at.SAVING, j], needed = needed, needed - life[at.SAVING, j]
    least = -math.inf if preferences.allow_borrowing else 0.0  # only rounding goes below
    for j in range(first, end - 1):
        saving = life[at.SAVING, j] / table[VALUE, j] / terms[at.TECHNOLOGY, j + 1]
        life[at.SAVING, j] = max(saving, least)
    life[at.SAVING, end - 1] = 0.0


@kernel
def plan_one_life(terms: Array, profile: Array, cash: float, preferences: Preferences) -> Array:
    """Return consumption, hours and saving, (3, years), for what is left of an age `profile`.

    `cash` is what its holdings pay in the first year, with the mortality credit.
    """
    years = len(profile)
    table, life = np.empty((TABLE_ROWS, years)), np.empty((3, years))
    _tabulate(terms, profile, table)
    starts, spells, n = np.zeros(years + 1, np.intp), 0, 0.0
    for end in range(years if preferences.allow_borrowing else 1, years + 1):
        while True:
            first = starts[spells]
            n, m = _level(table, first, end, cash if first == 0 else 0.0, n, preferences)
            if spells == 0 or not table[LEVEL, first - 1] > n:
                break
            spells, n = spells - 1, table[LEVEL, first - 1]
        table[LEVEL, end - 1], table[IDLE_LEVEL, end - 1] = n, m
        spells += 1
        starts[spells] = end
    for spell in range(spells):
        held = cash if spell == 0 else 0.0
        _live(terms, table, starts[spell], starts[spell + 1], held, preferences, life)
    return life
