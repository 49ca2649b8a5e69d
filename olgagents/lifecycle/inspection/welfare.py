"""Consumption-equivalent gains between two histories, from what households really had."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from scipy.special import logsumexp

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError, warn
from olgagents.core.run import Run, timeline_of
from olgagents.lifecycle.inspection.forecasts import forecast
from olgagents.lifecycle.inspection.households import agent_panel
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.dates import with_dates
from olgagents.lifecycle.records.state import lifecycle_parameters, read_schedule, years_of
from olgagents.lifecycle.schedule import Schedule

# Utility can be compared only between households with the same preferences and length of life.
SAME_PREFERENCES = ("discount_factor", "risk_aversion", "leisure_weight", "ages")


def check_comparable(base: Parameters, alternative: Parameters) -> None:
    for name in SAME_PREFERENCES:
        if getattr(base, name) != getattr(alternative, name):
            what = "working_years + retired_years" if name == "ages" else name
            raise InputError(
                f"Welfare cannot be compared between households that differ in {what} "
                f"({getattr(base, name):g} against {getattr(alternative, name):g})."
            )


def log_average(logs: Array, weights: Array, risk_aversion: float) -> Array:
    """Return the log of the constant amount with the utility of a weighted mix (last axis).

    Working in logs keeps c^(1−ε) within floating point, and log utility is the limit.
    """
    shares = weights / weights.sum(axis=-1, keepdims=True)
    mean = (shares * logs).sum(axis=-1)
    if abs(1 - risk_aversion) < 1e-9:
        return mean
    curved = (1 - risk_aversion) * (logs - mean[..., None])
    with np.errstate(invalid="ignore"):  # an undefined life stays NaN
        return mean + logsumexp(curved, b=shares, axis=-1) / (1 - risk_aversion)


def log_technology(schedule: Schedule, first: int, years: int) -> Array:
    """Return its level in each of some years, against that of period `first`."""
    rates = [schedule.at(period).technology_growth for period in range(first, first + years - 1)]
    return np.r_[0, np.log1p(rates).cumsum()]


def _survived(schedule: Schedule, first: int, years: int) -> Array:
    return np.array([schedule.population(first + ahead).survived for ahead in range(years)])


def living_standards(run: Run, since: int, base: Run) -> tuple[Array, Array]:
    """Return birth periods, and the log of each life's constant equivalent, (2, cohorts).

    Lives count from period `since`, and only if they end within the run. The equivalent is of
    c·ℓ^ψ in levels, technology included. Each year counts by the chance of reaching it in `base`.
    It is NaN if consumption is ever not positive.
    """
    p, panel = lifecycle_parameters(run), agent_panel(run)
    if run.periods <= since:
        raise InputError(f"The run has {run.periods} periods, so none from period {since} on.")
    consumption, hours = (
        panel[name].to_numpy().reshape(run.periods, 2, p.ages) for name in ("consumption", "hours")
    )
    schedules = read_schedule(run), read_schedule(base)
    standards = standards_from(consumption[since:], hours[since:], since, *schedules)
    return since - p.ages + 1 + np.arange(standards.shape[1]), standards


def standards_from(
    consumption: Array, hours: Array, since: int, schedule: Schedule, base: Schedule
) -> Array:
    """The same from the years that begin with `since`, (years, 2, S), for the oldest first."""
    p, years = schedule.initial, len(consumption)
    born, index = np.arange(1 - p.ages, years - p.ages + 1)[:, None], np.arange(p.ages)
    year, counted = np.maximum(born + index, 0), born + index >= 0
    # Years before `since` repeat the first counted one, with no weight.
    index = year - born
    consumed, leisure = consumption[year, :, index], 1 - hours[year, :, index]
    logs = np.moveaxis(_log_bundle(consumed, leisure, p), 2, 0)
    logs += log_technology(schedule, 0, since + years)[since + year]
    alive = np.where(year > 0, _survived(base, since, years)[year, index], 1).cumprod(axis=1)
    return log_average(logs, counted * alive * p.discount_factor**index, p.risk_aversion)


def planned_standards(run: Run, period: int, base: Run) -> Array:
    """Return the log of the constant equivalent of what each household expected then, (2, S).

    It has the same expected utility as the futures that it foresaw in `period`, risk included.
    """
    p, expected = lifecycle_parameters(run), forecast(run, period)
    technology = log_technology(read_schedule(run).known_in(period), period, p.ages)
    survived = _survived(read_schedule(base).known_in(period), period, p.ages)
    standards = np.empty((2, p.ages))
    for kind, index in np.ndindex(2, p.ages):
        (consumed, hours, _), chances = expected.outcomes(kind, index)
        ahead = np.arange(consumed.shape[1])
        logs = _log_bundle(consumed, 1 - hours, p) + technology[ahead]
        weights = survived[ahead, index + ahead].cumprod() * p.discount_factor**ahead
        standards[kind, index] = log_average(
            logs.ravel(), np.outer(chances, weights).ravel(), p.risk_aversion
        )
    return standards


def _log_bundle(consumption: Array, leisure: Array, p: Parameters) -> Array:
    logs = np.log(np.where(consumption > 0, consumption, np.nan))
    return logs + p.leisure_weight * np.log(leisure) if p.leisure_weight else logs


def _left_out(ours: Schedule, theirs: Schedule, periods: int) -> Iterator[str]:
    if not np.array_equal(_survived(ours, 0, periods), _survived(theirs, 0, periods)):
        yield (
            "Survival differs between the two economies. Both sides' years are weighted by the "
            "survival of the one compared against, so the gains leave out what a longer life is "
            "worth in itself."
        )
    if not ours.initial.leisure_weight and any(
        ours.at(period).working_years != theirs.at(period).working_years
        for period in range(periods)
    ):
        yield (
            "The age of retirement differs between the two economies. With leisure_weight = 0 "
            "work costs nothing, so the gains count its wages and not the leisure that is lost."
        )


def _purchases_differ(base: Run, alternative: Run) -> bool:
    ours, theirs = (years_of(run)["public_spending"] for run in (base, alternative))
    return not np.allclose(ours, theirs, rtol=0, atol=1e-9)


def cohort_gains(base: Run, alternative: Run, since: int = 0) -> pl.DataFrame:
    """Return each cohort's gain from living in `alternative` rather than `base`.

    The `gain` is the fraction by which consumption in `base` would have to rise, in every year
    from period `since` on, to give the same utility. Only lives that end within the runs are
    listed; `born` is negative for those alive at the start. Where consumption is ever zero or
    negative, welfare is undefined: the gain is null, with a warning.

    Each year counts by the chance of reaching it in `base`, also if survival differs.
    """
    check_comparable(lifecycle_parameters(base), lifecycle_parameters(alternative))
    if base.periods != alternative.periods:
        raise InputError(
            f"The runs must be equally long, not {base.periods} and {alternative.periods} periods."
        )
    timeline = timeline_of(base) or timeline_of(alternative)
    since = timeline.period("since", since, 0, base.periods)
    born, before = living_standards(base, since, base)
    _, after = living_standards(alternative, since, base)
    for omission in _left_out(read_schedule(base), read_schedule(alternative), base.periods):
        warn(omission)
    if _purchases_differ(base, alternative):
        warn(
            "public_spending differs between the two economies. It gives no utility, so the gains "
            "count what it costs and not what it buys."
        )
    gain = np.expm1(after - before).ravel()
    if undefined := int(np.isnan(gain).sum()):
        warn(
            f"Welfare is undefined for {undefined} of {gain.size} lives, whose consumption is not "
            'always positive. Equal holdings cause that; holdings = "proportional" avoids it.'
        )
    columns = {"kind": np.repeat(KINDS, len(born)), "born": np.tile(born, 2), "gain": gain}
    return with_dates(pl.DataFrame(columns, nan_to_null=True), timeline)
