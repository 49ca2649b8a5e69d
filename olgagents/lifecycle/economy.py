"""The life-cycle economy as a Mesa model."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, Self, TypeVar

import mesa
import numpy as np
import polars as pl

from olgagents.core.checks import check_seed, whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import FiscalError, InputError, ModelWarning, NoSteadyStateError
from olgagents.core.model import Observer
from olgagents.core.process.interrupts import deferred_interrupt
from olgagents.core.run import Run, keeping_finished_periods
from olgagents.core.scenario import DEFAULT_PERIODS, Scenario
from olgagents.core.shocks import ShockTable
from olgagents.core.timeline import Timeline
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.lifecycle.agents.clock import set_clock
from olgagents.lifecycle.agents.cohort_arrays import CohortArrays
from olgagents.lifecycle.agents.cohorts import Cohorts
from olgagents.lifecycle.agents.government import Government
from olgagents.lifecycle.agents.household import Household, Overridable
from olgagents.lifecycle.agents.own_cohorts import OwnCohorts
from olgagents.lifecycle.agents.totals import sum_up
from olgagents.lifecycle.agents.treasury import OwnTreasury, Treasury, has_own_transfer
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.expectations.methods import expectations_for, first_schedule, horizon_with
from olgagents.lifecycle.expectations.steady import given_bubble
from olgagents.lifecycle.inspection.forecasts import expected_path
from olgagents.lifecycle.inspection.households import check_period
from olgagents.lifecycle.inspection.life import Life, inspect_household
from olgagents.lifecycle.luck import NAMES, Luck
from olgagents.lifecycle.parameters import Parameters, household_parameters
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.records.concerns import warnings_at_start
from olgagents.lifecycle.records.national_accounts import add_up, check_markets
from olgagents.lifecycle.records.recorder import Recorder
from olgagents.lifecycle.records.state import (
    YearEnd,
    class_names,
    read_schedule,
    read_state,
    require_same_classes,
)
from olgagents.lifecycle.reforms import Reform, dated_reforms
from olgagents.lifecycle.replay import Replay, luck_of
from olgagents.lifecycle.undo import all_or_nothing
from olgagents.lifecycle.year import ASSETS, YearStart

MAX_PERIODS = 1_000_000
Economy = TypeVar("Economy", bound="BubbleEconomy")


class BubbleEconomy(mesa.Model):
    """Larin's economy, with an agent for each kind and age. It starts in its steady state.

    Parameters
    ----------
    parameters : Parameters, str, Path or Scenario, optional
        Parameters, a preset's name, a scenario file or a scenario. The baseline by default.
        What a scenario says of the arguments below holds unless they are given. Its dated
        reforms are announced in period 0.
    seed : int, optional
        Seeds TFP and sentiment, in separate streams. 0 by default.
    shocks : DataFrame or dict, optional
        `tfp_innovation` and `optimistic` or `bubble_return` for each period from 0, instead of
        random draws. What is left out is drawn from the seed. A column `year` dates the run.
    horizon : int, optional
        Years of the expected path. By default 150, or more for long lives and slow economies.
        Under rational expectations it only sets the length of `expected_path`: a life by default.
    record_agents : bool
        Whether to keep every household's accounts for every year.
    household_class : type, optional
        A subclass of `Household` to fill the economy with.
    government_class : type, optional
        A subclass of `Government` to govern it.

    Attributes
    ----------
    government : Government
        It has the public `debt` and its `budget()`, and is not among `agents`.
    """

    def __init__(
        self,
        parameters: ScenarioLike | None = None,
        *,
        seed: int | None = None,
        shocks: ShockTable | None = None,
        horizon: int | None = None,
        record_agents: bool = True,
        household_class: type[Household] | None = None,
        government_class: type[Government] | None = None,
    ) -> None:
        source = "baseline" if parameters is None else parameters
        scenario = load_scenario(
            source, household_class=household_class, government_class=government_class
        )
        parameters = household_parameters(scenario)
        seed = check_seed(scenario.seed if seed is None else seed)
        shocks = scenario.shocks if shocks is None else shocks
        horizon = scenario.settings.get("horizon") if horizon is None else horizon
        super().__init__(rng=seed)
        self._usual_periods = scenario.periods or DEFAULT_PERIODS
        self._luck = Luck(seed)
        timeline = Timeline() if shocks is None else self._luck.follow(shocks, 0, parameters)
        reforms = dated_reforms(parameters, scenario.settings, timeline)
        schedule = first_schedule(parameters, horizon, reforms)
        pays = has_own_transfer(scenario.own_government())
        self._expectations = expectations_for(replace(schedule, own_payments=pays))
        own_seed = seed if shocks is None or self._luck.mixture else None
        self._start_in_steady_state(scenario, record_agents, own_seed)
        self._recorder.date(timeline)
        self._recorder.warn(warnings_at_start(parameters))
        self._recorder.warn(self._luck.warnings(parameters))
        if reforms:
            self._announce(reforms)

    def _start_in_steady_state(
        self, scenario: Scenario, record: bool, own_seed: int | None
    ) -> None:
        """Create the households and the government, and let them live through period −1."""
        households, government = scenario.own_households(), scenario.own_government()
        (year, carried), seed = self._expectations.steady_year(), self._luck.seed
        ages = year.population.ages
        cohorts = OwnCohorts(self, ages, households, seed) if households else Cohorts(self, ages)
        steady = YearEnd(0, year.carryover, year.prices, year.population, carried, {}, year.beliefs)
        self._cohorts, self._recorder = (
            cohorts,
            Recorder(record, own_seed, steady, scenario.class_names),
        )
        if (schedule := self._expectations.schedule).has_credit:
            cohorts.allow_credit()
        cohorts.start(year, carried)
        own = OwnTreasury(self, cohorts, government, seed) if government else None
        self._treasury, accounts = own or Treasury(self, cohorts), cohorts.accounts()
        self._treasury.settle(year.carryover, year, sum_up(accounts, year.population), True)
        self._recorder.last = steady._replace(
            accounts=accounts, own=cohorts.own_columns(), government=self._treasury.state()
        )
        self._recorder.require_free_names(schedule)
        if schedule.initial.given_bubble:
            cohorts.give_bubble(given_bubble(schedule.initial))

    @property
    def period(self) -> int:
        """The number of finished periods, which is that of the next one or the one being lived."""
        return self._recorder.last.period

    @property
    def parameters(self) -> Parameters:
        """The parameters in force in the next period."""
        return self._expectations.schedule.at(self.period)

    @property
    def prices(self) -> Prices:
        """The prices of the year being lived, or between steps of the one just finished."""
        return self._cohorts.prices

    @property
    def population(self) -> Population:
        """That same year's people: their `weights`, `growth`, `workers` and `retirees`."""
        return self._cohorts.population

    @property
    def past(self) -> pl.DataFrame:
        """The aggregates of the finished periods, as in `Run.aggregates`. At first it is empty."""
        return self._recorder.past.clone()

    @Overridable
    def government(self) -> Government:
        return self._treasury.government

    def household(self, kind: str, age: int) -> Household:
        """Return the living household of a kind ("productive" or "unproductive") and age."""
        return self._cohorts.find(kind, age)

    def inspect(self, household: Household) -> Life:
        """Return a household's life so far, as `inspect_household` does for a run."""
        self._require_between_years("A household's budget, history or plan")
        return inspect_household(self.to_run(), household.kind, born=household.born)

    def step(self) -> None:
        """Live through one year. If it cannot be finished, the economy stays as it was."""
        p, last = self.parameters, self._recorder.last
        cohorts, treasury, recorder = self._cohorts, self._treasury, self._recorder
        self._require_at_rest("A step")
        with all_or_nothing(self, cohorts, treasury, recorder, self._luck.seed) as holdings:
            schedule = self._expectations.schedule
            shocks = self._luck.draw(last.period, schedule, last.carryover)
            start = YearStart(last.period, shocks, holdings, last.carryover, None, treasury.pays)
            year = self._expectations.solve(start, last.beliefs)
            cohorts.grow_older()
            cohorts.collect_income(year)
            start, year = treasury.pay(start, year, self._expectations.solve, last.beliefs)
            year = cohorts.choose(start, year, self._expectations)
            saving = cohorts.settle_budgets(year)
            cohorts.trade_bubble(year, saving, equally=p.holdings == "equal")
            accounts = cohorts.accounts()
            totals = sum_up(accounts, year.population)
            public = treasury.settle(last.carryover, year, totals, schedule.has_budget)
            row = add_up(start, year, totals, public, p)
            check_markets(row)
            if own := cohorts.end_year():
                recorder.warn(cohorts.concerns.items())
            if not cohorts.untouched:
                recorder.note_gifts(holdings)
            recorder.close_year(start, year, row, accounts, own, treasury.state())
            if treasury.steps:
                self._govern()

    def _wrapped_step(self, *arguments: Any, **named: Any) -> None:
        # Mesa calls `step` through this. From 3.5 it would skip one within another, in silence.
        self._require_at_rest("A step")
        super()._wrapped_step(*arguments, **named)

    def _govern(self) -> None:
        """Let a user's government act. If it fails, its reforms are undone with the year."""
        before = self._expectations
        try:
            concerns = self._treasury.end_year()
            self._recorder.amend_year(self._treasury.state())
            self._recorder.warn(concerns)
        except BaseException:
            self._expectations = before
            raise

    def simulate(self, periods: int | None = None, observer: Observer | None = None) -> Run:
        """Take `periods` more steps, and return the run so far.

        By default what is left of a shock table, or the scenario's periods, or 500. If a year has
        no equilibrium, the `EquilibriumError` has the finished periods as its `run`.
        `observer(finished, run_so_far)` is called after each step.
        """
        self._require_at_rest("A step")
        if periods is None:
            left = self._luck.periods_left(self.period)
            periods = self._usual_periods if left is None else left
        periods = whole_number("periods", periods, 0, MAX_PERIODS)
        self._luck.require(self.period, periods)
        self._recorder.require_room(self.period + periods)
        watched = observer or type(self).step is not BubbleEconomy.step
        pace = nullcontext() if watched else self._cohorts.without_pauses()
        with keeping_finished_periods(self.to_run), pace:
            self._expectations.prepare()  # while Ctrl-C still acts at once
            with deferred_interrupt() as raise_if_interrupted:
                for _ in range(periods):
                    self.step()
                    raise_if_interrupted()
                    if observer:
                        observer(self.period, self.to_run)
        return self.to_run()

    def force(
        self,
        optimistic: bool | None = None,
        tfp_innovation: float | None = None,
        bubble_return: float | None = None,
    ) -> None:
        """Fix some of next period's shocks. Later periods keep their own shocks.

        `bubble_return` is gross, so 0.7 is a crash of 30%. The year is optimistic unless it is 0,
        or, where crashes are partial, unless it is less than was expected.
        """
        self._require_at_rest("Forcing a shock")
        values = zip(NAMES, (tfp_innovation, optimistic, bubble_return), strict=True)
        given = {name: value for name, value in values if value is not None}
        known = self._expectations.schedule, self._recorder.last.carryover
        for name, value in self._luck.force(self.period, given, *known).items():
            self._recorder.note(f"{name} = {value:g}")

    def reform(self, in_years: int = 0, **changes: Any) -> None:
        """Change parameters for good, from `in_years` after the next period.

        Households learn of it in the next period, so 0 is a surprise. Call it several times for a
        gradual change. With `working_years`, `retired_years` gives way.

        With `borrow_for=N` the debt takes the strain for N years. Meanwhile the instrument that
        balances the budget keeps its old steady value, or has the one that is given here.
        """
        self._require_between_years("A reform")
        start = self.period + whole_number("in_years", in_years, 0, MAX_PERIODS)
        self._announce([Reform(self.period, start, changes, self._treasury.acting)])

    def _announce(self, reforms: list[Reform]) -> None:
        schedule = self._expectations.schedule.with_reforms(reforms)
        self._recorder.require_free_names(schedule)
        try:
            expectations = self._expectations.under(schedule)
            expectations.prepare()
        except (NoSteadyStateError, FiscalError) as error:
            raise type(error)(f"After the reform: {error}") from None
        self._expectations = expectations
        if schedule.has_credit:
            self._cohorts.allow_credit()
        self._recorder.warn(warnings_at_start(schedule.final))

    def branch(self, *, seed: int | None = None, shocks: ShockTable | None = None) -> Self:
        """Return an independent copy, with the same shocks to come unless given others.

        `shocks` has one row for each period from the next. What was forced stays forced.
        """
        self._require_at_rest("A branch")
        # A deep copy of the generator would go through its 625 numbers one by one.
        twin = copy.deepcopy(self, {id(self.random): copy.copy(self.random)})
        set_clock(twin, twin.period)
        if seed is not None:
            twin._luck = replace(twin._luck, seed=check_seed(seed), table=None, table_start=0)
            twin._recorder.note(f"shocks from seed {seed}")
        if shocks is not None:
            twin._recorder.date(twin._luck.follow(shocks, twin.period, twin.parameters))
            twin._recorder.note(twin._luck.mixture or "shocks from a table")
            twin._recorder.warn(twin._luck.warnings(twin.parameters))
        return twin

    def expected_path(self, period: int | None = None) -> pl.DataFrame:
        """Return the aggregates that households expected in `period`, by default the latest."""
        return expected_path(self.to_run(), period)

    def to_run(self) -> Run:
        """Return the finished periods as a `Run`."""
        last, cohorts = self._recorder.last, self._cohorts
        if cohorts.period != last.period:  # between years, when the user may have made changes
            accounts = np.concatenate([last.accounts[:-ASSETS], cohorts.accounts()[-ASSETS:]])
            own, government = cohorts.own_columns(), self._treasury.state()
            last = last._replace(accounts=accounts, own=own, government=government)
        numbers = cohorts.model_numbers() or self._treasury.model_numbers()
        return self._recorder.run(self._expectations, self._luck, last, numbers)

    @classmethod
    def from_run(
        cls,
        run: Run,
        household_class: type[Household] | None = None,
        government_class: type[Government] | None = None,
        *,
        end: int | None = None,
    ) -> Self:
        """Return the economy as it was at the end of a run, ready to go on.

        `end` is an earlier period or year of it. The run is then lived again through that one, and
        its later shocks are still to come. A run of your own households or government needs that
        class again.
        """
        own: Any = {"household_class": household_class, "government_class": government_class}
        if (periods := check_period(run, end, "end") + 1) < run.periods:
            economy = at_start_of(run, cls, record_agents=run.agents is not None, **own)
            Replay(run, household_class).repeat(economy, periods)
            return economy
        saved = read_state(run)
        schedule = saved.expectations.schedule
        economy = _built_like(run, cls, record_agents=run.agents is not None, **own)
        economy._expectations, economy._luck = saved.expectations, saved.luck
        economy._recorder.load(run, saved)
        last = saved.end
        if schedule.has_credit:
            economy._cohorts.allow_credit()
        economy._cohorts.restore(
            run.periods - 1, last.prices, last.population, last.accounts, last.government.payments
        )
        economy._treasury.restore(last.government, saved.model_numbers)
        economy._cohorts.restore_own(last.own, saved.model_numbers)
        set_clock(economy, run.periods)
        return economy

    def _require_between_years(self, what: str) -> None:
        if self._cohorts.period == self._recorder.last.period:
            raise InputError(
                f"{what} must wait for the end of the year. Until then a household has "
                "its attributes, and the model's period, parameters, prices and past."
            )

    def _require_at_rest(self, what: str) -> None:
        self._require_between_years(what)
        if self._treasury.acting:
            raise InputError(
                f"{what} must wait until the government's step is over. There it may read the "
                "model's past and expected_path, and call reform."
            )

    def __repr__(self) -> str:
        return f"BubbleEconomy({self.parameters!r}, {self.period} periods finished)"


# What follows serves the package's own studies, and is not part of the public interface.


def _built_like(
    run: Run, kind: type[Economy], horizon: int | None = None, *, record_agents: bool, **own: Any
) -> Economy:
    schedule = read_schedule(run)
    scenario = load_scenario(schedule.initial, **own)
    require_same_classes(class_names(run), scenario.class_names)
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # the run has them
        return kind(scenario, horizon=horizon or schedule.horizon, record_agents=record_agents)


def at_start_of(run: Run, kind: type[Economy], **options: Any) -> Economy:
    """Return a run's economy before period 0, with the run's dates, rules and luck."""
    economy, saved = _built_like(run, kind, **options), read_state(run)
    economy._expectations = saved.expectations.under(economy._expectations.schedule)
    economy._luck, economy._recorder.seed = luck_of(run, saved), run.seed
    economy._recorder.date(saved.timeline)
    if dated := saved.expectations.schedule.known_in(0).reforms:
        with warnings.catch_warnings(action="ignore", category=ModelWarning):
            economy._announce(list(dated))
    return economy


def start_of_futures(economy: BubbleEconomy, reform: Reform | None = None) -> BubbleEconomy:
    """Return a branch without a panel, after any `reform` and with a horizon that suits it."""
    start = economy.branch()
    start._recorder.drop_details()
    if type(start) is BubbleEconomy and not start._cohorts.asks_user:
        start._cohorts = CohortArrays(start._cohorts, start, start._recorder.last.accounts)
        start._treasury = Treasury(start, start._cohorts)
        start._treasury.restore(start._recorder.last.government, {})
    if reform:
        schedule = start._expectations.schedule
        longer = replace(schedule, horizon=horizon_with(schedule, reform))
        start._expectations = start._expectations.under(longer)
        with warnings.catch_warnings(action="ignore", category=ModelWarning):  # the study warns
            start._announce([reform])
    start._expectations.prepare()
    return start


def unwatched_years(economy: BubbleEconomy, periods: int) -> Iterator[tuple[Array, Array]]:
    """Step, and yield each year's row of numbers and the households' accounts, with no frames."""
    own_step = type(economy).step is not BubbleEconomy.step
    with nullcontext() if own_step else economy._cohorts.without_pauses():
        for _ in range(periods):
            economy.step()
            yield np.array(economy._recorder.last_row), economy._recorder.last.accounts
