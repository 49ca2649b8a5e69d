"""Plans with elastic hours, a floor on hours or a ban on borrowing.

A life falls into spells that each end with zero wealth; with free borrowing there is one. The
Euler equation ties a spell's years together, so one number describes it: its level
n ∝ λ^(−1/e), with e = ε + ψ(ε − 1). A year of work has c ∝ n and leisure ψc/w. A year without
work has c ∝ m = n^p, with p = e/ε. The spell's budget is then A·n^p + B·n = C.

Without borrowing, levels must not fall from one spell to the next and wealth must not turn
negative inside one. Splitting and merging until both hold gives the exact optimum.
"""

import math

import numpy as np

from olgagents.core.compiled import Array, inner_kernel, kernel
from olgagents.lifecycle.kernels.layout import (
    CONSUMPTION,
    GROWTH,
    HOURS,
    NET_WAGE,
    OF_ADVICE,
    OF_SAVING,
    RETIRED_INCOME,
    RETURN,
    SAVING,
    WAGE_EFFECT,
    WORK_GROWTH,
    WORK_INCOME,
    YEAR_DISCOUNT,
    Tastes,
)
from olgagents.lifecycle.kernels.outlook import idle_power, span

# Rows of a table over a window of years. Values are discounted to the window's first year;
# over the whole horizon the discount factors would overflow.
DISCOUNT = 0
UNDISCOUNT = 1
IDLE_PATH = 2  # consumption per unit of m, without work
WORK_PATH = 3  # consumption per unit of n, with work
LEISURE_PATH = 4  # leisure per unit of n
IDLE_COST = 5  # present value of IDLE_PATH
WORK_COST = 6  # present value of WORK_PATH and its leisure
WAGE_VALUE = 7
WORK_INCOME_VALUE = 8
RETIRED_INCOME_VALUE = 9
TABLE_ROWS = 10

MAX_STEPS = 100


@inner_kernel
def _tabulate(outlook: Array, start: int, tastes: Tastes, table: Array) -> None:
    psi = tastes.leisure_weight
    discount = idle = work = 1.0
    for j in range(min(table.shape[1], outlook.shape[1] - start)):
        t = start + j
        if j > 0:
            discount *= outlook[YEAR_DISCOUNT, t]
            idle *= outlook[GROWTH, t]
            work *= outlook[WORK_GROWTH, t]
        wage, wage_effect = outlook[NET_WAGE, t], outlook[WAGE_EFFECT, t]
        table[DISCOUNT, j], table[UNDISCOUNT, j] = discount, 1 / discount
        table[IDLE_PATH, j], table[WORK_PATH, j] = idle, work * wage_effect
        table[LEISURE_PATH, j] = psi * work * wage_effect / wage
        table[IDLE_COST, j] = discount * idle
        table[WORK_COST, j] = discount * work * wage_effect * (1 + psi)
        table[WAGE_VALUE, j] = discount * wage
        table[WORK_INCOME_VALUE, j] = discount * outlook[WORK_INCOME, t]
        table[RETIRED_INCOME_VALUE, j] = discount * outlook[RETIRED_INCOME, t]


@inner_kernel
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


@inner_kernel
def _level(
    table: Array,
    first: int,
    split: int,
    end: int,
    cash: float,
    guess: float,
    power: float,
    most_leisure: float,
) -> tuple[float, float]:
    """Return n and m for the spell of years [first, end), with work before `split`."""
    retired_cost, resources = 0.0, cash
    for j in span(first, split):
        resources += table[WORK_INCOME_VALUE, j]
    for j in span(split, end):
        retired_cost += table[IDLE_COST, j]
        resources += table[RETIRED_INCOME_VALUE, j]
    n, m, low, high, assumed = guess, math.nan, -math.inf, math.inf, -1
    for _ in range(MAX_STEPS):  # until the years without work are those that were assumed
        a, b, c, idle_years = retired_cost, 0.0, resources, 0
        for j in span(first, split):
            idle = n * table[LEISURE_PATH, j] >= most_leisure
            idle_years += idle
            a += table[IDLE_COST, j] * idle
            b += table[WORK_COST, j] * (not idle)
            c += table[WAGE_VALUE, j] * (not idle)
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


@inner_kernel
def _choose(
    table: Array,
    first: int,
    split: int,
    end: int,
    level: tuple[float, float],
    most_leisure: float,
    life: Array,
) -> None:
    """Write a spell's consumption and hours into `life`."""
    n, m = level
    for j in span(first, split):
        leisure = n * table[LEISURE_PATH, j]
        resting, working = m * table[IDLE_PATH, j], n * table[WORK_PATH, j]
        life[CONSUMPTION, j] = resting if leisure >= most_leisure else working
        life[HOURS, j] = 0.0 if leisure >= most_leisure else 1 - leisure
    for j in span(split, end):
        life[CONSUMPTION, j], life[HOURS, j] = m * table[IDLE_PATH, j], 0.0


@inner_kernel
def _save(
    table: Array, first: int, split: int, end: int, cash: float, deflator: float, life: Array
) -> int:
    """Write a spell's saving into `life`. Return the year of its deepest debt, or -1 if none."""
    for j in span(first, end):
        earned = life[HOURS, j] * table[WAGE_VALUE, j] + table[WORK_INCOME_VALUE, j]
        pension = table[RETIRED_INCOME_VALUE, j]
        income = earned if j < np.uintp(split) else pension
        life[SAVING, j] = income - life[CONSUMPTION, j] * table[DISCOUNT, j]

    # Add up the surpluses from the end where their present values are small, or they cancel.
    deepest, deepest_year = 0.0, -1
    if table[DISCOUNT, end - 1] > table[DISCOUNT, first]:
        wealth = cash
        for j in span(first, end - 1):
            wealth += life[SAVING, j]
            life[SAVING, j] = wealth * table[UNDISCOUNT, j] * deflator
            if wealth < deepest:
                deepest, deepest_year = wealth, int(np.intp(j))
    else:
        wealth = -life[SAVING, end - 1]
        for j in range(end - 2, first - 1, -1):
            surplus = life[SAVING, j]
            life[SAVING, j] = wealth * table[UNDISCOUNT, j] * deflator
            if wealth < deepest:
                deepest, deepest_year = wealth, j
            wealth -= surplus
    life[SAVING, end - 1] = 0.0
    return deepest_year


@inner_kernel
def _plan_cohort(
    table: Array,
    now: int,
    age: int,
    cash: float,
    tastes: Tastes,
    with_saving: bool,
    memory: Array,
    life: Array,
) -> None:
    """Write into `life` the plan of a household that has index `age` in the window's year `now`.

    `memory` has the shape (4, S). Its first two rows pass from cohort to cohort, as a guess,
    the ages at which spells ended and their levels. The others are the stack of settled spells.
    """
    born = now - age
    retire, death = born + tastes.working_years, born + tastes.ages
    cash *= table[DISCOUNT, now]
    most_leisure = math.inf if tastes.allow_negative_hours else 1.0
    power, deflator = idle_power(tastes), 1 / tastes.technology_growth
    first, settled = now, 0
    while first < death:
        end = death if tastes.allow_borrowing else first + 1
        while end < death and not memory[0, end - 1 - born]:
            end += 1
        may_split = not tastes.allow_borrowing
        while True:
            held = cash if first == now else 0.0
            guess = memory[1, end - 1 - born] / table[WORK_PATH, end - 1]
            split = min(max(first, retire), end)
            level = _level(table, first, split, end, held, guess, power, most_leisure)
            _choose(table, first, split, end, level, most_leisure, life)
            debt_year = _save(table, first, split, end, held, deflator, life) if with_saving else -1
            memory[1, end - 1 - born] = level[0] * table[WORK_PATH, end - 1]
            if may_split and debt_year >= 0:
                end = debt_year + 1
                memory[0, debt_year - born] = 1.0
            elif settled > 0 and memory[3, settled - 1] > level[0]:
                settled -= 1
                memory[0, first - 1 - born] = 0.0
                first, may_split = int(memory[2, settled]), False
            else:
                break
        memory[2, settled], memory[3, settled] = first, level[0]
        first, settled = end, settled + 1


@inner_kernel
def depart(life: Array, departure: Array, growth: float) -> None:
    """Change the first year of `life` by a departure from it. Hours stay as they were."""
    more = departure[OF_ADVICE] * life[CONSUMPTION, 0]
    unsaved = departure[OF_SAVING] * life[SAVING, 0]
    life[CONSUMPTION, 0] += more + growth * unsaved
    life[SAVING, 0] -= unsaved + more / growth


@inner_kernel
def plan_by_spells(
    outlook: Array,
    cash: Array,
    departures: Array,
    tastes: Tastes,
    weights: Array,
    totals: Array,
    decisions: Array,
) -> None:
    """Fill this year's `decisions`, and the `totals` of consumption and hours (see `Workspace`).

    The totals count the `departures`, (S, 2), from those decisions, and new plans from next year.
    """
    ages, horizon = tastes.ages, totals.shape[1] - tastes.ages + 1
    table, life = np.empty((TABLE_ROWS, 2 * ages)), np.empty((3, 2 * ages))
    memory, start = np.zeros((4, ages)), -ages
    totals[:] = 0.0
    born, later = 1 - ages, 0
    while born < horizon:  # one loop with one call, as a second would be compiled in anew
        t, age = max(born, 0), max(-born, 0)
        if t - start >= ages:
            start = t
            _tabulate(outlook, start, tastes, table)
        held, with_saving = (cash[age], True) if t == 0 else (0.0, not tastes.allow_borrowing)
        held = outlook[RETURN, 1] * life[SAVING, 0] if later else held
        _plan_cohort(table, t - start + later, age + later, held, tastes, with_saving, memory, life)
        if t == 0 and not later:
            for row in range(3):
                decisions[row, age] = life[row, 0]
            if departures[age, OF_ADVICE] or departures[age, OF_SAVING]:
                depart(life, departures[age], tastes.technology_growth)
                later = 1  # plan the same cohort again, from next year
                continue
        born, later = born + 1, 0
        year, place, index = np.uintp(t), np.uintp(t - start), np.uintp(age)
        for j in span(0, ages - age):
            totals[CONSUMPTION, year + j] += weights[index + j] * life[CONSUMPTION, place + j]
        for j in span(0, max(tastes.working_years - age, 0)):
            totals[HOURS, year + j] += weights[index + j] * life[HOURS, place + j]


@kernel
def plan_one_life(outlook: Array, age: int, cash: float, tastes: Tastes) -> Array:
    """Return consumption, hours and saving, (3, S − age), of the household at index `age`."""
    years = tastes.ages - age
    table, life = np.empty((TABLE_ROWS, years)), np.empty((3, years))
    _tabulate(outlook, 0, tastes, table)
    _plan_cohort(table, 0, age, cash, tastes, True, np.zeros((4, tastes.ages)), life)
    return life
