"""All that the economy, its records and their readers know of expectations."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol, Self

import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.run import Run
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import SolvedYear, YearStart


class RecordedYear(NamedTuple):
    """A finished year, as a run's frames tell it."""

    row: Mapping[str, Any]  # of the aggregates
    holdings: Array  # (ASSETS, 2, S): the claims, bubbles and loans carried in
    departures: Array  # (2, S, 2): from the advice
    choices: Array  # (1 + ASSETS, 2, S): consumption, and the holdings carried out
    before: Mapping[str, Any]  # the year before, or the steady state: its debt and saver_return
    payments: Array | None  # (2, S): by a user's government
    boom: float  # years of unbroken optimism; infinite if they go back to the start


class Forecast(Protocol):
    """The future as households saw it in one period."""

    def aggregates(self) -> pl.DataFrame:
        """Return that period and those after it, in columns of `Run.aggregates`."""

    def plan(self, kind: int, index: int, years: int | None = None) -> Array:
        """Return a household's consumption, hours and saving, (3, years), by default for life."""

    def outcomes(self, kind: int, index: int) -> tuple[Array, Array]:
        """Return the same for life in some futures, (3, futures, years), and their chances."""


class Response(NamedTuple):
    """The years from period 0, with a shock or without it."""

    aggregates: pl.DataFrame
    households: Callable[[], Array]  # consumption and wealth, (2, years, 2 kinds, S)


class Expectations(ABC):
    """A way to find a year's prices and advice from its holdings and shocks.

    It remembers nothing between years. What it needs again, it hands out as a year's `beliefs`.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule

    @property
    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """Its part of `Run.settings`."""

    @property
    def arrays(self) -> dict[str, Array]:
        """Its part of `Run.arrays`."""
        return {}

    def under(self, schedule: Schedule) -> Self:
        """Return such expectations for another `schedule` of the same run."""
        return type(self)(schedule)

    def prepare(self) -> None:  # noqa: B027
        """Do now what the first solution would begin with, and raise if there can be none."""

    @abstractmethod
    def steady_year(self) -> tuple[SolvedYear, Array]:
        """Return the year before period 0, and the holdings carried out, (ASSETS, 2, S)."""

    @abstractmethod
    def solve(self, start: YearStart, beliefs: Any) -> SolvedYear:
        """Solve a year from last year's `beliefs`, or raise an `EquilibriumError`."""

    @abstractmethod
    def revise(
        self, start: YearStart, year: SolvedYear, departures: Array, sharply: bool
    ) -> SolvedYear:
        """Solve `year` again, with everyone seeing the households' `departures` from advice.

        `sharply` asks for all the digits that can be had.
        """

    @abstractmethod
    def credit_limits(self) -> Array:
        """Return the most that each household may borrow, (2, S), in the latest solution."""

    @abstractmethod
    def forecast(self, recorded: RecordedYear | None, beliefs: Any | None) -> Forecast:
        """Look ahead from a recorded year, or the steady one, with its `beliefs` if known.

        The forecast holds until the next solution.
        """

    @abstractmethod
    def paths_after(self, shock: str, periods: int) -> tuple[Response, Response]:
        """Return what is expected after a shock in period 0, and without it."""

    @abstractmethod
    def save(self, beliefs: Any) -> dict[str, Any]:
        """Return its part of `Run.state`."""

    @abstractmethod
    def load(self, run: Run) -> Any:
        """Take up what a run has saved of it, and return the beliefs."""
