"""Check a run of any model against the conditions of its equilibrium."""

from pathlib import Path

import polars as pl

from olgagents.core.conditions import REPORT_SCHEMA, Finding
from olgagents.core.errors import warn
from olgagents.core.run import Run, check_run, timeline_of
from olgagents.core.text.display import WholeFrame
from olgagents.files.runs import load_run
from olgagents.registry import model_named


def opened(run: Run | str | Path) -> Run:
    return load_run(run) if isinstance(run, str | Path) else check_run(run)


def findings(run: Run) -> list[Finding]:
    verify = model_named(run.model).verify
    if verify is not None and run.periods:
        return list(verify(run))
    why = "the run has no periods" if verify else f"{run.model} records no condition"
    return [Finding("equilibrium", "not checked", note=f"there is nothing to check, as {why}")]


def equilibrium_report(run: Run | str | Path) -> pl.DataFrame:
    """Return each condition's largest error in a run or a saved run, and where it occurs.

    Returns
    -------
    polars.DataFrame
        `condition`; its `status`, which is "holds", "fails", "warning", "not checked", or
        "recorded" for what was done on purpose; the `error` and its `tolerance`; the `period`,
        and the `kind` and `age` of the household if it is one's; and a `note`. An error in goods
        is a share of the year's output. A run with dates adds them after `period`.
    """
    run = opened(run)
    report = pl.DataFrame(findings(run), REPORT_SCHEMA, orient="row")
    return WholeFrame(timeline_of(run).stamp(report))


def check_equilibrium(run: Run | str | Path) -> None:
    """Raise an `AssertionError` that names each failing condition, its period and its household.

    What is doubtful or could not be checked gives a `ModelWarning`.
    """
    __tracebackhide__ = True  # pytest then shows the user's line
    run = opened(run)
    found, annotate = findings(run), timeline_of(run).annotate
    if failures := [f"\n  {finding}" for finding in found if finding.status == "fails"]:
        raise AssertionError("The run is not an equilibrium." + annotate("".join(failures)))
    if doubts := [f"\n  {f}" for f in found if f.status in ("warning", "not checked")]:
        text = "No condition fails, but not all are shown to hold." + "".join(doubts)
        warn(annotate(text))
