"""What is found when a run is checked against the conditions of an equilibrium."""

from typing import Literal, NamedTuple

import polars as pl

from olgagents.core.text.ages import household_in_words

Status = Literal["holds", "fails", "warning", "recorded", "not checked"]


class Finding(NamedTuple):
    """One condition, with its largest error and where that is. `note` says what is off."""

    condition: str
    status: Status
    error: float | None = None
    tolerance: float | None = None
    period: int | None = None
    kind: str | None = None
    age: int | None = None
    note: str | None = None

    def __str__(self) -> str:
        where = "" if self.period is None else f" in period {self.period}"
        whom = (
            f" for the {household_in_words(self.kind, self.age)}" if self.kind and self.age else ""
        )
        text = f"{self.condition}: {self.status}"
        if self.status != "not checked":
            text += where + whom
        if self.status in ("fails", "warning"):
            text += f", by {self.error:.3g} against a tolerance of {self.tolerance:g}"
        return f"{text} ({self.note})" if self.note else text


REPORT_SCHEMA = pl.Schema(
    {
        "condition": pl.String,
        "status": pl.String,
        "error": pl.Float64,
        "tolerance": pl.Float64,
        "period": pl.Int64,
        "kind": pl.String,
        "age": pl.Int64,
        "note": pl.String,
    }
)
