"""The conditions that need the solver: the plans along expected paths, and the steady start."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.conditions import Finding
from olgagents.core.errors import EquilibriumError
from olgagents.core.run import Run
from olgagents.lifecycle.expectations.interface import Forecast
from olgagents.lifecycle.expectations.methods import expectations_for
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.inspection.forecasts import Forecaster
from olgagents.lifecycle.inspection.life import CHOICES
from olgagents.lifecycle.inspection.verification import government
from olgagents.lifecycle.inspection.verification.budgets import other_lines
from olgagents.lifecycle.inspection.verification.claims import (
    Lookup,
    Opening,
    efficiencies,
    returns_due,
    unit_return,
)
from olgagents.lifecycle.inspection.verification.credit import call_if_any
from olgagents.lifecycle.inspection.verification.demography import Demography
from olgagents.lifecycle.inspection.verification.frames import Frames, Gap, Gaps, judge
from olgagents.lifecycle.schedule import Schedule

EULER = "Euler equations"
# A path that is solved again starts from another guess, and prices move more than markets do.
TOLERANCE = 1e-7


def steady_start(run: Frames) -> Gaps:
    """Period 0 has no recorded year before it, so set it against the steady state."""
    year, carried = expectations_for(run.schedule.known_in(-1)).steady_year()
    if run.chooses_portfolios:
        gap = efficiencies(run)[0] - year.carryover.capital_per_claim
        yield Gap("loan_rate is not the one due", gap[:1])
    _, due = returns_due(run, Opening.of_panel(run))
    gap = (run.aggregate("unproductive_return") - due)[:1]
    yield Gap("unproductive_return is not the one due", gap)
    gap = run.aggregate("margin_call") - call_if_any(run) * bool(year.carryover.capital_per_call)
    yield run.amount("margin_call is not the one due", gap[:1])
    held = zip(run.assets, np.roll(carried, 1, axis=2), run.given(), strict=False)
    for asset, steady, given in held:
        change = run.panel(f"{asset}_in")[:1] - given[:1] - steady
        yield run.amount(f"{asset}_in is not the steady state's", change, 0, run.gifts_since)


def _held(schedule: Schedule, period: int) -> tuple[str, float] | None:
    """Return the instrument and the value at which it stays, if the debt takes the strain."""
    if (unfunded := schedule.unfunded(period)) is None:
        return None
    (reform, before), name = unfunded, schedule.at(period).balanced_by
    given = reform.changes.get(name)
    return name, getattr(LifecycleSteadyState(before), name) if given is None else given


def public_debt(run: Frames) -> Gaps:
    yield from government.public_debt(run)
    for period in range(run.periods):
        if held := _held(run.schedule, period):
            gap = run.aggregate(held[0])[period : period + 1] - held[1]
            yield Gap(f"{held[0]} moves in a year of borrowing", gap, period)


def euler_equations(run: Run, frames: Frames, damaged: bool) -> Finding:
    """Solve each year's expected path again, and check every household's whole plan along it."""
    # A `damaged` run may ask for the log of a negative number. In any other that is our bug.
    excused = (EquilibriumError, ValueError) if damaged else (EquilibriumError,)
    forecaster, plans = Forecaster(run), _Plans(run, frames)
    lost: list[int] = []

    def gaps() -> Gaps:
        for period in range(run.periods):
            try:
                forecast = forecaster.of(period)
            except excused:
                lost.append(period)
            else:
                yield from plans.gaps(period, forecast)

    found = judge(EULER, gaps(), TOLERANCE)
    doubts = []
    if lost:
        doubts.append(f"no expected path was found for {len(lost):,} periods, from {lost[0]} on")
    if plans.undefined:
        doubts.append(f"undefined for {plans.undefined:,} plans whose consumption is not positive")
    if doubts and found.status != "fails":
        doubts += ["the others hold"] if len(lost) < run.periods else []
        return found._replace(status="not checked", note="; ".join(doubts))
    return found


def _parameters(schedule: Schedule, periods: list[int]) -> Lookup:
    rules = list(map(schedule.at, periods))
    return cache(lambda name: np.array([getattr(rule, name) for rule in rules]))


class _Plans:
    """Plans are arrays (2, S, years ahead), which hold NaN after a life's end."""

    def __init__(self, run: Run, frames: Frames) -> None:
        self._frames, self._aggregates = frames, run.aggregates
        self._recorded = {name: frames.panel(name) for name in CHOICES}
        own = run.agents is not None and "advice" in run.agents.columns
        self._advice = frames.panel("advice" if own else "consumption")
        self._calls, self.undefined = call_if_any(frames), 0

    def gaps(self, period: int, forecast: Forecast) -> Gaps:
        year, ages = self._aggregates.row(period, named=True), len(self._frames.age)
        path = forecast.aggregates().head(ages + 1)
        plans = np.full((3, 2, ages, ages), np.nan)
        for kind, index in np.ndindex(2, ages):
            plans[:, kind, index, : ages - index] = forecast.plan(kind, index)
        # If none of the unproductive saves or borrows, any low enough return clears their market.
        idle = not self._recorded["wealth"][period, 1].any()
        for name in ("wage", "interest_rate", *([] if idle else ["saver_return"])):
            gap = np.full((1, 1, 1), path[name][0] / year[name] - 1)
            yield Gap(f"the expected path does not start from the year's {name}", gap, period)
        yield from self._regime(period, year, path.row(1, named=True))
        for name, plan in zip(CHOICES, plans, strict=True):
            gap = (plan[..., 0] - self._recorded[name][period]) / (
                1 if name == "hours" else year["output"]
            )
            yield Gap(f"its {name} is not what it planned", gap[None], period)
        path[0, "saver_return"] = year["saver_return"]
        if self._frames.has_government:
            yield from self._foreseen_policy(period, path)
        for what, gaps, counted in self._optimality(period, path, plans[..., : path.height]):
            yield Gap(what, np.abs(np.where(counted, gaps, 0)).max(axis=-1)[None], period)

    def _regime(self, period: int, year: dict[str, Any], following: dict[str, Any]) -> Gaps:
        """Savers earn between what their own capital and that of the productive will pay."""
        frames, regime, interest = self._frames, year["regime"], following["interest_rate"]
        ahead = frames.schedule.known_in(period).at(period + 1)
        sigma, used = frames.schedule.at(period).investment_efficiency, ahead.capital_productivity
        lowest = sigma * unit_return(partial(getattr, ahead), following.__getitem__, used)
        least, most = (interest if regime == 3 else lowest), (lowest if regime == 1 else interest)
        gap = (year["saver_return"] - np.clip(year["saver_return"], least, most)) / interest
        yield Gap("saver_return does not fit the regime", np.full((1, 1, 1), gap), period)
        gain = sigma * interest / year["saver_return"] - 1
        if regime == 2 and used < 1 and abs(gain) > TOLERANCE:
            next_year = slice(period + 1, period + 2)
            gap = frames.aggregate("margin_call")[next_year] - self._calls[next_year] * (gain > 0)
            yield frames.amount("margin_call does not fit the returns expected", gap, period + 1)

    def _foreseen_policy(self, period: int, path: pl.DataFrame) -> Gaps:
        """The government that households expect keeps its budget and its rule."""
        known, periods = self._frames.schedule.known_in(period), path["period"].to_list()
        people, column = Demography(known, period, path.height), lambda n: path[n].to_numpy()
        parameter = _parameters(known, periods)

        def last(name: str) -> Array:
            return np.r_[self._frames.last(name).item(period), column(name)[:-1]]

        growth = people.growth * people.technology_growth
        found = government.policy_gaps(
            known, periods, parameter, column, last, last("saver_return"), growth, people.retirees
        )
        for what, gaps in found:
            size = np.abs(gaps / column("output")).max().reshape(1, 1, 1)
            yield Gap(f"on the expected path, {what}", size, period)

    def _optimality(
        self, period: int, path: pl.DataFrame, plans: Array
    ) -> Iterator[tuple[str, Array, Array]]:
        frames, p, (consumption, hours, wealth) = self._frames, self._frames.initial, plans
        known, ahead = frames.schedule.known_in(period), np.arange(plans.shape[-1])
        parameter = _parameters(known, (period + ahead).tolist())
        price = cache(lambda name: path[name].to_numpy()[: len(ahead)])
        wage, age = price("wage"), frames.age[:, None] + ahead
        people, cells = Demography(known, period, len(ahead)), (ahead, np.minimum(age, p.ages) - 1)
        alive, earnings, growth = age <= p.ages, people.earnings[cells], people.technology_growth
        returns = np.array([price("interest_rate")[1:], price("saver_return")[:-1]])[:, None]

        working, productive = earnings > 0, frames.productive[..., None]
        idle, full_time = (
            sum(other_lines(parameter, price, earnings, people.retirees, x, productive).values())
            for x in (0.0, 1.0)
        )
        net_wage, cost = full_time - idle, 1 + price("consumption_tax")
        income: Any = idle + net_wage * hours
        lines = (
            income[..., 1:],
            returns * wealth[..., :-1] / people.survived[cells][:, 1:],
            -(cost * consumption)[..., 1:],
            -(growth * wealth)[..., 1:],
        )
        size = sum(map(np.abs, lines)) + wage[1:]
        yield "its plan breaks a later budget", sum(lines) / size, alive[:, 1:]
        yield "it plans to leave wealth or debt", wealth / wage, age == p.ages
        if not p.allow_borrowing:
            yield "it plans to borrow", np.minimum(wealth, 0) / wage, alive

        positive = ((consumption > 0) | ~alive).all(axis=-1, keepdims=True)
        self.undefined += int((~positive[:, :-1]).sum())
        # A household that departs from its advice works the hours that went with it.
        follows = (self._advice[period] == self._recorded["consumption"][period])[..., None]
        follows = follows | (ahead > 0)
        advised = np.where(follows, consumption, self._advice[period][..., None])
        leisure = np.where(working, p.leisure_weight * advised * cost / net_wage, 1.0)
        leisure = leisure if p.allow_negative_hours else np.minimum(leisure, 1)
        gaps = (hours - (1 - leisure)) / np.maximum(leisure, 1)
        yield "its hours are not the best at its wage", gaps, alive & positive

        log_marginal = -p.risk_aversion * np.log(consumption) - np.log(cost)
        if p.leisure_weight:
            log_marginal += p.leisure_weight * (1 - p.risk_aversion) * np.log(leisure)
        gain = np.log(p.discount_factor * returns) + np.diff(log_marginal)
        gaps = gain / p.risk_aversion - np.log(growth[:-1])
        if not p.allow_borrowing:  # at the limit it may wish to consume more
            gaps = np.where(wealth[..., :-1] == 0, np.maximum(gaps, 0), gaps)
        counted = alive[:, 1:] & positive & follows[..., :-1]
        yield "it would gain by moving consumption between two years", gaps, counted
