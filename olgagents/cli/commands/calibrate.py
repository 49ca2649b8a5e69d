"""The command `calibrate`."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import LOG_SECONDS, say, show_json, show_table, tell, wants_json
from olgagents.cli.options import Texts, repeated
from olgagents.cli.output import reserved_file
from olgagents.core.errors import InputError

if TYPE_CHECKING:
    from olgagents.calibration.result import Calibration


def calibrate(
    scenario: options.ScenarioName = "baseline",
    free: Annotated[Texts, repeated("--free", "NAME=LOW:HIGH", "A parameter to move")] = None,
    targets: Annotated[
        Texts,
        repeated("--target", "NAME=VALUE", "A steady-state value, or a statistic like output.sd"),
    ] = None,
    data: Annotated[
        Path | None, Option(metavar="FILE", help="Series whose moments become targets.")
    ] = None,
    moments: Annotated[
        Texts, repeated("--moment", "NAME", "Match only this moment of the data, like output.sd")
    ] = None,
    columns: Annotated[
        Texts, repeated("--column", "NAME[=SERIES]", "Use this series of the file, by this name")
    ] = None,
    start: Annotated[
        int | None, Option("--from", metavar="YEAR", help="The data's first year.")
    ] = None,
    end: Annotated[int | None, Option("--to", metavar="YEAR", help="The data's last year.")] = None,
    *,
    reading: options.Reading,
    weights: Annotated[
        Texts, repeated("--weight", "NAME=VALUE", "Multiply a target's squared miss")
    ] = None,
    tolerance: Annotated[float, Option(help="The largest relative miss that is met.")] = 1e-4,
    settings: options.Settings = None,
    replications: options.Replications = None,
    periods: Annotated[
        int | None, Option(help="Periods of each history; by default the data's, or 500.")
    ] = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    burn_in: options.BurnIn = 0,
    smoothing: options.Smoothing = None,
    workers: options.Workers = None,
    out: Annotated[
        Path | None, Option(metavar="FILE.toml", help="The scenario file to write.")
    ] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace that file.")] = False,
) -> None:
    """Move parameters to meet targets, and save them as a scenario.

    Example: olgagents calibrate us --free discount_factor=0.9:1.1 --target capital_to_output=2.8
    """
    from olgagents.calibration.result import check_scenario_path
    from olgagents.files.scenarios import scenario_text
    from olgagents.files.toml import require_readable

    chosen = options.chosen_scenario(scenario, settings, shocks)
    require_readable(scenario_text(chosen))
    if out is not None:
        check_scenario_path(out)
    path = reserved_file(out, f"{chosen.name}-calibrated", ".toml", overwrite)
    series = None
    if data is None:
        options.refuse_without_data({"column": columns, "from": start, "to": end, **reading.given})
    else:
        series = olg.read_data(data, options.chosen_columns(columns), start, end, **reading.given)
        tell(repr(series))
    result = olg.calibrate(
        chosen,
        {name: _bounds(name, text) for name, text in options.assignments(free, "--free").items()},
        _numbers(targets, "--target"),
        data=series,
        moments=moments or None,
        weights=_numbers(weights, "--weight"),
        tolerance=tolerance,
        replications=replications,
        periods=periods,
        seed=seed,
        burn_in=burn_in,
        smoothing=smoothing,
        workers=workers,
        progress=_counter(),
    )
    _report(result)
    result.save(path, overwrite=overwrite)
    tell(f"Saved the scenario to {path}, which `olgagents run` accepts.")


def _report(result: "Calibration") -> None:
    targets = result.targets
    if wants_json():
        parts = "met", "targets", "parameters", "notes", "warnings"
        show_json({name: getattr(result, name) for name in parts})
        return
    if targets["noise"].is_null().all():
        targets = targets.drop("noise")
    show_table(targets, f"Calibration of {result.scenario.name}\n", digits=5)
    if any("." in name and not name.endswith(".mean") for name in targets["target"]):
        say("Simulated moments are those of logs (shares excepted), after the HP filter.")
    show_table(result.parameters, "\nThe parameters that were moved", digits=6)
    for note in result.notes:
        say(f"\n{note}")


def _counter() -> Callable[[int], None]:
    """A search has no known length, so it gets a line now and then instead of a bar."""
    due = time.monotonic() + LOG_SECONDS

    def report(trials: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            tell(f"Calibrating: {trials:,} trials so far")
            due = time.monotonic() + LOG_SECONDS

    return report


def _bounds(name: str, text: str) -> tuple[float, float]:
    try:
        lower, upper = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"--free takes NAME=LOW:HIGH, not {f'{name}={text}'!r}.") from None
    return lower, upper


def _numbers(texts: Texts, option: str) -> dict[str, float]:
    numbers = {}
    for name, text in options.assignments(texts, option).items():
        try:
            numbers[name] = float(text)
        except ValueError:
            raise InputError(f"{option} needs a number for {name}, not {text!r}.") from None
    return numbers
