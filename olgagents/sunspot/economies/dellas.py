"""The Dellas economy: two Long-Plosser countries with elastic hours, trade and shared risk."""

import math
from functools import partial

import numpy as np
import polars as pl

from olgagents.core.model import Request
from olgagents.core.steady import SteadyState
from olgagents.sunspot.economies.long_plosser import underflow
from olgagents.sunspot.economies.production import steady_production
from olgagents.sunspot.kernels.closed_form import Trade, dellas
from olgagents.sunspot.parameters import DellasParameters
from olgagents.sunspot.simulation import Engine

_HOME = ("tfp", "output", "consumption", "investment", "hours", "capital", "log_consumption")
_FOREIGN = (*(f"foreign_{name}" for name in _HOME[:-1]), "log_foreign_consumption")
COLUMNS = ("boom", "investment_share", "euler_residual", "real_exchange_rate", *_HOME, *_FOREIGN)


def steady_state(p: DellasParameters) -> SteadyState:
    values = steady_production(p.capital_share, p.discount_factor, hours=p.steady_hours)
    trade = {"net_exports_to_output": 0.0, "real_exchange_rate": 1.0}
    return SteadyState({**values, "hours": p.steady_hours, "tfp": 1.0, **trade})


def start(p: DellasParameters, request: Request) -> Engine:
    trade = Trade(
        p.capital_share,
        p.discount_factor,
        p.bust_probability,
        p.floor,
        p.steady_hours,
        p.home_bias,
        p.tfp_persistence,
        p.tfp_spillover,
        *p.tfp_impacts,
    )
    log_capital = math.log(steady_state(p).capital)
    state = np.array([log_capital, log_capital, 0.0, 0.0, 0.0])
    return Engine(COLUMNS, partial(dellas, trade, state), _finish, underflow)


def _finish(recorded: pl.DataFrame) -> pl.DataFrame:
    # With a Cobb-Douglas final good, the terms of trade alone share risk, and trade balances.
    balanced = pl.repeat(0.0, pl.len()).alias("net_exports_to_output")
    rest = ("investment_share", "real_exchange_rate", balanced, "euler_residual")
    return recorded.select("boom", *_HOME, *_FOREIGN, *rest)
