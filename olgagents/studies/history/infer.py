"""Infer the shocks behind data on output and wealth, and live through them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from olgagents.core.errors import EquilibriumError, InputError, warn
from olgagents.core.moments import check_smoothing
from olgagents.core.process.progress import BAR
from olgagents.core.run import Run
from olgagents.core.scenario import Scenario
from olgagents.core.timeline import Timeline
from olgagents.files.data import Data
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.files.tables.formats.source import Source
from olgagents.lifecycle.parameters import household_parameters, traits_of
from olgagents.lifecycle.reforms import in_periods
from olgagents.studies.history.checks import check_shares
from olgagents.studies.history.inversion import Inversion
from olgagents.studies.history.observations import observe

SMOOTHING = 100.0
READING = frozenset(("sheet", "frequency", "where", "in_logs", "period_column", "header_rows"))


def infer_history(
    data: Data | Source | None = None,
    scenario: ScenarioLike = "us",
    *,
    smoothing: float = SMOOTHING,
    detrended: bool = False,
    start: int | None = None,
    end: int | None = None,
    columns: Mapping[str, str] | None = None,
    household_class: type | None = None,
    government_class: type | None = None,
    checks: bool = False,
    **reading: Any,
) -> Run:
    """Find, year by year, the TFP and the bubble at which the model has the data's cycle.

    Every change in valuation is called a bubble, since the model has no other. The bubble's level
    comes from the scenario and only its movements from the data, and those depend on the trend.

    Parameters
    ----------
    data : str, Path, DataFrame or Data, optional
        Real `output` and real `wealth` in levels, by year, quarter or month. By default those of
        the US from 1959 to 2022.
    scenario : str, Path, Scenario or Parameters
        A life-cycle economy on the extended path that has a bubble.
    smoothing : float
        The λ of the HP trend that is removed from the logs.
    detrended : bool
        The data are log deviations already, and no trend is removed.
    start, end : int, optional
        The first and last year to use. The trend is fitted to those alone.
    columns : mapping, optional
        The data's names for `output` and `wealth`, and for any `prices` to divide wealth by.
    household_class, government_class : type, optional
        Your own subclasses of `Household` and `Government`.
    checks : bool
        Infer it again with wealth's cycle shifted in time, as a placebo, and under credit with
        other values of `bubble_on_credit`. That takes 3 times as long, or under credit 15.
    **reading
        `sheet`, `frequency`, `where`, `in_logs`, `period_column` and `header_rows`, as for
        `read_data`.

    Returns
    -------
    Run
        With three `tables`: "history" sets the data beside the model, "shocks" replays it, and
        "cohorts" has each cohort's gain from the bubble's surprises. With `checks`, "checks" has
        the bubble's share of output's cycle beside its placebos, for each `bubble_on_credit`.

    Raises
    ------
    EquilibriumError
        If no equilibrium matches a year. Its `run` has the years before, with their tables.
    """
    chosen = _invertible(
        load_scenario(scenario, household_class=household_class, government_class=government_class)
    )
    for name in reading.keys() - READING:
        raise TypeError(f"infer_history() got an unexpected keyword argument {name!r}")
    trend = None if detrended else float(check_smoothing(smoothing))
    observed = observe(data, trend, start, end, columns, reading)
    years = observed.frame
    chosen = replace(chosen, settings=in_periods(chosen.settings, Timeline.of_table(years)))
    inversion = Inversion(chosen, observed, trend)
    with BAR.get()("Years", years.height) as advance:
        for done, (year, *deviations) in enumerate(years.iter_rows()):
            advance(done)
            try:
                inversion.add_year(np.array(deviations))
            except EquilibriumError as error:
                message = f"No equilibrium was found that matches the data of {year}. {error}"
                run = replace(inversion.run(), status="failed", message=message) if done else None
                raise type(error)(message, period=done, run=run) from None
    run = inversion.run()
    if not checks:
        return run
    return replace(run, tables={**run.tables, "checks": check_shares(inversion)})


def _invertible(scenario: Scenario) -> Scenario:
    p = household_parameters(scenario)
    traits_of(p).require("history")
    if not p.bubble_creation:
        raise InputError(
            f"{scenario.name} has no bubble (bubble_creation = 0), so nothing could match wealth."
        )
    if scenario.shocks is not None:
        warn(
            f"The shock table of {scenario.name} is not used: a history finds its own shocks.",
            stacklevel=3,
        )
    return replace(scenario, shocks=None, periods=None)
