"""Rational expectations, as the economy sees them."""

import math
from typing import Any, NamedTuple

import numpy as np

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, InputError
from olgagents.core.run import Run
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.expectations.interface import Expectations, RecordedYear
from olgagents.lifecycle.expectations.rational.diagnosis import beyond_reach, failure
from olgagents.lifecycle.expectations.rational.fitted_rules import FittedRules
from olgagents.lifecycle.expectations.rational.forecast import MeanForecast
from olgagents.lifecycle.expectations.rational.kernels import euler, layout
from olgagents.lifecycle.expectations.rational.kernels.step import YearWorkspace, year_workspace
from olgagents.lifecycle.expectations.rational.records import carried_out, recorded_years
from olgagents.lifecycle.expectations.rational.search import find_rules
from olgagents.lifecycle.expectations.rational.years import (
    NO_DEPARTURES,
    Years,
    YearSolver,
    fundamentals,
    steady_start,
)
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState, find_stationary
from olgagents.lifecycle.parameters import before_start
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import Carryover, SolvedYear, YearStart

TOLERANCE = 1e-9  # of a year's last step. Markets clear after it, however long it is.
REVISED_TOLERANCE = 1e-11  # households that are asked again must see prices stand still


class Beliefs(NamedTuple):
    """Next year needs only the `phase`. The rest lets this year be revised."""

    phase: int
    year: Years | None = None
    prices: Array | None = None
    advised: Array | None = None


class Rational(Expectations):
    def __init__(self, schedule: Schedule) -> None:
        super().__init__(schedule)
        self._p = p = schedule.initial
        self._people = Population.of(p)
        self._e, self._start = fundamentals(p), steady_start(before_start(p))
        if not p.initial_bubble:  # any boom is then a new one
            self._start.phases[:] = 0
        self._hours = 2 * self._people.working.astype(float).tolist()
        self._fitted: FittedRules | None = None
        self._work: YearWorkspace | None = None

    def prepare(self) -> None:
        self._workspace()

    @property
    def fitted(self) -> FittedRules:
        self._fitted = self._fitted or find_rules(self._p)
        return self._fitted

    @property
    def solver(self) -> YearSolver:
        return YearSolver(self._e, self.fitted.rules)

    @property
    def settings(self) -> dict[str, Any]:
        settings = {"horizon": self.schedule.horizon, "tolerance": TOLERANCE}
        return settings | (self._fitted.settings() if self._fitted else {})

    @property
    def arrays(self) -> dict[str, Array]:
        return self._fitted.arrays() if self._fitted else {}

    def steady_year(self) -> tuple[SolvedYear, Array]:
        p, start = before_start(self._p), self._start
        steady = find_stationary(p)
        gross, holdings = steady.saver_return, start.holdings[0].reshape(2, 2, -1)
        prices = self._prices(steady.wage, steady.interest_rate, gross, gross, gross, 0.0, None)
        if not p.bubble_creation:
            prices = prices._replace(bubble_sales=0.0, transfer=0.0)
        efficiency = p.investment_efficiency * math.exp(start.choices[0, layout.PREMIUM])
        left = Carryover(
            0.0, None, gross, gross / p.optimistic_share, efficiency, p.foreign_capital
        )
        consumption, hours, saving = steady.lives.reshape(3, -1).tolist()
        year = SolvedYear(
            prices, self._people, consumption, hours, saving, int(LifecycleSteadyState(p).regime),
            steady.bubble, steady.capital, steady.capital_per_labour, steady.capital, 0, left,
            Beliefs(start.phases.item()), (), holdings,
        )  # fmt: skip
        return year, holdings

    def solve(self, start: YearStart, beliefs: Beliefs) -> SolvedYear:
        period, (innovation, _, optimistic, _), holdings, left = start
        # Last year's choice is what the households now hold, gifts included. Its claims become
        # capital at σe^u, which matters only if a gift has kept the loans from summing to 0.
        e = self._e._replace(efficiency=left.capital_per_claim or self._e.efficiency)
        state, choice = np.zeros_like(self._start.states), np.zeros_like(self._start.choices)
        choice[0, layout.LOG_OFFER] = math.log(left.offered_return)
        choice[0, layout.HOLDINGS : -1] = holdings.ravel()[1:]
        last = Years(np.array([beliefs.phase]), state, choice)
        state[0, : layout.CASH] = left.log_tfp, (last.holdings[0, 1] * e.weights).sum()
        if state[0, layout.SUPPLY] and not e.new_bubbles:
            raise InputError("With bubble_creation = 0, rational households know of no bubble.")
        shocks = np.array([optimistic]), np.array([innovation])
        now, prices = YearSolver(e, self.fitted.rules).follow(last, *shocks)
        if not prices[0, layout.WAGE] > 0:
            raise EquilibriumError(f"No capital is left in period {period}.", period=period)
        return self._year(start, now, prices[0], NO_DEPARTURES, TOLERANCE)

    def revise(
        self, start: YearStart, year: SolvedYear, departures: Array, sharply: bool
    ) -> SolvedYear:
        _, solved, prices, advised = year.beliefs
        self._workspace().advised[:] = advised
        now = solved._replace(choices=solved.choices.copy())
        revised = self._year(start, now, prices, departures.reshape(-1, 2), REVISED_TOLERANCE)
        return revised._replace(evaluations=year.evaluations + revised.evaluations)

    def credit_limits(self) -> Array:
        """It is the debt that would leave nothing to consume at the worst of next year's nodes."""
        if not self._p.allow_borrowing:
            return np.zeros((2, self._p.ages))
        terms, knots, bends, _ = self._workspace().next_year
        least_cash = knots[:, 0] - bends[:, 0] / np.maximum(bends[:, 1], euler.LEAST_SLOPE)
        debts = (terms[euler.INCOME] - least_cash) / terms[euler.CLAIM_PAYS]
        most = self._e.technology_growth * debts[terms[euler.ODDS, :, 0] > 0].min(axis=0)
        return np.where((self._e.weights > 0) & (most > 1e-9), most, 0.0).reshape(2, -1)

    def forecast(self, recorded: RecordedYear | None, beliefs: Any | None) -> MeanForecast:
        p, solver, horizon = self._p, self.solver, self.schedule.horizon
        if recorded is None:
            steady = LifecycleSteadyState(before_start(p)).to_dict()
            steady |= {"period": -1, "bubble_return": steady["saver_return"]}
            return MeanForecast(p, solver, self._start, steady, p.optimistic_share, horizon)
        row, choices = recorded.row, recorded.choices.reshape(1, 3, -1)
        now = recorded_years(solver, row, np.array([recorded.boom]), choices)
        return MeanForecast(p, solver, now, row, p.chance_of_optimism(row["optimistic"]), horizon)

    def save(self, beliefs: Beliefs) -> dict[str, Any]:
        return {"phase": beliefs.phase}

    def load(self, run: Run) -> Beliefs:
        if run.periods or run.arrays:
            self._fitted = FittedRules.from_saved(run.arrays, run.settings, 2 * self._p.ages)
        return Beliefs(whole_number("phase", (run.state or {})["phase"], 0, layout.LONG_BOOM))

    def _workspace(self) -> YearWorkspace:
        self._work = self._work or year_workspace(self.fitted.rules)
        return self._work

    def _prices(
        self, wage: float, interest: float, savers: float, paid: float, expected: float,
        log_tfp: float, optimistic: bool | None,
    ) -> Prices:  # fmt: skip
        p, people = self._p, self._people
        sales = paid * p.bubble_creation
        transfer = p.bubble_tax * sales * people.creators
        pension = p.pension_tax * wage * people.labour / people.retirees
        return Prices(
            wage, interest, savers, paid, sales, p.pension_tax, pension, p.bubble_tax,
            transfer, interest, expected, math.exp(log_tfp), optimistic,
        )  # fmt: skip

    def _year(
        self, start: YearStart, now: Years, prices: Array, departures: Array, tolerance: float
    ) -> SolvedYear:
        p, e, solver, work = self._p, self._e, self.solver, self._workspace()
        solution = solver.solve(now, tolerance, work, departures)
        advised = work.advised.copy() if len(departures) else now.choices[0, layout.HOLDINGS :]
        saving = advised[: len(e.weights)] + advised[len(e.weights) :]
        consumption = now.states[0, layout.CASH :] - e.technology_growth * saving
        if not (solution.solved[0] and consumption.min() > 0):
            raise failure(self.fitted, now, solution.endings[0], work, e, start.period)
        out = {name: values.item() for name, values in carried_out(e, now).items()}
        (_, log_tfp, optimistic, _), expected = start.shocks, out["saver_return"]
        _, interest, savers, paid, wage, capital = prices.tolist()
        payoff = solver.chance_of_optimism(now.phases).item() * math.exp(
            now.choices[0, layout.LOG_OFFER]
        )
        offered = payoff / p.chance_of_optimism(optimistic)
        left = Carryover(
            log_tfp, optimistic, expected, offered, out["efficiency"], p.foreign_capital
        )
        return SolvedYear(
            self._prices(wage, interest, savers, paid, expected, log_tfp, optimistic),
            self._people, consumption.tolist(), self._hours, saving.tolist(), out["regime"],
            now.states.item(layout.SUPPLY), capital, capital / e.labour, out["next_capital"],
            solution.steps.item(), left, Beliefs(now.phases.item(), now, prices, advised),
            (*self.fitted.doubts(), *beyond_reach(self.fitted, now, start.period)),
            now.holdings.reshape(2, 2, -1), payoff - expected,
        )  # fmt: skip
