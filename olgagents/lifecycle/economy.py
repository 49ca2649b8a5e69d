"""The life-cycle economy as a Mesa model."""

from __future__ import annotations

import copy
import warnings
from collections.abc import Iterable
from typing import Any, Self

import mesa
import numpy as np
import polars as pl

from olgagents.core.checks import check_seed, whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import (
    EquilibriumError,
    InputError,
    ModelWarning,
    NoSteadyStateError,
)
from olgagents.core.interrupts import deferred_interrupt
from olgagents.core.model import Observer
from olgagents.core.run import Run, keeping_finished_periods
from olgagents.core.scenario import DEFAULT_PERIODS
from olgagents.core.shocks import ShockTable
from olgagents.lifecycle.agents.cohorts import Cohorts
from olgagents.lifecycle.agents.household import Household
from olgagents.lifecycle.clock import set_clock
from olgagents.lifecycle.expectations.extended_path import diagnosis
from olgagents.lifecycle.expectations.extended_path.equations import Problem
from olgagents.lifecycle.expectations.extended_path.first_year import (
    Year,
    first_year,
    leave,
    open_year,
    steady_year,
)
from olgagents.lifecycle.expectations.extended_path.horizon import horizon_for
from olgagents.lifecycle.expectations.extended_path.solver import PathSolver
from olgagents.lifecycle.inspection.forecasts import expected_path
from olgagents.lifecycle.inspection.life import Life, inspect_household
from olgagents.lifecycle.kernels.trade import share_out
from olgagents.lifecycle.luck import Luck
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.records.national_accounts import Shocks, add_up, check_markets
from olgagents.lifecycle.records.recorder import Records
from olgagents.lifecycle.records.state import Closing, Memory, gifts_since, recall
from olgagents.lifecycle.schedule import Schedule

MAX_PERIODS = 1_000_000
MAX_LOG_TFP = 50.0


class BubbleEconomy(mesa.Model):
    """Larin's economy, with an agent for each kind and age. It starts in its steady state.

    Parameters
    ----------
    parameters : Parameters, optional
        The baseline by default.
    seed : int
        Seeds TFP and sentiment, in separate streams.
    shocks : DataFrame or dict, optional
        `tfp_innovation` and `optimistic` for each period from 0, instead of random draws.
        If one is left out, it is drawn from the seed.
    horizon : int, optional
        Years of the expected path. By default 150, or more for long lives and slow economies.
    record_agents : bool
        Whether to keep every household's accounts for every year.
    """

    _closing: Closing

    def __init__(
        self,
        parameters: Parameters | None = None,
        *,
        seed: int = 0,
        shocks: ShockTable | None = None,
        horizon: int | None = None,
        record_agents: bool = True,
    ) -> None:
        super().__init__(rng=check_seed(seed))
        parameters = Parameters() if parameters is None else parameters
        if not isinstance(parameters, Parameters):
            raise InputError(f"BubbleEconomy takes Parameters(...), not {parameters!r}.")
        self._luck = Luck(int(seed))
        if shocks is not None:
            self._luck.follow(shocks, start=0)
        self._first_seed = int(seed) if shocks is None or self._luck.mixture else None
        self._interventions: list[str] = []
        self._warnings: dict[str, str] = {}
        self._population = Population.of(parameters)
        self._records = Records(self._population, record_agents)
        self._adopt(Schedule(parameters, horizon_for(parameters, horizon)))
        self._start_in_steady_state()
        self._warn(self._luck.warnings(parameters.tfp_volatility))

    @property
    def period(self) -> int:
        """The number of finished periods, which is also the number of the next one."""
        return self._closing.period

    @property
    def parameters(self) -> Parameters:
        """The parameters in force in the next period."""
        return self._schedule.at(self.period)

    def household(self, kind: str, age: int) -> Household:
        """Return the living household of a kind ("productive" or "unproductive") and age."""
        return self._cohorts.find(kind, age)

    def step(self) -> None:
        """Live through one year. If it cannot be finished, the economy stays as it was."""
        holdings = None
        try:
            p, holdings = self.parameters, self._cohorts.holdings()
            shocks = self._draw_shocks(p)
            year, path = self._form_expectations(p, shocks, holdings)
            gifts = gifts_since(self._closing, holdings)
            self._cohorts.grow_older()
            self._cohorts.collect_income(year)
            saving = self._cohorts.settle_budgets(year)
            self._trade_bubble(p, year, saving)
            self._close_year(p, shocks, year, path)
            self._interventions += gifts
        except BaseException:
            self._undo_year(holdings)
            raise

    def simulate(self, periods: int | None = None, observer: Observer | None = None) -> Run:
        """Take `periods` more steps, and return the run so far.

        By default 500, or what is left of a shock table. If a year has no equilibrium, the
        `EquilibriumError` has the finished periods as its `run`. `observer(finished, run_so_far)`
        is called after each step.
        """
        if periods is None:
            left = self._luck.periods_left(self.period)
            periods = DEFAULT_PERIODS if left is None else left
        periods = whole_number("periods", periods, 0, MAX_PERIODS)
        self._luck.require(self.period, periods)
        self._records.require_room(self.period + periods)
        with keeping_finished_periods(self.to_run), deferred_interrupt() as raise_if_interrupted:
            for _ in range(periods):
                self.step()
                raise_if_interrupted()
                if observer:
                    observer(self.period, self.to_run)
        return self.to_run()

    def force(self, optimistic: bool | None = None, tfp_innovation: float | None = None) -> None:
        """Fix next period's sentiment or TFP innovation. Later periods keep their own luck."""
        given = {"optimistic": optimistic, "tfp_innovation": tfp_innovation}
        shocks = self._luck.force(self.period, {k: v for k, v in given.items() if v is not None})
        self._interventions += [f"period {self.period}: {k} = {v:g}" for k, v in shocks.items()]

    def reform(self, in_years: int = 0, **changes: Any) -> None:
        """Change parameters for good, from `in_years` after the next period.

        Households learn of it in the next period, so 0 is a surprise.
        """
        start = self.period + whole_number("in_years", in_years, 0, MAX_PERIODS)
        schedule = self._schedule.with_reform(self.period, start, changes)
        try:
            self._adopt(schedule)
        except NoSteadyStateError as error:
            raise NoSteadyStateError(f"After the reform: {error}") from None

    def branch(self, *, seed: int | None = None, shocks: ShockTable | None = None) -> Self:
        """Return an independent copy, with the same luck to come unless given another.

        `shocks` has one row for each period from the next.
        """
        twin = copy.deepcopy(self)
        set_clock(twin, twin.period)
        if seed is not None:
            twin._luck = Luck(check_seed(seed))
            twin._interventions.append(f"period {self.period}: shocks from seed {seed}")
        if shocks is not None:
            twin._follow(shocks)
        return twin

    def expected_path(self, period: int | None = None) -> pl.DataFrame:
        """Return the aggregates that households expected in `period`, by default the latest."""
        return expected_path(self.to_run(), period)

    def to_run(self) -> Run:
        """Return the finished periods as a `Run`."""
        return self._records.run(self._schedule, self._first_seed, self._memory())

    @classmethod
    def from_run(cls, run: Run) -> Self:
        """Return the economy as it was at the end of a run, ready to go on."""
        schedule, memory = recall(run)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ModelWarning)  # the run has them already
            economy = cls(
                schedule.initial, horizon=schedule.horizon, record_agents=run.agents is not None
            )
            economy._adopt(schedule)
        economy._first_seed, economy._luck = run.seed, memory.luck
        economy._warnings, economy._interventions = memory.warnings, memory.interventions
        economy._closing = memory.closing
        economy._records.load(run)
        economy._cohorts.restore(run.periods - 1, memory.closing.terms, memory.closing.books)
        set_clock(economy, run.periods)
        return economy

    def _draw_shocks(self, p: Parameters) -> Shocks:
        legacy = self._closing.legacy
        chance = p.chance_of_optimism(legacy.optimistic)
        innovation, optimistic = self._luck.draw(self.period, p.tfp_volatility, chance)
        log_tfp = p.tfp_persistence * legacy.log_tfp + innovation
        if abs(log_tfp) > MAX_LOG_TFP:
            raise EquilibriumError(
                f"TFP reaches exp({log_tfp:.3g}) in period {self.period}, beyond what can be "
                "computed. Innovations and tfp_volatility are fractions: 0.01 is one percent.",
                period=self.period,
            )
        return Shocks(innovation, log_tfp, optimistic)

    def _form_expectations(
        self, p: Parameters, shocks: Shocks, holdings: Array
    ) -> tuple[Year, Array]:
        """Solve the path that households expect, from what they hold now."""
        period, legacy, _, _, last_path = self._closing
        weights, equations = self._population.weights, self._solver.equations
        opening = open_year(legacy, shocks.log_tfp, shocks.optimistic, holdings, weights)
        if not opening.capital > 0:
            raise EquilibriumError(
                f"No capital is left in period {period}: households' claims sum to "
                f"{opening.capital:.3g}.",
                period=period,
            )
        problem = Problem(opening, *self._schedule.ahead(period))
        windfall = opening.bubble_return - legacy.saver_return
        news = shocks.tfp_innovation, windfall, windfall * opening.bubble
        path = self._solver.solve(problem, last_path, period, 1, news)
        year = first_year(equations, problem, path, p)
        diagnosis.check_solvency(year, equations.work, opening, p, period)
        return year, path

    def _trade_bubble(self, p: Parameters, year: Year, saving: Array) -> None:
        """Sell the old and the new bubbles to this year's savers."""
        weights, equally = self._population.saver_weights, p.holdings == "equal"
        purchases = share_out(year.bubble_supply, saving, weights, year.regime, equally)
        self._cohorts.buy_bubble(purchases)

    def _close_year(self, p: Parameters, shocks: Shocks, year: Year, path: Array) -> None:
        """Add up the households' books, check every market, and record the year."""
        period, books = self.period, self._cohorts.books()
        foreign = self._closing.legacy.foreign_capital
        row = add_up(period, shocks, year, books, foreign, p, self._population)
        check_markets(row)
        gap = diagnosis.horizon_gap(self._solver.equations, path)
        self._warn(diagnosis.warnings_about(row, gap, self._schedule.horizon))
        self._records.append(row, year.terms, books)
        chance = self._schedule.at(period + 1).chance_of_optimism(shocks.optimistic)
        legacy = leave(year, shocks.log_tfp, shocks.optimistic, p, chance)
        self._closing = Closing(period + 1, legacy, year.terms, books, path)

    def _undo_year(self, holdings: Array | None) -> None:
        period, _, terms, books, _ = self._closing
        if holdings is not None and self._cohorts.period != period - 1:
            books = np.concatenate([books[:-2], np.roll(holdings, -1, axis=2)])
            self._cohorts.restore(period - 1, terms, books)
        self._records.keep(period)
        set_clock(self, period)

    def _start_in_steady_state(self) -> None:
        """Let the households live through period −1 at steady prices, unrecorded."""
        p, equations = self._schedule.initial, self._solver.equations
        year, carried = steady_year(equations, p)
        self._cohorts = Cohorts(self, self._population)
        self._cohorts.start(year, carried)
        legacy, books = leave(year, 0.0, None, p, p.optimistic_share), self._cohorts.books()
        self._closing = Closing(0, legacy, year.terms, books, equations.steady_unknowns())

    def _adopt(self, schedule: Schedule) -> None:
        self._solver = PathSolver(schedule.final, schedule.horizon, schedule.unknowns)
        self._schedule = schedule
        self._warn(diagnosis.warnings_at_start(schedule.final))

    def _follow(self, shocks: ShockTable) -> None:
        self._luck.follow(shocks, start=self.period)
        source = self._luck.mixture or "shocks from a table"
        self._interventions.append(f"period {self.period}: {source}")
        self._warn(self._luck.warnings(self.parameters.tfp_volatility))

    def _memory(self) -> Memory:
        closing = self._closing._replace(books=self._cohorts.books())
        gifts = gifts_since(self._closing, np.roll(closing.books[-2:], 1))
        return Memory(closing, self._luck, self._warnings, self._interventions + gifts)

    def _life(self, household: Household) -> Life:
        return inspect_household(self.to_run(), household.kind, born=household.born)

    def _warn(self, found: Iterable[tuple[str, str]]) -> None:
        for key, text in found:
            if key not in self._warnings:
                self._warnings[key] = text
                warnings.warn(text, ModelWarning, stacklevel=2)

    def __repr__(self) -> str:
        return f"BubbleEconomy({self.parameters!r}, {self.period} periods finished)"
