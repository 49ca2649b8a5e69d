"""A run's frames and parameters as arrays, and the largest of a condition's gaps."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.conditions import Finding
from olgagents.core.errors import InputError
from olgagents.core.run import Run, timeline_of
from olgagents.lifecycle.inspection.verification.demography import Demography
from olgagents.lifecycle.parameters import traits_of
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.gifts import Gift
from olgagents.lifecycle.records.older import aggregates_of, panel_of
from olgagents.lifecycle.schedule import Schedule

TOLERANCE = 1e-9


class Gap(NamedTuple):
    """Something that should be zero, by year or by year, kind and age, from period `first`."""

    what: str
    size: Array
    first: int = 0
    # Runs of older versions have no record of gifts, which would explain a gap before this period.
    sure_from: int = 0


Gaps = Iterator[Gap]


class Frames:
    """Arrays that broadcast: (years, 1, 1) for aggregates, and (years, 2, S) for households."""

    def __init__(
        self,
        run: Run,
        schedule: Schedule,
        gifts_since: int,
        gifts: list[Gift],
        given_returns: Mapping[int, float],
        steady: Mapping[str, float],
    ) -> None:
        # It stands for the year before period 0.
        self._steady = {**steady, "expected_bubble_return": steady["saver_return"]}
        self.own_government = "government_class" in run.settings
        self.has_government = self.own_government or schedule.has_government
        self.has_credit = schedule.has_credit
        self.assets = ("capital", "bubble", "loan")[: 2 + self.has_credit]
        self.schedule, self.gifts, self.gifts_since = schedule, gifts, gifts_since
        # What the bubble was made to pay, and whether it paid by last year's offer instead.
        self.given_return = np.reshape(
            [given_returns.get(t, np.nan) for t in range(run.periods)], (-1, 1, 1)
        )
        self.by_offer = np.isnan(self.given_return)
        self.initial = p = schedule.initial
        self.periods = run.periods
        self.bubble_ceiling = (p.bubble_ceiling or np.inf) * steady["output"]
        self._aggregates, self._panel = aggregates_of(run, schedule), panel_of(run)
        self.chooses_portfolios = traits_of(p).chooses_portfolios
        self.age = np.arange(1, p.ages + 1)
        self.productive = np.array([[True], [False]])
        people = Demography(schedule, 0, run.periods)
        self.earnings, self.survived = people.earnings[:, None], people.survived[:, None]
        self.working, self.retirees = self.earnings > 0, people.retirees[:, None, None]
        self.population_growth = people.growth[:, None, None]
        self.technology_growth = people.technology_growth[:, None, None]
        self.growth = self.population_growth * self.technology_growth
        kinds = np.where(self.productive, p.productive_share, 1 - p.productive_share)
        self.weights = kinds * people.shares[:, None]
        self.has_panel, self.timeline = run.agents is not None, timeline_of(run)
        self._check_rows()

    def _check_rows(self) -> None:
        period, kind, index = np.indices((self.periods, 2, len(self.age)), sparse=True)
        in_order = np.array_equal(self.aggregate("period"), period)
        if self._panel is not None:
            in_order = (
                in_order
                and self._panel.height == self.weights.size
                and (self.panel("period") == period).all()
                and (self.panel("age") == index + 1).all()
                and (self._by_age(self._panel["kind"] == KINDS[1]) == kind).all()
            )
        if not in_order:
            raise InputError(
                "The run's frames must have every period, kind and age once, in that order."
            )

    def aggregate(self, name: str) -> Array:
        return _column(self._aggregates, name).cast(float).to_numpy()[:, None, None]

    def last(self, name: str) -> Array:
        """Return an aggregate of the year before each period. The steady state lacks some."""
        return np.concatenate([[[[self._steady.get(name, np.nan)]]], self.aggregate(name)[:-1]])

    def panel(self, name: str) -> Array:
        assert self._panel is not None
        return self._by_age(_column(self._panel, name))

    def loans(self, name: str) -> Array:
        """Return a column that the panel has only where there is credit."""
        return self.panel(name) if self.has_credit else np.zeros(self.weights.shape)

    def _by_age(self, column: pl.Series) -> Array:
        return column.cast(float).to_numpy().reshape(self.weights.shape)

    def parameter(self, name: str, lag: int = 0) -> Array:
        """Return the value in force in each period, or `lag` periods before it."""
        values = np.empty((self.periods, 1, 1))
        for start, p in self.schedule.stages:
            values[max(start + lag, 0) :] = getattr(p, name)
        return values

    def total(self, amounts: Array) -> Array:
        """Sum over the population, per head of this year's."""
        return (self.weights * amounts).sum(axis=(1, 2), keepdims=True)

    def carried(self, amounts: Array) -> Array:
        """Sum what is carried out of the year, per head of next year's population."""
        return self.total(amounts) / self.population_growth

    def owned(self, amounts: Array) -> Array:
        """Sum what is carried into the year, with what the dead have left."""
        return self.total(amounts / self.survived)

    def given(self) -> Array:
        """Return gifts of capital, bubble and loan, (3, years, 2, S), by the year they enter."""
        given = np.zeros((3, *self.weights.shape))
        for gift in self.gifts:
            if 0 <= gift.period < self.periods and 0 <= (index := gift.period - gift.born) < len(
                self.age
            ):
                amounts = gift.capital, gift.bubble, gift.loan
                given[:, gift.period, KINDS.index(gift.kind), index] += amounts
        return given

    def residual(self, market: str) -> Gap:
        """The run's own record of a market's gap, which is already a share of output."""
        return Gap(f"{market}_residual is not 0", self.aggregate(f"{market}_residual"))

    def amount(self, what: str, size: Array, first: int = 0, sure_from: int = 0) -> Gap:
        """Measure a gap in goods as a share of the year's output."""
        return Gap(
            what, size / self.aggregate("output")[first : first + len(size)], first, sure_from
        )


def _column(frame: pl.DataFrame, name: str) -> pl.Series:
    if name not in frame.columns:
        raise InputError(f"The run lacks its column {name}.")
    return frame[name]


def judge(condition: str, gaps: Iterable[Gap], tolerance: float = TOLERANCE) -> Finding:
    """Report the largest gap, or the largest sure one that fails. A missing number is infinite."""
    found = []
    for gap in gaps:
        sizes = np.where(np.isnan(gap.size), np.inf, np.abs(gap.size))
        split = max(gap.sure_from - gap.first, 0)
        for part, first, sure in (
            (sizes[:split], gap.first, False),
            (sizes[split:], gap.first + split, True),
        ):
            if part.size:
                found.append(_largest(condition, gap.what, part, first, sure, tolerance))
    nothing = Finding(condition, "holds", 0.0, tolerance)
    return max(found, key=lambda f: (f.status == "fails", f.error), default=nothing)


def _largest(
    condition: str, what: str, sizes: Array, first: int, sure: bool, tolerance: float
) -> Finding:
    year, kind, index = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
    if (error := float(sizes[year, kind, index])) == 0:
        return Finding(condition, "holds", error, tolerance)
    found = Finding(condition, "holds", error, tolerance, first + year)
    if sizes.shape[1] > 1:
        found = found._replace(kind=KINDS[kind], age=index + 1)
    if error <= tolerance:
        return found
    if sure or error == np.inf:
        return found._replace(status="fails", note=what)
    why = "a gift would explain it, and the version that made this run recorded none"
    return found._replace(status="warning", note=f"{what}; {why}")
