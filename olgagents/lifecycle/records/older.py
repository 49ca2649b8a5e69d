"""Read the frames of a run from an older version as if they were today's."""

import numpy as np
import polars as pl

from olgagents.core.run import Run
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population, population_levels


def aggregates_of(run: Run, p: Parameters) -> pl.DataFrame:
    """Older versions had flat lives and one population, and at first only the extended path."""
    if "population" in run.aggregates.columns or "hours" not in run.aggregates.columns:
        return run.aggregates
    people, growth = Population.of(p), 1 + p.population_growth
    implied: dict[str, pl.Expr | pl.Series] = {} if p.rational else {"crash_premium": pl.lit(0.0)}
    implied |= {
        "labour": pl.col("hours"),
        "population_growth": pl.lit(growth - 1),
        "retirees_per_worker": pl.lit(people.retirees / people.workers),
        "population": pl.Series(population_levels(np.full(run.periods, growth - 1))),
    }
    return run.aggregates.with_columns(
        **{name: value for name, value in implied.items() if name not in run.aggregates.columns}
    )


def panel_of(run: Run) -> pl.DataFrame | None:
    """In older versions nobody died early, so there was no mortality credit."""
    panel = run.agents
    if panel is None or "mortality_credit" in panel.columns or "transfer" not in panel.columns:
        return panel
    credit = pl.zeros(panel.height, eager=True).alias("mortality_credit")
    return panel.clone().insert_column(panel.get_column_index("transfer") + 1, credit)
