"""Invented survivors and pay by age, tables of them, and what reading those should give."""

import math

import pytest

import olgagents as olg

AGES = range(101)
STARTS = [0, 1, *range(5, 100, 5)]
BANDS = ["20-24", "25-34", "35-44", "45-54", "55-64"]
PAY = [700, 1042, 1234, 1260, 1197]
PAID = [pay for pay, years in zip(PAY, [4, 10, 10, 10, 6], strict=True) for _ in range(years)]
EARNINGS = pytest.approx([40 * pay / sum(PAID) for pay in PAID])


def men(age):
    return round(100_000 * math.exp(-0.002 * age - (age / 82) ** 7))


def women(age):
    return round(100_000 * math.exp(-0.001 * age - (age / 88) ** 8))


def both(age):
    return men(age) + women(age)


def chances(alive, width=1):
    starts = [age - age % width for age in range(21, 80)]
    return pytest.approx([(alive(x + width) / alive(x)) ** (1 / width) for x in starts], abs=1e-10)


def q(alive, age, years=1):
    return round(1 - alive(age + years) / alive(age), 12)


def m(alive, age, years=1):
    return round(math.log(alive(age) / alive(age + years)) / years, 12)


def lived(age):
    return (men(age) + men(age + 1)) // 2


def table(header, row, ages=AGES):
    """Return rows under a header, whose own rows are parted by a slash and cells by a bar."""
    return [*(line.split("|") for line in header.split(" / ")), *(row(x) for x in ages)]


def step(age):
    return {0: 1, 1: 4}.get(age, 5)


def paid(header, row):
    return table(header, lambda n: [BANDS[n], *row(n)], range(5))


def survival(path, **choices):
    return olg.Parameters(survival={"table": path, **choices}).survival


def earnings(path, **choices):
    return olg.Parameters(earnings={"table": path, **choices}).earnings[:40]
