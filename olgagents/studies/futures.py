"""Futures that are drawn from where an economy stands, each a branch with a seed of its own."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, recording_warnings
from olgagents.core.luck import first_seed
from olgagents.core.process.progress import BAR
from olgagents.lifecycle.agents.household import ACCOUNTS
from olgagents.lifecycle.economy import BubbleEconomy, unwatched_years
from olgagents.parallel.pool import Pool, Progress
from olgagents.sweeps.plan import FINISHED

MOST_NAMED = 8  # of the futures that a warning lists
FEWEST_SHARED = 5000  # years; fewer are lived sooner than workers start
_CHOICES = [ACCOUNTS.index("consumption"), ACCOUNTS.index("hours")]
Forced = Sequence[Mapping[str, float]]  # for each of the first years, the arguments of `force`


class Case(NamedTuple):
    """An economy from `start_of_futures`, and the shocks that its first years are given."""

    start: BubbleEconomy
    forced: Forced = ()


class Future(NamedTuple):
    """The years that were finished, and why there were no more."""

    rows: Array  # (years, columns): the aggregates, and what a user's government declares
    choices: Array  # (years, 2, 2, S): consumption and hours, by kind and age
    outcome: str
    reason: str | None
    warnings: str | None


@dataclass(frozen=True)
class Futures:
    """So many `histories` of luck, through which each of the `cases` lives for some `years`."""

    cases: Sequence[Case]
    years: int
    histories: int
    seed: int
    with_choices: int  # how many of the first histories need the households' choices

    @property
    def first_seed(self) -> int:
        return first_seed(self.seed, "forecast")

    def draw(
        self, pool: Pool, progress: Progress | None = None
    ) -> Iterator[tuple[int, list[Future]]]:
        """Yield each history's number and its future in each case, in any order."""
        if pool == Pool() and self.histories * self.years * len(self.cases) < FEWEST_SHARED:
            pool = Pool(1)
        results = pool.map(self._history, range(self.histories), self.histories)
        with closing(results), BAR.get()("Futures", self.histories) as advance:
            for done, result in enumerate(results, 1):
                yield result
                advance(done)
                if progress:
                    progress(done, self.histories)

    def _history(self, number: int) -> tuple[int, list[Future]]:
        seed, kept = self.first_seed + number, number < self.with_choices
        return number, [_live(case, seed, self.years, kept) for case in self.cases]


def _live(case: Case, seed: int, years: int, with_choices: bool) -> Future:
    rows, choices, outcome, reason = [], [], FINISHED, None
    with recording_warnings() as warned:
        economy = case.start.branch(seed=seed)
        lived = unwatched_years(economy, years)
        try:
            for year in range(years):
                if year < len(case.forced):
                    economy.force(**case.forced[year])  # type: ignore[arg-type]
                row, accounts = next(lived)
                rows.append(row)
                choices.append(accounts)
        except EquilibriumError as error:
            outcome, reason = error.outcome, str(error)
    kept = np.array(choices)[:, _CHOICES] if with_choices and choices else np.empty(0)
    return Future(np.array(rows), kept, outcome, reason, warned())


def failures_in_words(failed: Mapping[int, Future], histories: int) -> str:
    """Count the futures without an equilibrium by their kind of failure, and name the first."""
    numbers = sorted(failed)
    counts = Counter(failed[number].outcome for number in numbers)
    kinds = ", ".join(f"{outcome}: {count:,}" for outcome, count in counts.items())
    return (
        f"{len(numbers):,} of {histories:,} futures have no equilibrium in some year ({kinds}): "
        f"{_listed(numbers)}. In number {numbers[0]}: {failed[numbers[0]].reason}"
    )


def warnings_in_words(texts: Mapping[int, str], histories: int) -> str:
    first = min(texts)
    return f"{len(texts):,} of {histories:,} futures warned. Number {first}: {texts[first]}"


def _listed(numbers: Sequence[int]) -> str:
    more = f" and {len(numbers) - MOST_NAMED:,} more" * (len(numbers) > MOST_NAMED)
    return f"number{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:MOST_NAMED]))}{more}"
