"""What the replications share: the rule for a verdict, and tables in Markdown."""

from decimal import Decimal
from pathlib import Path

import polars as pl

PUBLISHED = Path(__file__).parent / "published"
RESULTS = Path("results")
# Why a cell is no evidence, and is left out of every count.
REPEATED, BY_DEFINITION = "repeated", "by definition"


def last_digit(printed: str) -> float:
    """Return one unit of the last printed digit: 0.01 for "4.60"."""
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def reproduces(published: float, mean: float, spread: float, rounding: float) -> bool:
    """A published figure is one noisy draw: allow three standard deviations, and its rounding."""
    return abs(published - mean) <= 3 * spread + rounding + 1e-12


def markdown(table: pl.DataFrame, digits: int = 4) -> str:
    """Return a frame as a Markdown table, with floats to `digits` significant digits."""

    def cell(value: object) -> str:
        if value is None:
            return "–"
        return f"{value:.{digits}g}" if isinstance(value, float) else str(value)

    rows = [table.columns, ["---"] * table.width, *(map(cell, row) for row in table.iter_rows())]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)
