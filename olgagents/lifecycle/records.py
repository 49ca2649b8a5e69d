"""Keep each year's numbers as raw floats, and make frames of them on request."""

from array import array
from dataclasses import asdict

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.moments import MomentRule
from olgagents.core.run import Run
from olgagents.lifecycle.accounts import Aggregates
from olgagents.lifecycle.household import ACCOUNTS, agent_id
from olgagents.lifecycle.memory import MODEL_NAME, Memory
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.solver import TOLERANCE

MOMENTS = MomentRule(("output", "consumption", "investment", "hours", "capital"), smoothing=6.25)
MAX_PANEL_ROWS = 30_000_000

_TYPES = {int: pl.Int64, bool: pl.Boolean, float: pl.Float64}
AGGREGATE_SCHEMA = pl.Schema({name: _TYPES[t] for name, t in Aggregates.__annotations__.items()})


def panel_frame(books: Array, first_period: int, weights: Array) -> pl.DataFrame:
    """Turn `books`, (periods, 2, S, accounts), into rows by period, kind and age."""
    period, kind, index = np.indices(books.shape[:3]).reshape(3, -1)
    period += first_period
    born = period - index
    accounts = {name: books[..., column].flatten() for column, name in enumerate(ACCOUNTS)}
    return pl.DataFrame(
        {
            "period": period,
            "agent_id": agent_id(kind, born, books.shape[2]),
            "kind": pl.Series(KINDS).gather(kind),
            "age": index + 1,
            "born": born,
            "weight": weights[kind, index],
            **accounts,
            "wealth": accounts["capital"] + accounts["bubble"],
        }
    )


class Records:
    """The aggregates of every year and, if `record_agents`, the households' books."""

    def __init__(self, weights: Array, record_agents: bool) -> None:
        self._weights = weights
        self._aggregates = array("d")
        self._books = array("d") if record_agents else None

    def require_room(self, periods: int) -> None:
        if self._books is not None and periods * self._weights.size > MAX_PANEL_ROWS:
            raise InputError(
                f"{periods:,} periods of {self._weights.size} households exceed the panel's limit "
                f"of {MAX_PANEL_ROWS:,} rows. Record aggregates only, with --no-agents "
                "(record_agents=False in Python)."
            )

    def append(self, row: Aggregates, books: Array) -> None:
        self._aggregates.extend(row)
        if self._books is not None:
            self._books.frombytes(books.tobytes())

    def load(self, run: Run) -> None:
        """Start from the frames of a run."""
        table = run.aggregates.select(AGGREGATE_SCHEMA.names()).cast(pl.Float64)
        self._aggregates = array("d", table.to_numpy().tobytes())
        if run.agents is not None:
            self._books = array("d", run.agents.select(ACCOUNTS).to_numpy().tobytes())

    def keep(self, periods: int) -> None:
        """Drop whatever was recorded after the first `periods` years."""
        del self._aggregates[periods * len(AGGREGATE_SCHEMA) :]
        if self._books is not None:
            del self._books[periods * self._weights.size * len(ACCOUNTS) :]

    def run(self, schedule: Schedule, seed: int | None, memory: Memory) -> Run:
        settings = {
            "horizon": schedule.horizon,
            "tolerance": TOLERANCE,
            "reforms": [asdict(reform) for reform in schedule.reforms],
            "interventions": list(memory.interventions),
        }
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
        table = np.frombuffer(self._aggregates).reshape(-1, len(AGGREGATE_SCHEMA))
        columns = {name: table[:, i].copy() for i, name in enumerate(AGGREGATE_SCHEMA)}
        return pl.DataFrame(columns).cast(AGGREGATE_SCHEMA)

    def _agent_frame(self) -> pl.DataFrame | None:
        if self._books is None:
            return None
        books = np.frombuffer(self._books).reshape(-1, *self._weights.shape, len(ACCOUNTS))
        return panel_frame(books, 0, self._weights)
