"""Open saved runs, continue them, and save long ones as they go."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict

from olgagents.core.checks import check_periods, check_seed, whole_number
from olgagents.core.errors import InputError
from olgagents.core.folders.pace import SavePace
from olgagents.core.folders.reading import Save, read_folder
from olgagents.core.model import Model, Observer, Request
from olgagents.core.run import (
    INFERRED,
    RUN_FORMAT,
    Run,
    Status,
    check_table_name,
    describe_luck,
    timeline_of,
)
from olgagents.core.scenario import check_own_class
from olgagents.core.shocks import ShockTable, check_shocks
from olgagents.registry import model_named


class _Facts(BaseModel):
    """The fields of a run that its manifest holds as they are."""

    model_config = ConfigDict(strict=True)

    seed: int | None
    settings: dict[str, Any]
    status: Status
    message: str | None
    warnings: list[str]
    planned_periods: int | None = None  # format 1 lacks it


def load_run(folder: str | Path) -> Run:
    """Open a run that `Run.save` or `olgagents run` wrote.

    Raises `InputError` if the folder is damaged or of a newer format.
    """
    return read_folder(Path(folder), RUN_FORMAT, saved_run)


def saved_run(save: Save) -> Run:
    model, facts = model_named(save.header["model"]), _Facts.model_validate(save.header)
    return Run(
        model=model.name,
        parameters=model.parameters(**model.parameters.located(save.header["parameters"], None)),
        aggregates=save.frame("aggregates.parquet"),
        agents=save.frame("agents.parquet") if save.has("agents.parquet") else None,
        moment_rule=model.moments,
        state=save.json("state.json") if save.has("state.json") else None,
        arrays=_arrays(save.frame("arrays.parquet")) if save.has("arrays.parquet") else {},
        tables=_tables(save.json("tables.json")) if save.has("tables.json") else {},
        warnings=tuple(facts.warnings),
        **facts.model_dump(exclude={"warnings"}),
    )


def _arrays(table: pl.DataFrame) -> dict[str, NDArray[Any]]:
    rows = zip(table["name"], table["shape"].to_list(), table["values"], strict=True)
    return {name: values.to_numpy().reshape(shape) for name, shape, values in rows}


def _tables(saved: dict[str, Any]) -> dict[str, pl.DataFrame]:
    return {check_table_name(name): pl.DataFrame(columns) for name, columns in saved.items()}


def resume(
    run: Run | str | Path,
    periods: int | None = None,
    *,
    shocks: ShockTable | None = None,
    observer: Observer | None = None,
    household_class: type | None = None,
    government_class: type | None = None,
    seed: int | None = None,
) -> Run:
    """Add periods to a run or a saved run, and return the whole. Nothing is written.

    The result equals a run that never stopped, to the bit, on the same machine. Give
    `periods`, or a table of `shocks` with one row for each period to add. With neither, a run
    whose command was stopped goes on to the length first asked for. A run of your own households
    or government needs its `household_class` or `government_class` again.

    With a `seed`, a life-cycle run draws its further shocks from that, also after a table. An
    inferred history goes on with drawn shocks by default, from seed 0.
    """
    run = run if isinstance(run, Run) else load_run(run)
    model = model_named(run.model)
    columns = model.shock_columns
    table = None if shocks is None else check_shocks(shocks, columns, period=model.period)
    if table is not None and periods not in (None, table.height):
        raise InputError(f"The shock table adds {table.height} periods, not {periods}.")
    if table is None and periods is None:
        if run.planned_periods is None:
            raise InputError("Say how many periods to add, or give a table of shocks.")
        if (periods := run.planned_periods - run.periods) == 0:
            return replace(run, status="complete", planned_periods=None)
    periods = check_periods(periods if table is None else table.height)
    whole_number("The run's total periods", run.periods + periods, 1, model.max_periods)
    seed = _seed_to_come(run, model, seed, table is not None)
    request = Request(
        periods=periods,
        seed=seed or 0,
        new_seed=seed is not None,
        record_agents=run.agents is not None,
        observer=observer,
        household_class=check_own_class(model, "household_class", household_class),
        government_class=check_own_class(model, "government_class", government_class),
    ).following(table)
    if model.resume is not None:
        amend = partial(_with_findings_of, run, request)
        return request.carry_out(partial(model.resume, run), amend)
    if run.seed is None or table is not None:
        raise InputError(
            f"A run of {model.name} can be resumed only from its seed. To continue one with a "
            "shock table, add rows to the table and run it again."
        )
    seed = check_seed(run.seed)
    settings = {name: run.settings[name] for name in model.settings if name in run.settings}
    request = replace(request, periods=run.periods + periods, seed=seed, settings=settings)
    return model.simulate(run.parameters, request)


def _seed_to_come(run: Run, model: Model, seed: int | None, has_table: bool) -> int | None:
    if seed is None:
        at_its_end = "history" in run.settings and describe_luck(run) == INFERRED
        return 0 if at_its_end and not has_table else None
    if model.resume is None:
        raise InputError(f"A run of {model.name} can go on only from its own seed.")
    return check_seed(seed)


def _with_findings_of(earlier: Run, request: Request, longer: Run) -> Run:
    """Keep what was found out about the earlier periods, and say where all shocks came from."""
    about = {name: value for name, value in earlier.settings.items() if name in ("history", "luck")}
    if request.shocks is not None and "history" not in about:
        about = {}
    elif request.shocks is not None or request.new_seed:
        source = f"seed {request.seed}" if request.shocks is None else "a table"
        since = timeline_of(longer).name(earlier.periods)
        about["luck"] = f"{describe_luck(earlier)}, then {source} from {since}"
    return replace(longer, tables=earlier.tables, settings={**longer.settings, **about})


class Checkpoints:
    """An observer that saves the run so far: every `every` periods, or every few seconds.

    It writes to a folder that is reserved for it, which holds `saved` periods of this run.
    """

    def __init__(
        self,
        folder: Path,
        planned: int,
        every: int | None,
        saved: int = 0,
        figure_format: str = "png",
    ) -> None:
        self.figure_format = figure_format
        self.folder, self.planned, self.saved = folder, planned, saved
        self.every = None if every is None else check_periods(every)
        self._pace = SavePace()

    def __call__(self, finished: int, run_so_far: Callable[[], Run]) -> None:
        due = finished % self.every == 0 if self.every else self._pace.due
        if due and finished > self.saved:
            with self._pace.saving():
                self.save(replace(run_so_far(), status="checkpoint"))

    def save(self, run: Run) -> None:
        """Save a run that is not done with, so that `resume` knows how far it was to go."""
        # A model that resumes by starting again from its seed is at first behind its own save.
        if run.periods >= self.saved:
            planned = replace(run, planned_periods=self.planned)
            planned.save(self.folder, overwrite=True, figure_format=self.figure_format)
            self.saved = run.periods
