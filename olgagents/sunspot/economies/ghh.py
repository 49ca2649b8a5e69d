"""The RBC economy with Greenwood-Hercowitz-Huffman preferences, and its linearised form."""

from functools import partial
from math import log

import numpy as np
import polars as pl

from olgagents.core.model import Request
from olgagents.core.steady import SteadyState
from olgagents.sunspot.economies.production import steady_production
from olgagents.sunspot.kernels.closed_form import Gap, capital_gap
from olgagents.sunspot.kernels.one_asset import COLUMNS, OneAsset, one_asset
from olgagents.sunspot.parameters import CapitalGapParameters, GHHParameters
from olgagents.sunspot.simulation import Engine


def steady_state(p: GHHParameters) -> SteadyState:
    values = steady_production(p.capital_share, p.discount_factor, p.depreciation)
    disutility = (1 - p.capital_share) * values["output"]
    return SteadyState({**values, "hours": 1.0, "work_disutility": disutility})


def _elasticities(p: GHHParameters) -> tuple[float, float]:
    """Return the elasticities of hours and of output to capital."""
    hours = p.capital_share / (p.capital_share + 1 / p.frisch_elasticity)
    return hours, p.capital_share + (1 - p.capital_share) * hours


def capital_rule(p: GHHParameters) -> tuple[float, float]:
    """Return the coefficients of ln(K′/K*) on k = ln(K/K*) and on k², without a bubble."""
    from olgagents.sunspot.economies import equations

    steady = steady_state(p)
    constants = {
        "alpha": p.capital_share,
        "beta": p.discount_factor,
        "delta": p.depreciation,
        "sigma": p.risk_aversion,
        "output": steady.output / steady.capital,
        "elasticity": _elasticities(p)[1],
        "effort_share": (1 - p.capital_share) / (1 + 1 / p.frisch_elasticity),
    }
    point = {"k": 0.0, "m": log(steady.consumption / steady.capital)}
    rule = equations.ghh().solve(point, constants)
    return float(rule.linear[0, 0]), float(rule.quadratic[0, 0, 0])


def start(p: GHHParameters, request: Request) -> Engine:
    steady, (linear, quadratic) = steady_state(p), capital_rule(p)
    economy = OneAsset(
        discount_factor=p.discount_factor,
        risk_aversion=p.risk_aversion,
        bust_probability=p.bust_probability,
        floor=p.floor * steady.capital,
        threshold=(1 + p.limit(p.threshold)) * steady.capital,
        linear=linear,
        quadratic=quadratic,
        is_capital=True,
        steady_stock=steady.capital,
        steady_output=steady.output,
        capital_share=p.capital_share,
        depreciation=p.depreciation,
        hours_elasticity=_elasticities(p)[0],
        frisch_elasticity=p.frisch_elasticity,
    )

    def finish(recorded: pl.DataFrame) -> pl.DataFrame:
        investment = pl.col("carried") - (1 - p.depreciation) * pl.col("stock")
        return recorded.select(
            *("boom", "output", "consumption", investment.alias("investment"), "hours"),
            pl.col("stock").alias("capital"),
            (investment / pl.col("output")).alias("investment_share"),
            *("gross_return", "bust_is_certain", "euler_residual"),
        )

    state = np.array([steady.capital, 0.0, 0.0])
    return Engine(COLUMNS, partial(one_asset, economy, state), finish)


def gap_steady_state(p: CapitalGapParameters) -> SteadyState:
    """Add the roots of the linearised economy: λ₁, and μ, at which the gap is expected to grow."""
    steady, stable_root = steady_state(p), capital_rule(p)[0]
    roots = {
        "capital_gap": 0.0,
        "stable_root": stable_root,
        "unstable_root": 1 / (p.discount_factor * stable_root),
        "consumption_to_capital": steady.consumption / steady.capital,
        "least_bust_probability": 1 - p.discount_factor * stable_root,
    }
    return SteadyState(steady.to_dict() | roots)


def start_gap(p: CapitalGapParameters, request: Request) -> Engine:
    steady, (of_hours, of_output) = gap_steady_state(p), _elasticities(p)
    gap = Gap(
        steady.stable_root,
        steady.unstable_root,
        steady.consumption_to_capital,
        p.risk_aversion,
        p.bust_probability,
        p.floor,
        p.limit(p.threshold),
    )

    def finish(recorded: pl.DataFrame) -> pl.DataFrame:
        excess = pl.col("capital")
        return recorded.with_columns(
            capital=steady.capital * (1 + excess),
            output=steady.output * (1 + of_output * excess),
            hours=1 + of_hours * excess,
        )

    def concerns(_: pl.DataFrame) -> list[str]:
        least = steady.least_bust_probability
        if not p.has_bubble or p.threshold is not None or p.bust_probability > least:
            return []
        return [
            f"With bust_probability at or below {least:.4g} the capital gap has no finite mean, "
            "so its sample averages do not settle."
        ]

    columns = ("boom", "capital_gap", "capital", "bust_is_certain", "euler_residual")
    return Engine(columns, partial(capital_gap, gap, np.zeros(3)), finish, concerns)
