"""What is doubtful about an economy or a year, in words."""

from collections.abc import Iterator

from olgagents.lifecycle.economics.bubble import growth_in_boom
from olgagents.lifecycle.expectations.steady import find_stationary
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.records.national_accounts import Aggregates


def warnings_at_start(p: Parameters) -> Iterator[tuple[str, str]]:
    """Yield the key and text of each warning that the parameters alone call for."""
    expected = find_stationary(p).prices.saver_return
    growth = growth_in_boom(p, expected)
    if p.bubble_creation and p.bubble_ceiling is None and growth > 1:
        enough = p.crash_size / (p.crash_size + p.growth / expected - 1)
        yield (
            "outgrow",
            f"While optimism lasts the bubble grows {growth - 1:.1%} a year faster than the "
            "economy, so a long boom can outgrow it and end the run. That is ruled out near the "
            f"steady state by optimism_persistence above {enough:.3f}.",
        )


def warnings_about(row: Aggregates) -> Iterator[tuple[str, str]]:
    """Yield the key and text of each warning that a finished year calls for."""
    if row.negative_consumers:
        yield (
            "consumption",
            f"Some households consume less than zero, first in period {row.period}: equal holdings "
            "give the old more of the bubble than they own. The column negative_consumers counts "
            'them; holdings = "proportional" avoids it.',
        )
    if row.productive_capital < 0:
        yield (
            "productive",
            f"The productive households' capital is negative in total, first in period "
            f"{row.period}, which the model's friction should rule out. The column "
            "productive_capital records it; allow_borrowing = false keeps them out of debt.",
        )
    if row.regime == 3 and row.unproductive_capital < -1e-9 * row.output:
        yield (
            "unproductive",
            f"The unproductive households are in debt in total, first in period {row.period}, so "
            "the productive lend to them, which the model's friction should rule out. The column "
            "unproductive_capital records it; allow_borrowing = false avoids it.",
        )
