"""Infer the shocks behind data on output and wealth, and live through them."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, InputError, ModelWarning, warn
from olgagents.core.moments import check_smoothing
from olgagents.core.process.progress import BAR
from olgagents.core.run import Run
from olgagents.core.scenario import Scenario
from olgagents.files.data import Data
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.files.tables.formats.source import Source
from olgagents.lifecycle.economy import BubbleEconomy
from olgagents.lifecycle.inspection.welfare import cohort_gains
from olgagents.lifecycle.parameters import household_parameters, traits_of
from olgagents.studies.history.matching import OUTPUT, WEALTH, Matcher, live_year, output_and_wealth
from olgagents.studies.history.observations import Observations, observe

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
    **reading
        `sheet`, `frequency`, `where`, `in_logs`, `period_column` and `header_rows`, as for
        `read_data`.

    Returns
    -------
    Run
        With three `tables`: "history" sets the data beside the model, "shocks" replays it, and
        "cohorts" has each cohort's gain from the bubble's surprises.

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
    inversion = _Inversion(chosen, observe(data, trend, start, end, columns, reading), trend)
    years = inversion.observed.frame
    with BAR.get()("Years", years.height) as advance:
        for done, (year, *deviations) in enumerate(years.iter_rows()):
            advance(done)
            try:
                inversion.add_year(np.array(deviations))
            except EquilibriumError as error:
                message = f"No equilibrium was found that matches the data of {year}. {error}"
                run = replace(inversion.run(), status="failed", message=message) if done else None
                raise type(error)(message, period=done, run=run) from None
    return inversion.run()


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


class _Inversion:
    """Three economies in step: one without shocks, one with the inferred TFP, and one with both.

    Deviations are from the first. It stays in the steady state, unless the scenario has reforms,
    households of a user's own or a start without a bubble.
    """

    def __init__(self, scenario: Scenario, observed: Observations, trend: float | None) -> None:
        self.scenario, self.observed, self._trend = scenario, observed, trend
        with _quietly():
            self._calm = BubbleEconomy(scenario, record_agents=False)
            self._matcher = Matcher(self._calm.branch())
            self._tfp_only = BubbleEconomy(scenario)
        self._shocks: list[Array] = []
        self._deviations: list[tuple[Array, Array]] = []  # with TFP alone, and with both

    def add_year(self, deviations: Array) -> None:
        with _quietly():
            calm = _compared("without shocks", self._calm)
            found = self._matcher.match(calm + deviations)
            with_tfp = _compared("without the bubble's surprises", self._tfp_only, found.shocks[0])
        self._shocks.append(found.shocks)
        self._deviations.append((with_tfp - calm, deviations + found.misses))

    def run(self) -> Run:
        """Live through the shocks found so far, as a run from their table would."""
        observed, (innovations, returns) = self.observed, np.array(self._shocks).T
        data = observed.frame.head(len(returns))
        shocks = data.select("year", tfp_innovation=innovations, bubble_return=returns)
        economy = BubbleEconomy(self.scenario, shocks=shocks)
        run = economy.simulate()
        tables = {"history": self._table(run, data), "shocks": shocks}
        tables |= _cohorts(economy, self._tfp_only, run)
        about = {"source": observed.source, "smoothing": self._trend, "notes": observed.notes}
        settings = {**run.settings, "luck": "shocks inferred from data", "history": about}
        return replace(run, tables=tables, settings=settings)

    def _table(self, run: Run, data: pl.DataFrame) -> pl.DataFrame:
        with_tfp, model = np.moveaxis(np.array(self._deviations), 0, 2)
        columns: dict[str, Any] = {}
        for index, name in ((OUTPUT, "output"), (WEALTH, "wealth")):
            columns |= {
                f"{name}_data": data[name],
                f"{name}_model": model[index],
                f"{name}_due_to_tfp": with_tfp[index],
                f"{name}_due_to_bubble": model[index] - with_tfp[index],
            }
        miss = pl.col("wealth_model") - pl.col("wealth_data")
        return run.aggregates.select(
            "period",
            "year",
            "tfp_innovation",
            "bubble_return",
            bubble_to_output=pl.col("bubble") / pl.col("output"),
            **columns,
        ).with_columns(wealth_miss=pl.when(pl.col("bubble_return") == 0).then(miss).otherwise(0.0))


def _quietly() -> warnings.catch_warnings:
    """The run that is kept raises its own warnings."""
    return warnings.catch_warnings(action="ignore", category=ModelWarning)


def _compared(which: str, economy: BubbleEconomy, innovation: float = 0.0) -> Array:
    try:
        live_year(economy, innovation)
        return output_and_wealth(economy)
    except EquilibriumError as error:
        raise type(error)(f"In the economy {which}: {error}") from None


def _cohorts(actual: BubbleEconomy, tfp_only: BubbleEconomy, run: Run) -> dict[str, pl.DataFrame]:
    """Lives that outlast the data are finished in years without shocks, in both economies."""
    ages = actual.parameters.ages
    economies = [economy.branch(seed=run.seed or 0) for economy in (tfp_only, actual)]
    try:
        with _quietly():
            for economy in economies:
                for _ in range(ages - 1):
                    live_year(economy)
    except EquilibriumError as error:
        warn(
            "Only lives that end within the data have a gain, since the years after have no "
            f"equilibrium. {error}"
        )
        economies = [tfp_only, actual]
    gains = cohort_gains(economies[0].to_run(), economies[1].to_run())
    return {"cohorts": gains.with_columns(life_ended=pl.col("born") + ages <= run.periods)}
