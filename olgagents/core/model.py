"""What a model tells the commands, sweeps and figures about itself."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Self

import polars as pl

from olgagents.core.checks import MAX_PERIODS
from olgagents.core.conditions import Finding
from olgagents.core.errors import EquilibriumError, Interrupted
from olgagents.core.moments import MomentRule
from olgagents.core.parameters import ModelParameters
from olgagents.core.run import Run
from olgagents.core.shocks import ShockColumn
from olgagents.core.steady import SteadyState
from olgagents.core.timeline import Timeline, without_dates

# Called during a long run with the periods finished so far and a way to get them as a Run.
Observer = Callable[[int, Callable[[], Run]], None]


@dataclass(frozen=True, kw_only=True)
class Request:
    """One simulation to carry out. Its values have been checked.

    `shocks`, if given, has the model's shock columns and `periods` rows, and replaces the draws.
    `settings` has only keys of the model's `settings`. `record_agents` is False when
    nobody will read `Run.agents`. The two classes are a user's subclasses of the model's own.
    `timeline` has the dates of the table's rows. A resumed run keeps its own luck, unless `seed`
    is a `new_seed`.
    """

    periods: int
    seed: int = 0
    shocks: pl.DataFrame | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    record_agents: bool = True
    observer: Observer | None = None
    household_class: type | None = None
    government_class: type | None = None
    timeline: Timeline = field(default_factory=Timeline)
    new_seed: bool = False

    def following(self, table: pl.DataFrame | None) -> Self:
        """Return the request with a checked table, whose dates are kept apart from its shocks."""
        shocks = None if table is None else without_dates(table)
        return replace(self, shocks=shocks, timeline=Timeline.of_table(table))

    @property
    def dated_shocks(self) -> pl.DataFrame | None:
        """The table as it was given."""
        dates = self.timeline.date(pl.int_range(pl.len()))
        return None if self.shocks is None else self.shocks.with_columns(**dates)

    def carry_out(self, simulate: Callable[[Self], Run], amend: Callable[[Run], Run]) -> Run:
        """Simulate, and `amend` each run that comes of it, also a checkpoint or a failed one."""

        def observe(finished: int, run_so_far: Callable[[], Run]) -> None:
            assert self.observer
            self.observer(finished, lambda: amend(run_so_far()))

        try:
            return amend(simulate(replace(self, observer=self.observer and observe)))
        except (EquilibriumError, Interrupted) as stop:
            if stop.run is not None:
                stop.run = amend(stop.run)
            raise


@dataclass(frozen=True)
class Preset:
    """A named set of parameters, given as changes from the model's defaults.

    `title` names it in figures, as in "the US calibration". By default that is the model's.
    `periods` is the length of a run, if the usual one does not suit it.
    """

    summary: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    title: str = ""
    periods: int | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """A model's entry in the registry.

    Attributes
    ----------
    name, summary : str
        For `olgagents list` and a scenario's `model` key.
    title : str, optional
        What figures call it, as in "the stock-bubble model".
    parameters : type
        A `ModelParameters` class that no other model uses.
    presets : mapping
        Names are unique across all models.
    simulate : callable
        `simulate(parameters, request)` returns a `Run`. When it finds no equilibrium it raises
        an `EquilibriumError` whose `run` has the finished periods and the status "failed".
    steady_state, impulse_response : callable or str
        A string says why the model has none. `impulse_response(parameters, shock, periods)`
        returns `period` (0 is impact) and one column a variable, in percent.
    every_steady_state : callable, optional
        Returns a list of them all, each with a value `stable`.
    response_by_age : callable, optional
        The same for households: `period`, `kind`, `age`, `born`, `consumption` and `wealth`.
    responses : mapping
        For each shock of `impulse_response`: its size and what the response is measured against.
    in_logs : bool
        Whether responses are 100 times a change in logs, which is a percentage only if it is small.
    response_note : callable, optional
        Given the parameters, what to add to the title of a response.
    resume : callable, optional
        `resume(run, request)` adds `request.periods` periods. Without it a run is
        continued by simulating again from its seed, for longer.
    figures : str
        "module:function" of a function from a `Run` to matplotlib figures by name. It is
        given as text because models do not import plots.
    notes : callable, optional
        Remarks for the summary of a run.
    summaries : callable, optional
        Further tables for that summary: by name, a caption and a frame.
    verify : callable, optional
        Checks a run that has periods, and returns a `Finding` for each condition.
    doubts : callable, optional
        `doubts(scenario, name)` returns warnings about whether a calibrated scenario has an
        equilibrium, beyond its steady state. They begin with `name`.
    settings : tuple of str
        Names of solver settings that a scenario may give.
    read_settings : callable, optional
        `read_settings(parameters, settings, folder)` checks those of a scenario file, and returns
        them with the numbers in place of any file in `folder` that they name.
    tables : tuple of str
        Further tables that a scenario file may hold, beside `[parameters]`.
    household_class, government_class : type, optional
        The classes of its agents and its government, if users may give subclasses of their own.
    """

    name: str
    summary: str
    title: str = ""
    parameters: type[ModelParameters]
    presets: Mapping[str, Preset]
    period: Literal["year", "quarter", "period"]
    simulate: Callable[[Any, Request], Run]
    moments: MomentRule
    shock_columns: tuple[ShockColumn, ...]
    steady_state: Callable[[Any], SteadyState] | str
    impulse_response: Callable[[Any, str, int], pl.DataFrame] | str
    every_steady_state: Callable[[Any], Sequence[SteadyState]] | None = None
    response_by_age: Callable[[Any, str, int], pl.DataFrame] | None = None
    responses: Mapping[str, str] = field(default_factory=dict)
    in_logs: bool = False
    response_note: Callable[[Any], str] | None = None
    resume: Callable[[Run, Request], Run] | None = None
    figures: str = "olgagents.plots.series:run_figures"
    notes: Callable[[Run], list[str]] | None = None
    verify: Callable[[Run], Iterable[Finding]] | None = None
    doubts: Callable[[Any, str], list[str]] | None = None
    settings: tuple[str, ...] = ()
    read_settings: Callable[[Any, dict[str, Any], Path], dict[str, Any]] | None = None
    tables: tuple[str, ...] = ()
    household_class: type | None = None
    government_class: type | None = None
    summaries: Callable[[Run], Mapping[str, tuple[str, pl.DataFrame]]] | None = None
    max_periods: int = MAX_PERIODS
