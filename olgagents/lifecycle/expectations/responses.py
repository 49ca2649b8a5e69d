"""Impulse responses, under either kind of expectations."""

import numpy as np
import polars as pl

from olgagents.core.errors import warn
from olgagents.lifecycle.expectations.interface import Response
from olgagents.lifecycle.expectations.methods import expectations_for, first_schedule
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import has_government
from olgagents.lifecycle.population import KINDS

_AGAINST = (
    "Measured against the steady state; afterwards the bubble earns its expected return. Under "
    "rational expectations random shocks go on, and it is measured against the same futures "
    "without this one."
)
RESPONSES = {
    "tfp": f"TFP rises by one standard deviation. {_AGAINST}",
    "sentiment": f"Investors turn out optimistic for a year. {_AGAINST}",
    "burst": "Investors turn out pessimistic for a year, and the bubble bursts, or falls as far as "
    f"crash_size and its ceiling say. {_AGAINST}",
}
LEVELS = ("output", "consumption", "investment", "hours", "capital", "bubble", "wage")
RATES = ("interest_rate", "saver_return")


def impulse_response(p: Parameters, shock: str, periods: int) -> pl.DataFrame:
    """Return levels as percent deviations, and returns, ratios and tax rates in points."""
    (path, _), (normal, _) = _responses(p, shock, periods)
    levels, rates = LEVELS + ("credit",) * p.has_credit, list(RATES)
    if has_government(p):
        ratios = (pl.col("debt", "primary_deficit") / pl.col("output")).name.suffix("_to_output")
        path, normal = path.with_columns(ratios), normal.with_columns(ratios)
        rates += ["debt_to_output", "primary_deficit_to_output", p.balanced_by]
    return path.select(
        "period",
        *((pl.col(name) / normal[name] - 1) * 100 for name in levels if (normal[name] != 0).all()),
        *((pl.col(name) - normal[name]) * 100 for name in rates),
    )


def response_by_age(p: Parameters, shock: str, periods: int) -> pl.DataFrame:
    """Return consumption as a percent deviation, and wealth in percent of output per person.

    Wealth itself would be no measure for its change, since it passes through 0 in a life.
    """
    shocked, normal = _responses(p, shock, periods)
    (consumption, wealth), (usual, usual_wealth) = shocked.households(), normal.households()
    output = normal.aggregates["output"].to_numpy()[:, None, None]
    period, kind, index = np.indices(wealth.shape).reshape(3, -1)
    columns = {
        "period": period,
        "kind": np.array(KINDS)[kind],
        "age": index + 1,
        "born": period - index,
        "consumption": 100 * (consumption / usual - 1).ravel(),
        "wealth": 100 * ((wealth - usual_wealth) / output).ravel(),
    }
    return pl.DataFrame(columns)


def _responses(p: Parameters, shock: str, periods: int) -> tuple[Response, Response]:
    found = expectations_for(first_schedule(p, None, ())).paths_after(shock, periods)
    if not (p.tfp_volatility if shock == "tfp" else p.bubble_creation):
        cause = "tfp_volatility" if shock == "tfp" else "bubble_creation"
        start = " A response starts from the steady state, and not from initial_bubble."
        warn(f"Nothing responds, because {cause} is 0.{start * bool(p.given_bubble)}", stacklevel=3)
    return found
