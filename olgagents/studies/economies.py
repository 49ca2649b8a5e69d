"""What the studies of the life-cycle economy need from a scenario, or from a run."""

from pathlib import Path
from typing import Any, TypeGuard

from olgagents.core.errors import InputError, warn
from olgagents.core.folders.layout import is_folder
from olgagents.core.model import Request
from olgagents.core.run import RUN_FORMAT, Run
from olgagents.core.scenario import Scenario
from olgagents.files.runs import load_run
from olgagents.lifecycle.economy import BubbleEconomy
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.records.state import lifecycle_parameters
from olgagents.registry import is_preset

RunLike = Run | BubbleEconomy | str | Path


def planned_run(scenario: Scenario, periods: int | None, seed: int | None, usual: int) -> Request:
    """Check the run settings, taking `usual` periods if nobody has named a length."""
    unset = periods is None and scenario.periods is None and scenario.shocks is None
    return scenario.request(usual if unset else periods, seed)


def require_whole_life(periods: int, since: int, p: Parameters) -> None:
    if periods < since + p.ages:
        raise InputError(
            f"Welfare needs whole lives, so the run must have at least {since + p.ages} periods, "
            f"not {periods}."
        )


def is_run(source: object) -> TypeGuard[RunLike]:
    """Whether it is a run or its folder, and not a scenario. A preset's name stays a preset's."""
    if not isinstance(source, str | Path):
        return isinstance(source, Run | BubbleEconomy)
    if not is_folder(Path(source)):
        return False
    if not is_preset(source):
        return True
    if RUN_FORMAT.last_save(Path(source)):
        warn(f"{source} is taken as the preset. For the run in that folder, write ./{source}.")
    return False


def run_of(source: RunLike) -> Run:
    """Return a life-cycle run, that of a folder, or the years so far of a live economy."""
    if isinstance(source, BubbleEconomy):
        return source.to_run()
    run = load_run(source) if isinstance(source, str | Path) else source
    lifecycle_parameters(run)
    return run


def own_classes(
    source: RunLike, household_class: type | None, government_class: type | None
) -> dict[str, Any]:
    """Return the user's classes by keyword. A live economy has its own with it."""
    if isinstance(source, BubbleEconomy):
        if household_class or government_class:
            raise InputError("A live economy has its households and government, so give no class.")
        household_class = type(source.household("productive", 1))
        government_class = type(source.government)
    return {"household_class": household_class, "government_class": government_class}
