"""Where each year's shocks come from: a seed, a table, or the user's say."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from olgagents.core.errors import EquilibriumError, InputError
from olgagents.core.luck import random_stream
from olgagents.core.shocks import ShockColumn, ShockTable, check_shocks, size_warning
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.year import Carryover, Shocks

BLOCK = 512
MAX_LOG_TFP = 50.0
SHOCK_COLUMNS = (
    ShockColumn("tfp_innovation", "The innovation to log TFP: 0.01 is one percent.", drawn=True),
    ShockColumn(
        "optimistic", "1 if investors are optimistic, 0 if not.", values=(0, 1), drawn=True
    ),
)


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
    except where it has None.
    `forced` holds shocks that override both in `forced_period`.
    """

    seed: int
    table: list[list[float | None]] | None = None
    table_start: int = 0
    forced: dict[str, float] = field(default_factory=dict)
    forced_period: int = 0

    def follow(self, shocks: ShockTable, start: int) -> None:
        frame = check_shocks(shocks, SHOCK_COLUMNS)
        whole = (frame.get_column(c.name, default=[None] * frame.height) for c in SHOCK_COLUMNS)
        self.table, self.table_start = [list(row) for row in zip(*whole, strict=True)], start

    @property
    def mixture(self) -> str | None:
        """Say which shock is the table's and which the seed's, if the table leaves one out."""
        if not self.table or None not in self.table[0]:
            return None
        drawn = self.table[0].index(None)
        names = [column.name for column in SHOCK_COLUMNS]
        return f"{names[1 - drawn]} from a table, {names[drawn]} drawn from seed {self.seed}"

    def warnings(self, volatility: float) -> list[tuple[str, str]]:
        largest = max((abs(innovation or 0) for innovation, _ in self.table or ()), default=0)
        text = size_warning("tfp_innovation", largest, volatility)
        return [("shock size", text)] if text else []

    def force(self, period: int, given: dict[str, Any]) -> dict[str, float]:
        """Override shocks of one period, and return them as checked numbers."""
        if not given:
            raise InputError("Say what to force: optimistic, tfp_innovation or both.")
        columns = [column for column in SHOCK_COLUMNS if column.name in given]
        table = {name: [value] for name, value in given.items()}
        shocks = check_shocks(table, columns, ["the call to force"]).row(0, named=True)
        earlier = self.forced if self.forced_period == period else {}
        self.forced, self.forced_period = earlier | shocks, period
        return shocks

    def periods_left(self, period: int) -> int | None:
        """How many periods from `period` on the table covers; None without a table."""
        return None if self.table is None else self.table_start + len(self.table) - period

    def require(self, period: int, periods: int) -> None:
        left = self.periods_left(period)
        if left is not None and periods > left:
            raise InputError(
                f"The shock table covers {left} more periods, not {periods}. Give more shocks: "
                "--shocks when resuming, or branch(shocks=...) or branch(seed=...) in Python."
            )

    def draw(self, period: int, p: Parameters, last: Carryover) -> Shocks:
        """Return the shocks of `period`, given last year's TFP and sentiment."""
        chance = p.chance_of_optimism(last.optimistic)
        normal, uniform = _draws(self.seed, period // BLOCK)[period % BLOCK]
        innovation, optimistic = p.tfp_volatility * normal + 0.0, float(uniform < chance)
        if self.table is not None:
            self.require(period, 1)
            given = self.table[period - self.table_start]
            innovation = innovation if given[0] is None else given[0]
            optimistic = optimistic if given[1] is None else given[1]
        if period == self.forced_period:
            innovation = self.forced.get("tfp_innovation", innovation)
            optimistic = self.forced.get("optimistic", optimistic)
        log_tfp = p.tfp_persistence * last.log_tfp + innovation
        if abs(log_tfp) > MAX_LOG_TFP:
            raise EquilibriumError(
                f"TFP reaches exp({log_tfp:.3g}) in period {period}, beyond what can be "
                "computed. Innovations and tfp_volatility are fractions: 0.01 is one percent.",
                period=period,
            )
        return Shocks(innovation, log_tfp, bool(optimistic))
