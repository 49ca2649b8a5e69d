"""Take an economy to the announcement of a reform, where it forks, and both sides on from there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from olgagents.core.checks import check_periods, check_seed, whole_number
from olgagents.core.dates import Date, could_be_a_year, period_of
from olgagents.core.errors import EquilibriumError, InputError
from olgagents.core.run import Run, keeping_finished_periods, timeline_of
from olgagents.core.scenario import Scenario
from olgagents.core.timeline import Timeline
from olgagents.lifecycle.boom import boom_from, boom_warnings
from olgagents.lifecycle.catalogue import start_economy
from olgagents.lifecycle.economy import MAX_PERIODS, BubbleEconomy, at_start_of, start_of_futures
from olgagents.lifecycle.expectations.methods import first_schedule, horizon_with
from olgagents.lifecycle.parameters import Parameters, household_parameters
from olgagents.lifecycle.records.recorder import MAX_PANEL_ROWS
from olgagents.lifecycle.records.state import read_schedule, read_state
from olgagents.lifecycle.reforms import Reform, checked_changes, dated_reforms, require_surprises
from olgagents.lifecycle.replay import Replay
from olgagents.lifecycle.schedule import Schedule
from olgagents.studies.contributions import live_calmly
from olgagents.studies.economies import planned_run, require_whole_life

SAY_WHAT = "Say what the reform changes, such as pension_tax=0.02."
SIDES = ("The reformed economy", "The unreformed economy")


class Question(NamedTuple):
    """The arguments of `reform`, as they were given."""

    changes: Mapping[str, Any]
    at: int | str | None
    notice: int | str
    periods: int | None
    seed: int | None


class SharedShocks(NamedTuple):
    """What both sides live through: a run's own years, and then luck, until that `end`s."""

    end: int | None
    seed: int  # of what must still be drawn after that
    replay: Replay | None = None
    recorded: int = 0  # the periods of that run

    def live(self, economy: BubbleEconomy, until: int) -> BubbleEconomy:
        with keeping_finished_periods(lambda: economy.to_run()):  # it may be replaced below
            while self.replay and economy.period < min(until, self.recorded):
                economy.step()
                self.replay.intervene(economy)
            if (years := min(until, until if self.end is None else self.end) - economy.period) > 0:
                economy.simulate(years)
            if economy.period < until:
                economy = economy.branch(seed=self.seed)
                live_calmly(economy, until - economy.period)
        return economy


@dataclass(frozen=True, kw_only=True)
class Fork:
    """Two economies in the period of the announcement, which they keep to."""

    unreformed: BubbleEconomy
    reformed: BubbleEconomy
    at: int
    periods: int
    usual_periods: int
    seed: int  # of the futures for mean gains
    shocks: SharedShocks
    doubts: Callable[[], list[str]]  # from the test of a long boom
    same_as: Replay | None = None  # the run that the unreformed side has yet to be checked against

    @property
    def announced(self) -> int:
        return self.unreformed.period

    @property
    def calm_from(self) -> int | None:
        end = self.shocks.end
        return end if end is not None and end < self.periods else None

    def finish(self) -> tuple[Run, Run]:
        """Return the runs with the reform and without it."""
        runs = []
        for economy, which in ((self.reformed, "With"), (self.unreformed, "Without")):
            try:
                runs.append(self.shocks.live(economy.branch(), self.periods).to_run())
            except EquilibriumError as error:
                message = f"{which} the reform: {error}"
                raise type(error)(message, period=error.period, run=error.run) from None
        if self.same_as:
            self.same_as.check(runs[1].aggregates)
        return runs[0], runs[1]


def fork_scenario(scenario: Scenario, question: Question) -> Fork:
    p, table = household_parameters(scenario), scenario.shocks
    timeline, end = Timeline.of_table(table), None if table is None else table.height
    dated = dated_reforms(p, scenario.settings, timeline)
    if question.changes:
        # A table once had to hold a whole life after the reform, and those dates were periods.
        limits = (MAX_PERIODS, MAX_PERIODS) if end is None else (end + p.ages, end - p.ages)
        dates = _dates(question, timeline, 0, *limits)
        steps = [_step(Schedule(p, 1, tuple(dated)), question.changes, *dates)]
    elif not (steps := dated):
        raise InputError(SAY_WHAT)
    elif question.at is not None or Date.read("notice", question.notice).number:
        raise InputError(
            "The scenario's reforms have their own dates, so at and notice need changes."
        )
    step, usual = steps[0], max(step.funded_from for step in steps) + 2 * p.ages
    asked = 0 if question.periods is None else check_periods(question.periods)
    longer = end is not None and asked > end
    luck = planned_run(scenario, None if longer else question.periods, question.seed, usual)
    outlasted = end is not None and end < step.period + p.ages and not asked
    periods = _periods(asked or (usual if outlasted else luck.periods), step, p)
    require_surprises(p, steps)
    every = dated + steps if question.changes else dated
    only_horizon = {"horizon": first_schedule(p, luck.settings.get("horizon"), every).horizon}
    settings, shocks = {**luck.settings, **only_horizon}, SharedShocks(end, luck.seed)
    reformed = start_economy(p, replace(luck, settings=settings))
    if question.changes:
        reformed.branch().reform(step.period - step.announced, **step.changes)  # before any work
        unreformed = shocks.live(reformed, step.announced)
        reformed = _with_reform(unreformed, step)
    else:
        unreformed = start_economy(p, replace(luck, settings=only_horizon))

    def doubts() -> list[str]:
        with_dated = replace(scenario, settings=settings)
        without = with_dated if question.changes else replace(scenario, settings=only_horizon)
        found = boom_warnings(with_dated, SIDES[0], step if question.changes else None)
        return found + boom_warnings(without, SIDES[1])

    return Fork(
        unreformed=unreformed,
        reformed=reformed,
        at=step.period,
        periods=periods,
        usual_periods=usual,
        seed=luck.seed,
        shocks=shocks,
        doubts=doubts,
    )


def fork_run(run: Run, question: Question, classes: dict[str, Any]) -> Fork:
    """The run is lived again from its start, which gives the panel that the gains need."""
    if not question.changes:
        raise InputError(SAY_WHAT)
    schedule, luck = read_schedule(run), read_state(run).luck
    p, end = schedule.initial, luck.periods_left(0)
    announced, at = _dates(question, timeline_of(run), run.periods, run.periods + p.ages)
    step = _step(schedule.known_in(announced), question.changes, announced, at)
    require_surprises(p, [step])
    usual, last_lives = step.funded_from + 2 * p.ages, 0 if end is None else end + p.ages - 1
    periods = max(usual, run.periods, last_lives) if question.periods is None else question.periods
    periods = _periods(periods, step, p)
    seed = luck.seed if question.seed is None else check_seed(question.seed)
    horizon, replay = horizon_with(schedule, step), Replay(run, classes["household_class"])
    unreformed = at_start_of(run, BubbleEconomy, record_agents=True, **classes)
    longer = horizon > schedule.horizon
    replay.repeat(unreformed, run.periods if longer else min(announced, run.periods))
    if longer:  # a run keeps one horizon, so this is no longer the run to the bit
        unreformed = at_start_of(run, BubbleEconomy, horizon=horizon, record_agents=True, **classes)
    replay.intervene(unreformed)
    shocks = SharedShocks(end, luck.seed, replay, run.periods)
    unreformed = shocks.live(unreformed, announced)
    reformed = _with_reform(unreformed, step)

    def doubts() -> list[str]:
        found = boom_from(start_of_futures(reformed), SIDES[0])
        return found + boom_from(start_of_futures(unreformed), SIDES[1])

    return Fork(
        unreformed=unreformed,
        reformed=reformed,
        at=at,
        periods=periods,
        usual_periods=usual,
        seed=seed,
        shocks=shocks,
        doubts=doubts,
        same_as=None if longer else replay,
    )


def _dates(
    question: Question, timeline: Timeline, usual: int, last: int, surely_periods: int = -1
) -> tuple[int, int]:
    """Return the periods of the announcement, by default the `usual` one, and of the reform."""
    notice = Date.read("notice", question.notice, MAX_PERIODS)
    if question.at is None:
        if notice.unit or notice.number > last:
            raise InputError(f"With notice = {notice}, give the date of the reform too, as at.")
        return usual, usual + notice.number
    at = period_of("at", question.at, timeline, last, surely_periods)
    if notice.unit or (timeline and notice.number > last):
        announced = period_of("notice", str(notice), timeline, last)
    else:
        announced = at - notice.number
        as_year = notice.number - (timeline.year or 0)
        if timeline and notice.number and 0 <= as_year <= at and as_year != announced:
            if announced >= 0:
                could_be_a_year("notice", notice.number, "so many years", at <= surely_periods)
            else:
                announced = as_year
    if not 0 <= announced <= at:
        when = f"{notice.number} years earlier" if announced < 0 else f"in period {announced}"
        raise InputError(timeline.annotate(f"A reform in period {at} cannot be announced {when}."))
    return announced, at


def _step(schedule: Schedule, changes: Mapping[str, Any], announced: int, at: int) -> Reform:
    return Reform(announced, at, checked_changes(schedule.at(at), changes))  # reads a table, once


def _periods(periods: int, step: Reform, p: Parameters) -> int:
    require_whole_life(whole_number("periods", periods, 1, MAX_PERIODS), step.period, p)
    if periods > (most := MAX_PANEL_ROWS // (2 * p.ages)):
        raise InputError(
            f"The gains need every household's years, so a reform's runs may have at most {most:,} "
            f"periods, not {periods:,}."
        )
    return periods


def _with_reform(economy: BubbleEconomy, step: Reform) -> BubbleEconomy:
    twin = economy.branch()
    twin.reform(step.period - step.announced, **step.changes)
    return twin
