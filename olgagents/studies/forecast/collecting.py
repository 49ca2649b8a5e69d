"""Keep the futures of one case as they arrive, in arrays that the frames then share."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl

from olgagents.lifecycle.population import population_levels
from olgagents.lifecycle.records.national_accounts import Aggregates, typed_columns
from olgagents.studies.forecast.statistics import cohort_table
from olgagents.studies.futures import (
    Future,
    Futures,
    failures_in_words,
    warnings_in_words,
)
from olgagents.sweeps.plan import FINISHED


class Collector:
    """`declared` names the numbers of a user's government, which follow the aggregates."""

    def __init__(self, futures: Futures, ages: int, declared: Sequence[str]) -> None:
        self._futures, self._declared = futures, declared
        histories, years = futures.histories, futures.years
        self._table = np.zeros((len(Aggregates._fields) + len(declared), histories, years))
        self._consumption = np.full((min(years, ages - 1), futures.with_choices, 2, ages), np.nan)
        self.lasted = np.zeros(histories, int)
        self.failed: dict[int, Future] = {}
        self._warned: dict[int, str] = {}

    def add(self, history: int, future: Future) -> None:
        self.lasted[history] = years = len(future.rows)
        self._table[:, history, :years] = future.rows.T
        if len(choices := future.choices[: len(self._consumption)]):
            self._consumption[: len(choices), history] = choices[:, 0]
        if future.outcome != FINISHED:
            self.failed[history] = future._replace(rows=np.empty(0), choices=np.empty(0))
        if future.warnings:
            self._warned[history] = future.warnings

    def paths(self, past: pl.DataFrame) -> pl.DataFrame:
        """`past` has the aggregates so far, from which the population goes on."""
        _, histories, years = self._table.shape
        growth = 1 + self._table[Aggregates._fields.index("population_growth")]
        first = population_levels(np.append(past["population_growth"].to_numpy(), 0))[-1]
        with np.errstate(over="ignore"):  # as in a run
            people = np.column_stack([np.full(histories, first), growth[:, :-1]]).cumprod(axis=1)
        table = self._table.reshape(len(self._table), -1)
        columns = {"history": np.arange(histories).repeat(years), **typed_columns(table)}
        columns["population"] = people.ravel()
        columns |= zip(self._declared, table[len(Aggregates._fields) :], strict=True)
        paths = pl.DataFrame(columns)
        lived = np.arange(years) < self.lasted[:, None]
        return paths.filter(lived.ravel()) if self.failed else paths

    def histories(self) -> pl.DataFrame:
        numbers = range(self._futures.histories)
        failures = [self.failed.get(number) for number in numbers]
        columns = {
            "history": numbers,
            "seed": self._futures.first_seed + np.array(numbers),
            "outcome": [failure.outcome if failure else FINISHED for failure in failures],
            "years": self.lasted,
            "reason": pl.Series([one.reason if one else None for one in failures], dtype=pl.String),
            "warnings": pl.Series(list(map(self._warned.get, numbers)), dtype=pl.String),
        }
        return pl.DataFrame(columns)

    def cohorts(self, first: int) -> pl.DataFrame:
        return cohort_table(self._consumption, first)

    def warnings(self) -> Iterator[str]:
        if self.failed:
            yield (
                f"{failures_in_words(self.failed, self._futures.histories)} The table `histories` "
                "has every reason. From that year on the quantiles and chances leave such a future "
                "out, and so describe those with better shocks."
            )
        if self._warned:
            yield warnings_in_words(self._warned, self._futures.histories)
