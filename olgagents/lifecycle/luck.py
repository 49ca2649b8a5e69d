"""Where each year's shocks come from: a seed, a table, or the user's say."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from statistics import median
from typing import Any

from olgagents.core.errors import EquilibriumError, InputError
from olgagents.core.luck import random_stream
from olgagents.core.shocks import ShockColumn, ShockTable, check_shocks, size_warning
from olgagents.core.timeline import Timeline
from olgagents.lifecycle.economics.firms import next_log_tfp
from olgagents.lifecycle.parameters import Parameters, traits_of
from olgagents.lifecycle.schedule import Schedule
from olgagents.lifecycle.year import Carryover, Shocks

BLOCK = 512
MAX_LOG_TFP = 50.0
FIRST_BURST = (
    "So the steady state's bubble bursts in period 0. To start from the steady state without a "
    "bubble, set initial_bubble = false."
)
PESSIMISTIC_TABLE = "The shock table's first year is pessimistic."
SHOCK_COLUMNS = (
    ShockColumn("tfp_innovation", "The innovation to log TFP: 0.01 is one percent.", drawn=True),
    ShockColumn(
        "optimistic", "1 if investors are optimistic, 0 if not.", values=(0, 1), drawn=True
    ),
    ShockColumn(
        "bubble_return",
        "What the bubble pays, gross: 0.8 is a fall of 20%, and 0 a burst. It sets optimistic.",
        size_of="optimistic",
    ),
)
NAMES = tuple(column.name for column in SHOCK_COLUMNS)
Outcome = tuple[float, float, float | None]  # a year's shocks, in the order of `NAMES`


def bursts_at_start(p: Parameters) -> bool:
    """Whether pessimism in period 0 wipes a bubble out, which a user may not have meant."""
    return p.starts_with_bubble and not p.crashes_in_part


@lru_cache(maxsize=8)
def _draws(seed: int, block: int) -> list[tuple[float, float]]:
    # Drawn by block, so that any period's luck follows from the seed alone.
    normals = random_stream(seed, "tfp", block).standard_normal(BLOCK)
    uniforms = random_stream(seed, "sentiment", block).random(BLOCK)
    return list(zip(normals.tolist(), uniforms.tolist(), strict=True))


@dataclass
class Luck:
    """The shocks to come. Its fields are plain data, and are saved with a run.

    A `table` of (innovation, optimistic) from period `table_start` replaces the seed's draws,
    except where it has None. Its rows may have the bubble's return as a third number.
    `forced` holds shocks that override both in `forced_period`. The shocks end with the table,
    unless they are `endless`.
    """

    seed: int
    table: list[list[float | None]] | None = None
    table_start: int = 0
    forced: dict[str, float] = field(default_factory=dict)
    forced_period: int = 0
    endless: bool = False

    def follow(self, shocks: ShockTable, start: int, p: Parameters) -> Timeline:
        """Take a table's shocks from period `start` on, and return its dates."""
        frame = check_shocks(shocks, SHOCK_COLUMNS)
        for name in frame.columns:
            traits_of(p).require(name)
        names = NAMES if "bubble_return" in frame.columns else NAMES[:2]
        whole = (frame.get_column(name, default=[None] * frame.height) for name in names)
        self.table, self.table_start = [list(row) for row in zip(*whole, strict=True)], start
        self.endless = False
        return Timeline.of_table(frame, start)

    @property
    def mixture(self) -> str | None:
        """Say which shock is the table's and which the seed's, if the table leaves one out."""
        if not self.table or self.table[0].count(None) != 1:
            return None
        drawn = self.table[0].index(None)
        given = NAMES[0 if drawn else len(self.table[0]) - 1]
        return f"{given} from a table, {NAMES[drawn]} drawn from seed {self.seed}"

    def warnings(self, p: Parameters) -> Iterator[tuple[str, str]]:
        """Yield the key and text of each warning that the table calls for."""
        if not self.table:
            return
        largest = max(abs(row[0] or 0) for row in self.table)
        if text := size_warning("tfp_innovation", largest, p.tfp_volatility):
            yield "shock size", text
        if self.table_start == 0 and self.table[0][1] == 0 and bursts_at_start(p):
            yield "first burst", f"{PESSIMISTIC_TABLE} {FIRST_BURST}"
        paid = [row[2] for row in self.table if row[2:] and row[2]]
        if paid and not 0.5 < (usual := median(paid)) < 5:
            text = (
                "bubble_return is gross, so that 1.05 is a gain of 5%. The table's median of "
                f"{usual:g} is a return of {usual - 1:+.0%} in a year."
            )
            yield "return size", text

    def force(
        self, period: int, given: dict[str, Any], schedule: Schedule, last: Carryover
    ) -> dict[str, float]:
        """Override shocks of one period, and return them as checked numbers."""
        if not given:
            raise InputError("Say what to force: optimistic, tfp_innovation or bubble_return.")
        for name in given:
            traits_of(schedule.initial).require(name)
        earlier = self.forced if self.forced_period == period else {}
        # A shock may be forced again, but the return and the sentiment have to agree.
        if _law(schedule, period).crashes_in_part:
            shocks = {n: _checked({n: x}, "the call to force")[n] for n, x in given.items()}
            _require_agreement(earlier | shocks, last.saver_return)
        else:
            shocks = _checked(given, "the call to force")
            _checked(earlier | shocks, "the calls to force for this period")
        self.forced, self.forced_period = earlier | shocks, period
        return shocks

    def periods_left(self, period: int) -> int | None:
        """How many periods from `period` on have shocks; None if all do."""
        if self.table is None or self.endless:
            return None
        return self.table_start + len(self.table) - period

    def require(self, period: int, periods: int) -> None:
        left = self.periods_left(period)
        if left is not None and periods > left:
            raise InputError(
                f"The shock table covers {left} more periods, not {periods}. Give more shocks: "
                "--shocks or --seed when resuming, or branch(shocks=...) or branch(seed=...) in "
                "Python."
            )

    def draw(self, period: int, schedule: Schedule, last: Carryover) -> Shocks:
        """Return the shocks of `period`, given last year's TFP and sentiment."""
        p = _law(schedule, period)
        self.require(period, 1)
        innovation, optimistic, paid = self._unforced(period, p, last.optimistic)
        if paid is not None:
            optimistic = _optimistic_at(paid, p, last)
        if period == self.forced_period:
            innovation = self.forced.get("tfp_innovation", innovation)
            if self.forced.get("optimistic", optimistic) != optimistic:
                optimistic, paid = self.forced["optimistic"], None
            if "bubble_return" in self.forced:
                paid = self.forced["bubble_return"]
                optimistic = _optimistic_at(paid, p, last)
        log_tfp = next_log_tfp(schedule.at(period), last.log_tfp, innovation)
        if abs(log_tfp) > MAX_LOG_TFP:
            raise EquilibriumError(
                f"TFP reaches exp({log_tfp:.3g}) in period {period}, beyond what can be "
                "computed. Innovations and tfp_volatility are fractions: 0.01 is one percent.",
                period=period,
            )
        return Shocks(innovation, log_tfp, bool(optimistic), paid)

    def _row(self, period: int) -> list[float | None]:
        place = period - self.table_start
        return self.table[place] if self.table and 0 <= place < len(self.table) else [None, None]

    def _unforced(self, period: int, p: Parameters, was_optimistic: bool | None) -> Outcome:
        normal, uniform = _draws(self.seed, period // BLOCK)[period % BLOCK]
        innovation, optimistic, *paid = self._row(period)
        if innovation is None:
            innovation = p.tfp_volatility * normal + 0.0
        if optimistic is None:
            optimistic = float(uniform < p.chance_of_optimism(was_optimistic))
        return innovation, optimistic, paid[0] if paid else None

    def from_the_start(self, schedule: Schedule, lived: Sequence[Outcome]) -> "Luck":
        """Return the luck that gives a run's `lived` years again, and then goes on as this does.

        What was drawn is left to be drawn, so that it follows a reform of the shocks' laws.
        """
        rows: list[list[float | None]] = []
        before, differs = None, self.table_start > 0
        for period, outcome in enumerate(lived):
            innovation, optimistic, paid = self._unforced(period, _law(schedule, period), before)
            same = outcome == (innovation, optimistic if paid is None else outcome[1], paid)
            rows.append(self._row(period) if same else [x for x in outcome if x is not None])
            before, differs = bool(outcome[1]), differs or not same
        again = replace(self, forced={})
        if not differs:
            return again
        end = self.table_start + len(self.table or ())
        rows += map(self._row, range(len(rows), end))
        return replace(again, table=rows, table_start=0, endless=self.periods_left(0) is None)


def _law(schedule: Schedule, period: int) -> Parameters:
    """A year's shocks follow the law that was known a year before, by which the bubble was priced.

    News of another law comes with them, and so first applies to the next year's.
    """
    return schedule.known_in(period - 1).at(period)


def _optimistic_at(paid: float, p: Parameters, last: Carryover) -> bool:
    return paid >= last.saver_return if p.crashes_in_part else paid > 0


def _require_agreement(forced: Mapping[str, float], expected: float) -> None:
    paid, optimistic = forced.get("bubble_return"), forced.get("optimistic")
    if paid is not None and optimistic not in (None, paid >= expected):
        raise InputError(
            f"optimistic = {optimistic:g} contradicts bubble_return = {paid:g}: where crashes are "
            "partial, a year is optimistic just when the bubble pays at least what was expected, "
            f"here {expected:.6g}. Leave optimistic out, and it follows."
        )


def _checked(shocks: Mapping[str, Any], place: str) -> dict[str, float]:
    table = {name: [value] for name, value in shocks.items()}
    numbers = check_shocks(table, SHOCK_COLUMNS, [place]).row(0, named=True)
    return {name: numbers[name] for name in shocks}
