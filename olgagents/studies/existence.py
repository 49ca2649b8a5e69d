"""Where a bubble can exist, and where runs come through it, over two parameters."""

from collections import defaultdict
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial
from statistics import mode
from typing import Any

import polars as pl

from olgagents.core.errors import EquilibriumError, InputError, warn
from olgagents.core.scenario import Scenario
from olgagents.core.steady import with_ratios
from olgagents.files.scenarios import (
    ScenarioLike,
    load_scenario,
    scenario_from_json,
    scenario_to_json,
)
from olgagents.lifecycle.expectations.extended_path.horizon import explodes
from olgagents.lifecycle.expectations.extended_path.solver import choose_horizon
from olgagents.lifecycle.expectations.stationary import with_pure_bubble
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState, check_ceiling
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import has_government
from olgagents.parallel.pool import Pool, Progress
from olgagents.sweeps.grid import INVALID, Grid, GridValues
from olgagents.sweeps.plan import FINISHED, SweepPlan

BUBBLE, NO_BUBBLE = "bubble", "no bubble"
SIZE, SHARE = "bubble_to_output", "share_finished"
DEFICIT = "primary_deficit_to_output"
_SCHEMA = pl.Schema(
    {
        "outcome": pl.String,
        "regime": pl.Int64,
        SIZE: pl.Float64,
        "bubble_growth": pl.Float64,
        "reason": pl.String,
        DEFICIT: pl.Float64,
        "stable": pl.Boolean,
    }
)
_RUNS_SCHEMA = pl.Schema(
    {"replications": pl.Int64, "periods": pl.Int64, SHARE: pl.Float64, "failure": pl.String}
)
Row = dict[str, Any]


def existence_map(
    scenario: ScenarioLike,
    grid: GridValues,
    *,
    replications: int | None = None,
    periods: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pl.DataFrame:
    """Solve the steady state over a grid of two parameters, and say where it has a bubble.

    A steady state is not a run: bursts and long booms can end every run that starts in one.
    For a bubble that is given by `initial_bubble` and never created, it maps Tirole's steady state.

    Parameters
    ----------
    scenario : str, Path, Scenario or parameters
        As for `load_scenario`. Its model's steady state must have a bubble.
    grid : mapping
        The values of two parameters.
    replications, periods, seed : int, optional
        Give any of them to simulate each steady state too, through the histories of `sweep`.
    workers, progress
        As for `sweep`. Progress counts points.

    Returns
    -------
    polars.DataFrame
        One row a point: the two parameters; the `outcome`, which is "bubble", "no bubble"
        (a steady state whose bubble is zero), "no steady state" or "invalid parameters";
        `regime`; `bubble_to_output`; `bubble_growth`, the bubble's growth against the economy's
        while optimism lasts, unless it has a ceiling; and the `reason` where there is no steady
        state. A government adds `primary_deficit_to_output`, and whether a `stable` path leads
        there. Simulating adds `replications`, `periods`, the `share_finished` of those histories,
        and the commonest `failure` of the others. A column is null where it does not apply to the
        point or the model.
    """
    base, pool = load_scenario(scenario), Pool(workers)
    plan = None
    if (replications, periods, seed) != (None, None, None):
        plan = SweepPlan.checked(base, grid, replications=replications, periods=periods, seed=seed)
    points = plan.grid if plan else Grid.checked(base.parameters, grid)
    if len(points.axes) != 2:
        raise InputError(f"A map needs a grid of two parameters, not {len(points.axes)}.")
    if isinstance(base.model.steady_state, str):
        base.steady_state()  # says why the model has none
    if names := " and ".join(base.class_names.values()):
        warn(
            "The steady states are those of the parameters, with households that follow their "
            f"advice. Only simulated runs use {names}."
        )
    rows: dict[int, Row] = {}
    with closing(_finished_points(base, points, plan, pool)) as results:
        for number, row in results:
            rows[number] = row
            if progress:
                progress(len(rows), points.size)
    schema = pl.Schema({**_SCHEMA, **_RUNS_SCHEMA}) if plan else _SCHEMA
    table = pl.DataFrame([rows[number] for number in range(points.size)], schema)
    if table["stable"].is_null().all():
        table = table.drop(DEFICIT, "stable")
    return table.select(*points.columns(pl.int_range(points.size, eager=True)), pl.all())


def _finished_points(
    base: Scenario, grid: Grid, plan: SweepPlan | None, pool: Pool
) -> Generator[tuple[int, Row], None, None]:
    """Yield each point's row when it is whole. Only those with a steady state are simulated."""
    solve, waiting = partial(_solve_point, scenario_to_json(base), grid), {}
    with closing(pool.map(solve, range(grid.size), grid.size)) as results:
        for number, row in results:
            if plan and row["outcome"] in (BUBBLE, NO_BUBBLE):
                waiting[number] = row
            else:
                yield number, row
    if plan is None:
        return
    each, outcomes = plan.replications, defaultdict(list)
    runs = (number * each + run for number in sorted(waiting) for run in range(each))
    with closing(pool.map(plan.carry_out, runs, len(waiting) * each)) as records:
        for record in records:
            if record["outcome"] == INVALID:  # not the point's fault, which has a steady state
                raise InputError(record["reason"])
            number = record["run"] // each
            outcomes[number].append(record["outcome"])
            if len(outcomes[number]) == each:
                yield number, waiting[number] | _tally(outcomes.pop(number), plan)


def _tally(outcomes: list[str], plan: SweepPlan) -> Row:
    # Sorted, so that a tie does not depend on which worker was first.
    failures = sorted(outcome for outcome in outcomes if outcome != FINISHED)
    return {
        "replications": plan.replications,
        "periods": plan.scenario.periods,
        SHARE: outcomes.count(FINISHED) / len(outcomes),
        "failure": mode(failures) if failures else None,
    }


def _solve_point(scenario: dict[str, Any], grid: Grid, number: int) -> tuple[int, Row]:
    """Solve one numbered point. The scenario is JSON data, which can travel to workers."""
    base = replace(scenario_from_json(scenario), household_class=None, government_class=None)
    try:
        point = base.replace(**grid.point(number))
        values = with_ratios(point.steady_state())
        if isinstance(p := point.parameters, Parameters):
            check_ceiling(p, p)
            if p.given_bubble and (pure := with_pure_bubble(p)):
                values = with_ratios(LifecycleSteadyState(p, pure))
            if p.bubble_ceiling is not None:  # which stops that growth, however long the boom
                del values["bubble_growth"]
            if has_government(p):
                values["stable"] = not explodes(p, choose_horizon(p, None))
    except EquilibriumError as error:
        return number, {"outcome": error.outcome, "reason": str(error)}
    except InputError as error:
        return number, {"outcome": INVALID, "reason": str(error)}
    if SIZE not in values:
        raise InputError(
            f"The steady state of {base.model.name} has no bubble, so there is nothing "
            "to map. Sweep its runs instead."
        )
    row = {name: values.get(name) for name in _SCHEMA}
    if values[SIZE] > 0:
        return number, row | {"outcome": BUBBLE}
    return number, row | {"outcome": NO_BUBBLE, "bubble_growth": None}
