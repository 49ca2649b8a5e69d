"""What is doubtful about an economy or a year, in words."""

import math
from collections.abc import Iterator, Mapping

from olgagents.core.naming import periods_in_words
from olgagents.core.run import Run
from olgagents.lifecycle.economics.bubble import growth_in_boom
from olgagents.lifecycle.expectations.steady import find_stationary
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.records.national_accounts import Aggregates

INACCURATE = "inaccurate years"
WHOSE_ERRORS = {
    "capital": "for capital",
    "bubble_holders": "for the bubble's holders",
    "marginal_buyer": "for the marginal buyer in pessimistic years",
}


def warnings_at_start(p: Parameters) -> Iterator[tuple[str, str]]:
    """Yield the key and text of each warning that the parameters alone call for."""
    expected = find_stationary(p).prices.saver_return
    growth = growth_in_boom(p, expected)
    if p.has_bubble and p.bubble_ceiling is None and growth > 1:
        enough = p.crash_size / (p.crash_size + p.growth / expected - 1)
        yield (
            "outgrow",
            f"While optimism lasts the bubble grows {growth - 1:.1%} a year faster than the "
            "economy, so a long boom can outgrow it and end the run. That is ruled out near the "
            f"steady state by optimism_persistence above {enough:.3f}.",
        )


def errors_in_words(errors: Mapping[str, Mapping[str, float]], title: str) -> str:
    lines = [
        f"  {WHOSE_ERRORS[name]}: {size['mean']:.4%} on average, at most {size['largest']:.4%}"
        for name, size in errors.items()
    ]
    return "\n".join([f"{title}, of consumption:", *lines])


def errors_after_reforms(run: Run) -> list[str]:
    """Describe the errors of the rules that rational households took up after each reform."""
    return [
        errors_in_words(
            rules["euler_errors_after_reform"],
            f"True Euler errors in the 30 years after the reform of period {rules['period']}",
        )
        for rules in run.settings.get("rules_after_reforms", ())
    ]


def inaccurate_years(errors: Mapping[int, float]) -> str:
    """Name the periods whose largest true Euler `errors` are high, or infinite if undefined."""
    known = {period: error for period, error in errors.items() if error < math.inf}
    parts = []
    if known:
        worst = max(known, key=known.__getitem__)
        parts.append(
            f"Some household's true Euler error is above 0.1% of its consumption in "
            f"{periods_in_words(known)}, and reaches {known[worst]:.2%} in period {worst}."
        )
    if unknown := errors.keys() - known:
        parts.append(
            f"The true Euler errors are undefined in {periods_in_words(unknown)}, since no "
            "equilibrium was found for some of the years that might have followed."
        )
    return " ".join(parts) + (
        " The decision rules are least accurate near the second regime and far from the usual "
        'states. The run\'s settings["high_euler_errors"] lists every such year.'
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
