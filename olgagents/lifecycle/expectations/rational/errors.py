"""Euler errors: the share by which a household would change its consumption."""

from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals
from olgagents.lifecycle.expectations.rational.kernels.states import on_offer, prices_at
from olgagents.lifecycle.expectations.rational.kinks import spare_wealth
from olgagents.lifecycle.expectations.rational.summaries import features_of
from olgagents.lifecycle.expectations.rational.years import (
    Carried,
    Histories,
    Years,
    YearSolver,
    carry,
    sentiments,
    wander,
)

TRUE_NODES = 5
TOLERANCE = 1e-7
HISTORIES, LENGTH, SAMPLES = 4, 200, 100
WAYS, WAY = 24, 30  # histories after a reform, and their years
THIN = 0.1  # of the unproductive's claims. With less capital the second regime may be a year away.
WARN_ABOVE, REFUSE_ABOVE = 1e-3, 1e-2


class Size(NamedTuple):
    mean: float
    largest: float


def _ruled_consumption(solver: YearSolver, years: Years) -> Array:
    """Return what the rules give in each state, by the households' numbers of a year before."""
    e, rules = solver
    logs = np.empty((len(years.phases), rules.grid.size))
    for phase, coefficients in enumerate(rules.coefficients):
        rows = solver.sets_for(years.phases) == phase
        logs[rows] = features_of(rules, phase, years.states[rows]) @ coefficients
    points = np.exp(logs).reshape(-1, *rules.grid.shape)
    knots = points + e.technology_growth * rules.grid
    cash = np.roll(years.states[:, None, layout.CASH :], -1, axis=2)
    # A sum of hinges has a value even where rules far from their states put knots out of order.
    with np.errstate(invalid="ignore", divide="ignore"):
        bends = np.diff(np.diff(points, axis=1) / np.diff(knots, axis=1), axis=1, prepend=0)
    beyond = cash - knots[:, :-1]
    beyond[:, 1:] = np.maximum(beyond[:, 1:], 0)
    wish = points[:, :1] + (bends * beyond).sum(axis=1, keepdims=True)
    return (wish if e.allow_borrowing else np.minimum(wish, cash))[:, 0]


def euler_gaps(solver: YearSolver, years: Years, true: bool) -> Array:
    """Return what each condition calls for over what is consumed, less 1, (years, 2 assets, H).

    They are `true` if next year's consumption is that of its solved equilibrium at 2 × 5 nodes,
    and not that of the rules at their own 2 × 3. They are NaN where there is no such equilibrium.
    """
    e, carried = solver.e, carry(solver.e, years)
    points, chances = np.polynomial.hermite_e.hermegauss(TRUE_NODES if true else 3)
    row, optimistic, node = (x.ravel() for x in np.indices((len(years.phases), 2, len(points))))
    shocks = optimistic == 1, e.tfp_volatility * points[node]
    later, openings = solver.follow(carried.take(row), *shocks)
    if true:
        solved = solver.solve(later, TOLERANCE).solved[:, None]
        consumption = np.where(solved, np.roll(later.consumption(e), -1, axis=1), np.nan)
    else:
        consumption = _ruled_consumption(solver, later)
    chance = e.chance_of_optimism(years.phases[row])
    odds = (np.where(optimistic, chance, 1 - chance) * chances[node] / chances.sum())[:, None]
    with np.errstate(all="ignore"):
        growth = e.technology_growth * consumption / years.consumption(e)[row]
        utility = np.where(growth > 0, growth, np.nan) ** -e.risk_aversion
        values = np.where(odds > 0, e.discount_factor * odds * utility, 0)
        worth = _worth(e, years, carried.left["leverage"], openings.view(np.recarray), values)
        return np.where(e.weights > 0, worth ** (-1 / e.risk_aversion) - 1, np.inf)


def _worth(e: Fundamentals, years: Years, leverage: Array, openings: Any, values: Array) -> Array:
    """Return what a unit more of claims, and of the bubble, is worth over its cost, (years, 2, H).

    `values` are those of a good at each of the `openings`, by its chance.
    """
    prices: Any = prices_at(e, openings)
    households, saving = np.arange(len(e.weights)), years.saving

    def expected(paid: Array) -> Array:
        return (values * paid).reshape(len(saving), -1, len(households)).sum(axis=1)

    (_, productive, payoff, _), (_, others, _, _) = (prices.terms(k, True) for k in (True, False))
    claims = expected(np.column_stack([productive, others]).repeat(len(households) // 2, axis=1))
    bubble, on_credit = expected(payoff[:, None]), expected((payoff - prices.loan_rate)[:, None])
    bubble = np.where(households < e.choosers, np.maximum(bubble, claims + on_credit), bubble)
    # Who saves exactly nothing may value required credit as anything between a saver and a debtor.
    gain = leverage[:, None] * on_credit * (households < e.obliged)
    between = (1 - claims).clip(np.minimum(gain, 0), np.maximum(gain, 0))
    gain = np.where(saving == 0, between, gain * (saving > 0))
    return np.stack([claims + gain, bubble + gain], axis=1)


class Errors(NamedTuple):
    """Absolute errors, (years, H), masked where there is no condition or a corner meets it."""

    capital: np.ma.MaskedArray
    bubble_holders: np.ma.MaskedArray  # and any household that would like to be one
    marginal_buyer: np.ma.MaskedArray  # in the years with no bubble

    @classmethod
    def of(
        cls, e: Fundamentals, years: Years, gaps: Array, departs: Array | bool = False
    ) -> "Errors":
        """Judge the `gaps`. A household that `departs` from its advice has only its portfolio."""
        (claims, bubbles), (capital, bubble) = years.holdings.swapaxes(0, 1), gaps.swapaxes(0, 1)
        no_claims = (claims == 0) & (not e.allow_borrowing)
        with np.errstate(invalid="ignore"):
            tilt = (1 + bubble) / (1 + capital) - 1
        capital = np.where(departs, np.where(no_claims & (bubbles > 0), -tilt, np.inf), capital)
        bubble = np.where(departs, np.where(no_claims, np.inf, tilt), bubble)
        capital, bubble = (np.where(e.weights > 0, x, np.inf) for x in (capital, bubble))
        traded = on_offer(e, years.states.T)[:, None] > 0
        keenest = np.arange(len(e.weights)) == bubble.argmin(axis=1, keepdims=True)
        masks = (
            (capital == np.inf) | (no_claims & (capital >= 0)),
            (bubble == np.inf) | ((bubbles == 0) & (bubble >= 0)) | ~traded,
            (bubble == np.inf) | ~keenest | traded | (e.policy.bubble_creation == 0),
        )
        return cls(*map(np.ma.masked_array, map(np.abs, (capital, bubble, bubble)), masks))

    def sizes(self) -> dict[str, Size]:
        met = {name: errors.compressed() for name, errors in self._asdict().items()}
        return {name: Size(float(x.mean()), float(x.max())) for name, x in met.items() if x.size}


def worst_mean(sizes: dict[str, Size]) -> float:
    return max((size.mean for size in sizes.values()), default=0.0)


def error_if_high(solver: YearSolver, year: Years, left: Array) -> float:
    """Return a solved year's largest true error if it is above WARN_ABOVE, and else 0.

    Measuring it costs ten years, so that is done only where the rules have missed the year's own
    consumption by half as much, or debt and credit leave the unproductive little capital. It is
    infinite if next year may have no equilibrium.
    """
    e, claims = solver.e, left["unproductive"]
    thin = (left["debt"] or left["credit"]) and spare_wealth(left) < THIN * claims
    if not thin and _miss(solver, year) < WARN_ABOVE / 2:
        return 0.0
    errors = np.ma.array(Errors.of(e, year, euler_gaps(solver, year, true=True))).filled(0)
    largest = float(np.nan_to_num(errors, nan=np.inf, posinf=np.inf).max())
    return largest if largest > WARN_ABOVE else 0.0


def _miss(solver: YearSolver, year: Years) -> float:
    """Return how far a household's consumption is from what the rules pair with its saving."""
    (e, rules), phase = solver, solver.sets_for(year.phases).item()
    logs = (features_of(rules, phase, year.states) @ rules.coefficients[phase]).reshape(
        rules.grid.shape
    )
    # The rules have each household under its number of a year before.
    saving, consumption = year.saving[0, 1:], year.consumption(e)[0, 1:]
    grid, places = rules.grid[:, :-1], np.arange(len(saving))
    below = (saving > grid[1:-1]).sum(axis=0)
    (s0, s1), (c0, c1) = (x[[below, below + 1], places] for x in (grid, logs))
    free = (s1 > s0) & (e.allow_borrowing | (saving > 0))
    share = (saving - s0)[free] / (s1 - s0)[free]
    paired = (1 - share) * np.exp(c0[free]) + share * np.exp(c1[free])
    return float(np.abs(paired / consumption[free] - 1).max(initial=0))


def measure(solver: YearSolver, start: Carried, rng: Generator) -> dict[str, Size] | None:
    """Return the true errors in years of fresh histories, or None if one cannot be solved."""
    optimistic = sentiments(solver.e, 0.5, rng.random((HISTORIES, LENGTH)))
    optimistic[0, 0] = False  # so that even endless optimism has a marginal buyer
    innovations = solver.e.tfp_volatility * rng.standard_normal((HISTORIES, LENGTH))
    return _sizes(solver, solver.simulate(start, optimistic, innovations, TOLERANCE))


def measure_way(solver: YearSolver, starts: Carried, rng: Generator) -> dict[str, Size] | None:
    """Likewise, in the first years after a reform that is made at any of the `starts`."""
    return _sizes(solver, wander(solver, starts, WAYS, WAY, rng, 1.0, TOLERANCE))


def _sizes(solver: YearSolver, histories: Histories) -> dict[str, Size] | None:
    histories = histories.as_lived(solver.e)
    if histories.endings.any():
        return None
    years = histories.solved_years().take(slice(0, None, histories.lasted.sum() // SAMPLES or 1))
    gaps = euler_gaps(solver, years, true=True)
    return None if np.isnan(gaps).any() else Errors.of(solver.e, years, gaps).sizes()
