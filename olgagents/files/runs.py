"""Open saved runs, continue them, and save long ones as they go."""

import json
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import polars as pl

from olgagents.core.checks import check_periods, whole_number
from olgagents.core.errors import InputError
from olgagents.core.folder import read_manifest, verified_file
from olgagents.core.model import Observer, Request
from olgagents.core.run import FORMAT_VERSION, MANIFEST, Run
from olgagents.core.shocks import ShockTable, check_shocks
from olgagents.registry import model_named

CHECKPOINT_SECONDS = 5.0


def load_run(folder: str | Path) -> Run:
    """Open a run that `Run.save` or `olgagents run` wrote.

    Raises `InputError` if the folder is damaged or of a newer format.
    """
    folder = Path(folder)
    header = read_manifest(folder, MANIFEST, FORMAT_VERSION)

    def frame(name: str) -> pl.DataFrame:
        # Read as bytes: polars would take a path's * and [ for a pattern.
        return pl.read_parquet(verified_file(folder, header, name).read_bytes())

    try:
        model = model_named(header["model"])
        state = None
        if "state.json" in header["files"]:
            state = json.loads(verified_file(folder, header, "state.json").read_bytes())
        return Run(
            model=model.name,
            parameters=model.parameters(**header["parameters"]),
            aggregates=frame("aggregates.parquet"),
            agents=frame("agents.parquet") if "agents.parquet" in header["files"] else None,
            seed=header["seed"],
            settings=dict(header["settings"]),
            status=header["status"],
            message=header["message"],
            warnings=tuple(header["warnings"]),
            moment_rule=model.moments,
            state=state,
        )
    except (KeyError, TypeError) as error:
        raise InputError(f"{folder} is damaged: {MANIFEST} is incomplete ({error}).") from error


def resume(
    run: Run | str | Path,
    periods: int | None = None,
    *,
    shocks: ShockTable | None = None,
    observer: Observer | None = None,
) -> Run:
    """Add periods to a run or a saved run, and return the whole. Nothing is written.

    The result equals a run that never stopped, to the bit, on the same machine. Give
    `periods`, or a table of `shocks` with one row for each period to add.
    """
    run = run if isinstance(run, Run) else load_run(run)
    model = model_named(run.model)
    table = None if shocks is None else check_shocks(shocks, model.shock_columns)
    if table is not None and periods not in (None, table.height):
        raise InputError(f"The shock table adds {table.height} periods, not {periods}.")
    if table is None and periods is None:
        raise InputError("Say how many periods to add, or give a table of shocks.")
    periods = check_periods(periods if table is None else table.height)
    whole_number("The run's total periods", run.periods + periods, 1, model.max_periods)
    request = Request(
        periods=periods, shocks=table, record_agents=run.agents is not None, observer=observer
    )
    if model.resume is not None:
        return model.resume(run, request)
    if run.seed is None or table is not None:
        raise InputError(
            f"A run of {model.name} can be resumed only from its seed. To continue one with a "
            "shock table, add rows to the table and run it again."
        )
    settings = {name: run.settings[name] for name in model.settings if name in run.settings}
    request = replace(request, periods=run.periods + periods, seed=run.seed, settings=settings)
    return model.simulate(run.parameters, request)


class Checkpoints:
    """An observer that saves the run so far: every `every` periods, or every few seconds."""

    def __init__(self, folder: Path, overwrite: bool, every: int | None = None) -> None:
        self.folder = folder
        self.overwrite = overwrite
        self.every = None if every is None else check_periods(every)
        self._due = time.monotonic() + CHECKPOINT_SECONDS

    def __call__(self, finished: int, run_so_far: Callable[[], Run]) -> None:
        start = time.monotonic()
        if finished % self.every == 0 if self.every else start >= self._due:
            # The folder is ours from here on, even if this save is interrupted.
            overwrite, self.overwrite = self.overwrite, True
            replace(run_so_far(), status="checkpoint").save(self.folder, overwrite=overwrite)
            # Each save rewrites the run, so space them out to a tenth of the time as it grows.
            now = time.monotonic()
            self._due = now + max(CHECKPOINT_SECONDS, 9 * (now - start))
