"""The shapes of what the kernels take. Years count from the current one."""

from typing import NamedTuple

PRODUCTIVE, UNPRODUCTIVE = 0, 1

# Rows of one kind's terms, (TERM_ROWS, years): the prices that its plans depend on.
RETURN = 0  # gross, on wealth carried into the year
NET_WAGE = 1
WORK_INCOME = 2  # other than wages
RETIRED_INCOME = 3
TECHNOLOGY = 4  # 1 + g, into the year
YEAR_DISCOUNT = 5  # (1+g)/R; this row and the next three follow from those above
GROWTH = 6  # of consumption into the year, without work or with fixed hours
WORK_GROWTH = 7  # the same with elastic hours, at a constant wage
WAGE_EFFECT = 8  # how the wage scales a worker's consumption
TERM_ROWS = 9

# Columns of a cohort's age profile, (years, PROFILE_COLUMNS).
ALIVE = 0  # its survivors, on any scale
EARNINGS = 1  # the labour in an hour; 0 in retirement
WORKING = 2  # 1 or 0
EARNINGS_EFFECT = 3  # how those earnings scale a worker's consumption
PROFILE_COLUMNS = 4

# Rows of decisions.
CONSUMPTION, HOURS, SAVING = 0, 1, 2

# The parts of a departure: what a household consumes this year beyond its advice.
OF_ADVICE = 0  # as a share of the advice
OF_SAVING = 1  # as a share of what it was advised to save, so 1 spends everything


class Preferences(NamedTuple):
    discount_factor: float
    risk_aversion: float
    leisure_weight: float
    allow_negative_hours: bool
    allow_borrowing: bool
