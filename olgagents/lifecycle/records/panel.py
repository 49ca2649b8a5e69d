"""The panel: one row for each household and year."""

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.lifecycle.agents.household import ACCOUNTS, agent_id
from olgagents.lifecycle.population import KINDS, Population
from olgagents.lifecycle.prices import Prices


def panel_frame(
    prices: Array, accounts: Array, first_period: int, population: Population
) -> pl.DataFrame:
    """Turn `prices` by year and `accounts`, (accounts, years, 2, S), into rows.

    The frame shares the memory of `accounts`, so give it a copy.
    """
    shape = periods, _, ages = (len(prices), *population.weights.shape)
    period, kind, index = np.ogrid[first_period : first_period + periods, :2, :ages]
    own = dict(zip(ACCOUNTS, accounts, strict=True))
    income = Prices(*prices.T[:, :, None, None]).income(
        kind == 0,
        index < population.tastes.working_years,
        own["hours"],
        own["capital_in"],
        own["bubble_in"],
    )
    columns = {
        "period": period,
        "agent_id": agent_id(kind, period - index, ages),
        "kind": kind.astype(np.uint32),
        "age": index + 1,
        "born": period - index,
        "weight": population.weights,
        "consumption": own.pop("consumption"),
        "hours": own.pop("hours"),
        **income,
        **own,
        "wealth": own["capital"] + own["bubble"],
    }
    frame = pl.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})
    return frame.with_columns(kind=pl.Series(KINDS).gather(frame["kind"]))
