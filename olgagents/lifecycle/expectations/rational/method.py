"""Rational expectations, as the economy sees them."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, InputError, warn_of
from olgagents.core.run import Run
from olgagents.lifecycle.economics.bubble import offered_return
from olgagents.lifecycle.economics.markets import saver_share
from olgagents.lifecycle.expectations.interface import Expectations, RecordedYear
from olgagents.lifecycle.expectations.rational.diagnosis import beyond_reach, failure
from olgagents.lifecycle.expectations.rational.fitted_rules import FittedRules
from olgagents.lifecycle.expectations.rational.forecast import MeanForecast, mean_aggregates
from olgagents.lifecycle.expectations.rational.kernels import euler, layout
from olgagents.lifecycle.expectations.rational.kernels.states import prices_at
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
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState, steady_year
from olgagents.lifecycle.parameters import before_start
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import Carryover, SolvedYear, YearStart

TOLERANCE = 1e-9  # of a year's last step. Markets clear after it, however long it is.
MAX_RESPONSE_PERIODS = 200
REVISED_TOLERANCE = 1e-11  # households that are asked again must see prices stand still


class Beliefs(NamedTuple):
    """Next year needs only the `phase`. The rest lets this year be revised."""

    phase: int
    year: Years | None = None
    node: Array | None = None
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
        (year, holdings), start = steady_year(before_start(self._p)), self._start
        share = saver_share(self._p, math.exp(start.choices[0, layout.PREMIUM]))
        left = year.carryover._replace(capital_per_claim=share)
        beliefs = Beliefs(start.phases.item())
        return year._replace(carryover=left, beliefs=beliefs, portfolios=holdings[:-1]), holdings

    def solve(self, start: YearStart, beliefs: Beliefs) -> SolvedYear:
        period, (innovation, _, optimistic, _), holdings, left, *_ = start
        # Last year's choice is what the households now hold, gifts included. Its claims become
        # capital at σe^u, which matters only if a gift has kept the loans from summing to 0.
        share = left.capital_per_claim or self._p.investment_efficiency
        e = self._e._replace(policy=self._e.policy._replace(investment_efficiency=share))
        state, choice = np.zeros_like(self._start.states), np.zeros_like(self._start.choices)
        choice[0, layout.LOG_OFFER] = math.log(left.offered_return)
        choice[0, layout.HOLDINGS : -1] = holdings[:-1].ravel()[1:]  # they have no loans
        last = Years(np.array([beliefs.phase]), state, choice)
        state[0, : layout.CASH] = left.log_tfp, (last.holdings[0, 1] * e.weights).sum()
        if state[0, layout.SUPPLY] and not e.policy.bubble_creation:
            raise InputError("With bubble_creation = 0, rational households know of no bubble.")
        shocks = np.array([optimistic]), np.array([innovation])
        now, nodes = YearSolver(e, self.fitted.rules).follow(last, *shocks)
        if not nodes[0, layout.CAPITAL] > 0:
            raise EquilibriumError(f"No capital is left in period {period}.", period=period)
        return self._year(start, now, nodes[0], NO_DEPARTURES, TOLERANCE)

    def revise(
        self, start: YearStart, year: SolvedYear, departures: Array, sharply: bool
    ) -> SolvedYear:
        _, solved, node, advised = year.beliefs
        self._workspace().advised[:] = advised
        now = solved._replace(choices=solved.choices.copy())
        revised = self._year(start, now, node, departures.reshape(-1, 2), REVISED_TOLERANCE)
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

    def paths_after(self, shock: str, periods: int) -> tuple[pl.DataFrame, pl.DataFrame]:
        """The mean futures with the shock and without it, from where a run starts."""
        p, chance = self._p, self._p.optimistic_share
        whole_number("periods", periods, 1, MAX_RESPONSE_PERIODS)
        warn_of(text for _, text in self.fitted.doubts())
        mean = partial(mean_aggregates, p, self.solver, steady_start(p), periods)
        if shock == "tfp":
            shocked, usual = mean(chance, p.tfp_volatility), mean(chance)
        else:
            boom, burst = mean(1.0), mean(0.0)
            shocked = boom if shock == "sentiment" else burst
            usual = {name: burst[name] + chance * (boom[name] - burst[name]) for name in boom}
        return pl.DataFrame({"period": np.arange(periods), **shocked}), pl.DataFrame(usual)

    def save(self, beliefs: Beliefs) -> dict[str, Any]:
        return {"phase": beliefs.phase}

    def load(self, run: Run) -> Beliefs:
        if run.periods or run.arrays:
            self._fitted = FittedRules.from_saved(run.arrays, run.settings, 2 * self._p.ages)
        return Beliefs(whole_number("phase", (run.state or {})["phase"], 0, layout.LONG_BOOM))

    def _workspace(self) -> YearWorkspace:
        self._work = self._work or year_workspace(self.fitted.rules)
        return self._work

    def _year(
        self, start: YearStart, now: Years, node: Array, departures: Array, tolerance: float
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
        chance, left = e.optimism_after[min(now.phases.item(), 1)], start.carryover
        payoff = chance * math.exp(now.choices[0, layout.LOG_OFFER])
        return SolvedYear(
            prices=prices_at(e, node.tolist())._replace(
                saver_return=expected,
                tfp=math.exp(log_tfp),
                optimistic=optimistic,
                expected_return=left.offered_return * p.chance_of_optimism(left.optimistic),
            ),
            population=self._people,
            consumption=consumption.tolist(),
            hours=self._hours,
            saving=saving.tolist(),
            regime=out["regime"],
            bubble_supply=now.states.item(layout.SUPPLY),
            capital=node.item(layout.CAPITAL),
            capital_services=node.item(layout.CAPITAL),
            capital_per_labour=node.item(layout.CAPITAL) / e.labour,
            next_capital=out["next_capital"],
            carryover=Carryover(
                log_tfp=log_tfp,
                optimistic=optimistic,
                saver_return=expected,
                offered_return=offered_return(payoff, p.chance_of_optimism(optimistic)),
                capital_per_claim=out["capital_per_claim"],
                foreign_capital=p.foreign_capital,
            ),
            evaluations=solution.steps.item(),
            beliefs=Beliefs(now.phases.item(), now, node, advised),
            warnings=(*self.fitted.doubts(), *beyond_reach(self.fitted, now, start.period)),
            portfolios=now.holdings.reshape(2, 2, -1),
            crash_premium=payoff - expected,
        )
