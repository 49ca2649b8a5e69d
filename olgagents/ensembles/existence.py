"""Where a bubble can exist, over two parameters."""

from contextlib import closing
from typing import Any

import polars as pl

from olgagents.core.errors import EquilibriumError, InputError
from olgagents.core.scenario import Scenario
from olgagents.ensembles.design import scenario_from_json, scenario_to_json
from olgagents.ensembles.engines import Engine, Progress
from olgagents.ensembles.grid import INVALID, Grid, GridValues
from olgagents.ensembles.targets import steady_values
from olgagents.files.scenarios import ScenarioLike, load_scenario

BUBBLE, NO_BUBBLE = "bubble", "no bubble"
SIZE = "bubble_to_output"
_SCHEMA = pl.Schema(
    {
        "outcome": pl.String,
        "regime": pl.Int64,
        SIZE: pl.Float64,
        "bubble_growth": pl.Float64,
        "reason": pl.String,
    }
)


def existence_map(
    scenario: ScenarioLike,
    grid: GridValues,
    *,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pl.DataFrame:
    """Solve the steady state over a grid of two parameters, and say where it has a bubble.

    Parameters
    ----------
    scenario : str, Path, Scenario or parameters
        As for `load_scenario`. Its model's steady state must have a bubble.
    grid : mapping
        The values of two parameters.
    workers, progress
        As for `sweep`.

    Returns
    -------
    polars.DataFrame
        One row a point: the two parameters; the `outcome`, which is "bubble", "no bubble"
        (a steady state whose bubble is zero), "no steady state" or "invalid parameters";
        `regime`; `bubble_to_output`; `bubble_growth`, the bubble's growth against the economy's
        while optimism lasts; and the `reason` where there is no steady state. A column is null
        where it does not apply to the point or the model.
    """
    base, engine = load_scenario(scenario), Engine(workers)
    points = Grid.checked(base.parameters, grid)
    if len(points.axes) != 2:
        raise InputError(f"A map needs a grid of two parameters, not {len(points.axes)}.")
    if isinstance(base.model.steady_state, str):
        base.steady_state()  # says why the model has none
    rows: dict[int, dict[str, Any]] = {}
    with closing(engine.map(_Survey(base, points), range(points.size), points.size)) as results:
        for number, row in results:
            rows[number] = row
            if progress:
                progress(len(rows), points.size)
    table = pl.DataFrame([rows[number] for number in range(points.size)], _SCHEMA)
    return table.select(*points.columns(pl.int_range(points.size, eager=True)), pl.all())


class _Survey:
    """Solves one numbered point. It holds the scenario as JSON data, to travel to workers."""

    def __init__(self, scenario: Scenario, grid: Grid) -> None:
        self.scenario, self.grid = scenario_to_json(scenario), grid

    def __call__(self, number: int) -> tuple[int, dict[str, Any]]:
        scenario = scenario_from_json(self.scenario)
        try:
            values = steady_values(scenario.replace(**self.grid.point(number)))
        except EquilibriumError as error:
            return number, {"outcome": error.outcome, "reason": str(error)}
        except InputError as error:
            return number, {"outcome": INVALID, "reason": str(error)}
        if SIZE not in values:
            raise InputError(
                f"The steady state of {scenario.model.name} has no bubble, so there is nothing "
                "to map. Sweep its runs instead."
            )
        row = {name: values.get(name) for name in _SCHEMA}
        if values[SIZE] > 0:
            return number, row | {"outcome": BUBBLE}
        return number, row | {"outcome": NO_BUBBLE, "bubble_growth": None}
