"""Live a run again from its start, with its shocks and with what was done between its years.

That reaches any of its years without a panel, and with all that a user's own classes had in mind.
"""

import warnings
from collections import defaultdict
from typing import Any, Protocol

import numpy as np
import polars as pl

from olgagents.core.errors import EquilibriumError, InputError, ModelWarning
from olgagents.core.process.progress import BAR
from olgagents.core.run import Run, timeline_of
from olgagents.lifecycle.agents.household import Household
from olgagents.lifecycle.luck import Luck
from olgagents.lifecycle.records.gifts import Gift
from olgagents.lifecycle.records.state import SavedState, class_names, read_gifts, read_schedule
from olgagents.lifecycle.reforms import Reform

CHECKED = ("output", "consumption", "capital", "bubble")
TOLERANCE = 1e-7  # of output. Another machine or version rounds otherwise.


class Economy(Protocol):
    """What is needed of a `BubbleEconomy`."""

    @property
    def period(self) -> int: ...
    @property
    def past(self) -> pl.DataFrame: ...
    def household(self, kind: str, age: int) -> Household: ...
    def reform(self, in_years: int = 0, **changes: Any) -> None: ...
    def step(self) -> None: ...


def luck_of(run: Run, saved: SavedState) -> Luck:
    """Return the luck that gives the run's shocks from period 0, forced ones included."""
    years = run.aggregates.select("period", "tfp_innovation", "optimistic").iter_rows()
    lived = [(tfp, float(mood), saved.given_returns.get(t)) for t, tfp, mood in years]
    return saved.luck.from_the_start(saved.expectations.schedule, lived)


class Replay:
    """The reforms and gifts of a run that came from outside, and so must be made again by hand.

    Reforms that were known in period 0 are left out, since the economy starts with those.
    """

    def __init__(self, run: Run, household_class: type[Household] | None = None) -> None:
        self._run = run
        self._reforms: defaultdict[int, list[Reform]] = defaultdict(list)
        self._gifts: defaultdict[int, list[Gift]] = defaultdict(list)
        for reform in read_schedule(run).reforms:
            if reform.announced and not reform.by_government:
                self._reforms[reform.announced].append(reform)
        # What households give in their own `step` is among the gifts, and they will give it again.
        if household_class is None or household_class.step is Household.step:
            for gift in read_gifts(run)[1]:
                self._gifts[gift.period].append(gift)

    def intervene(self, economy: Economy) -> None:
        """Do to the `economy` what was done to the run before that period."""
        period = economy.period
        for gift in self._gifts.get(period, ()):
            household = economy.household(gift.kind, period - gift.born)
            if period == 0 and read_schedule(self._run).initial.given_bubble:
                household.bubble = 0.0  # the economy has given it again, and the gift includes it
            household.capital += gift.capital
            household.bubble += gift.bubble
            if gift.loan:
                household.loan += gift.loan
        for reform in self._reforms.get(period, ()):
            economy.reform(reform.period - period, **reform.changes)

    def repeat(self, economy: Economy, periods: int) -> None:
        """Take an `economy` from the run's start through its first `periods`, as they were."""
        quietly = warnings.catch_warnings(action="ignore", category=ModelWarning)  # it has them
        with quietly, BAR.get()("Simulating the run again", periods) as advance:
            while economy.period < periods:
                advance(economy.period)
                try:
                    self.intervene(economy)
                    economy.step()
                except EquilibriumError as error:
                    self.check(economy.past)
                    raise self._refusal(economy.period, f"fails. {error}") from None
        self.check(economy.past)

    def check(self, again: pl.DataFrame) -> None:
        """Raise `InputError` unless these aggregates are the run's, as far as both go."""
        years = min(again.height, self._run.periods)
        ours, theirs = (t[:years, CHECKED].to_numpy() for t in (again, self._run.aggregates))
        gaps = np.abs(ours - theirs).max(axis=1) / theirs[:, 0]
        for period in np.flatnonzero(~(gaps <= TOLERANCE)).tolist():
            raise self._refusal(period, f"is off by {gaps[period]:.2g} of output.")

    def _refusal(self, period: int, what: str) -> InputError:
        names = " or ".join(class_names(self._run).values())
        why = "It had changes between its years that it did not record"
        if names:
            why = f"The code of {names} may have changed, or depend on more than the run recorded"
        return InputError(
            timeline_of(self._run).annotate(
                f"The run cannot be simulated again: period {period} {what} {why}. Start from its "
                "end, or from a branch of the live economy."
            )
        )
