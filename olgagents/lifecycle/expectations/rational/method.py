"""Rational expectations, as the economy sees them."""

import math
from typing import Any, NamedTuple, Self

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, InputError, warn_of
from olgagents.core.run import Run
from olgagents.lifecycle.expectations.feasibility import ceiling_warnings
from olgagents.lifecycle.expectations.interface import Expectations, RecordedYear, Response
from olgagents.lifecycle.expectations.rational import diagnosis, records
from olgagents.lifecycle.expectations.rational.errors import error_if_high
from olgagents.lifecycle.expectations.rational.forecast import (
    MeanForecast,
    mean_aggregates,
    mean_households,
    simulate_futures,
)
from olgagents.lifecycle.expectations.rational.kernels import euler, layout
from olgagents.lifecycle.expectations.rational.kernels.states import prices_at
from olgagents.lifecycle.expectations.rational.kernels.step import YearWorkspace, year_workspace
from olgagents.lifecycle.expectations.rational.rulebook import Rulebook
from olgagents.lifecycle.expectations.rational.start import steady_start, steady_year
from olgagents.lifecycle.expectations.rational.years import NO_DEPARTURES, Years, YearSolver, carry
from olgagents.lifecycle.expectations.steady import (
    LifecycleSteadyState,
    check_ceiling,
    find_stationary,
)
from olgagents.lifecycle.parameters import before_start
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import ASSETS, SolvedYear, YearStart

TOLERANCE = 1e-9  # of a year's last step. Markets clear after it, however long it is.
MAX_RESPONSE_PERIODS = 200
REVISED_TOLERANCE = 1e-11  # households that are asked again must see prices stand still


class Beliefs(NamedTuple):
    """Next year needs only the `phase`. The rest lets this year be revised."""

    phase: int
    year: Years | None = None
    opening: layout.Opening | None = None
    advised: Array | None = None


class Rational(Expectations):
    def __init__(self, schedule: Schedule) -> None:
        super().__init__(schedule)
        find_stationary(schedule.final)
        check_ceiling(schedule.initial, schedule.final)
        self._book, self._people = Rulebook(schedule, {}), schedule.population(0)
        self._hours = 2 * self._people.working.astype(float).tolist()
        self._latest: tuple[YearSolver, YearWorkspace] | None = None

    def under(self, schedule: Schedule) -> Self:
        other = type(self)(schedule)
        other._book.known |= self._book.known
        return other

    def prepare(self) -> None:
        self._book.find_all()

    def solver(self, period: int) -> YearSolver:
        return self._book.solver(period)

    @property
    def settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {"horizon": self.schedule.horizon, "tolerance": TOLERANCE}
        paying = {"own_payments": True} if self.schedule.own_payments else {}
        return settings | paying | self._book.settings()

    @property
    def arrays(self) -> dict[str, Array]:
        return self._book.arrays()

    def steady_year(self) -> tuple[SolvedYear, Array]:
        p = self.schedule.initial
        year, holdings = steady_year(before_start(p), p)
        return year._replace(beliefs=Beliefs(layout.LONG_BOOM * p.starts_with_bubble)), holdings

    def solve(self, start: YearStart, beliefs: Beliefs) -> SolvedYear:
        period, (innovation, _, optimistic, _), holdings, left, payments, _ = start
        solver, problem = self._take_up(period), self._book.problem(period)
        # Last year's choice is what the households now hold, gifts included.
        held = np.append(holdings.ravel()[1:], 0.0)  # by last year's ages
        last = records.carried_in(left, beliefs.phase, held, solver.e.weights)
        if last.left["bubble"][0] and not problem.has_bubble:
            raise InputError("With bubble_creation = 0, rational households know of no bubble.")
        paid = 0.0 if payments is None else float((self._people.weights * payments).sum())
        now, openings = solver.follow(last, np.array([optimistic]), np.array([innovation]), paid)
        if payments is not None:
            now.states[0, layout.CASH :] += payments.ravel()
        opening = layout.Opening(*openings.item())
        if not opening.capital_services > 0:
            raise EquilibriumError(f"No capital is left in period {period}.", period=period)
        return self._year(start, now, opening, NO_DEPARTURES, TOLERANCE)

    def revise(
        self, start: YearStart, year: SolvedYear, departures: Array, sharply: bool
    ) -> SolvedYear:
        assert self._latest
        _, solved, opening, advised = year.beliefs
        self._latest[1].advised[:] = advised
        now = solved._replace(choices=solved.choices.copy())
        revised = self._year(start, now, opening, departures.reshape(-1, 2), REVISED_TOLERANCE)
        evaluations = year.evaluations + revised.evaluations
        return revised._replace(evaluations=evaluations, euler_error=year.euler_error)

    def credit_limits(self) -> Array:
        """It is the debt that would leave nothing to consume at the worst of next year's nodes."""
        assert self._latest
        (e, _), (terms, knots, bends, _) = self._latest[0], self._latest[1].next_year
        if not e.allow_borrowing:
            return np.zeros((2, self._people.ages))
        least_cash = knots[:, 0] - bends[:, 0] / np.maximum(bends[:, 1], euler.LEAST_SLOPE)
        debts = (terms[euler.INCOME] - least_cash) / terms[euler.CLAIM_PAYS]
        most = e.technology_growth * debts[terms[euler.ODDS, :, 0] > 0].min(axis=0)
        return np.where((e.weights > 0) & (most > 1e-9), most, 0.0).reshape(2, -1)

    def forecast(self, recorded: RecordedYear | None, beliefs: Any | None) -> MeanForecast:
        row: Any
        if recorded is None:
            p, (year, _) = self.schedule.initial, self.steady_year()
            row = LifecycleSteadyState(before_start(p)).to_dict()
            row |= {"period": -1, "bubble_return": row["saver_return"]}
            solver, start = self.solver(-1), steady_start(before_start(p), p)
            choices = np.array([year.consumption, year.saving])
        else:
            row, solver = recorded.row, self.solver(recorded.row["period"])
            made = recorded.choices.reshape(1, 1 + ASSETS, -1)
            now = records.recorded_years(solver.e, row, np.array([recorded.boom]), made)
            start, choices = (
                carry(solver.e, now),
                np.vstack([now.consumption(solver.e), now.saving]),
            )
        p, horizon = self.schedule.at(row["period"]), self.schedule.horizon
        chance = p.chance_of_optimism(row.get("optimistic"))
        return MeanForecast(p, solver, start, row, choices, chance, horizon)

    def paths_after(self, shock: str, periods: int) -> tuple[Response, Response]:
        """The mean futures with the shock and without it, from where a run starts."""
        p, chance = self.schedule.initial, self.schedule.initial.optimistic_share
        whole_number("periods", periods, 1, MAX_RESPONSE_PERIODS)
        solver, start = self.solver(0), steady_start(p)
        warn_of(text for _, text in self._book.fitted(0).doubts())

        def mean(*shocks: float) -> dict[str, Array]:
            futures = simulate_futures(solver, start, periods, *shocks)
            return mean_aggregates(p, solver, futures) | {"each": mean_households(solver, futures)}

        def response(means: dict[str, Array]) -> Response:
            each = means.pop("each")
            return Response(pl.DataFrame({"period": np.arange(periods), **means}), lambda: each)

        if shock == "tfp":
            shocked, usual = mean(chance, p.tfp_volatility), mean(chance)
        else:
            boom, burst = mean(1.0), mean(0.0)
            shocked = boom if shock == "sentiment" else burst
            usual = {name: burst[name] + chance * (boom[name] - burst[name]) for name in boom}
        return response(shocked), response(usual)

    def save(self, beliefs: Beliefs) -> dict[str, Any]:
        return {"phase": beliefs.phase}

    def load(self, run: Run) -> Beliefs:
        if run.periods or run.arrays:
            self._book.load(run.arrays, run.settings)
        return Beliefs(whole_number("phase", (run.state or {})["phase"], 0, layout.LONG_BOOM))

    def _take_up(self, period: int) -> YearSolver:
        """Make the rules of `period` those that years are solved and revised under."""
        solver = self.solver(period)
        if self._latest is None or self._latest[0].rules is not solver.rules:
            self._latest = solver, year_workspace(solver.rules)
        return solver

    def _year(
        self, start: YearStart, now: Years, opening: layout.Opening, departures: Array,
        tolerance: float,
    ) -> SolvedYear:  # fmt: skip
        assert self._latest
        (solver, work), period = self._latest, start.period
        e, fitted = solver.e, self._book.fitted(period)
        solution = solver.solve(now, tolerance, work, departures)
        advised = work.advised.copy() if len(departures) else now.choices[0, layout.HOLDINGS :]
        saving = advised[: len(e.weights)] + advised[len(e.weights) :]
        consumption = now.states[0, layout.CASH :] - e.technology_growth * saving
        (_, log_tfp, optimistic, _), carried = start.shocks, carry(e, now)
        left = records.carryover(carried.left, optimistic)
        prices = prices_at(e, opening)._replace(
            saver_return=left.saver_return, tfp=math.exp(log_tfp), optimistic=optimistic
        )
        error = 0.0
        if not start.tentative:
            diagnosis.check_policy(prices, opening.output_per_labour * e.labour, period)
            if not (solution.solved[0] and consumption.min() > 0):
                raise diagnosis.failure(fitted, now, solution.endings[0], work, e, period)
            diagnosis.check_loan_rate(carried.left, period)
            error = 0.0 if len(departures) else error_if_high(solver, now, carried.left[0])
        claims, bubbles, loans = carried.holdings.reshape(ASSETS, 2, -1)
        year = SolvedYear(
            prices=prices,
            population=self._people,
            consumption=consumption.tolist(),
            hours=self._hours,
            saving=saving.tolist(),
            regime=records.regimes(e, now, carried.left).item(),
            bubble_supply=now.states.item(layout.SUPPLY),
            capital=opening.capital,
            capital_services=opening.capital_services,
            capital_per_labour=opening.capital_services / e.labour,
            next_capital=carried.left["next_capital"].item(),
            carryover=left,
            evaluations=solution.steps.item(),
            beliefs=Beliefs(now.phases.item(), now, opening, advised),
            portfolios=np.array([claims, bubbles - loans]),
            crash_premium=math.exp(now.choices[0, layout.LOG_PAYOFF]) - left.saver_return,
            credit=carried.left["credit"].item(),
            margin_call=opening.margin_call,
            euler_error=error,
            chosen_loans=loans[0] if e.choosers else None,
        )
        doubts = *fitted.doubts(), *diagnosis.beyond_reach(fitted, now, period)
        return year._replace(warnings=doubts + ceiling_warnings(year, e.bubble_ceiling, period))
