"""The command `verify`."""

import math

import typer

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import say, show_json, show_table, wants_json


def verify(folder: options.RunFolder) -> None:
    """Check that a saved run is an equilibrium.

    It prints each condition's largest error and where that is, and exits with 1 if one fails.

    Example: olgagents verify runs/baseline
    """
    from olgagents.core.conditions import Finding
    from olgagents.core.run import timeline_of
    from olgagents.testing.checks import equilibrium_report

    run = olg.load_run(folder)
    report = equilibrium_report(run)
    found = [Finding(*row) for row in report.select(Finding._fields).iter_rows()]
    if wants_json():
        # JSON has no infinity, which is the error of a number that is missing.
        show_json(report.with_columns(report["error"].replace(math.inf, None)))
    elif report["error"].is_null().all():
        say("\n".join(map(str, found)))
    else:
        title = "The largest error of each condition (in goods, as a share of output)"
        show_table(report.drop("note"), title, digits=2)
        notes = "".join(f"\n{one}" for one in found if one.note)
        say(run.parameters.worded(timeline_of(run).annotate(notes)))
        statuses = report["status"].value_counts(sort=False).sort("status").iter_rows()
        say(", ".join(f"{status}: {count}" for status, count in statuses).capitalize())
    if "fails" in report["status"]:
        raise typer.Exit(1)
