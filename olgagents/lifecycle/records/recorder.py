"""Keep each year's numbers as raw floats, and make frames of them on request."""

import copy
from array import array
from collections.abc import Iterable
from itertools import chain

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError, warn
from olgagents.core.moments import MomentRule
from olgagents.core.run import Run
from olgagents.core.text.ages import for_life_of
from olgagents.core.timeline import Timeline
from olgagents.lifecycle.agents.cohorts import OwnColumns
from olgagents.lifecycle.agents.household import ACCOUNTS, CREDIT_NAMES
from olgagents.lifecycle.agents.treasury import GovernmentState
from olgagents.lifecycle.economics.budget import FISCAL_LINES, Prices
from olgagents.lifecycle.expectations.interface import Expectations
from olgagents.lifecycle.luck import Luck
from olgagents.lifecycle.population import Population, population_levels
from olgagents.lifecycle.records.concerns import INACCURATE, inaccurate_years, warnings_about
from olgagents.lifecycle.records.dates import DATES, with_dates
from olgagents.lifecycle.records.gifts import Gift, gifts_before, gifts_in_words
from olgagents.lifecycle.records.national_accounts import Aggregates, typed_columns
from olgagents.lifecycle.records.older import aggregates_of, panel_of, with_fiscal_lines, with_loans
from olgagents.lifecycle.records.panel import panel_frame, with_own
from olgagents.lifecycle.records.state import SavedState, YearEnd, refusing_damage
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import ASSETS, SolvedYear, YearStart

MODEL_NAME = "lifecycle"
MOMENTS = MomentRule(("output", "consumption", "investment", "hours", "capital"), smoothing=6.25)
MAX_PANEL_ROWS = 30_000_000
_MORE_COLUMNS = ("population", "year")  # of the aggregates
Mark = tuple[YearEnd, int, int]  # with the counts of interventions and gifts


class Recorder:
    """Every year's aggregates, the households' accounts if `record_agents`, and what was noted.

    Attributes
    ----------
    last : YearEnd
        The last finished year. A year counts from the moment that it is put here.
    seed : int or None
        The one that the run began with, unless a table gave all its shocks.
    timeline : Timeline
        The dates of the first shock table that had any.
    """

    def __init__(
        self, record_agents: bool, seed: int | None, last: YearEnd, classes: dict[str, str]
    ) -> None:
        self.last, self.seed = last, seed
        self.timeline = Timeline()
        self.interventions: list[str] = []
        self._given_returns: dict[int, float] = {}
        self._euler_errors: dict[int, float] = {}
        self._warnings: dict[str, str] = {}
        self._gifts: list[Gift] = []
        self._gifts_since, self._classes = 0, classes
        self._past: pl.DataFrame | None = None
        self._record_agents = record_agents
        self._aggregates = array("d")  # row after row
        self._declared = array("d")  # by a user's government, likewise
        # Each year's prices, people, accounts and payments, since a resumed run's panel.
        self._years: list[tuple[Prices, Population, Array, Array | None]] = []
        self._earlier: pl.DataFrame | None = None
        self._earlier_periods = 0

    def __deepcopy__(self, memo: object) -> "Recorder":
        twin = copy.copy(self)  # what has been recorded never changes, so it can be shared
        twin._aggregates, twin._years = self._aggregates[:], self._years.copy()
        twin._declared = self._declared[:]
        twin.interventions, twin._warnings = self.interventions.copy(), self._warnings.copy()
        twin._gifts, twin._given_returns = self._gifts.copy(), self._given_returns.copy()
        twin._euler_errors = self._euler_errors.copy()
        return twin

    def drop_details(self) -> None:
        """Keep no panel, and raise each warning afresh."""
        self._record_agents, self._years, self._earlier = False, [], None
        self._warnings, self._euler_errors = {}, {}

    @property
    def last_row(self) -> "array[float]":
        """The last year's `Aggregates`, and then the numbers that a user's government declares."""
        own = len(self._declared) - len(self.last.government.own)
        return self._aggregates[-len(Aggregates._fields) :] + self._declared[own:]

    def require_room(self, periods: int) -> None:
        households = self.last.population.weights.size
        if self._record_agents and periods * households > MAX_PANEL_ROWS:
            raise InputError(
                f"{periods:,} periods of {households} households exceed the panel's limit "
                f"of {MAX_PANEL_ROWS:,} rows. Record aggregates only, with --no-agents "
                "(record_agents=False in Python)."
            )

    def date(self, timeline: Timeline) -> None:
        """Take a shock table's dates, unless the run has its own."""
        if not self.timeline:
            if timeline and (taken := [name for name in DATES if name in self.last.own]):
                raise InputError(
                    f"{self._classes['household_class']} cannot declare {taken[0]!r} in a run with "
                    "dates, whose panel has that column already. Choose another name."
                )
            self.timeline, self._past = timeline, None
        elif timeline and timeline != self.timeline:
            theirs, ours = (dates.label(self.last.period) for dates in (timeline, self.timeline))
            text = (
                f"The shock table begins in {theirs}, but the run goes on in {ours}. The table's "
                "shocks are used from there, and its years are not."
            )
            self.warn([(text, text)])

    def note(self, intervention: str) -> None:
        """Record what the user did to the next period."""
        self.interventions.append(f"period {self.last.period}: {intervention}")

    def worded(self, text: str) -> str:
        """Return a message with this run's dates, and its words for time and age."""
        return for_life_of(self.last.population.ages, self.timeline.annotate(text))

    def warn(self, found: Iterable[tuple[str, str]]) -> None:
        """Raise each warning whose key has not been seen."""
        for key, text in found:
            if key not in self._warnings:
                self._warnings[key] = self.worded(text)
                warn(self._warnings[key])

    def note_gifts(self, holdings: Array) -> None:
        """Record how the `holdings` that open a year differ from those that closed the last."""
        if gifts := gifts_before(self.last.period, self.last.accounts[-ASSETS:], holdings):
            self._gifts += gifts
            self.interventions += gifts_in_words(gifts)

    def close_year(
        self, start: YearStart, year: SolvedYear, row: Aggregates, accounts: Array, own: OwnColumns,
        government: GovernmentState,
    ) -> None:  # fmt: skip
        self.warn(year.warnings)
        self.warn(warnings_about(row))
        if year.euler_error:
            self._euler_errors[start.period] = year.euler_error
            if INACCURATE not in self._warnings:
                self.warn([(INACCURATE, inaccurate_years(self._euler_errors))])
        self._aggregates.fromlist(list(row))
        if self._record_agents:
            recorded = with_own(accounts, own)
            self._years.append((year.prices, year.population, recorded, government.payments))
        self._declared.extend(government.own.values())
        self.last = YearEnd(
            start.period + 1,
            year.carryover,
            year.prices,
            year.population,
            accounts,
            own,
            year.beliefs,
            government,
        )
        if start.shocks.bubble_return is not None:
            self._given_returns[start.period] = start.shocks.bubble_return

    def _all_warnings(self) -> dict[str, str]:
        """That of high Euler errors is raised once, but in the run it names all such years."""
        if not self._euler_errors:
            return {key: text for key, text in self._warnings.items() if key != INACCURATE}
        text = self.worded(inaccurate_years(self._euler_errors))
        return self._warnings | {INACCURATE: text}

    def amend_year(self, government: GovernmentState) -> None:
        """Record the numbers that a user's government declares, as its `step` has left them."""
        if own := government.own:
            self._declared[-len(own) :], self._past = array("d", own.values()), None
        self.last = self.last._replace(government=government)

    def mark(self) -> Mark:
        return self.last, len(self.interventions), len(self._gifts)

    def rewind(self, mark: Mark) -> None:
        """Drop whatever was recorded after the `mark`."""
        self.last, noted, given = mark
        period, self._past = self.last.period, None
        del self.interventions[noted:], self._gifts[given:]
        del self._aggregates[period * len(Aggregates._fields) :]
        del self._declared[period * len(self.last.government.own) :]
        del self._years[period - self._earlier_periods :]
        self._given_returns.pop(period, None)
        self._euler_errors.pop(period, None)

    def require_free_names(self, schedule: Schedule) -> None:
        """Refuse what a user's class declares under the name of a column that the run has."""
        governed = schedule.has_government or "government_class" in self._classes
        households, government = self.last.own, self.last.government.own
        for key, declared, columns, feature in (
            ("household_class", households, FISCAL_LINES * governed, "a government"),
            ("household_class", households, CREDIT_NAMES * schedule.has_credit, "credit"),
            ("government_class", government, Aggregates._fields + _MORE_COLUMNS, "a government"),
        ):
            for name in declared.keys() & columns:
                raise InputError(
                    f"{self._classes[key]} cannot declare {name!r}: a run with {feature} has that "
                    "column already. Choose another name."
                )

    def load(self, run: Run, saved: SavedState) -> None:
        """Go on from the end of a run."""
        recorded = aggregates_of(run, saved.expectations.schedule)
        table = recorded.select(Aggregates._fields).cast(pl.Float64)
        self._aggregates = array("d", table.to_numpy().ravel())
        with refusing_damage():
            declared = [recorded.to_dict()[name] for name in saved.end.government.own]
        self._declared = array("d", np.array(declared, float).T.ravel())
        self._earlier, self._earlier_periods = panel_of(run), run.periods
        self.last, self.seed = saved.end, run.seed
        self._warnings, self.interventions = saved.warnings, saved.interventions
        self._gifts, self._gifts_since = saved.gifts, saved.gifts_since
        self.timeline, self._given_returns = saved.timeline, saved.given_returns
        self._euler_errors = saved.euler_errors

    def run(
        self, expectations: Expectations, luck: Luck, now: YearEnd, model_numbers: dict[str, float]
    ) -> Run:
        """Return the run so far. `now` is the last year's end, with any gifts since."""
        closed, held = self.last.accounts[-ASSETS:], now.accounts[-ASSETS:]
        gifts = gifts_before(now.period, closed, np.roll(held, 1))
        saved = SavedState(
            end=now,
            expectations=expectations,
            luck=luck,
            warnings=self._all_warnings(),
            interventions=self.interventions + gifts_in_words(gifts),
            gifts=self._gifts + gifts,
            gifts_since=self._gifts_since,
            classes=self._classes,
            timeline=self.timeline,
            given_returns=self._given_returns,
            model_numbers=model_numbers,
            euler_errors=self._euler_errors,
        )
        return Run(
            model=MODEL_NAME,
            parameters=expectations.schedule.initial,
            aggregates=self._aggregate_frame(),
            agents=self._agent_frame(saved.has_government, expectations.schedule.has_credit),
            seed=self.seed,
            settings=saved.as_settings(),
            warnings=tuple(saved.warnings.values()),
            moment_rule=MOMENTS,
            state=saved.as_state(),
            arrays=expectations.arrays,
        )

    @property
    def past(self) -> pl.DataFrame:
        """The aggregates so far, made once a year however many households ask."""
        if self._past is None or self._past.height != self.last.period:
            self._past = self._aggregate_frame()
        return self._past

    def _aggregate_frame(self) -> pl.DataFrame:
        table = np.array(self._aggregates).reshape(-1, len(Aggregates._fields))
        columns = typed_columns(table.T.copy())
        columns["population"] = population_levels(columns["population_growth"])
        own = self.last.government.own
        columns |= {name: np.array(self._declared[i :: len(own)]) for i, name in enumerate(own)}
        return self.timeline.stamp(pl.DataFrame(columns))

    def _agent_frame(self, governed: bool, credit: bool) -> pl.DataFrame | None:
        if not self._record_agents:
            return None
        numbers = chain.from_iterable(prices for prices, *_ in self._years)
        prices = np.fromiter(numbers, float).reshape(-1, len(Prices._fields))
        own = list(self.last.own)
        accounts = np.empty((len(ACCOUNTS) + len(own), len(prices), *self.last.accounts.shape[1:]))
        payments = np.zeros(accounts.shape[1:]) if governed else None
        for year, (_, _, recorded, paid) in enumerate(self._years):
            accounts[:, year] = recorded
            if payments is not None and paid is not None:
                payments[year] = paid
        people = [population for _, population, *_ in self._years]
        panel = panel_frame(prices, accounts, self._earlier_periods, people, own, payments, credit)
        panel = with_dates(panel, self.timeline)
        if self._earlier is None:
            return panel
        earlier = with_fiscal_lines(self._earlier) if governed else self._earlier
        earlier = with_loans(earlier) if credit else earlier
        return pl.concat([with_dates(earlier, self.timeline), panel], rechunk=True)
