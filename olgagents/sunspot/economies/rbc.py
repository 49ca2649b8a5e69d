"""The RBC economy with incomplete depreciation, closed or as one of two countries."""

from __future__ import annotations

import math
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.model import Request
from olgagents.core.steady import SteadyState
from olgagents.sunspot.economies.production import steady_production
from olgagents.sunspot.kernels.rbc import Motion, Technology, rbc
from olgagents.sunspot.parameters import RBCParameters, TwoCountryParameters
from olgagents.sunspot.simulation import Engine

if TYPE_CHECKING:
    from olgagents.solvers.perturbation import QuadraticRule

_COUNTRY = (
    *("tfp", "output", "consumption", "investment", "hours", "capital"),
    *("capital_gap", "boom_multiplier", "euler_residual", "price"),
)
# Booms that lead downwards more often than this show a rule too coarse for the bubble.
DOWNWARD_SHARE = 0.02


def steady_state(p: RBCParameters) -> SteadyState:
    values = steady_production(p.capital_share, p.discount_factor, p.depreciation, p.steady_hours)
    subsistence = p.subsistence_share * values["consumption"]
    wage = (1 - p.capital_share) * values["output"] / p.steady_hours
    weight = wage * (1 - p.steady_hours) / (values["consumption"] - subsistence)
    values |= {"hours": p.steady_hours, "tfp": 1.0, "wage": wage}
    values |= {"subsistence": subsistence, "leisure_weight": weight}
    if isinstance(p, TwoCountryParameters):
        values |= {"net_exports_to_output": 0.0, "real_exchange_rate": 1.0}
    return SteadyState(values)


def _tfp_impact(p: RBCParameters) -> Array:
    """Return the innovations that each sign causes, for as many countries as must be solved.

    Without TFP shocks two countries stay alike, and are solved as one: rounding would otherwise
    seed a difference between them, which every boom would double.
    """
    if isinstance(p, TwoCountryParameters) and p.tfp_volatility:
        own, cross = p.tfp_impacts
        return np.array([[own, cross], [cross, own]])
    return np.array([[p.tfp_volatility]])


def _trade(p: RBCParameters) -> tuple[float, float, float]:
    """Return the home bias, the trade elasticity and the TFP spillover."""
    if isinstance(p, TwoCountryParameters):
        return p.home_bias, p.trade_elasticity, p.tfp_spillover
    return 1.0, 1.0, 0.0


def capital_rule(p: RBCParameters) -> QuadraticRule:
    """Return the no-bubble rule in logs. Its states are capital by country, then TFP by country."""
    from olgagents.sunspot.economies import equations

    steady, impact = steady_state(p), _tfp_impact(p)
    surplus = steady.consumption - steady.subsistence
    logs = {"k": steady.capital, "z": 1.0, "l": steady.hours, "m": surplus, "q": 1.0}
    model = equations.rbc(len(impact))
    constants = {
        "alpha": p.capital_share,
        "beta": p.discount_factor,
        "delta": p.depreciation,
        "rho": p.tfp_persistence,
        "psi": steady.leisure_weight,
        "subsistence": steady.subsistence,
        **dict(zip(("xi", "phi", "spillover"), _trade(p), strict=True)),
    }
    loadings = np.vstack([np.zeros_like(impact), impact])
    point = {name: math.log(logs[name[0]]) for name in model.variables}
    return model.solve(point, constants, loadings @ loadings.T)


def start(p: RBCParameters, request: Request) -> Engine:
    steady, impact, rule = steady_state(p), _tfp_impact(p), capital_rule(p)
    countries, (home_bias, trade_elasticity, _) = len(impact), _trade(p)
    technology = Technology(
        p.capital_share,
        p.discount_factor,
        p.depreciation,
        steady.leisure_weight,
        steady.subsistence,
        steady.capital,
        home_bias,
        trade_elasticity,
        p.bust_probability,
        p.floor,
    )
    signs = np.array(list(product((-1.0, 1.0) if p.tfp_volatility else (0.0,), repeat=countries)))
    terms = map(np.ascontiguousarray, (rule.constant, rule.linear, rule.quadratic))
    motion = Motion._make([*terms, impact, signs])
    plan = np.full((2, *signs.shape), math.log(1 / p.steady_hours - 1))
    advance = partial(rbc, technology, motion, np.zeros(2 * countries), plan, np.zeros(countries))
    foreign = (f"foreign_{name}" for name in _COUNTRY if countries == 2)
    columns = ("boom", "real_exchange_rate", *_COUNTRY, *foreign)
    finish = _two_countries if isinstance(p, TwoCountryParameters) else _closed
    return Engine(columns, advance, finish, partial(_concerns, p))


def _closed(recorded: pl.DataFrame) -> pl.DataFrame:
    return _two_countries(recorded).drop(
        "^foreign_.*$", "net_exports_to_output", "real_exchange_rate"
    )


def _two_countries(recorded: pl.DataFrame) -> pl.DataFrame:
    """Add the shares of GDP. `price` is P/p, a country's final good in terms of its output."""
    per_output = pl.col("price") / pl.col("output")
    net_exports = 1 - per_output * (pl.col("consumption") + pl.col("investment"))
    if "foreign_output" not in recorded.columns:
        recorded = recorded.with_columns(pl.col(_COUNTRY).name.prefix("foreign_"))
        net_exports = pl.repeat(0.0, pl.len())
    return recorded.select(
        pl.exclude("real_exchange_rate", "price", "foreign_price"),
        "real_exchange_rate",
        net_exports_to_output=net_exports,
        investment_share=per_output * pl.col("investment"),
    )


def _concerns(p: RBCParameters, aggregates: pl.DataFrame) -> list[str]:
    downward = int((aggregates["boom_multiplier"] < 1).sum())
    if downward <= DOWNWARD_SHARE * aggregates.height:
        return []
    return [
        f"In {downward / aggregates.height:.0%} of periods the next boom lies below the bust. "
        f"The error of the second-order decision rule then outweighs bubble_floor = {p.floor:g}, "
        "so the booms reflect that error more than the bubble. Try a larger bubble_floor."
    ]
