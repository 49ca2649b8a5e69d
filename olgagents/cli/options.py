"""Arguments and options that mean the same in every command."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from olgagents.cli.parsing import one_each
from olgagents.core.errors import InputError
from olgagents.core.folders.layout import FigureFormats

if TYPE_CHECKING:
    from olgagents.core.scenario import Scenario

# Its values may be lists, so a comma parts two assignments only if a name and = follow it.
_NEXT_ASSIGNMENT = re.compile(r"[,;\s]+(?=[A-Za-z_][\w.]*\s*=)")
_ANY_TEXT = ("--column", "--where")


class TableFormats(StrEnum):
    csv = "csv"
    xlsx = "xlsx"
    dta = "dta"
    tex = "tex"


def repeated(flag: str, metavar: str, text: str, more: str = "") -> object:
    return Option(flag, metavar=metavar, help=f"{text}; may be repeated.{more}")


Texts = list[str] | None
ScenarioName = Annotated[
    str, Argument(metavar="SCENARIO", help="A preset (see `olgagents list`) or a TOML file.")
]
RunFolder = Annotated[Path, Argument(metavar="RUN", help="The folder of a saved run.")]
Settings = Annotated[
    Texts,
    repeated(
        "--set", "NAME=VALUE", "Change a parameter", " `olgagents list SCENARIO` describes them."
    ),
]
Changes = Annotated[Texts, repeated("--change", "NAME=VALUE", "A parameter's new value")]
Periods = Annotated[int | None, Option("--periods", help="How many periods to simulate.")]
Seed = Annotated[int | None, Option("--seed", help="The seed of the shocks; 0 by default.")]
Shocks = Annotated[
    Path | None,
    Option("--shocks", metavar="FILE", help="A table of shocks to use in place of random draws."),
]
Out = Annotated[Path | None, Option("--out", metavar="DIR", help="The folder for the results.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace earlier results in that folder.")]
NoFigures = Annotated[bool, Option("--no-figures", help="Draw no figures.")]
FigureFormat = Annotated[
    FigureFormats | None,
    Option(case_sensitive=False, help="The figures' format; png by default, and pdf for a paper."),
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Latex = Annotated[bool, Option("--latex", help="Print the tables as LaTeX.")]
Workers = Annotated[int | None, Option("--workers", help="Processes to use; all cores by default.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the cluster of this Dask scheduler.")
]
Replications = Annotated[
    int | None,
    Option("--replications", "--histories", help="Random runs of each economy; 20 by default."),
]
BurnIn = Annotated[int, Option(help="How many of a run's first periods to leave out.")]
Smoothing = Annotated[
    float | None, Option(metavar="L", help="The HP filter's λ; by default that of the frequency.")
]
Columns = Annotated[
    Texts, repeated("--column", "NAME[=SERIES]", "Use this series of the file, under this name")
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")]
Frequency = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="annual, quarterly, monthly…: the data to take if there are several kinds, or what "
        "rows without dates are.",
    ),
]
Where = Annotated[
    Texts, repeated("--where", "NAME=VALUE", "Take this part of a panel, as country=USA")
]
PeriodColumn = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="The heading or number of the column with the periods; 'line 3' if they run across.",
    ),
]
HeaderRows = Annotated[
    str | None,
    Option(metavar="ROWS", help="The row that names the series, as 3, or several, as 3-5."),
]
InLogs = Annotated[bool, Option("--in-logs", help="The data are natural logarithms already.")]


def assignments(texts: list[str] | None, option: str = "--set") -> dict[str, str]:
    """Split NAME=VALUE options. The parameters' own validation converts the values."""
    values = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError(f"{option} takes NAME=VALUE, not {text!r}.")
        is_path = os.path.exists(value.strip())  # noqa: PTH110  it never raises
        if option not in _ANY_TEXT and "{" not in value and not is_path:
            first, *others = _NEXT_ASSIGNMENT.split(value)
            if others:
                raise InputError(one_each(option, [f"{name}={first}", *others]))
        values[name.strip()] = value.strip()
    return values


def chosen_columns(texts: list[str] | None) -> dict[str, str] | None:
    pairs = [text if "=" in text else f"{text}={text}" for text in texts or []]
    chosen = assignments(pairs, "--column")
    if len(chosen) < len(pairs):
        raise InputError("--column gives the same name twice.")
    return chosen or None


@dataclass(frozen=True, kw_only=True)
class Reading:
    """The options of a command that reads a file of data."""

    sheet: Sheet = None
    frequency: Frequency = None
    where: Where = None
    in_logs: InLogs = False
    period_column: PeriodColumn = None
    header_rows: HeaderRows = None

    @property
    def given(self) -> dict[str, Any]:
        """Those keywords of `read_data` that were given."""
        keys: dict[str, list[str]] = {}
        for text in self.where or []:
            for name, value in assignments([text], "--where").items():
                keys.setdefault(name, []).append(value)
        return {name: value for name, value in (vars(self) | {"where": keys}).items() if value}


def refuse_without_data(given: Mapping[str, object]) -> None:
    """Refuse options that choose from a data file, when there is none."""
    if names := [
        f"--{name.replace('_', '-')}" for name, value in given.items() if value is not None
    ]:
        raise InputError(f"{', '.join(names)} can only apply to a file; give one with --data.")


def chosen_scenario(name: str, settings: list[str] | None, shocks: Path | None = None) -> Scenario:
    from olgagents.files.scenarios import changed_scenario
    from olgagents.files.shocks import read_shocks

    scenario = changed_scenario(name, assignments(settings))
    model = scenario.model
    if shocks is None:
        return scenario
    table = read_shocks(shocks, model.shock_columns, model.period)
    return replace(scenario, shocks=table, periods=None)
