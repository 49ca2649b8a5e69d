"""Compare two scenarios' welfare with the same shocks, over many histories."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, InputError, warn, warn_of
from olgagents.core.run import Run
from olgagents.core.shocks import leaves_no_luck
from olgagents.files.scenarios import ScenarioLike, load_scenario, steady_state
from olgagents.lifecycle.boom import boom_warnings
from olgagents.lifecycle.inspection.welfare import (
    check_comparable,
    cohort_gains,
    living_standards,
    log_average,
)
from olgagents.lifecycle.parameters import Parameters, household_parameters
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.state import lifecycle_parameters
from olgagents.lifecycle.reforms import in_periods
from olgagents.studies.economies import planned_run, require_whole_life

HISTORIES = 20


@dataclass(frozen=True, eq=False, repr=False)
class Welfare:
    """What households gain from the alternative, as a fraction of consumption in every year.

    Attributes
    ----------
    cohorts : polars.DataFrame
        `kind`, `born` and `gain`, in the history of `seed`.
    newborn : polars.DataFrame
        The expected `gain` and its `standard_error` for a newborn of each `kind`, and for one
        who does not yet know its kind ("either").
    histories : int
        How many histories both economies finished. The others are left out.
    seed : int
        That of the first such history.
    warnings : tuple of str
        Whether either economy fails in a boom of 400 years, and so has no equilibrium.
    """

    cohorts: pl.DataFrame
    newborn: pl.DataFrame
    histories: int
    seed: int
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        title = f"Expected gain of a newborn, over {self.histories} runs, with no transition"
        return f"{title}\n{self.newborn}"


def welfare(
    base: ScenarioLike,
    alternative: ScenarioLike,
    *,
    periods: int | None = None,
    histories: int | None = None,
    replications: int | None = None,
    seed: int | None = None,
    progress: Callable[[int], None] | None = None,
    household_class: type | None = None,
    government_class: type | None = None,
) -> Welfare:
    """Measure the gain from living in `alternative` rather than `base`, with the same shocks.

    Each economy starts in its own steady state, with the wealth that goes with it, so there is
    no transition. For what a change does to those who live through it, use `reform`.
    Both are also followed through a boom of 400 years, with a warning if one fails in it.

    Parameters
    ----------
    base, alternative : str, Path, Scenario or Parameters
        Life-cycle economies with the same preferences and length of life.
    periods : int, optional
        Years of each history; five lives by default.
    histories, replications : int, optional
        Two names for the number of histories, 20 by default. They use the seeds `seed`,
        `seed + 1`, … A table of every shock is one history.
    progress : callable, optional
        Called with the number of histories done.
    household_class, government_class : type, optional
        Your own subclasses, for both economies. To give one to one economy, pass that economy as
        `load_scenario(..., government_class=...)`.
    """
    if histories is None:
        histories = HISTORIES if replications is None else replications
    elif replications is not None:
        raise InputError("histories and replications mean the same, so give only one of them.")
    scenarios = [
        load_scenario(s, household_class=household_class, government_class=government_class)
        for s in (base, alternative)
    ]
    economies = household_parameters(scenarios[0]), household_parameters(scenarios[1])
    check_comparable(*economies)
    lead = scenarios[scenarios[0].shocks is None and scenarios[1].shocks is not None]
    luck = planned_run(lead, periods, seed, 5 * economies[0].ages)
    require_whole_life(luck.periods, 0, economies[0])
    scenarios = [replace(s, settings=in_periods(s.settings, luck.timeline)) for s in scenarios]
    one_history = leaves_no_luck(luck.shocks, lead.model.shock_columns)
    histories = 1 if one_history else whole_number("histories", histories, 1, 10_000)
    sides = [
        (s.parameters, s.household_class, s.government_class, s.settings.get("reforms"))
        for s in scenarios
    ]
    if sides[0] == sides[1]:
        warn(
            f"This compares {scenarios[0].name} with itself: both sides have the same parameters, "
            "so nobody gains. Name another economy, or change a parameter of the alternative."
        )
    for parameters in economies:
        steady_state(parameters)

    standards, failures, first = [], [], None
    for number, history in enumerate(range(luck.seed, luck.seed + histories), 1):
        try:
            runs = [s.run(luck.periods, seed=history, shocks=luck.dated_shocks) for s in scenarios]
        except EquilibriumError as error:
            error.run = None
            failures.append(error)
        else:
            first = first or (cohort_gains(runs[0], runs[1]), history)
            standards.append([_at_birth(run, runs[0]) for run in runs])
        if progress:
            progress(number)
    if first is None:
        raise failures[0]
    if failures:
        outcomes = Counter(failure.outcome for failure in failures)
        counts = ", ".join(f"{outcome}: {count}" for outcome, count in outcomes.items())
        warn(
            f"{len(failures)} of {histories} runs ended early ({counts}) and are left out, "
            "so the expected gain leaves out the worst shocks."
        )
    doubts = boom_warnings(scenarios[0], "The base economy")
    doubts += boom_warnings(scenarios[1], "The alternative economy")
    newborn = _newborn(np.array(standards), economies)
    return Welfare(first[0], newborn, len(standards), first[1], warn_of(doubts))


def _at_birth(run: Run, base: Run) -> Array:
    """Return the certainty equivalent over a history's newborns, (2,), relative to trend."""
    p, (born, standards) = lifecycle_parameters(base), living_standards(run, 0, base)
    # The first generation is shaped by the steady start, so it is dropped if there is a second.
    newborn = born >= (p.ages if born[-1] >= p.ages else 0)
    relative = standards[:, newborn] - born[newborn] * np.log1p(p.technology_growth)
    return log_average(relative, np.ones(newborn.sum()), p.risk_aversion)


def _newborn(standards: Array, economies: tuple[Parameters, Parameters]) -> pl.DataFrame:
    """Average utility, not gains, over `standards` (histories, 2 scenarios, 2 kinds)."""
    aversion, count = economies[0].risk_aversion, len(standards)
    shares = np.array([[p.productive_share, 1 - p.productive_share] for p in economies])
    either = log_average(standards, shares, aversion)
    logs = np.moveaxis(np.concatenate([standards, either[..., None]], axis=2), 0, -1)

    def gain(weights: Array) -> Array:
        before, after = log_average(logs, weights, aversion)
        return np.expm1(after - before)

    error = np.full(3, np.nan)
    if count > 1:  # the jackknife, since histories are independent and cohorts are not
        left_out = np.array([gain(1.0 * (np.arange(count) != i)) for i in range(count)])
        error = np.sqrt((count - 1) * left_out.var(axis=0))
    columns = {"kind": [*KINDS, "either"], "gain": gain(np.ones(count)), "standard_error": error}
    table = pl.DataFrame(columns, nan_to_null=True)
    if table["gain"].has_nulls():
        message = "A newborn's expected gain is undefined where consumption is not always positive."
        warn(message, stacklevel=3)
    return table
