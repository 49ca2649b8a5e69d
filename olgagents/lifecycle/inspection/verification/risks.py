"""The Euler conditions of rational households, under the rules that the run has saved."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.conditions import Finding
from olgagents.core.naming import periods_in_words
from olgagents.core.run import Run
from olgagents.lifecycle.expectations.rational.errors import (
    REFUSE_ABOVE,
    WARN_ABOVE,
    Errors,
    euler_gaps,
)
from olgagents.lifecycle.expectations.rational.method import Rational
from olgagents.lifecycle.expectations.rational.records import recorded_years
from olgagents.lifecycle.inspection.forecasts import booms
from olgagents.lifecycle.inspection.verification.frames import Frames, Gap, judge
from olgagents.lifecycle.inspection.verification.plans import EULER
from olgagents.lifecycle.records.state import read_state

TRUE_ERRORS = "true Euler errors"
# Far above a year's tolerance, to allow for ties between nearly risk-neutral buyers.
TOLERANCE = 1e-5
BLOCK = 250  # years at a time, to bound the memory
WHAT = (
    "it would gain by saving more or less",
    "it would gain by holding more or less of the bubble",
    "the bubble's return is not the one at which it would just buy",
)


def euler_conditions(run: Run, frames: Frames) -> Iterator[Finding]:
    """Check the recorded choices against the rules, and then against next year's equilibria."""
    by_rules, true = errors_along(run, frames)
    yield judge(EULER, _gaps(by_rules, frames), TOLERANCE)
    undefined = np.isnan(true.filled(0)).any(axis=(0, 2))
    known = true[:, ~undefined]
    means = {n: x.mean() for n, x in zip(Errors._fields, known, strict=True) if x.count()}
    notes = [f"{name.replace('_', ' ')} {mean:.2g}" for name, mean in means.items()]
    if undefined.any():
        years = periods_in_words(np.flatnonzero(undefined).tolist())
        notes.append(f"undefined in {years}, as the next year may have no equilibrium")
    if high := np.flatnonzero((true.filled(0) > WARN_ABOVE).any(axis=(0, 2))).tolist():
        notes.append(f"some household's is above {WARN_ABOVE:g} in {periods_in_words(high)}")
    if not means:
        yield Finding(TRUE_ERRORS, "not checked", note="; ".join(notes) or "nobody has a choice")
        return
    worst = float(max(means.values()))
    found = Finding(TRUE_ERRORS, "holds", worst, WARN_ABOVE, note=f"means: {'; '.join(notes)}")
    if worst > REFUSE_ABOVE:
        found = found._replace(status="fails", tolerance=REFUSE_ABOVE)
    elif worst > WARN_ABOVE or undefined.any():
        found = found._replace(status="warning")
    yield found


def _gaps(errors: np.ma.MaskedArray, frames: Frames) -> Iterator[Gap]:
    for what, sizes in zip(WHAT, errors.filled(0), strict=True):
        yield Gap(what, sizes.reshape(frames.weights.shape))


def errors_along(run: Run, frames: Frames) -> np.ma.MaskedArray:
    """Return the errors by the rules and the true ones, (2, 3 conditions, years, households)."""
    expectations = read_state(run).expectations
    assert isinstance(expectations, Rational)
    assert run.agents is not None

    def panel(name: str) -> Array:
        return frames.panel(name).reshape(run.periods, -1)

    consumption, loans = panel("consumption"), frames.loans("loan").reshape(run.periods, -1)
    choices = np.stack([consumption, panel("capital"), panel("bubble"), loans], axis=1)
    departs = consumption != panel("advice" if "advice" in run.agents.columns else "consumption")
    names = "tfp", "bubble", "debt", "saver_return", "crash_premium"
    columns, phases = {name: frames.aggregate(name).ravel() for name in names}, booms(run)
    errors = np.ma.zeros((2, len(Errors._fields), *consumption.shape))
    reforms = {reform.period for reform in frames.schedule.reforms if reform.period < run.periods}
    for first, end in pairwise(sorted({*range(0, run.periods, BLOCK), *reforms, run.periods})):
        rows, solver = slice(first, end), expectations.solver(first)
        own = {name: values[rows] for name, values in columns.items()}
        years = recorded_years(solver.e, own, phases[rows], choices[rows])
        for true in (False, True):
            found = Errors.of(solver.e, years, euler_gaps(solver, years, true), departs[rows])
            errors[int(true), :, rows] = np.ma.array(found)
    return errors
