"""Invented survivors by age, and the chances that a table of them should give."""

import math

import pytest


def men(age):
    return round(100_000 * math.exp(-0.002 * age - (age / 82) ** 7))


def women(age):
    return round(100_000 * math.exp(-0.001 * age - (age / 88) ** 8))


def both(age):
    return men(age) + women(age)


def chances(alive, width=1):
    starts = [age - age % width for age in range(21, 80)]
    return pytest.approx([(alive(x + width) / alive(x)) ** (1 / width) for x in starts], abs=1e-10)
