"""The Long-Plosser economy: log utility, Y = K^α and full depreciation."""

import math
from functools import partial

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.model import Request
from olgagents.core.steady import SteadyState
from olgagents.sunspot.economies.production import steady_production
from olgagents.sunspot.kernels.closed_form import GRADUAL, RATIO, SHARP, Saving, long_plosser
from olgagents.sunspot.parameters import LongPlosser2019Parameters, LongPlosserParameters
from olgagents.sunspot.simulation import Engine

COLUMNS = (
    "boom",
    "output",
    "consumption",
    "investment",
    "capital",
    "investment_share",
    "log_consumption",
    "bust_is_certain",
    "euler_residual",
)


def steady_state(p: LongPlosserParameters | LongPlosser2019Parameters) -> SteadyState:
    return SteadyState(steady_production(p.capital_share, p.discount_factor))


def start_2022(p: LongPlosserParameters, request: Request) -> Engine:
    saving = np.array([p.capital_share * p.discount_factor])
    rule = Saving(p.capital_share, p.bust_probability, RATIO, p.floor, 0.0, math.inf)
    advance = _bind(rule, saving, 1 / (1 - saving), steady_state(p).capital, p.floor)
    return Engine(COLUMNS, advance, lambda frame: frame.drop("bust_is_certain"), underflow)


def start_2019(p: LongPlosser2019Parameters, request: Request) -> Engine:
    saving = np.array([p.capital_share * p.discount_factor])
    return engine_2019(p, saving, 1 / (1 - saving), steady_state(p).capital)


def engine_2019(
    p: LongPlosser2019Parameters, saving: Array, normal: Array, capital: float
) -> Engine:
    """`saving` is α times the discount factor and `normal` the no-bubble Y/C, both by period."""
    if p.floor * normal[0] >= 1:
        raise InputError(
            f"bubble_floor must be below {1 / normal[0]:.4g}, consumption's share of output "
            f"without a bubble, not {p.floor:g}."
        )
    rule = Saving(
        capital_share=p.capital_share,
        bust_probability=p.bust_probability,
        bust_rule=GRADUAL if p.bust_rule == "gradual" else SHARP,
        floor=p.floor,
        bust_persistence=p.bust_persistence,
        threshold=p.limit(p.threshold),
    )
    gap = p.floor * normal[0] ** 2 / (1 - p.floor * normal[0])
    return Engine(COLUMNS, _bind(rule, saving, normal, capital, gap), concerns=underflow)


def _bind(
    rule: Saving, saving: Array, normal: Array, capital: float, gap: float
) -> partial[tuple[int, int]]:
    state = np.array([math.log(capital), math.log(gap) if gap else -math.inf, 0.0, 0.0])
    return partial(long_plosser, rule, saving, normal, state)


def underflow(aggregates: pl.DataFrame) -> list[str]:
    lost = aggregates.filter(pl.col("consumption") == 0)["period"]
    if lost.is_empty():
        return []
    return [
        f"In {len(lost):,} periods, first in period {lost[0]}, consumption is too small for a "
        "floating-point number and is recorded as 0. log_consumption has its true value, and "
        "the moments use that."
    ]
