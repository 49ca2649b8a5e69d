"""The panel: one row for each household and year."""

from collections.abc import Iterable, Sequence

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.lifecycle.agents.cohorts import OwnColumns
from olgagents.lifecycle.agents.household import ACCOUNTS, agent_id
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.population import KINDS, Population, by_year


def with_own(accounts: Array, own: OwnColumns) -> Array:
    """Return a year's `accounts` with a further row for each of the households' `own` columns."""
    if not own:
        return accounts
    return np.concatenate([accounts, np.array(list(own.values()), float).reshape(len(own), 2, -1)])


def panel_frame(
    prices: Array,
    accounts: Array,
    first_period: int,
    people: Sequence[Population],
    own: Iterable[str],
) -> pl.DataFrame:
    """Turn `prices` and `people` by year, and `accounts`, (accounts, years, 2, S), into rows.

    `accounts` has a further row for each of the `own` columns.
    The frame shares the memory of `accounts`, so give it a copy.
    """
    shape = periods, _, ages = accounts.shape[1:]
    period, kind, index = np.ogrid[first_period : first_period + periods, :2, :ages]
    kept = dict(zip(ACCOUNTS, accounts, strict=False))
    income = Prices(*prices.T[:, :, None, None]).income(
        kind == 0,
        by_year(people, "earnings").reshape(-1, 1, ages),
        by_year(people, "survived").reshape(-1, 1, ages),
        kept["hours"],
        kept["capital_in"],
        kept["bubble_in"],
    )
    columns = {
        "period": period,
        "agent_id": agent_id(kind, period - index, ages),
        "kind": kind.astype(np.uint32),
        "age": index + 1,
        "born": period - index,
        "weight": by_year(people, "weights").reshape(-1, 2, ages),
        "consumption": kept.pop("consumption"),
        "hours": kept.pop("hours"),
        **income,
        **kept,
        "wealth": kept["capital"] + kept["bubble"],
        **dict(zip(own, accounts[len(ACCOUNTS) :], strict=True)),
    }
    frame = pl.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})
    return frame.with_columns(kind=pl.Series(KINDS).gather(frame["kind"]))
