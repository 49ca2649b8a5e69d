"""The command `forecast`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import say, show_json, show_table, tell, wants_json
from olgagents.cli.options import Texts, repeated
from olgagents.cli.output import Output, saved_to
from olgagents.core.errors import EquilibriumError, InputError

if TYPE_CHECKING:
    from olgagents.studies.forecast.outlook import Outlook


def forecast(
    folder: options.RunFolder,
    years: Annotated[int, Option(help="How far to look ahead.")] = 20,
    histories: Annotated[
        int, Option("--histories", "--replications", help="How many futures to draw.")
    ] = 500,
    start: Annotated[
        int | None,
        Option("--from", metavar="YEAR", help="The last known year or period; the run's last."),
    ] = None,
    stress: Annotated[
        Texts,
        repeated(
            "--stress",
            "SHOCK",
            "Force the first years: crash, bubble_return=0.6, tfp_innovation=-0.02,-0.01 or the "
            "file of a table",
        ),
    ] = None,
    changes: options.Changes = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    *,
    output: Output,
) -> None:
    """Draw futures from a saved run or history, as a fan chart.

    A stress or a change of policy is shown against the same futures without it. The fan shows the
    model's own uncertainty around a trend, at assumed parameters. It is not a forecast of the data.

    Example: olgagents forecast runs/history --from 2006 --years 10 --stress crash
    """
    from olgagents.studies.forecast.outlook import CAVEAT, FORECAST_FORMAT, SUMMARIES
    from olgagents.studies.forecast.report import in_short
    from olgagents.sweeps.plan import FINISHED

    given = years, histories, seed or 0, _stress(stress), options.assignments(changes, "--change")
    _require_run(folder)
    output.reserve_unless_json(f"{folder.resolve().name}-forecast", FORECAST_FORMAT)
    outlook = olg.forecast(folder, *given, workers, start=start, scheduler=scheduler)
    if output.folder:
        outlook.save(output.folder, overwrite=True)  # first, in case drawing fails
        output.add_figures(outlook, lambda outlook: {"forecast": olg.plots.forecast(outlook)})
    if wants_json():
        show_json(outlook.tables(*SUMMARIES) | {"warnings": outlook.warnings})
    else:
        say(_headline(outlook))
        for caption, table in in_short(outlook).values():
            show_table(table, f"\n{caption}", digits=3)
    say(f"\n{CAVEAT}")
    if output.folder:
        tell(saved_to(output.folder, FORECAST_FORMAT))
    if FINISHED not in outlook.histories["outcome"]:
        raise EquilibriumError("No future has an equilibrium in all of its years.")


def _require_run(folder: Path) -> None:
    from olgagents.registry import is_preset

    if not os.path.isdir(folder) and (is_preset(str(folder)) or folder.suffix == ".toml"):  # noqa: PTH112
        raise InputError(
            f"A forecast starts from a saved run, and {folder} is a scenario. Run it first:\n"
            f"    olgagents run {folder} --out runs/start"
        )


def _stress(texts: list[str] | None) -> str | dict[str, Any] | None:
    """Return the name of a table, or the shocks that the options give."""
    from olgagents.studies.forecast.stress import CRASH

    shocks: dict[str, Any] = {}
    for text in texts or ():
        if text.strip().lower() == CRASH:
            text = "optimistic=0"
        if "=" not in text or "{" in text or os.path.exists(text):  # noqa: PTH110  it never raises
            if len(texts or ()) > 1:
                raise InputError(
                    f"--stress {text} would be a table, which takes no other --stress."
                )
            return text
        ((name, values),) = options.assignments([text], "--stress").items()
        if name in shocks:
            raise InputError(f"--stress gives {name} twice. For several years write {name}=A,B.")
        shocks[name] = [value.strip() for value in values.replace("−", "-").split(",")]
    return shocks or None


def _headline(outlook: Outlook) -> str:
    from olgagents.core.naming import counted
    from olgagents.core.text.ages import for_life_of

    setting, assumed = outlook.setting, f", with {outlook.description}" * bool(outlook.description)
    length = for_life_of(setting.ages, counted(setting.years, "year"))
    size = f"{counted(outlook.histories.height, 'future')} of {length}"
    return f"Drew {size} in {setting.economy}, from {outlook.start_in_words}{assumed}."
