"""The calendar dates of a run's periods, which a table of shocks may give."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError

DATE_COLUMNS = ("year", "quarter")
LAST_YEAR = 9999  # in which a table may begin
# A household "born in period 3" is 21 years old then, so that year is not its year of birth.
_PERIOD_IN_TEXT = re.compile(r"(?<!born in )\b(period (\d+))\b(?! \(|[,.]\d)")


@dataclass(frozen=True)
class Timeline:
    """The `year` of period 0, and its `quarter` if periods are quarters. False without dates."""

    year: int | None = None
    quarter: int | None = None

    @classmethod
    def of_table(cls, table: pl.DataFrame | None, first_period: int = 0) -> Timeline:
        """Return the dates of a checked table whose first row is `first_period`."""
        if table is None or "year" not in table.columns:
            return cls()
        first = cls(*table.select(name for name in DATE_COLUMNS if name in table.columns).row(0))
        return cls(*first.date(-first_period).values())

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> Timeline:
        if (saved := settings.get("calendar")) is None:
            return cls()
        if not isinstance(saved, Mapping):
            raise InputError("The run is damaged: its calendar is not a table.")
        year = whole_number("The calendar's year", saved.get("year"), -(2**31), 2**31)
        quarter = saved.get("quarter")
        return cls(year, quarter and whole_number("The calendar's quarter", quarter, 1, 4))

    def as_settings(self) -> dict[str, Any]:
        return {"calendar": asdict(self)} if self else {}

    def __bool__(self) -> bool:
        return self.year is not None

    def date(self, period: Any) -> dict[str, Any]:
        """Return the date columns of a period, of an array of them or of an expression."""
        if self.year is None:
            return {}
        if self.quarter is None:
            return {"year": self.year + period}
        quarters = self.quarter - 1 + period
        return {"year": self.year + quarters // 4, "quarter": quarters % 4 + 1}

    def time(self, period: Any) -> Any:
        """Return where periods lie on a figure's axis: in years, or as they are without dates."""
        if self.quarter is None:
            return (self.year or 0) + period
        return self.year + (self.quarter - 1 + period) / 4

    def label(self, period: int) -> str:
        """Return "2008" or "2008Q3", or the period's number if there are no dates."""
        return "Q".join(map(str, self.date(period).values())) or str(period)

    def name(self, period: int, unit: str = "period") -> str:
        """Return "2008", or "period 49" if there are no dates."""
        return self.label(period) if self else f"{unit} {period}"

    def annotate(self, message: str) -> str:
        """Follow each "period 49" in a message with its date."""
        if not self:
            return message
        return _PERIOD_IN_TEXT.sub(
            lambda found: f"{found[1]} ({self.label(int(found[2]))})", message
        )

    def stamp(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Put the dates after a frame's `period`. A column of their name stays as it is."""
        dates = self.date(pl.col("period").cast(pl.Int64))
        return with_columns_after(frame, "period", dates)

    def period_in(self, what: str, year: object, first: int, last: int, end: bool = False) -> int:
        """Return the first of the periods `first` to `last` in a year, or the one at its `end`."""
        if self.year is None:
            raise InputError(
                f"{what} needs a run with dates, which comes from a shock table with a column of "
                "years. Give a period instead."
            )
        years = [self.date(period)["year"] for period in (first, last)]
        gone = whole_number(what, year, *years) - self.year
        period = gone if self.quarter is None else 4 * gone + 3 * end - (self.quarter - 1)
        return min(max(period, first), last)

    def period(self, what: str, given: object, first: int, last: int, end: bool = False) -> int:
        """Return one of the periods `first` to `last`. Another number may be one of their years."""
        try:
            return whole_number(what, given, first, last)
        except InputError as error:
            if not self:
                raise
            try:
                return self.period_in(what, given, first, last, end)
            except InputError:
                span = f"{self.date(first)['year']} to {self.date(last)['year']}"
                raise InputError(f"{error} It may also be a year, from {span}.") from None


def with_columns_after(frame: pl.DataFrame, after: str, new: Mapping[str, pl.Expr]) -> pl.DataFrame:
    new = {name: values for name, values in new.items() if name not in frame.columns}
    if not new or after not in frame.columns:
        return frame
    place = frame.get_column_index(after) + 1
    return frame.with_columns(**new).select(*frame.columns[:place], *new, *frame.columns[place:])


def without_dates(table: pl.DataFrame) -> pl.DataFrame:
    return table.drop(DATE_COLUMNS, strict=False)
