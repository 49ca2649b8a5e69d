"""The command `verify`."""

import math
from collections.abc import Callable

import typer

from olgagents.cli import options
from olgagents.cli.console import announce_compilation, say, show_json, show_table


def verify(folder: options.RunFolder, as_json: options.Json = False) -> None:
    """Check that a saved run is an equilibrium.

    It prints each condition's largest error and where that is, and exits with 1 if one fails.

    Example: olgagents verify runs/baseline
    """
    from olgagents.core.conditions import Finding
    from olgagents.testing.checks import equilibrium_report

    announce_compilation()
    report = equilibrium_report(folder)
    found = [Finding(*row) for row in report.iter_rows()]
    if as_json:
        # JSON has no infinity, which is the error of a number that is missing.
        rows = (f._replace(error=None) if f.error == math.inf else f for f in found)
        show_json([row._asdict() for row in rows])
    elif report["error"].is_null().all():
        say("\n".join(map(str, found)))
    else:
        title = "The largest error of each condition (in goods, as a share of output)"
        show_table(report.drop("note"), title, digits=2)
        say("".join(f"\n{finding}" for finding in found if finding.note))
        statuses = report["status"].value_counts(sort=False).sort("status").iter_rows()
        say(", ".join(f"{status}: {count}" for status, count in statuses).capitalize())
    if "fails" in report["status"]:
        raise typer.Exit(1)


COMMANDS: dict[str, Callable[..., None]] = {"verify": verify}
