"""Who lives in the economy in one year. Arrays over households have the shape (kind, age)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import unknown_name
from olgagents.lifecycle.parameters import Parameters

Kind = Literal["productive", "unproductive"]
KINDS: tuple[Kind, Kind] = ("productive", "unproductive")


def kind_index(kind: str) -> int:
    if kind not in KINDS:
        raise unknown_name("kind", kind, KINDS)
    return KINDS.index(kind)


@dataclass(frozen=True, eq=False, repr=False)
class Population:
    """One year's people. The arrays are read-only.

    Attributes
    ----------
    weights : ndarray (2, S)
        Each household's share of them.
    saver_weights : ndarray (2, S)
        The same per head of next year's people, at which what is carried out is summed. Zero for
        the oldest.
    owner_weights : ndarray (2, S)
        Those at which what is carried in is summed, which counts the estates of the dead.
    earnings : ndarray (S,)
        The labour in an hour at each age. Zero in retirement.
    survived : ndarray (S,)
        The share of each cohort that lived through last year's end. 1 for the newborn.
    workers, retirees, creators : float
        The shares of working age (L), retired, and of working age and productive (ηL).
    labour : float
        What the workers supply if all work full time.
    growth, technology_growth : float
        Of the whole population and of technology into next year, gross.
    """

    weights: Array
    saver_weights: Array
    owner_weights: Array
    earnings: Array
    survived: Array
    working_years: int
    workers: float
    retirees: float
    creators: float
    labour: float
    growth: float
    technology_growth: float
    # Of each cohort against the newborn, in logs: all that next year's people depend on.
    next_log_sizes: Array
    next_survived: Array

    def __post_init__(self) -> None:
        for value in vars(self).values():  # all economies with these parameters share them
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @classmethod
    @lru_cache(maxsize=64)
    def of(cls, p: Parameters) -> "Population":
        """Return the population that has always lived under `p`."""
        return cls._with(p, np.r_[0, _thinning(p).cumsum()], _survived(p))

    def following(self, p: Parameters) -> "Population":
        """Return next year's population, in which `p` holds."""
        return self._with(p, self.next_log_sizes, self.next_survived)

    @classmethod
    def _with(cls, p: Parameters, log_sizes: Array, survived: Array) -> "Population":
        next_log_sizes, working = np.r_[0, log_sizes[:-1] + _thinning(p)], p.working_years
        log_total = np.logaddexp.reduce(log_sizes)
        cohorts = np.exp(log_sizes - log_total)
        growth = (1 + p.population_growth) * math.exp(
            np.logaddexp.reduce(next_log_sizes) - log_total
        )
        earnings = np.zeros(p.ages)
        earnings[:working] = p.earnings[:working] if p.earnings else 1.0
        weights = np.outer([p.productive_share, 1 - p.productive_share], cohorts)
        workers = float(cohorts[:working].sum())
        return cls(
            weights=weights,
            saver_weights=weights / growth * (np.arange(p.ages) < p.ages - 1),
            owner_weights=weights / survived,
            earnings=earnings,
            survived=survived,
            working_years=working,
            workers=workers,
            retirees=float(cohorts[working:].sum()),
            creators=p.productive_share * workers,
            labour=float((cohorts * earnings)[:working].sum()),
            growth=growth,
            technology_growth=1 + p.technology_growth,
            next_log_sizes=next_log_sizes,
            next_survived=_survived(p),
        )

    @property
    def ages(self) -> int:
        return len(self.earnings)

    @property
    def economy_growth(self) -> float:
        """G, into next year."""
        return self.growth * self.technology_growth

    @property
    def working(self) -> Array:
        return np.arange(self.ages) < self.working_years

    @cached_property
    def labour_weights(self) -> Array:
        """Those at which hours are summed to labour, (2, S)."""
        weights = self.weights * self.earnings
        weights.flags.writeable = False
        return weights

    @cached_property
    def by_household(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """`earnings` and `survived` as numbers, by kind and then age."""
        return 2 * tuple(self.earnings.tolist()), 2 * tuple(self.survived.tolist())

    def __deepcopy__(self, memo: object) -> "Population":
        return self  # it never changes, so branches share it

    def __repr__(self) -> str:
        return f"Population({self.workers:.1%} of working age, growing by {self.growth - 1:.2%})"


def by_year(people: Sequence[Population], name: str) -> Array:
    """Stack an attribute of each year's population. If all are the same, one row stands for all."""
    return np.array(
        [getattr(year, name) for year in (people[:1] if len(set(people)) == 1 else people)]
    )


def population_levels(growth: Array) -> Array:
    """Return the population of each period, from 1 in the first, given its net `growth`."""
    with np.errstate(over="ignore"):  # at 1% a year it is infinite after 71,000 years
        return np.r_[1, 1 + growth][:-1].cumprod()


def _survived(p: Parameters) -> Array:
    return np.r_[1.0, p.survival] if p.survival else np.ones(p.ages)


def _thinning(p: Parameters) -> Array:
    return np.log(_survived(p)[1:]) - math.log1p(p.population_growth)
