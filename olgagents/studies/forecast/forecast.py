"""Draw futures from a year of a run, a history or a live economy."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.checks import check_seed, whole_number
from olgagents.core.errors import EquilibriumError, InputError, warn_of
from olgagents.core.naming import model_title, own_changes, scenario_title
from olgagents.core.run import Run, timeline_of
from olgagents.core.timeline import Timeline
from olgagents.files.scenarios import load_scenario
from olgagents.lifecycle.boom import boom_from
from olgagents.lifecycle.economy import BubbleEconomy, start_of_futures
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.inspection.households import check_period
from olgagents.lifecycle.inspection.public_finances import instruments_of
from olgagents.lifecycle.inspection.welfare import log_technology
from olgagents.lifecycle.parameters import Parameters, before_start
from olgagents.lifecycle.records.concerns import warnings_at_start
from olgagents.lifecycle.records.dates import with_dates
from olgagents.lifecycle.records.state import class_names, has_government, read_schedule, years_of
from olgagents.lifecycle.reforms import Reform, checked_changes
from olgagents.parallel.pool import Pool, Progress
from olgagents.studies.economies import RunLike, own_classes, run_of
from olgagents.studies.forecast.collecting import Collector
from olgagents.studies.forecast.outlook import Assumed, Outlook, Setting
from olgagents.studies.forecast.statistics import LEVELS, RATIOS, variable
from olgagents.studies.forecast.stress import Columns, Stress, by_year, read_stress, stress_warnings
from olgagents.studies.futures import Case, Futures

MAX_YEARS, MAX_HISTORIES = 1000, 100_000
MAX_ROWS = 2_000_000  # of the paths of all cases together, which is about 800 MB
COHORT_FUTURES = 1000  # more would make the cohorts' consumption outweigh the paths
PAST_YEARS = 100
MOST_CHANGES = 4  # from a preset, that a title lists


def forecast(
    run: RunLike,
    years: int = 20,
    histories: int = 500,
    seed: int = 0,
    stress: Stress | None = None,
    changes: Mapping[str, Any] | None = None,
    workers: int | None = None,
    *,
    start: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    household_class: type | None = None,
    government_class: type | None = None,
) -> Outlook:
    """Draw futures from the end of a run, or from an earlier year of it.

    They follow the model's own law around a trend, at assumed parameters, and are no forecast of
    the data. Each is a branch of the economy with a seed of its own. One that has no equilibrium
    is counted and named in a warning. The results do not depend on `workers` or `scheduler`.

    Parameters
    ----------
    run : Run, str, Path or BubbleEconomy
        A life-cycle run or history, its folder, or a live economy, which is left as it is.
    years, histories : int
        The length of the futures, and their number. Their product may be 2 million: half of that
        with a stress or changes, and a third with both.
    seed : int
        That from which the futures' seeds are drawn.
    stress : str, Path, dict or DataFrame, optional
        Shocks for the first years: "crash", `{"bubble_return": 0.6}`,
        `{"tfp_innovation": [-0.02, -0.01]}`, or a table of shocks. The others are drawn.
    changes : mapping, optional
        A reform that comes as a surprise in the first year, as for `BubbleEconomy.reform`.
    workers : int, optional
        Processes on this machine; all cores by default.
    start : int, optional
        The last period or year that is known; by default the run's last.
    scheduler : str, optional
        The address of a Dask scheduler whose workers draw the futures instead.
    progress : callable, optional
        `progress(done, total)` is called after each history.
    household_class, government_class : type, optional
        Your own subclasses, if the run had any. A live economy has them already.

    Raises
    ------
    EquilibriumError
        If no future has an equilibrium in the first year.
    """
    _require_size(years, histories, 1 + (stress is not None) + bool(changes))
    seed, pool = check_seed(seed), Pool(workers, scheduler)
    forced, dates = ({}, Timeline()) if stress is None else read_stress(stress, years)
    whole, classes = run_of(run), own_classes(run, household_class, government_class)
    first = check_period(whole, start, "start") + 1
    doubts = [*stress_warnings(forced, read_schedule(whole).initial)]
    doubts += _other_dates(dates, timeline_of(whole), first)
    doubts += _hindsight(whole, first)
    if not (isinstance(run, BubbleEconomy) and first == whole.periods):
        run = BubbleEconomy.from_run(replace(whole, agents=None), end=start, **classes)
    cases = _cases(run, forced, changes)
    starts = [case.start.to_run() for case, _ in cases]
    lasting = (read_schedule(start).final for start in starts)
    doubts += dict.fromkeys(text for p in lasting for _, text in warnings_at_start(p))
    if changes:
        doubts += boom_from(cases[-1][0].start, "The changed economy")
    futures = Futures(
        [case for case, _ in cases], years, histories, seed, min(histories, COHORT_FUTURES)
    )
    collectors = _collect(futures, starts[0], pool, progress)
    assumed = [
        Assumed(**given, technology=_technology(start, years))
        for (_, given), start in zip(cases, starts, strict=True)
    ]
    doubts += _warnings(collectors, assumed)
    return _outlook(whole, starts, futures, collectors, assumed, doubts)


def _require_size(years: int, histories: int, cases: int) -> None:
    whole_number("years", years, 1, MAX_YEARS)
    whole_number("histories", histories, 1, MAX_HISTORIES)
    if (rows := years * histories * cases) > MAX_ROWS:
        each = f", in {cases} cases," * (cases > 1)
        raise InputError(
            f"{histories:,} futures of {years} years{each} are {rows:,} years in all, and the "
            f"limit is {MAX_ROWS:,}. Ask for at most {MAX_ROWS // (years * cases):,} futures, or "
            "for fewer years."
        )


def _other_dates(table: Timeline, run: Timeline, first: int) -> Iterator[str]:
    if table and run and table.label(0) != run.label(first):
        yield (
            f"The stress begins in {table.label(0)}, but the futures in {run.label(first)}. Its "
            "shocks are used from there, and its years are not."
        )


def _hindsight(run: Run, first: int) -> Iterator[str]:
    trend, data = run.settings.get("history", {}).get("smoothing"), run.tables.get("history")
    if trend is not None and data is not None and first < data.height:
        start, end = map(timeline_of(run).label, (first - 1, data.height - 1))
        yield (
            f"The history's trend was fitted to data up to {end}, so its state in {start} has "
            f"hindsight. For what could be known then, infer it with --to {start} (end={start} in "
            "Python)."
        )


def _cases(
    economy: BubbleEconomy, stress: Columns, changes: Mapping[str, Any] | None
) -> list[tuple[Case, dict[str, Any]]]:
    """Return the plain case, and then each with one more assumption than the one before."""
    plain = start_of_futures(economy)
    cases: list[tuple[Case, dict[str, Any]]] = [(Case(plain), {"stress": {}, "changes": {}})]
    if stress:
        cases.append((Case(plain, by_year(stress)), {"stress": stress, "changes": {}}))
    if changes:
        checked = checked_changes(economy.parameters, changes)
        reformed = start_of_futures(economy, Reform(economy.period, economy.period, checked))
        cases.append((Case(reformed, by_year(stress)), {"stress": stress, "changes": checked}))
    return cases


def _collect(
    futures: Futures, start: Run, pool: Pool, progress: Progress | None
) -> list[Collector]:
    columns = start.aggregates.columns
    ages, declared = read_schedule(start).initial.ages, columns[columns.index("population") + 1 :]
    for name in {"history", "case"}.intersection(declared):
        raise InputError(f"A forecast has a column {name!r}, so a government cannot declare that.")
    collectors = [Collector(futures, ages, declared) for _ in futures.cases]
    for history, found in futures.draw(pool, progress):
        for collector, future in zip(collectors, found, strict=True):
            collector.add(history, future)
    return collectors


def _technology(start: Run, years: int) -> list[float]:
    logs = log_technology(read_schedule(start), start.periods - 1, years + 1)
    return list(np.exp(logs[1:]))


def _warnings(collectors: list[Collector], assumed: list[Assumed]) -> Iterator[str]:
    for collector, case in zip(collectors, assumed, strict=True):
        which = "With the change: " if case.changes else "Under the stress: " * bool(case.stress)
        if not collector.lasted.any():
            why = collector.failed[0].reason
            raise EquilibriumError(f"{which}No future has an equilibrium in its first year. {why}")
        yield from (which + text for text in collector.warnings())
    if assumed[-1].technology != assumed[0].technology:
        yield (
            "The change alters technology's growth. Each case's paths and quantiles are divided by "
            "its own technology, so compare them through the effects, which put it back."
        )


def _outlook(
    whole: Run, starts: list[Run], futures: Futures, collectors: list[Collector],
    assumed: list[Assumed], doubts: list[str],
) -> Outlook:  # fmt: skip
    setting, timeline = _setting(starts, futures), timeline_of(whole)
    first, known = setting.first_period, years_of(whole)
    paths = [timeline.stamp(one.paths(starts[0].aggregates)) for one in collectors]
    crashed = paths[-1].filter(period=first)["crash"].gt(0).any()
    if 0 in assumed[-1].stress.get("optimistic", ())[:1] and not crashed:
        doubts.append("The stress brings no crash: there is no bubble, or it has no room to fall.")
    warnings, outlook = warn_of(doubts), None
    for collector, own, case in zip(collectors, paths, assumed, strict=True):
        outlook = Outlook(
            paths=own,
            histories=collector.histories(),
            cohorts=with_dates(collector.cohorts(first), timeline),
            past=known[max(first - PAST_YEARS, 0) : first],
            actual=known[first : first + futures.years],
            without=outlook,
            warnings=warnings,
            setting=setting,
            assumed=case,
        )
    assert outlook
    return outlook


def _setting(starts: list[Run], futures: Futures) -> Setting:
    start, schedule = starts[0], read_schedule(starts[0])
    names, p, now = _variables(starts[-1]), schedule.initial, schedule.at(start.periods - 1)
    steady = pl.DataFrame([LifecycleSteadyState(p).to_dict()]).select(map(variable, names))
    before = LifecycleSteadyState(before_start(p)).output
    return Setting(
        economy=_in_words(now),
        parameters=now.model_dump(mode="json"),
        classes=class_names(start),
        first_year=timeline_of(start).year,
        first_period=start.periods,
        years=futures.years,
        seed=futures.seed,
        variables=names,
        steady=steady.row(0, named=True),
        last_output=start.aggregates["output"][-1] if start.periods else before,
    )


def _in_words(p: Parameters) -> str:
    """A run does not keep its scenario's name, so the nearest preset stands for it, if near."""
    scenario = load_scenario(p)
    _, changes = own_changes(scenario.model, p, "")
    return scenario_title(scenario) if len(changes) <= MOST_CHANGES else model_title(scenario.model)


def _variables(start: Run) -> list[str]:
    """Return those that are summarised, without any that are 0 or fixed by construction."""
    schedule, governed = read_schedule(start), has_government(start)
    used = {
        "hours": schedule.initial.leisure_weight,
        "bubble": schedule.has_bubble,
        "credit": schedule.has_credit,
        "debt": governed,
        "primary_deficit": governed,
    }
    names = [name for name in LEVELS + RATIOS if used.get(name.removesuffix("_to_output"), True)]
    return [*names, "saver_return", *instruments_of(start) * governed]
