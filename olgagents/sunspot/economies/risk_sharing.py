"""Overlapping generations that share all risk, so that they add up to one household.

Each cohort consumes a share of the total that does not depend on the sunspot. Their Euler
equations then sum to the Long-Plosser one, with the discount factor β·(1 − λ_N)/(1 − λ₁). Nobody
lives for ever, so no transversality condition rules the bubble out.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError, NoSteadyStateError
from olgagents.core.model import Request
from olgagents.core.steady import SteadyState
from olgagents.sunspot.economies.long_plosser import engine_2019
from olgagents.sunspot.economies.production import steady_production
from olgagents.sunspot.kernels.closed_form import age_cohorts
from olgagents.sunspot.parameters import RiskSharingParameters
from olgagents.sunspot.simulation import Engine

MAX_COHORT_ROWS = 10_000_000
MAX_FORESIGHT = 10_000


def steady_shares(cohorts: int, newborn_share: float | None) -> Array:
    """Return the consumption shares λ₁·r^(age − 1) that sum to 1."""
    from scipy.optimize import brentq
    from scipy.special import logsumexp, softmax

    if newborn_share is None:
        return np.full(cohorts, 1 / cohorts)
    ages, target = np.arange(cohorts), -math.log(newborn_share)
    # At the lower end the older cohorts get too little, and at the upper the oldest too much.
    lowest, highest = math.log1p(-newborn_share) - 1, target / (cohorts - 1) + 1
    growth = brentq(lambda g: logsumexp(g * ages) - target, lowest, highest, xtol=1e-16)
    return softmax(growth * ages)


def propensities(p: RiskSharingParameters) -> Array:
    """Return the fraction of its wealth that each age consumes."""
    return (1 - p.discount_factor) / (1 - p.discount_factor ** np.arange(p.cohorts, 0, -1))


def _steady_saving(p: RiskSharingParameters, shares: Array) -> float:
    saving = p.capital_share * p.discount_factor * (1 - shares[-1]) / (1 - shares[0])
    if not saving < 1:
        raise NoSteadyStateError(
            f"With a newborn share of {shares[0]:g} consumption falls so fast with age that the "
            f"economy would invest {saving:.0%} of its output. Try a smaller share."
        )
    return float(saving)


class CohortSteadyState(SteadyState):
    """The steady aggregates. `cohorts` has consumption and wealth by age."""

    def __init__(self, p: RiskSharingParameters) -> None:
        shares = steady_shares(p.cohorts, p.newborn_share)
        saving = _steady_saving(p, shares)
        values = steady_production(p.capital_share, saving / p.capital_share)
        cohorts = _table(p, shares[None], np.array([values["consumption"]])).drop("period")
        values["aggregate_discount_factor"] = saving / p.capital_share
        for name, row in (("newborn", 0), ("oldest", -1)):
            for share in ("consumption_share", "wealth_share"):
                values[f"{name}_{share}"] = cohorts[share][row]
        super().__init__(values)
        self.__dict__["cohorts"] = cohorts


def _table(p: RiskSharingParameters, shares: Array, consumption: Array) -> pl.DataFrame:
    claims = shares / propensities(p)
    columns = {
        "period": np.arange(len(shares)).repeat(p.cohorts),
        "age": np.tile(np.arange(1, p.cohorts + 1), len(shares)),
        "consumption": shares * consumption[:, None],
        "wealth": claims * consumption[:, None],
        "consumption_share": shares,
        "wealth_share": claims / claims.sum(axis=1, keepdims=True),
    }
    return pl.DataFrame({name: values.ravel() for name, values in columns.items()})


def _cohort_history(
    p: RiskSharingParameters, initial: Array, newborn_share: float, aggregates: pl.DataFrame
) -> pl.DataFrame:
    shares = np.empty((aggregates.height, p.cohorts))
    age_cohorts(initial, newborn_share, shares)
    return _table(p, shares, aggregates["consumption"].to_numpy())


def _transition(
    p: RiskSharingParameters, initial: Array, final: Array, periods: int
) -> tuple[Array, Array]:
    """Return α times the aggregate discount factor, and the no-bubble Y/C, for `periods` + 1.

    X* = 1 + αβ·X*′ is summed the same distance ahead from every period, so that a longer run
    begins with the shorter one.
    """
    ceiling = p.capital_share * p.discount_factor / (1 - final[0])
    largest = max(_steady_saving(p, final), ceiling if ceiling < 1 else 0.0)
    foresight = math.ceil(math.log(1e-18) / math.log(largest))
    if foresight > MAX_FORESIGHT:
        raise InputError(
            f"A transition cannot be computed where {largest:.2%} of output is invested. "
            "Try a smaller capital_share or newborn_share."
        )
    oldest = np.empty((periods + 1 + foresight, 1))
    age_cohorts(initial, final[0], oldest)
    saving = ceiling * (1 - oldest[:, 0])
    normal = np.ones(periods + 1)
    for ahead in reversed(range(foresight)):
        normal = 1 + saving[ahead : ahead + periods + 1] * normal
    return saving[: periods + 1], normal


def start(p: RiskSharingParameters, request: Request) -> Engine:
    if request.record_agents and request.periods * p.cohorts > MAX_COHORT_ROWS:
        raise InputError(
            f"{p.cohorts} cohorts can be recorded for at most {MAX_COHORT_ROWS // p.cohorts:,} "
            "periods. For a longer run use --no-agents (record_agents=False in Python)."
        )
    initial = final = steady_shares(p.cohorts, p.newborn_share)
    saving = np.array([_steady_saving(p, final)])
    normal = 1 / (1 - saving)
    if p.initial_newborn_share is not None:
        initial = steady_shares(p.cohorts, p.initial_newborn_share)
        saving, normal = _transition(p, initial, final, request.periods)
    past = steady_production(p.capital_share, _steady_saving(p, initial) / p.capital_share)
    engine = engine_2019(p, saving, normal, past["capital"])
    if not request.record_agents:
        return engine
    return replace(engine, cohorts=partial(_cohort_history, p, initial, final[0]))
