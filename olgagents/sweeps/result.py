"""A sweep's results: one row a run, their summary, and the folder that holds them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from olgagents.core.errors import InputError, unknown_name
from olgagents.core.folders.layout import Format
from olgagents.core.folders.writing import write_folder
from olgagents.core.scenario import Scenario
from olgagents.core.text.display import Described
from olgagents.sweeps.plan import FINISHED, STATISTICS, SUMMARY_SCHEMA, RunSummary, SweepPlan

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RUNS = "runs.parquet"
JOURNAL = "journal.txt"
SWEEP_FORMAT = Format("sweep.json", 2, (RUNS, JOURNAL))
PACKED_TOGETHER = 500
MEANS = "Means over the runs that finished"


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Described):
    """The results of a sweep. Get one from `sweep` or `load_sweep`.

    Attributes
    ----------
    runs : polars.DataFrame
        One row a run: its number (`run`), the grid's parameters, `replication`, `seed`,
        `outcome` ("finished", or the kind of failure), `reason`, the `periods` it finished,
        its `warnings`, and a column for each statistic, named as in `output.sd`.
    """

    _plan: SweepPlan
    runs: pl.DataFrame

    @property
    def scenario(self) -> Scenario:
        """The scenario that the grid varies."""
        return self._plan.scenario

    @property
    def grid(self) -> dict[str, list[Any]]:
        """The values of each parameter that is varied. A table is named as it was given."""
        return self._plan.grid.labels

    @property
    def complete(self) -> bool:
        """False if the sweep was interrupted, and some runs have not been tried."""
        return self.runs.height == self._plan.size

    def summary(self, band: float = 0.9) -> pl.DataFrame:
        """Return one row for each grid point, variable and statistic.

        Parameters
        ----------
        band : float
            The share of the runs between `lower` and `upper`.

        Returns
        -------
        polars.DataFrame
            The grid's parameters, `variable`, `statistic`, its `mean` over the runs, that
            mean's `standard_error`, `lower`, `upper`, and the number of `runs` they rest on.
            `failed` counts the point's runs that did not finish, and `reason` is the first
            one's. A point where none finished has one row, with only those two filled in.
        """
        if not 0 < band <= 1:
            raise InputError(f"band must be a share above 0 and at most 1, not {band}.")
        runs = self.runs.with_columns(point=pl.col("run") // self._plan.replications)
        points = runs.group_by("point", maintain_order=True).agg(
            failed=(pl.col("outcome") != FINISHED).sum().cast(pl.Int64),
            reason=pl.col("reason").drop_nulls().first(),
        )
        table = points.join(_bands(runs, band), on="point", how="left", maintain_order="left_right")
        return table.select(
            *self._plan.grid.columns(table["point"]),
            pl.exclude("point", "runs", "failed", "reason"),
            pl.col("runs").fill_null(0),
            "failed",
            "reason",
        )

    def save(
        self,
        folder: str | Path,
        *,
        overwrite: bool = False,
        figures: Mapping[str, Figure] | None = None,
        figure_format: str = "png",
    ) -> Path:
        """Write the sweep to a folder, whole or not at all, and return the folder's path.

        `figures`, such as `{"sweep": olgagents.plots.sweep(result)}`, are saved as NAME.png, or
        as pdf or svg.
        """
        files: dict[str, pl.DataFrame | str] = {RUNS: self.runs}
        files |= {"summary.csv": self.summary()} if self.complete else {JOURNAL: ""}
        header = {
            "status": "complete" if self.complete else "unfinished",
            "design": self._plan.to_json(),
        }
        write_folder(Path(folder), SWEEP_FORMAT, header, files, figures, overwrite, figure_format)
        return Path(folder)

    def _describe(self) -> tuple[str, dict[str, object]]:
        facts: dict[str, object] = {
            name: f"{len(axis)} values, {axis[0]} to {axis[-1]}" for name, axis in self.grid.items()
        }
        facts |= {"replications": self._plan.replications, "periods": self.scenario.periods}
        for outcome, count in self.runs.group_by("outcome", maintain_order=True).len().rows():
            facts[outcome] = f"{count:,} of {self._plan.size:,} runs"
        if not self.complete:
            facts["not yet tried"] = f"{self._plan.size - self.runs.height:,} runs"
        return f"Sweep of {self.scenario.name}", facts


def statistic_columns(runs: pl.DataFrame) -> list[str]:
    return [name for name in runs.columns if "." in name]


def chosen_statistics(result: Sweep, names: Sequence[str] | None) -> list[str]:
    """Check the names, or choose the main variables' volatility and means, and the bubble's."""
    known = statistic_columns(result.runs)
    if names is None:
        main = result.scenario.model.moments.variables[:3]
        levels = dict.fromkeys([*main[:2], "bubble" if "bubble.mean" in known else main[-1]])
        usual = [*(f"{name}.sd" for name in main), *(f"{name}.mean" for name in levels)]
        return [name for name in usual if name in known]
    names = [names] if isinstance(names, str) else list(dict.fromkeys(names))
    for name in names:
        if known and name not in known:
            raise unknown_name("statistic", name, known)
    return names if known else []


def point_means(result: Sweep, names: Sequence[str]) -> pl.DataFrame:
    """Return each point, how many of its runs `finished`, and the means of some statistics."""
    point = (pl.col("run") // result._plan.replications).alias("run")
    means = result.runs.group_by(point, maintain_order=True).agg(
        *(pl.col(name).first() for name in result.grid),
        (pl.col("outcome") == FINISHED).sum().alias("finished"),
        *(pl.col(name).mean() for name in names),
    )
    return means.drop("run")


def _bands(runs: pl.DataFrame, band: float) -> pl.DataFrame:
    """Summarise one statistic at a time, which needs little memory."""
    value, values = pl.col("value"), pl.col("value").list
    tables = []
    if not statistic_columns(runs):  # no run finished: an empty column gives the table its shape
        runs = runs.with_columns(pl.lit(None, pl.Float64).alias("output.mean"))
    for name in statistic_columns(runs):
        variable, statistic = name.rsplit(".", 1)
        known = runs.select("point", value=pl.col(name)).drop_nulls()
        # Sums are taken within lists: a group's own may be split over threads, and vary.
        grouped = known.group_by("point", maintain_order=True).agg(
            value,
            lower=value.quantile((1 - band) / 2, "linear"),
            upper=value.quantile((1 + band) / 2, "linear"),
        )
        tables.append(
            grouped.with_columns(
                variable=pl.lit(variable, pl.String),
                statistic=pl.lit(statistic, pl.String),
                mean=values.mean(),
                standard_error=values.std() / values.len().sqrt(),
                runs=values.len().cast(pl.Int64),
            ).select(
                "point", "variable", "statistic", "mean", "standard_error", "lower", "upper", "runs"
            )
        )
    return pl.concat(tables)


def collect(plan: SweepPlan, records: Iterable[RunSummary], earlier: pl.DataFrame | None) -> Sweep:
    """Add records to the `earlier` runs. The result does not depend on their order."""
    frames = [pl.DataFrame(schema=SUMMARY_SCHEMA)]
    if earlier is not None:
        frames.append(earlier.select(*SUMMARY_SCHEMA, *statistic_columns(earlier)))
    remaining = iter(records)
    # A row of a frame takes a tenth of the memory of a record.
    while batch := list(islice(remaining, PACKED_TOGETHER)):
        numbers = {name: pl.Float64 for record in batch for name in record}
        frames.append(pl.DataFrame(batch, {**numbers, **SUMMARY_SCHEMA}))
    runs = pl.concat(frames, how="diagonal").sort("run").filter(pl.col("run").is_first_distinct())
    leading = plan.scenario.model.moments.variables

    def place(column: str) -> tuple[int, str, int]:
        variable, statistic = column.rsplit(".", 1)
        rank = leading.index(variable) if variable in leading else len(leading)
        return rank, variable, STATISTICS.index(statistic)

    replication = pl.col("run") % plan.replications
    runs = runs.select(
        "run",
        *plan.grid.columns(runs["run"] // plan.replications),
        replication.alias("replication"),
        (replication + plan.first_seed).alias("seed"),
        *SUMMARY_SCHEMA.names()[1:],
        *sorted(statistic_columns(runs), key=place),
    )
    return Sweep(plan, runs.rechunk())
