"""Plans of one kind's cohorts with any options and any demography, a pack of cohorts at a time.

`kernels/spells.py` describes the spells of a life. Here the years in which they end, and those
without work, are guessed from the last evaluation. A pass forward through life finds each spell's
level, and a pass backward checks the guess and mends it: an active-set method. A plan that passes
is the exact optimum. One that has not after a few rounds is left to `plan_one_life`.
"""

import math

import numpy as np

from olgagents.core.compiled import Array, inner_kernel, lean_kernel
from olgagents.lifecycle.expectations.extended_path.kernels import layout
from olgagents.lifecycle.expectations.extended_path.kernels.layout import Scratch
from olgagents.lifecycle.kernels import layout as at
from olgagents.lifecycle.kernels import spells
from olgagents.lifecycle.kernels.elementary import exp, log
from olgagents.lifecycle.kernels.layout import Preferences
from olgagents.lifecycle.kernels.packs import ALL_LANES, WIDTH, Pack, load, spread, store, where
from olgagents.lifecycle.kernels.terms import idle_power, span

# `Scratch.cells` has the rows of one life's table, and then these.
CONSUMED, EARNED = layout.CELL_ROWS - 2, layout.CELL_ROWS - 1

MAX_ROUNDS = 10
MAX_STEPS = 30


@lean_kernel
def _begun(start: int, age: int) -> int:
    """Return the lanes whose plans have begun by `age`, if the first lane's begins at `start`."""
    return (ALL_LANES << min(max(start - age, 0), WIDTH)) & ALL_LANES


@lean_kernel
def _roots(
    a: Pack, b: Pack, c: Pack, lanes: int, power: float, guess: Array
) -> tuple[Pack, Pack, int]:
    """Solve a·m + b·n = c with m = n^power. Return n, m and the `lanes` that failed."""
    linear, curved = c / (a + b), lanes & (a > 0) & (c > 0)
    if power == 1 or not curved:
        return linear, linear, 0
    log_level = load(guess, (0,))
    for _ in range(MAX_STEPS):  # Newton in logs, where the left side is convex and nearly straight
        n, m = exp(log_level), exp(power * log_level)
        spent = a * m + b * n
        step = where(curved, log(c / spent) * spent / (power * a * m + b * n), 0)
        log_level = log_level + step
        moving = step * step > 1e-17
        if not moving:
            break
    store(guess, (0,), where(b > 0, log_level, load(guess, (0,))))
    return where(curved, n + n * step, linear), where(curved, m + m * power * step, linear), moving


@lean_kernel
def _find_levels(
    life: Array,
    cohort: int,
    start: int,
    preferences: Preferences,
    scratch: Scratch,
    flags: Array,
    guess: Array,
) -> int:
    """Fill the cells, with the levels in the last year of each spell. Return the failed lanes."""
    years, cells, psi, failed = scratch.years, scratch.cells, preferences.leisure_weight, 0
    discount = idle = work = spread(1)
    a, b, c = spread(0), spread(0), load(scratch.cash, (cohort,))
    for age in range(max(start - WIDTH + 1, 0), len(life)):
        t, own = cohort + age, flags[np.uintp(age)]
        discount = discount * load(years, (at.YEAR_DISCOUNT, t))
        value, idle = discount * load(life, (age, at.ALIVE, 0)), idle * load(years, (at.GROWTH, t))
        if age < start:
            value = where(_begun(start, age), value, 0)
            own[layout.ENDS] &= _begun(start, age)
        wage = load(years, (at.NET_WAGE, t)) * load(life, (age, at.EARNINGS, 0))
        other, working = load(years, (at.WORK_INCOME, t)), load(life, (age, at.WORKING, 0))
        if working < 1:
            other = working * other + (1 - working) * load(years, (at.RETIRED_INCOME, t))
        store(cells, (age, spells.VALUE, 0), value)
        store(cells, (age, spells.IDLE_PATH, 0), idle)
        store(cells, (age, spells.WAGE, 0), wage)
        store(cells, (age, spells.OTHER_INCOME, 0), other)
        if psi:
            work = work * load(years, (at.WORK_GROWTH, t))
        if psi and wage > 0:  # some lane chooses its hours
            at_work = work * load(years, (at.WAGE_EFFECT, t))
            at_work = at_work * load(life, (age, at.EARNINGS_EFFECT, 0))
            store(cells, (age, spells.WORK_PATH, 0), at_work)
            own[layout.RESTS] = rests = own[layout.RESTS] | (wage <= 0)
            a, b = where(rests, a + value * idle, a), where(rests, b, b + value * at_work)
            c = c + value * where(rests, other, other + wage)
        else:
            a, c = a + value * idle, c + value * (other + wage)
        if own[layout.ENDS]:
            ends = own[layout.ENDS]
            n, m, lost = _roots(a, b * (1 + psi), c, ends, idle_power(preferences), guess)
            store(cells, (age, spells.LEVEL, 0), n)
            store(cells, (age, spells.IDLE_LEVEL, 0), m)
            a, b, c, failed = where(ends, 0, a), where(ends, 0, b), where(ends, 0, c), failed | lost
    return failed


@lean_kernel
def _update_active_set(start: int, preferences: Preferences, cells: Array, flags: Array) -> int:
    """Write consumption and wages earned. Return the lanes whose flags had to change."""
    psi = preferences.leisure_weight
    most_leisure = math.inf if preferences.allow_negative_hours else 1.0
    n = m = wealth = spread(0)  # that is the present value of what is carried out of the year
    later, changed = spread(math.inf), 0
    for age in range(len(cells) - 1, max(start - WIDTH, -1), -1):
        own = flags[np.uintp(age)]
        ended, ends = own[layout.ENDS], 0
        if ended:
            n = where(ended, load(cells, (age, spells.LEVEL, 0)), n)
            m = where(ended, load(cells, (age, spells.IDLE_LEVEL, 0)), m)
            # A spell joins the later ones if its level is above theirs.
            ends = ended & ~(n > later)
            wealth, later = where(ended, 0, wealth), where(ends, n, later)
        if not preferences.allow_borrowing:
            ends |= wealth < 0
        earned = load(cells, (age, spells.WAGE, 0))
        consumed = m * load(cells, (age, spells.IDLE_PATH, 0))
        if psi and earned > 0:
            rested, at_work = own[layout.RESTS], n * load(cells, (age, spells.WORK_PATH, 0))
            rests = (earned <= 0) | (psi * at_work >= most_leisure * earned)
            consumed = where(rested, consumed, at_work)
            earned = where(rested, 0, earned - psi * at_work)
            store(cells, (age, EARNED, 0), earned)
            if rests != rested:
                own[layout.RESTS] = rests
                changed |= (rests ^ rested) & _begun(start, age)
        store(cells, (age, CONSUMED, 0), consumed)
        surplus = earned + load(cells, (age, spells.OTHER_INCOME, 0)) - consumed
        wealth = wealth - load(cells, (age, spells.VALUE, 0)) * surplus
        if ends != ended:
            own[layout.ENDS], changed = ends, changed | ((ends ^ ended) & _begun(start, age))
    return changed


@inner_kernel
def _plan_alone(
    life: Array,
    cohort: int,
    start: int,
    lane: int,
    preferences: Preferences,
    scratch: Scratch,
    flags: Array,
) -> None:
    age = max(start - lane, 0)
    left, rows, bit = len(life) - age, len(scratch.years), 1 << lane
    terms, profile = np.empty((rows, left)), np.empty((left, at.PROFILE_COLUMNS))
    for j in range(left):
        for row in range(rows):
            terms[row, j] = scratch.years[row, cohort + lane + age + j]
        for column in range(at.PROFILE_COLUMNS):
            profile[j, column] = life[age + j, column, lane]
    cash = scratch.cash[cohort + lane] / profile[0, at.ALIVE]
    plan = spells.plan_one_life(terms, profile, cash, preferences)
    for j in range(left):
        cell, own = scratch.cells[age + j], flags[age + j]
        cell[CONSUMED, lane] = plan[at.CONSUMPTION, j]
        cell[EARNED, lane] = plan[at.HOURS, j] * cell[spells.WAGE, lane]
        ends = j == left - 1 or (plan[at.SAVING, j] == 0 and not preferences.allow_borrowing)
        own[layout.ENDS] = (np.intp(own[layout.ENDS]) & ~bit) | (bit * ends)
        own[layout.RESTS] = (np.intp(own[layout.RESTS]) & ~bit) | (bit * (plan[at.HOURS, j] == 0))


@lean_kernel
def _count(life: Array, cohort: int, start: int, elastic: bool, scratch: Scratch) -> None:
    """Add a pack's lives to the years' sums.

    Ages take turns among the rows, each of which lags a year more, so that every pack is aligned.
    """
    sums, cells = scratch.sums, scratch.cells
    for age in range(max(start - WIDTH + 1, 0), len(life)):
        turn, weight = age % WIDTH, load(life, (age, layout.WEIGHT, 0))
        t = cohort + age - turn
        consumed = weight * load(cells, (age, CONSUMED, 0))
        store(sums, (at.CONSUMPTION, turn, t), load(sums, (at.CONSUMPTION, turn, t)) + consumed)
        if elastic and load(cells, (age, spells.WAGE, 0)) > 0:
            earned = weight * load(cells, (age, EARNED, 0))
            store(sums, (layout.LABOUR, turn, t), load(sums, (layout.LABOUR, turn, t)) + earned)
            earned = earned * load(life, (age, layout.HOURS_A_UNIT, 0))
            store(sums, (at.HOURS, turn, t), load(sums, (at.HOURS, turn, t)) + earned)


@lean_kernel
def _fold(rows: int, now: int, first: int, scratch: Scratch, totals: Array) -> None:
    for row in range(rows):
        sums, total = scratch.sums[row], totals[row]
        for t in span(first, len(total)):
            total[t] = 0.0
        for turn in range(min(WIDTH, now + 1)):
            lagging = sums[turn, now - turn :]
            for t in span(first, len(total)):
                total[t] += lagging[t]
        wages = scratch.years[at.NET_WAGE, now:]
        for t in span(first, 0 if row == at.CONSUMPTION else len(total)):
            total[t] /= wages[t]


@inner_kernel
def plan_in_packs(
    lives: Array, now: int, first: int, preferences: Preferences, scratch: Scratch,
    memory: tuple[Array, Array], fresh: bool, totals: Array, decisions: Array,
) -> None:  # fmt: skip
    """Plan from the year `first`, and fill the `totals` from then on (see `Workspace`).

    From year 0 it also fills `decisions`, but for saving it says only whether there is any.
    `memory` has the flags and levels of the last evaluation, unless this one is `fresh`.
    """
    (all_flags, guesses) = memory
    ages = lives.shape[1]
    rows = 3 if preferences.leisure_weight else 1
    sums, last = scratch.sums[:rows].reshape(-1), len(all_flags) - 1
    for i in span(0, len(sums)):
        sums[i] = 0.0
    for block in range(last, -1, -1):
        life, flags, guess = lives[min(block, len(lives) - 1)], all_flags[block], guesses[block]
        cohort, start = WIDTH * block, now + first - WIDTH * block
        if fresh and block < last:  # the later cohorts' lives are the best guess
            store(guess, (0,), load(guesses, (block + 1, 0)))
            for j in span(0, ages):
                flags[j, layout.ENDS] = all_flags[block + 1, j, layout.ENDS]
                flags[j, layout.RESTS] = all_flags[block + 1, j, layout.RESTS]
        flags[ages - 1, layout.ENDS] = ALL_LANES
        for _ in range(MAX_ROUNDS):
            unsettled = _find_levels(life, cohort, start, preferences, scratch, flags, guess)
            unsettled |= _update_active_set(start, preferences, scratch.cells, flags)
            if not unsettled:
                break
        for lane in range(WIDTH):
            if unsettled >> lane & 1:
                _plan_alone(life, cohort, start, lane, preferences, scratch, flags)
            age = start - lane
            if first == 0 and 0 <= age < ages:
                cell = scratch.cells[age]
                decisions[at.CONSUMPTION, age] = cell[CONSUMED, lane]
                works = life[age, at.EARNINGS, lane] > 0
                earned, wage = cell[EARNED, lane], cell[spells.WAGE, lane]
                hours = earned / wage if works and rows > 1 else works
                decisions[at.HOURS, age] = hours
                decisions[at.SAVING, age] = 1 - (np.intp(flags[age, layout.ENDS]) >> lane & 1)
        _count(life, cohort, start, rows > 1, scratch)
    _fold(rows, now, first, scratch, totals)
