"""Keep each year's numbers as raw floats, and make frames of them on request."""

import copy
from dataclasses import asdict
from struct import Struct

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.moments import MomentRule
from olgagents.core.run import Run
from olgagents.lifecycle.agents.household import ACCOUNTS, agent_id
from olgagents.lifecycle.expectations.extended_path.solver import TOLERANCE
from olgagents.lifecycle.population import KINDS, Population
from olgagents.lifecycle.prices import Terms
from olgagents.lifecycle.records.national_accounts import Aggregates
from olgagents.lifecycle.records.state import MODEL_NAME, Memory
from olgagents.lifecycle.schedule import Schedule

MOMENTS = MomentRule(("output", "consumption", "investment", "hours", "capital"), smoothing=6.25)
MAX_PANEL_ROWS = 30_000_000

_ROW = Struct(f"{len(Aggregates._fields)}d")


def panel_frame(
    terms: Array, books: Array, first_period: int, population: Population
) -> pl.DataFrame:
    """Turn `terms` by year and `books`, (accounts, years, 2, S), into rows.

    The frame shares the memory of `books`, so give it a copy.
    """
    shape = periods, _, ages = (len(terms), *population.weights.shape)
    period, kind, index = np.ogrid[first_period : first_period + periods, :2, :ages]
    own = dict(zip(ACCOUNTS, books, strict=True))
    income = Terms(*terms.T[:, :, None, None]).income(
        kind == 0,
        index < population.tastes.working_years,
        own["hours"],
        own["capital_in"],
        own["bubble_in"],
    )
    columns = {
        "period": period,
        "agent_id": agent_id(kind, period - index, ages),
        "kind": kind.astype(np.uint32),
        "age": index + 1,
        "born": period - index,
        "weight": population.weights,
        "consumption": own.pop("consumption"),
        "hours": own.pop("hours"),
        **income,
        **own,
        "wealth": own["capital"] + own["bubble"],
    }
    frame = pl.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})
    return frame.with_columns(kind=pl.Series(KINDS).gather(frame["kind"]))


class Records:
    """The aggregates of every year and, if `record_agents`, the households' books."""

    def __init__(self, population: Population, record_agents: bool) -> None:
        self._population, self._record_agents = population, record_agents
        self._aggregates = bytearray()
        # Each year's terms and books, since the panel that a resumed run came with.
        self._years: list[tuple[Terms, Array]] = []
        self._earlier: pl.DataFrame | None = None
        self._earlier_periods = 0

    def __deepcopy__(self, memo: object) -> "Records":
        twin = copy.copy(self)  # what has been recorded never changes, so it can be shared
        twin._aggregates, twin._years = self._aggregates.copy(), self._years.copy()
        return twin

    def require_room(self, periods: int) -> None:
        households = self._population.weights.size
        if self._record_agents and periods * households > MAX_PANEL_ROWS:
            raise InputError(
                f"{periods:,} periods of {households} households exceed the panel's limit "
                f"of {MAX_PANEL_ROWS:,} rows. Record aggregates only, with --no-agents "
                "(record_agents=False in Python)."
            )

    def append(self, row: Aggregates, terms: Terms, books: Array) -> None:
        self._aggregates += _ROW.pack(*row)
        if self._record_agents:
            self._years.append((terms, books))

    def load(self, run: Run) -> None:
        """Start from the frames of a run."""
        table = run.aggregates.select(Aggregates._fields).cast(pl.Float64)
        self._aggregates = bytearray(table.to_numpy().tobytes())
        self._earlier, self._earlier_periods = run.agents, run.periods

    def keep(self, periods: int) -> None:
        """Drop whatever was recorded after the first `periods` years."""
        self._aggregates = self._aggregates[: periods * _ROW.size]
        del self._years[periods - self._earlier_periods :]

    def run(self, schedule: Schedule, seed: int | None, memory: Memory) -> Run:
        settings = {
            "horizon": schedule.horizon,
            "tolerance": TOLERANCE,
            "reforms": [asdict(reform) for reform in schedule.reforms],
            "interventions": list(memory.interventions),
        }
        if mixture := memory.luck.mixture:
            start = memory.luck.table_start
            settings["luck"] = f"since period {start} with {mixture}" if start else mixture
        return Run(
            model=MODEL_NAME,
            parameters=schedule.initial,
            aggregates=self._aggregate_frame(),
            agents=self._agent_frame(),
            seed=seed,
            settings=settings,
            warnings=tuple(memory.warnings.values()),
            moment_rule=MOMENTS,
            state=memory.as_state(),
        )

    def _aggregate_frame(self) -> pl.DataFrame:
        table = np.frombuffer(bytes(self._aggregates)).reshape(-1, len(Aggregates._fields))
        types = Aggregates.__annotations__.items()
        return pl.DataFrame({name: table[:, i].astype(t) for i, (name, t) in enumerate(types)})

    def _agent_frame(self) -> pl.DataFrame | None:
        if not self._record_agents:
            return None
        terms = np.array([terms for terms, _ in self._years]).reshape(-1, len(Terms._fields))
        books = np.empty((len(ACCOUNTS), len(terms), *self._population.weights.shape))
        for year, (_, accounts) in enumerate(self._years):
            books[:, year] = accounts
        panel = panel_frame(terms, books, self._earlier_periods, self._population)
        return panel if self._earlier is None else pl.concat([self._earlier, panel], rechunk=True)
