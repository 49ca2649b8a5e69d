"""The result of a reform: two runs, and who gains."""

from dataclasses import dataclass

import polars as pl

from olgagents.core.naming import counted
from olgagents.core.parameters import in_words
from olgagents.core.run import Run, timeline_of
from olgagents.lifecycle.records.state import read_schedule
from olgagents.lifecycle.reforms import BORROW_FOR

# A smaller gain is within the solver's tolerance of none.
LEAST_GAIN = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Transition:
    """An economy with and without a reform, under the same random shocks.

    Attributes
    ----------
    reformed, unreformed : Run
        They are the same until period `announced`.
    announced, at : int
        The periods in which the reform became known and took effect, or its first step did.
    gains : polars.DataFrame
        By `kind` and `born`, as fractions of consumption from the announcement on: the `gain`
        that the cohort really had. For those alive then, also their `age`, `weight`, and the
        `expected_gain` by the plans that they made on hearing of it. For rational households that
        is the gain in expected utility over simulated futures, risk included. With
        `histories`, also each cohort's `mean_gain` over them with its `standard_error`, and its
        gain in expected utility, `ex_ante_gain`, with its `ex_ante_error`.
    warnings : tuple of str
        Whether either economy fails in a boom of 400 years, and so has no equilibrium, and
        which histories are left out.
    histories : int
        How many futures from the announcement both economies finished; 0 if none were drawn.
    calm_from : int or None
        The first period after the shocks have ended, if lives outlast them.
    """

    reformed: Run
    unreformed: Run
    announced: int
    at: int
    gains: pl.DataFrame
    warnings: tuple[str, ...] = ()
    histories: int = 0
    calm_from: int | None = None

    @property
    def paths(self) -> pl.DataFrame:
        """Both runs' aggregates in one frame, told apart by the column `economy`."""
        runs = {"unreformed": self.unreformed, "reformed": self.reformed}
        return pl.concat(
            run.aggregates.select(pl.lit(name).alias("economy"), pl.all())
            for name, run in runs.items()
        )

    @property
    def share_who_gain(self) -> float | None:
        """The share of those alive at the announcement who did gain; None if undefined."""
        return self._share("gain")

    @property
    def share_in_favour(self) -> float | None:
        """The share who expected to gain, and so would have voted for it; None if undefined.

        On the extended path their plans ignore crashes, so read it beside `share_who_gain`.
        """
        return self._share("expected_gain")

    def _share(self, column: str) -> float | None:
        alive = self.gains.drop_nulls("age")
        if alive[column].has_nulls():
            return None
        return float(alive.filter(pl.col(column) > LEAST_GAIN)["weight"].sum())

    @property
    def description(self) -> str:
        """The reform in words, with the values at which it ends."""
        schedule = read_schedule(self.reformed)
        steps = [step for step in schedule.reforms if not step.by_government]
        for shared in read_schedule(self.unreformed).reforms:
            if not shared.by_government:
                steps.remove(shared)
        last = schedule.at(steps[-1].period)
        changes = {name: value for step in steps for name, value in step.changes.items()}
        years, held = changes.pop(BORROW_FOR, 0), last.balanced_by
        text = in_words(
            {name: changes[name] if name == held else last.plain(name) for name in changes}
        )
        text += last.worded(f", unfunded for {counted(years, 'year')}") * bool(years)
        until = f", in {len(steps)} steps to period {steps[-1].period}" if steps[1:] else ""
        return text + until

    def __repr__(self) -> str:
        name = timeline_of(self.reformed).name
        since = name(self.at).removeprefix("period ")
        return f"Transition({self.description}, announced in {name(self.announced)}, from {since})"
