"""Take economies through the data year by year, and tabulate what each shock did."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, ModelWarning, warn
from olgagents.core.run import INFERRED, Run
from olgagents.core.scenario import Scenario
from olgagents.lifecycle.economy import BubbleEconomy
from olgagents.lifecycle.inspection.welfare import cohort_gains
from olgagents.studies.contributions import live_calmly, live_year
from olgagents.studies.history.matching import OUTPUT, WEALTH, Matcher, output_and_wealth
from olgagents.studies.history.observations import Observations


class Inversion:
    """Three economies in step: one without shocks, one with the inferred TFP, and one with both.

    Deviations are from the first. It stays in the steady state, unless the scenario has reforms,
    households of a user's own or a start without a bubble.
    """

    def __init__(self, scenario: Scenario, observed: Observations, trend: float | None) -> None:
        self.scenario, self.observed, self.trend = scenario, observed, trend
        with _quietly():
            self._calm = BubbleEconomy(scenario, record_agents=False)
            self._matcher = Matcher(self._calm.branch())
            self._tfp_only = BubbleEconomy(scenario)
        self._shocks: list[Array] = []
        self._surprises: list[float] = []  # the bubble's return less the one expected
        self._deviations: list[tuple[Array, Array]] = []  # with TFP alone, and with both

    def add_year(self, deviations: Array) -> None:
        with _quietly():
            calm = _compared("without shocks", self._calm)
            expected = self._matcher.economy.prices.saver_return
            found = self._matcher.match(calm + deviations)
            with_tfp = _compared("without the bubble's surprises", self._tfp_only, found.shocks[0])
        self._shocks.append(found.shocks)
        self._surprises.append(found.shocks[1] - expected)
        self._deviations.append((with_tfp - calm, deviations + found.misses))

    def output_by_shock(self) -> pl.DataFrame:
        """Return the two shocks of the years so far, and the bubble's part in output's cycle."""
        with_tfp, model = np.array(self._deviations)[:, :, OUTPUT].T
        return self.observed.frame.head(len(model)).select(
            "year",
            tfp_innovation=np.array(self._shocks)[:, 0],
            surprise=np.array(self._surprises),
            output_model=model,
            output_due_to_bubble=model - with_tfp,
        )

    def run(self) -> Run:
        """Live through the shocks found so far, as a run from their table would."""
        observed, (innovations, returns) = self.observed, np.array(self._shocks).T
        data = observed.frame.head(len(returns))
        shocks = data.select("year", tfp_innovation=innovations, bubble_return=returns)
        economy = BubbleEconomy(self.scenario, shocks=shocks)
        run = economy.simulate()
        tables = {"history": self._table(run, data), "shocks": shocks}
        tables |= _cohorts(economy, self._tfp_only, run)
        about = {"source": observed.source, "smoothing": self.trend, "notes": observed.notes}
        settings = {**run.settings, "luck": INFERRED, "history": about}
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
                live_calmly(economy, ages - 1)
    except EquilibriumError as error:
        warn(
            "Only lives that end within the data have a gain, since the years after have no "
            f"equilibrium. {error}"
        )
        economies = [tfp_only, actual]
    gains = cohort_gains(economies[0].to_run(), economies[1].to_run())
    return {"cohorts": gains.with_columns(life_ended=pl.col("born") + ages <= run.periods)}
