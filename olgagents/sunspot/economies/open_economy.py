"""A small open economy with a fixed endowment, whose interest rate falls as it lends more."""

from functools import partial

import numpy as np
import polars as pl

from olgagents.core.model import Request
from olgagents.core.steady import SteadyState
from olgagents.sunspot.kernels.one_asset import COLUMNS, OneAsset, one_asset
from olgagents.sunspot.parameters import OpenEconomyParameters
from olgagents.sunspot.simulation import Engine


def steady_state(p: OpenEconomyParameters) -> SteadyState:
    abroad = {"assets_to_output": 0.0, "net_exports_to_output": 0.0}
    return SteadyState(
        {"output": 1.0, "consumption": 1.0, **abroad, "gross_return": 1 / p.discount_factor}
    )


def asset_rule(p: OpenEconomyParameters) -> tuple[float, float]:
    """Return the coefficients of A′ on A and on A², without a bubble."""
    from olgagents.sunspot.economies import equations

    constants = {"a": p.debt_elasticity, "beta": p.discount_factor, "sigma": p.risk_aversion}
    rule = equations.open_economy().solve({"assets": 0.0, "m": 0.0}, constants)
    return float(rule.linear[0, 0]), float(rule.quadratic[0, 0, 0]) if p.rule_order == 2 else 0.0


def start(p: OpenEconomyParameters, request: Request) -> Engine:
    economy = OneAsset(
        p.discount_factor,
        p.risk_aversion,
        p.bust_probability,
        p.floor,
        p.limit(p.threshold),
        *asset_rule(p),
        is_capital=False,
        debt_elasticity=p.debt_elasticity,
    )
    return Engine(COLUMNS, partial(one_asset, economy, np.zeros(3)), _finish)


def _finish(recorded: pl.DataFrame) -> pl.DataFrame:
    return recorded.select(
        *("boom", "output", "consumption"),
        pl.col("carried").alias("assets_to_output"),
        (1 - pl.col("consumption")).alias("net_exports_to_output"),
        *("gross_return", "bust_is_certain", "euler_residual"),
    )
