"""The runs that a sweep consists of, and what is kept of each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import polars as pl
from pydantic import Field, TypeAdapter

from olgagents.core.checks import whole_number
from olgagents.core.errors import EquilibriumError, InputError, recording_warnings, warn
from olgagents.core.luck import first_seed
from olgagents.core.moments import MOMENT_SCHEMA, SHORTEST_SERIES, check_smoothing
from olgagents.core.run import Run
from olgagents.core.scenario import Scenario
from olgagents.core.shocks import leaves_no_luck
from olgagents.core.timeline import without_dates
from olgagents.files.scenarios import load_scenario, scenario_from_json, scenario_to_json
from olgagents.sweeps.grid import INVALID, MAX_RUNS, Grid, GridValues

DEFAULT_REPLICATIONS = 20
FINISHED = "finished"
STATISTICS = ("mean", *MOMENT_SCHEMA.names()[1:])

# One run's result: these entries, then one for each statistic, named as in "output.sd".
RunSummary = dict[str, Any]
SUMMARY_SCHEMA = pl.Schema(
    {
        "run": pl.Int64,
        "outcome": pl.String,
        "reason": pl.String,
        "periods": pl.Int64,
        "warnings": pl.String,
    }
)
_AXES = TypeAdapter(dict[str, Annotated[list[Any], Field(min_length=1)]])


@dataclass(frozen=True, eq=False)
class SweepPlan:
    """Everything that decides a sweep's results. Runs are numbered by point, then replication."""

    scenario: Scenario
    grid: Grid
    replications: int
    burn_in: int
    smoothing: float

    @classmethod
    def checked(
        cls,
        scenario: Scenario,
        grid: GridValues | None = None,
        *,
        replications: int | None = None,
        periods: int | None = None,
        seed: int | None = None,
        burn_in: int = 0,
        smoothing: float | None = None,
    ) -> Self:
        request = scenario.request(periods, seed)
        fixed = leaves_no_luck(request.shocks, scenario.model.shock_columns)
        if replications is None:
            replications = 1 if fixed else DEFAULT_REPLICATIONS
        replications = whole_number("replications", replications, 1, MAX_RUNS)
        points = Grid.checked(scenario.parameters, {} if grid is None else grid, replications)
        if fixed and replications > 1:
            raise InputError(
                "The scenario has a table of shocks, so its replications would all be the same. "
                "Ask for one, or take the table out."
            )
        whole_number("periods", request.periods, SHORTEST_SERIES, scenario.model.max_periods)
        return cls(
            replace(scenario, periods=request.periods, seed=request.seed),
            points,
            replications,
            whole_number("burn_in", burn_in, 0, request.periods - SHORTEST_SERIES),
            scenario.model.moments.smoothing if smoothing is None else check_smoothing(smoothing),
        )

    @property
    def size(self) -> int:
        return self.grid.size * self.replications

    @property
    def first_seed(self) -> int:
        return first_seed(self.scenario.seed, "replications")

    def carry_out(self, number: int) -> RunSummary:
        """Simulate one run and return its summary, or the reason why it has none."""
        point, replication = divmod(number, self.replications)
        record: RunSummary = {"run": number, "outcome": FINISHED, "reason": None, "periods": 0}
        with recording_warnings() as warned:
            try:
                scenario = self.scenario.replace(**self.grid.point(point))
                run = scenario.run(seed=self.first_seed + replication, record_agents=False)
                record |= {"periods": run.periods, **self._statistics(run)}
            except EquilibriumError as error:
                periods = 0 if error.run is None else error.run.periods
                record |= {"outcome": error.outcome, "reason": str(error), "periods": periods}
            except InputError as error:
                record |= {"outcome": INVALID, "reason": str(error)}
        return record | {"warnings": warned()}

    def _statistics(self, run: Run) -> dict[str, float | None]:
        values = {}
        for column in without_dates(run.aggregates).slice(self.burn_in):
            is_number = column.dtype.is_numeric() or column.dtype == pl.Boolean
            if is_number and column.name != "period" and not column.name.endswith("_residual"):
                known = column.drop_nulls().to_numpy()
                values[f"{column.name}.mean"] = float(known.mean()) if known.size else None
        for row in run.moments(self.smoothing, self.burn_in).iter_rows(named=True):
            values |= {f"{row['variable']}.{name}": row[name] for name in STATISTICS[1:]}
        for name, value in values.items():
            if value is not None and not math.isfinite(value):
                warn(f"{name} is {value}, and is left empty.")
                values[name] = None
        return values

    def to_json(self) -> dict[str, Any]:
        return {
            **scenario_to_json(self.scenario),
            "grid": [[name, axis] for name, axis in self.grid.axes.items()],
            **({"files": dict(self.grid.files)} if self.grid.files else {}),
            "replications": self.replications,
            "burn_in": self.burn_in,
            "smoothing": self.smoothing,
        }

    @classmethod
    def from_json(
        cls,
        content: Mapping[str, Any],
        household_class: type | None = None,
        government_class: type | None = None,
    ) -> Self:
        scenario = load_scenario(
            scenario_from_json(content),
            household_class=household_class,
            government_class=government_class,
        )
        axes = _AXES.validate_python(dict(content["grid"]))
        files = _AXES.validate_python(content.get("files", {}))
        if any(len(axes[name]) != len(named) for name, named in files.items()):
            raise InputError("its grid does not fit the names of its tables")
        return cls(
            scenario,
            Grid(axes, files),
            whole_number("replications", content["replications"], 1, MAX_RUNS),
            whole_number("burn_in", content["burn_in"], 0, scenario.model.max_periods),
            check_smoothing(content["smoothing"]),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        # Workers look the model up by name: a pickled kernel would be compiled all over again.
        own = self.scenario.own_households(), self.scenario.own_government()
        return type(self).from_json, (self.to_json(), *own)


def check_statistic(name: str) -> None:
    """Refuse a name that is no model's statistic, before any run has shown the variables."""
    variable, _, statistic = name.rpartition(".")
    if not variable or statistic not in STATISTICS:
        raise InputError(
            f"{name!r} is not a statistic. Write VARIABLE.STATISTIC, as in output.sd, with one "
            f"of: {', '.join(STATISTICS)}."
        )
