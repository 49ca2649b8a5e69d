"""Run a scenario over a grid of parameters and many seeds."""

from collections.abc import Generator
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import polars as pl

from olgagents.core.errors import InputError, warn
from olgagents.core.folders.reading import Save, read_folder
from olgagents.core.folders.reserving import reserve_if_given
from olgagents.core.version import __version__
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.parallel.pool import Pool, Progress
from olgagents.sweeps.grid import INVALID, GridValues
from olgagents.sweeps.journal import appending, read_journal
from olgagents.sweeps.plan import FINISHED, RunSummary, SweepPlan
from olgagents.sweeps.result import JOURNAL, RUNS, SWEEP_FORMAT, Sweep, collect


def sweep(
    scenario: ScenarioLike = "baseline",
    grid: GridValues | None = None,
    *,
    replications: int | None = None,
    periods: int | None = None,
    seed: int | None = None,
    burn_in: int = 0,
    smoothing: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
    household_class: type | None = None,
    government_class: type | None = None,
) -> Sweep:
    """Run a scenario at every point of a grid, with the same random shocks at each.

    A run that finds no equilibrium is recorded with its reason, and the sweep goes on.
    The results do not depend on `workers` or `scheduler`.

    Parameters
    ----------
    scenario : str, Path, Scenario or parameters
        As for `load_scenario`.
    grid : mapping, optional
        The values of each parameter to vary: `{"bubble_creation": [0, 0.1, 0.2]}`.
    replications : int, optional
        Histories at each point: 20 by default, and 1 if the scenario has a table of shocks.
    periods, seed : int, optional
        The length of each run, and the seed from which the replications' seeds are drawn.
        By default the scenario's.
    burn_in, smoothing
        As for `Run.moments`. The burn-in is part of `periods`, and is left out of means too.
    workers : int, optional
        Processes on this machine; all cores by default.
    scheduler : str, optional
        The address of a Dask scheduler whose workers do the runs instead. Needs the
        extra `cluster`.
    out : str or Path, optional
        A folder that gets each result as it finishes. If it holds the same sweep
        already, only the missing runs are done.
    overwrite : bool
        Start afresh, whatever sweep `out` holds.
    progress : callable, optional
        `progress(done, total)` is called after each run.
    household_class, government_class : type, optional
        Your own subclasses. They are sent to the workers, and their names are saved.

    Returns
    -------
    Sweep
        `summary()` has the means and bands, and `runs` has each run.
    """
    plan = SweepPlan.checked(
        load_scenario(scenario, household_class=household_class, government_class=government_class),
        grid,
        replications=replications,
        periods=periods,
        seed=seed,
        burn_in=burn_in,
        smoothing=smoothing,
    )
    pool = Pool(workers, scheduler)
    with reserve_if_given(out, SWEEP_FORMAT, True) as folder:
        return carry_out(plan, pool, folder, overwrite, progress)


def load_sweep(folder: str | Path) -> Sweep:
    """Open a saved sweep, or the runs so far of one that is going on or was interrupted.

    Raises `InputError` if the folder is damaged or of a newer format.
    """
    return read_folder(Path(folder), SWEEP_FORMAT, _saved_sweep)


def _saved_sweep(save: Save) -> Sweep:
    plan, runs = SweepPlan.from_json(save.header["design"]), save.frame(RUNS)
    if not save.has(JOURNAL):
        return collect(plan, (), runs)
    with save.open(JOURNAL) as journal:
        return collect(plan, read_journal(journal), runs)


def differences(folder: Path, plan: SweepPlan) -> list[str]:
    """Name what sets the sweep in `folder` apart from `plan`, if anything."""

    def compare(save: Save) -> list[str]:
        saved, version = save.header["design"], save.header.get("package_version")
        # A parameter that is newer than the sweep had its default.
        defaults = plan.scenario.model.parameters().model_dump(mode="json")
        saved = saved | {"parameters": defaults | saved["parameters"]}
        design = plan.to_json().items()
        found = [k for k, v in design if k not in ("name", "files") and saved.get(k) != v]
        return found if version == __version__ else [*found, "olgagents version"]

    return read_folder(folder, SWEEP_FORMAT, compare)


def carry_out(
    plan: SweepPlan, pool: Pool, folder: Path | None, overwrite: bool, progress: Progress | None
) -> Sweep:
    """Do the runs of `plan` that `folder`, which is reserved, does not hold yet."""
    result = _so_far(plan, folder, overwrite)
    if not result.complete:
        with closing(_missing_runs(result, plan, pool, folder, progress)) as records:
            result = collect(plan, records, result.runs)
        if (result.runs["outcome"] == INVALID).all():
            raise InputError(result.runs["reason"][0])
        if folder is not None:
            result.save(folder, overwrite=True)
    _warn_about(result.runs)
    return result


def _so_far(plan: SweepPlan, folder: Path | None, overwrite: bool) -> Sweep:
    if folder is None or overwrite or SWEEP_FORMAT.last_save(folder) is None:
        return collect(plan, (), None)
    if found := differences(folder, plan):
        raise InputError(
            f"{folder} holds another sweep, which differs in: {', '.join(found)}. Choose another "
            "folder, or replace it with --overwrite (overwrite=True in Python)."
        )
    for name in plan.scenario.class_names.values():
        warn(
            f"The runs in {folder} are kept. They were made with a class named {name}: if you have "
            "changed it since, start afresh with overwrite=True.",
            stacklevel=4,
        )
    return load_sweep(folder)


def _missing_runs(
    so_far: Sweep, plan: SweepPlan, pool: Pool, folder: Path | None, progress: Progress | None
) -> Generator[RunSummary, None, None]:
    missing = np.setdiff1d(np.arange(plan.size), so_far.runs["run"].to_numpy())
    with ExitStack() as stack:
        records = pool.map(plan.carry_out, map(int, missing), len(missing))
        stack.enter_context(closing(records))
        append = None
        for done, record in enumerate(records, so_far.runs.height + 1):
            # The folder waits for a first real result, so bad input costs no earlier sweep.
            if folder is not None and append is None and record["outcome"] != INVALID:
                so_far.save(folder, overwrite=True)
                append = stack.enter_context(appending(_journal_in(folder)))
            if append is not None:
                append(record)
            if progress is not None:
                progress(done, plan.size)
            yield record


def _journal_in(folder: Path) -> Path:
    waiting = (SWEEP_FORMAT.last_save(folder) or folder) / JOURNAL
    return waiting if waiting.exists() else folder / JOURNAL


def _warn_about(runs: pl.DataFrame) -> None:
    """Say once what the workers could not: which runs failed, and which warned."""
    texts = []
    if failed := (runs["outcome"] != FINISHED).sum():
        texts.append(f"{failed:,} of {runs.height:,} runs did not finish; each has its reason.")
        mixed = (
            (pl.col("outcome") == FINISHED).n_unique().over(pl.col("run") - pl.col("replication"))
        )
        if (runs.select(mixed).to_series() > 1).any():
            texts[0] += " Where others of a point did, its means and bands describe only those."
    if (warned := runs["warnings"].drop_nulls()).len():
        texts.append(f"{warned.len():,} of {runs.height:,} runs warned. The first: {warned[0]}")
    for text in texts:
        warn(text, stacklevel=4)
