"""Who lives in the economy. Arrays over households have the shape (kind, age)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.special import softmax

from olgagents.core.compiled import Array
from olgagents.core.errors import unknown_name
from olgagents.lifecycle.kernels.layout import Tastes
from olgagents.lifecycle.parameters import Parameters

Kind = Literal["productive", "unproductive"]
KINDS: tuple[Kind, Kind] = ("productive", "unproductive")


def kind_index(kind: str) -> int:
    if kind not in KINDS:
        raise unknown_name("kind", kind, KINDS)
    return KINDS.index(kind)


@dataclass(frozen=True)
class Population:
    """Population shares and preferences, which never change during a run.

    Attributes
    ----------
    weights : ndarray (2, S)
        Each household's share of the population.
    saver_weights : ndarray (2, S)
        Its share next year, at which what it carries out is summed. Zero for the oldest.
    workers, creators : float
        The shares of working age (L), and of working age and productive (ηL).
    """

    weights: Array
    saver_weights: Array
    workers: float
    creators: float
    tastes: Tastes

    @classmethod
    @lru_cache(maxsize=64)
    def of(cls, p: Parameters) -> "Population":
        cohorts = softmax(-np.arange(p.ages) * np.log1p(p.population_growth))
        weights = np.outer([p.productive_share, 1 - p.productive_share], cohorts)
        workers = float(cohorts[: p.working_years].sum())
        tastes = Tastes(
            working_years=p.working_years,
            ages=p.ages,
            technology_growth=1 + p.technology_growth,
            discount_factor=p.discount_factor,
            risk_aversion=p.risk_aversion,
            leisure_weight=p.leisure_weight,
            allow_negative_hours=p.allow_negative_hours,
            allow_borrowing=p.allow_borrowing,
        )
        saver_weights = np.pad(weights[:, 1:], ((0, 0), (0, 1)))
        return cls(weights, saver_weights, workers, p.productive_share * workers, tastes)
