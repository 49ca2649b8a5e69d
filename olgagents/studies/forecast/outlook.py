"""The result of a forecast, and its folder."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import polars as pl
from pydantic import BaseModel, ConfigDict

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.folders.layout import Format
from olgagents.core.folders.reading import Save, read_folder
from olgagents.core.folders.writing import write_folder
from olgagents.core.naming import changes_in_words, counted
from olgagents.core.text.ages import for_life_of
from olgagents.core.text.display import Described, numbered
from olgagents.core.timeline import Timeline
from olgagents.studies.forecast import statistics
from olgagents.studies.forecast.stress import stress_in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CASES = ("plain", "stress", "change", "stress_and_change")
_OWN = ("paths", "histories", "cohorts")  # the frames that each case has
FORECAST_FORMAT = Format(
    "forecast.json",
    2,
    ("run.parquet", *(f"{case}_{name}.parquet" for case in CASES for name in _OWN)),
)
CAVEAT = (
    "The fan shows the model's own uncertainty around a trend, at assumed parameters. It is not a "
    "forecast of the data."
)


class Setting(BaseModel):
    """What a forecast started from. It is the same for all of its cases."""

    model_config = ConfigDict(frozen=True)

    economy: str  # in words
    parameters: dict[str, Any]  # in force in the last known year
    classes: dict[str, str]
    first_year: int | None  # of the run's period 0
    first_period: int  # of the futures
    years: int
    seed: int
    variables: list[str]
    steady: dict[str, float]  # their values in the steady state that the run began in
    last_output: float

    @property
    def ages(self) -> int:
        return int(self.parameters["working_years"] + self.parameters["retired_years"])


class Assumed(BaseModel):
    """What one case assumes."""

    model_config = ConfigDict(frozen=True)

    stress: dict[str, list[float]]
    changes: dict[str, Any]
    technology: list[float]  # in each year, against the last known one


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Outlook(Described):
    """Futures drawn from one year of an economy. Get one from `forecast` or `load_forecast`.

    They follow the model around a trend, at assumed parameters, and are not a forecast of
    the data. Amounts are per person and divided by technology, as in a run.

    Attributes
    ----------
    paths : polars.DataFrame
        `history`, and then the columns of `Run.aggregates` for every finished year.
    histories : polars.DataFrame
        One row a future: its `history`, `seed`, `outcome` ("finished", or the kind of failure),
        the `years` that it finished, the `reason` for a failure, and its `warnings`.
    cohorts : polars.DataFrame
        The consumption of each cohort that is alive at the start, by year: its `mean`, `q05`,
        `median` and `q95`, and the `spread` between those two quantiles over the median. It rests
        on the first 1,000 futures.
    past, actual : polars.DataFrame
        The run's aggregates up to the start, at most 100 years of them, and those after it.
    without : Outlook or None
        The same futures without the `changes`, or else without the stress. With both, it has the
        stress, and its own `without` has neither.
    warnings : tuple of str
        Which futures had no equilibrium, and whatever else the forecast warned of.
    """

    paths: pl.DataFrame
    histories: pl.DataFrame
    cohorts: pl.DataFrame
    past: pl.DataFrame
    actual: pl.DataFrame
    without: Outlook | None
    warnings: tuple[str, ...]
    # For the package's own use.
    setting: Setting
    assumed: Assumed

    @cached_property
    def quantiles(self) -> pl.DataFrame:
        """By `variable` and `period`: the `mean`, `q05`, `q25`, `median`, `q75` and `q95`.

        They are over the `futures` that have had an equilibrium so far.
        """
        rows = [
            row
            for name in self.setting.variables
            for row in statistics.quantile_rows(name, self._matrix(name), self.setting.first_period)
        ]
        return self.timeline.stamp(pl.DataFrame(rows))

    @cached_property
    def risks(self) -> pl.DataFrame:
        """By `period`: the chances of a `crash` and a `fall` in output, in it and by then.

        A fall is from the year before, in output per person with technology's growth put back.
        `below_start` is the chance that output is lower against its trend than it last was.
        `output_at_risk` is its 5% quantile against its median, and `no_equilibrium` the share of
        futures that have failed so far. The others are over the rest.
        """
        table = statistics.risk_table(
            self._matrix("output"),
            self._matrix("crash"),
            self.setting.last_output,
            np.array(self.assumed.technology),
            self.setting.first_period,
        )
        return self.timeline.stamp(table)

    @cached_property
    def effects(self) -> pl.DataFrame | None:
        """Each future less its twin in `without`, if there is that, by `variable` and `period`.

        It has the `mean`, its `standard_error`, `q05`, `median` and `q95`. An amount is a fraction
        of the twins' mean, and a ratio or a rate is a plain difference.
        """
        if (base := self.without) is None:
            return None
        technology = np.divide(self.assumed.technology, base.assumed.technology)
        rows = []
        for name in self.setting.variables:
            grows = name in statistics.LEVELS and name != "hours"
            ours = self._matrix(name) * (technology if grows else 1)
            rows += statistics.effect_rows(
                name, ours, base._matrix(name), self.setting.first_period
            )
        table = pl.DataFrame(rows, schema_overrides={"standard_error": pl.Float64})
        return self.timeline.stamp(table)

    def _matrix(self, name: str) -> Array:
        shape = self.histories.height, self.setting.years
        return statistics.as_matrix(self.paths, name, self.setting.first_period, shape)

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.setting.first_year)

    @property
    def case(self) -> str:
        return CASES[bool(self.assumed.stress) + 2 * bool(self.assumed.changes)]

    @property
    def compared(self) -> str:
        return "change" if self.assumed.changes else "stress"  # what `without` lacks

    def cases(self) -> Iterator[Outlook]:
        yield self
        yield from self.without.cases() if self.without else ()

    @property
    def start_in_words(self) -> str:
        last = self.setting.first_period - 1
        return "the steady state" if last < 0 else self.timeline.name(last)

    @property
    def description(self) -> str:
        """The stress and the changes in words, or nothing if there are none."""
        stress, changes = self.assumed.stress, self.assumed.changes
        parts = [stress_in_words(stress)] if stress else []
        return ", and ".join(parts + [changes_in_words(changes)] * bool(changes))

    def tables(self, *names: str) -> dict[str, pl.DataFrame]:
        # Of all cases together, for files. With several, the column `case` tells them apart.
        tables: dict[str, pl.DataFrame] = {}
        for name in names:
            found = {one.case: getattr(one, name) for one in self.cases()}
            parts = [
                table.select(pl.lit(case).alias("case"), pl.all()) if self.without else table
                for case, table in found.items()
                if table is not None
            ]
            tables |= {name: pl.concat(parts)} if parts else {}
        return tables

    def save(
        self,
        folder: str | Path,
        *,
        overwrite: bool = False,
        figures: Mapping[str, Figure] | None = None,
        figure_format: str = "png",
    ) -> Path:
        """Write it to a folder, whole or not at all, and return the folder's path.

        `figures`, such as `{"forecast": olgagents.plots.forecast(outlook)}`, are saved as NAME.png,
        or as pdf or svg.
        """
        files = {f"{name}.csv": table for name, table in self.tables(*SUMMARIES).items()}
        files["run.parquet"] = pl.concat([self.past, self.actual])
        for one in self.cases():
            files |= {f"{one.case}_{name}.parquet": getattr(one, name) for name in _OWN}
        header = {
            "note": CAVEAT,
            "setting": self.setting.model_dump(),
            "cases": {one.case: one.assumed.model_dump() for one in self.cases()},
            "warnings": list(self.warnings),
        }
        write_folder(
            Path(folder), FORECAST_FORMAT, header, files, figures, overwrite, figure_format
        )
        return Path(folder)

    def _describe(self) -> tuple[str, dict[str, object]]:
        years = for_life_of(self.setting.ages, "years")
        facts: dict[str, object] = {"from": self.start_in_words, years: self.setting.years}
        facts |= {"with": self.description} if self.description else {}
        for outcome, count in self.histories.group_by("outcome", maintain_order=True).len().rows():
            facts[outcome] = f"{count:,} of {counted(self.histories.height, 'future')}"
        facts |= {"note": CAVEAT} | numbered("warning", self.warnings)
        return f"Forecast of {self.setting.economy}", facts


SUMMARIES = ("quantiles", "risks", "effects", "cohorts", "histories")


def load_forecast(folder: str | Path) -> Outlook:
    """Open a forecast that `Outlook.save` or `olgagents forecast` wrote.

    Raises `InputError` if the folder is damaged or of a newer format.
    """
    return read_folder(Path(folder), FORECAST_FORMAT, _saved_outlook)


def _saved_outlook(save: Save) -> Outlook:
    setting, run, outlook = Setting(**save.header["setting"]), save.frame("run.parquet"), None
    known = pl.col("period") < setting.first_period
    for case in (case for case in CASES if case in save.header["cases"]):
        outlook = Outlook(
            **{name: save.frame(f"{case}_{name}.parquet") for name in _OWN},
            past=run.filter(known),
            actual=run.filter(~known),
            without=outlook,
            warnings=tuple(map(str, save.header["warnings"])),
            setting=setting,
            assumed=Assumed(**save.header["cases"][case]),
        )
    if outlook is None:
        raise InputError("it has no futures")
    return outlook
