"""How wealth and consumption are spread over the population."""

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError, unknown_name
from olgagents.core.run import Run, timeline_of
from olgagents.lifecycle.inspection.households import agent_panel, check_period, households_in
from olgagents.lifecycle.records.state import lifecycle_parameters

VARIABLES = ("wealth", "consumption")


def by_age(run: Run) -> pl.DataFrame:
    """Return mean wealth and consumption for each period and age, over both kinds."""
    means = ((pl.col(name) * pl.col("weight")).sum() / pl.col("weight").sum() for name in VARIABLES)
    table = agent_panel(run).group_by("period", "age").agg(*means).sort("period", "age")
    return timeline_of(run).stamp(table)


def _cumulate(values: Array, weights: Array) -> tuple[Array, Array]:
    """Return cumulative population and amount, from zero and the poorest, along the last axis."""
    order = np.argsort(values, axis=-1, kind="stable")
    people, amounts = (np.take_along_axis(x, order, -1) for x in (weights, weights * values))
    start = [(0, 0)] * (values.ndim - 1) + [(1, 0)]
    return np.pad(people.cumsum(-1), start), np.pad(amounts.cumsum(-1), start)


def lorenz_curve(run: Run, variable: str = "wealth", period: int | None = None) -> pl.DataFrame:
    """Return the `share` of wealth or consumption held by the poorest `population` share.

    `period` is by default the last. Debts take the curve below zero.
    """
    if variable not in VARIABLES:
        raise unknown_name("variable", variable, VARIABLES)
    households = households_in(run, check_period(run, period))
    people, amounts = _cumulate(households[variable].to_numpy(), households["weight"].to_numpy())
    if amounts[-1] <= 0:
        raise InputError(f"Total {variable} is not positive, so it has no Lorenz curve.")
    return pl.DataFrame({"population": people, "share": amounts / amounts[-1]})


def gini(run: Run) -> pl.DataFrame:
    """Return the Gini coefficients of `wealth` and `consumption` in each period.

    They are weighted by population. Debts can take one above 1; it is null if the total is not
    positive. Households of one kind and age are alike, so this is inequality between groups.
    """
    panel, shape = agent_panel(run), (run.periods, 2 * lifecycle_parameters(run).ages)
    weights = panel["weight"].to_numpy().reshape(shape)
    columns: dict[str, Array] = {"period": np.arange(run.periods)}
    for name in VARIABLES:
        people, amounts = _cumulate(panel[name].to_numpy().reshape(shape), weights)
        total = np.where(amounts[:, -1] > 0, amounts[:, -1], np.nan)
        columns[name] = 1 - 2 * np.trapezoid(amounts, people) / total
    return timeline_of(run).stamp(pl.DataFrame(columns, nan_to_null=True))
