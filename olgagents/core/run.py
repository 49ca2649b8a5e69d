"""The result of a simulation, for every model."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import EquilibriumError, InputError, Interrupted
from olgagents.core.folders.layout import Format
from olgagents.core.folders.writing import write_folder
from olgagents.core.moments import MomentRule
from olgagents.core.parameters import ModelParameters
from olgagents.core.text.display import Described, numbered
from olgagents.core.timeline import Timeline

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from numpy.typing import NDArray

RUN_FORMAT = Format(
    "run.json",
    2,
    ("aggregates.parquet", "agents.parquet", "state.json", "arrays.parquet", "tables.json"),
)

INFERRED = "shocks inferred from data"  # the luck of a history
Status = Literal["complete", "failed", "interrupted", "checkpoint"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Run(Described):
    """A simulated history.

    Attributes
    ----------
    model : str
        The model's name, as `olgagents list` shows it.
    parameters : ModelParameters
        The parameters at period 0.
    aggregates : polars.DataFrame
        One row a period, from period 0. A shock table with dates adds `year`, and any `quarter`.
    agents : polars.DataFrame or None
        One row for each household and period, where households were recorded.
    seed : int or None
        None if the shocks came from a table.
    settings : mapping
        The solver's settings.
    status : {"complete", "failed", "interrupted", "checkpoint"}
        A "checkpoint" was saved while its run was still going.
    message : str or None
        Why the run failed.
    warnings : tuple of str
        Every warning that the run raised.
    planned_periods : int or None
        The length that a command was asked for, if it stopped before it was done.
    tables : mapping
        Further frames by name, such as those of `infer_history`. Each is also saved as NAME.csv.
    """

    model: str
    parameters: ModelParameters
    aggregates: pl.DataFrame
    agents: pl.DataFrame | None = None
    seed: int | None
    settings: Mapping[str, Any] = field(default_factory=dict)
    status: Status = "complete"
    message: str | None = None
    warnings: tuple[str, ...] = ()
    planned_periods: int | None = None
    tables: Mapping[str, pl.DataFrame] = field(default_factory=dict)
    # For the model's own use: how to summarise the run, and (as JSON data) how to continue it.
    moment_rule: MomentRule
    state: Mapping[str, Any] | None = None
    arrays: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # too large for `state`

    @property
    def periods(self) -> int:
        """The number of finished periods."""
        return self.aggregates.height

    def moments(self, smoothing: float | None = None, burn_in: int = 0) -> pl.DataFrame:
        """Return business-cycle statistics of the logged, HP-filtered aggregates.

        Parameters
        ----------
        smoothing : float, optional
            The filter's λ. By default 6.25 for annual models and 1600 for quarterly ones.
        burn_in : int
            How many periods to drop from the start.

        Returns
        -------
        polars.DataFrame
            `variable`, `sd` (a fraction), `relative_sd`, `autocorrelation` and
            `corr_with_output`. A statistic that is undefined is null.
        """
        burn_in = whole_number("burn_in", burn_in, 0, max(self.periods - 1, 0))
        return self.moment_rule.apply(self.aggregates.slice(burn_in), smoothing)

    def save(
        self,
        folder: str | Path,
        *,
        overwrite: bool = False,
        figures: Mapping[str, Figure] | None = None,
        figure_format: str = "png",
    ) -> Path:
        """Write the run to a folder, whole or not at all, and return the folder's path.

        `figures`, such as those of `olgagents.plots.figures(run)`, are saved as NAME.png, or as pdf
        or svg.
        """
        header, files = run_header(self), run_files(self)
        write_folder(Path(folder), RUN_FORMAT, header, files, figures, overwrite, figure_format)
        return Path(folder)

    def _describe(self) -> tuple[str, dict[str, object]]:
        facts: dict[str, object] = {
            "parameters": repr(self.parameters),
            "periods": f"{self.periods}{describe_dates(self)}",
            "shocks": describe_luck(self),
            "status": f"{self.status}: {self.message}" if self.message else self.status,
        }
        for fact, key in (("households", "household_class"), ("government", "government_class")):
            if key in self.settings:
                facts[fact] = self.settings[key]
        return f"Run of {self.model}", facts | numbered("warning", self.warnings)


def run_files(run: Run) -> dict[str, pl.DataFrame | str]:
    """Return what a saved run holds beside its manifest, by file name."""
    rule = run.moment_rule
    moments = run.moments().with_columns(
        logged=~pl.col("variable").is_in(list(rule.unlogged)),
        smoothing=pl.lit(float(rule.smoothing)),
    )
    files: dict[str, pl.DataFrame | str] = {
        "aggregates.parquet": run.aggregates,
        "moments.csv": moments,
    }
    if run.agents is not None:
        files["agents.parquet"] = run.agents
    if run.state is not None:
        files["state.json"] = json.dumps(run.state, allow_nan=False)
    if run.tables:  # opened from the JSON, since a spreadsheet may well rewrite a CSV
        columns = {check_table_name(n): t.to_dict(as_series=False) for n, t in run.tables.items()}
        files["tables.json"] = json.dumps(columns, allow_nan=False)
        files |= {f"{name}.csv": table for name, table in run.tables.items()}
    if run.arrays:
        parts = run.arrays.values()
        files["arrays.parquet"] = pl.DataFrame(
            {
                "name": list(run.arrays),
                "shape": [list(part.shape) for part in parts],
                "values": [pl.Series(part.astype(float).ravel()) for part in parts],
            }
        )
    return files


def run_header(run: Run) -> dict[str, Any]:
    return {
        "model": run.model,
        "parameters": run.parameters.model_dump(mode="json"),
        "seed": run.seed,
        "periods": run.periods,
        "planned_periods": run.planned_periods,
        "settings": dict(run.settings),
        "status": run.status,
        "message": run.message,
        "warnings": list(run.warnings),
    }


def check_run(run: object) -> Run:
    if not isinstance(run, Run):
        raise InputError(f"Expected a Run, such as economy.to_run(), not {type(run).__name__}.")
    return run


def check_table_name(name: str) -> str:
    if not name.isidentifier() or name.lower() == "moments":  # it becomes that of a file
        raise InputError(f"A run's table cannot be named {name!r}.")
    return name


def timeline_of(run: Run) -> Timeline:
    return Timeline.from_settings(run.settings)


def dated(run: Run, timeline: Timeline) -> Run:
    """Return a run with dates in its frames and messages, unless its model has seen to that."""
    if not timeline or timeline_of(run):
        return run
    return replace(
        run,
        aggregates=timeline.stamp(run.aggregates),
        agents=None if run.agents is None else timeline.stamp(run.agents),
        settings={**run.settings, **timeline.as_settings()},
        message=run.message and timeline.annotate(run.message),
        warnings=tuple(map(timeline.annotate, run.warnings)),
    )


@contextmanager
def keeping_finished_periods(run_so_far: Callable[[], Run]) -> Iterator[None]:
    """Give the finished periods to an `EquilibriumError` or an interruption, as its `run`."""
    try:
        yield
    except EquilibriumError as error:
        error.run = replace(run_so_far(), status="failed", message=str(error))
        raise
    except KeyboardInterrupt:
        raise Interrupted(replace(run_so_far(), status="interrupted")) from None


def describe_luck(run: Run) -> str:
    """Say where a run's shocks came from."""
    usual = "shocks from a table" if run.seed is None else f"seed {run.seed}"
    return str(run.settings.get("luck", usual))


def describe_dates(run: Run) -> str:
    """Return " (1959 to 2022)", or nothing for a run without dates."""
    if not (run.periods and (timeline := timeline_of(run))):
        return ""
    first, last = (timeline.label(run.aggregates["period"][row]) for row in (0, -1))
    return f" ({first} to {last})"
