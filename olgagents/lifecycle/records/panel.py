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
    payments: Array | None,
    has_credit: bool,
) -> pl.DataFrame:
    """Turn `prices` and `people` by year, and `accounts`, (accounts, years, 2, S), into rows.

    `accounts` has a further row for each of the `own` columns. With `payments`, (years, 2, S), by a
    user's government or zero, there are the government's lines too.
    The frame shares the memory of `accounts`, so give it a copy.
    """
    shape = periods, _, ages = accounts.shape[1:]
    period, kind, index = np.ogrid[first_period : first_period + periods, :2, :ages]
    kept = dict(zip(ACCOUNTS, accounts, strict=False))
    by_period = Prices(*prices.T[:, :, None, None])
    earnings, survived = (by_year(people, n).reshape(-1, 1, ages) for n in ("earnings", "survived"))
    held = kind == 0, earnings, survived, kept["hours"], kept["capital_in"], kept["bubble_in"]
    income = by_period.income(*held)
    if payments is not None:
        income |= by_period.fiscal_lines(*held, kept["consumption"], payments)
    wealth = kept["capital"] + kept["bubble"]
    if has_credit:
        income["loan_repayment"] = by_period.loan_repayment(survived, kept["loan_in"])
        wealth -= kept["loan"]
    else:
        del kept["loan_in"], kept["loan"]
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
        "wealth": wealth,
        **dict(zip(own, accounts[len(ACCOUNTS) :], strict=True)),
    }
    frame = pl.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})
    return frame.with_columns(kind=pl.Series(KINDS).gather(frame["kind"]))
