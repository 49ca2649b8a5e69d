"""Drive any sunspot economy's kernel through a run, and turn its failures into errors."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import BubbleOutgrewError, ConvergenceError, EquilibriumError, warn
from olgagents.core.model import Request
from olgagents.core.moments import MomentRule
from olgagents.core.run import Run, keeping_finished_periods
from olgagents.sunspot.kernels import IMPRECISE, NO_BOOM, NO_BUST, OK, UNSOLVED
from olgagents.sunspot.luck import shocks_for
from olgagents.sunspot.parameters import SunspotParameters

STRETCH = 1_000  # periods between looks at the results, the observer and Ctrl-C
EULER_TOLERANCE = 1e-8

_SHORTER_BOOMS = "Try a higher bust_probability, another seed, or shorter booms in the shock table."
_FAILURES: dict[int, tuple[type[EquilibriumError], str]] = {
    NO_BUST: (
        EquilibriumError,
        "a bust would leave nothing to consume. Either bubble_floor is too large, or the economy "
        "is so far from its steady state that its no-bubble decision rule asks for more than there "
        "is. Try a smaller bubble_floor, smaller shocks or a higher bust_probability.",
    ),
    NO_BOOM: (
        EquilibriumError,
        "no feasible boom satisfies the Euler equation, because the boom would have to lie far "
        "below the bust. Either the bubble started below its floor, or the economy is so far "
        "from its steady state that the error of its no-bubble decision rule outweighs the bubble. "
        f"{_SHORTER_BOOMS}",
    ),
    UNSOLVED: (
        ConvergenceError,
        "Newton's method found no boom that clears the goods market and satisfies the Euler "
        "equation to 1e-13. Booms magnify the error of the no-bubble decision rule, which can "
        f"drive a country's capital towards zero. {_SHORTER_BOOMS}",
    ),
    IMPRECISE: (
        BubbleOutgrewError,
        "the economy is beyond what floating-point numbers can hold, or the Euler equation can "
        f"no longer be met to {EULER_TOLERANCE:.0e}. {_SHORTER_BOOMS}",
    ),
}


@dataclass(frozen=True)
class Engine:
    """An economy at period 0, ready for one run.

    Attributes
    ----------
    columns : tuple of str
        What the kernel records. The first is `boom`.
    advance : callable
        The kernel, with its constants and state bound: see `olgagents.sunspot.kernels`.
    finish : callable
        Turns the recorded columns into the run's aggregates.
    concerns : callable
        Warnings, given the aggregates.
    cohorts : callable, optional
        The run's `agents` table, given the aggregates.
    """

    columns: tuple[str, ...]
    advance: Callable[[Array, Array, int, int], tuple[int, int]]
    finish: Callable[[pl.DataFrame], pl.DataFrame] = lambda recorded: recorded
    concerns: Callable[[pl.DataFrame], list[str]] = lambda aggregates: []
    cohorts: Callable[[pl.DataFrame], pl.DataFrame] | None = None


Starter = Callable[[Any, Request], Engine]


class History:
    """The periods that an engine has finished, on given shocks."""

    def __init__(self, engine: Engine, p: SunspotParameters, shocks: Array) -> None:
        self.engine, self.finished = engine, 0
        self._shocks = shocks if p.has_bubble else shocks * [0, 1, 1]
        self._rows = np.empty((len(shocks), len(engine.columns)))
        # Without a bubble the residual is the error of the rule, which is reported but allowed.
        self._residuals = [
            number
            for number, name in enumerate(engine.columns)
            if name.endswith("euler_residual") and p.has_bubble
        ]

    def extend(self, last: int) -> None:
        """Finish the periods before `last`, or raise an error for the first that cannot be."""
        first = self.finished
        reached, status = self.engine.advance(self._shocks, self._rows, first, last)
        rows = self._rows[first:reached]
        errors = np.abs(rows[:, self._residuals])
        if "bust_is_certain" in self.engine.columns:
            errors[rows[:, self.engine.columns.index("bust_is_certain")] == 1] = 0
        if not (np.isfinite(rows).all() and (errors <= EULER_TOLERANCE).all()):
            sound = np.isfinite(rows).all(axis=1) & (errors <= EULER_TOLERANCE).all(axis=1)
            reached, status = first + int(sound.argmin()), IMPRECISE
        self.finished = reached
        if status != OK:
            kind, reason = _FAILURES[status]
            booms = int(self._rows[:reached, 0][::-1].argmin()) if reached else 0
            after = f", after {booms} booms in a row," if booms > 1 else ""
            raise kind(f"In period {reached}{after} {reason}", period=reached)

    def aggregates(self) -> pl.DataFrame:
        rows = self._rows[: self.finished]
        frame = pl.DataFrame(dict(zip(self.engine.columns, rows.T.copy(), strict=True)))
        frame = frame.with_columns(pl.col("^(boom|bust_is_certain)$") == 1)
        if "bust_is_certain" in frame.columns:
            # The Euler equation then rests on a boom that is never drawn, so it is not checked.
            frame = frame.with_columns(pl.when(~pl.col("bust_is_certain")).then("euler_residual"))
        frame = self.engine.finish(frame)
        return frame.select(pl.int_range(pl.len()).alias("period"), pl.all())


def simulate(
    model: str, start: Starter, moments: MomentRule, p: SunspotParameters, request: Request
) -> Run:
    """Carry out a request. An error or an interruption carries the finished periods."""
    shocks = shocks_for(p, request)
    engine = start(p, request)
    history = History(engine, p, shocks)

    def run_so_far() -> Run:
        aggregates = history.aggregates()
        return Run(
            model=model,
            parameters=p,
            aggregates=aggregates,
            agents=engine.cohorts(aggregates) if engine.cohorts else None,
            seed=request.seed if request.shocks is None else None,
            warnings=tuple(engine.concerns(aggregates)),
            moment_rule=moments,
        )

    def last_run() -> Run:
        run = run_so_far()
        for text in run.warnings:
            warn(text, stacklevel=3)
        return run

    with keeping_finished_periods(last_run):
        while history.finished < request.periods:
            history.extend(min(history.finished + STRETCH, request.periods))
            if request.observer:
                request.observer(history.finished, run_so_far)
    return last_run()
