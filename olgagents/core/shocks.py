"""Tables of shocks that replace a model's random draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import polars as pl

from olgagents.core.errors import InputError, unknown_name

ShockTable = pl.DataFrame | Mapping[str, Any]


@dataclass(frozen=True)
class ShockColumn:
    """One column of a shock table.

    Attributes
    ----------
    values : tuple of float, optional
        The only values allowed. By default any finite number is.
    default : float, optional
        Fills the column when it is absent. Without one it is required, unless `drawn`.
    first_row_unused : bool
        Row 0 is an initial period, so anything may stand there.
    drawn : bool
        A table may leave the column out, and the model then draws it from the seed.
    """

    name: str
    description: str
    values: tuple[float, ...] | None = None
    default: float | None = None
    first_row_unused: bool = False
    drawn: bool = False


def leaves_no_luck(table: pl.DataFrame | None, columns: Sequence[ShockColumn]) -> bool:
    """Whether a checked table gives every shock, so that the seed does not matter."""
    return table is not None and table.width == len(columns)


def size_warning(name: str, largest: float, volatility: float) -> str | None:
    """Warn of a table whose `largest` innovation suggests percentages in place of fractions."""
    if largest <= max(15 * volatility, 0.15):
        return None
    usual = f", or {largest / volatility:.0f} standard deviations" if volatility else ""
    return (
        f"Shocks are fractions, so that 0.01 is one percent. The table's largest {name} is "
        f"{largest:g}, which is {largest:.0%}{usual}. If it holds percentages, divide by 100."
    )


def check_shocks(
    table: ShockTable, columns: Sequence[ShockColumn], places: Sequence[str] | None = None
) -> pl.DataFrame:
    """Return `table` as a frame with exactly `columns`, as floats, one row a period.

    Only a column that can be drawn may be lacking.
    `places` names each row for messages ("line 4 of shocks.csv"); by default its period does.
    """
    frame = _as_frame(table)
    names = [column.name for column in columns]
    for name in frame.columns:
        if name not in [*names, "period"]:
            raise unknown_name("shock column", name, names)
    if frame.height == 0:
        raise InputError(f"The shock table has no rows. Give one a period: {', '.join(names)}.")
    if not set(names) & set(frame.columns):
        raise InputError(f"The shock table has none of the columns {', '.join(names)}.")
    if "period" in frame.columns:
        for row, period in enumerate(frame["period"].cast(pl.Float64, strict=False)):
            if period != row:
                raise InputError(
                    f"Periods must run 0, 1, 2, … but {_place(places, row)} has "
                    f"{frame['period'][row]} where {row} belongs."
                )
    given = [column for column in columns if column.name in frame.columns or not column.drawn]
    return pl.DataFrame([_checked(frame, column, places) for column in given])


def _as_frame(table: ShockTable) -> pl.DataFrame:
    if isinstance(table, pl.DataFrame):
        return table
    try:
        return pl.DataFrame({name: list(values) for name, values in table.items()}, strict=False)
    except (AttributeError, TypeError, ValueError, pl.exceptions.PolarsError) as error:
        raise InputError(
            "shocks must be a frame, or a dict of equally long lists with one value a period "
            f"({error})."
        ) from error


def _place(places: Sequence[str] | None, row: int) -> str:
    return f"row {row} of the shock table" if places is None else places[row]


def _checked(frame: pl.DataFrame, column: ShockColumn, places: Sequence[str] | None) -> pl.Series:
    if column.name not in frame.columns:
        if column.default is None:
            raise InputError(f"The shock table needs a column {column.name}: {column.description}")
        return pl.repeat(column.default, frame.height, dtype=pl.Float64, eager=True).alias(
            column.name
        )
    numbers = frame[column.name].cast(pl.Float64, strict=False)
    if column.first_row_unused:
        numbers = numbers.clone().scatter(0, column.values[0] if column.values else 0.0)
    allowed = [float(value) for value in column.values or ()]
    valid = (numbers.is_in(allowed) if allowed else numbers.is_finite()).fill_null(False)
    if not valid.all():
        row = int((~valid).arg_true()[0])
        wanted = " or ".join(f"{value:g}" for value in allowed) or "a finite number"
        value = frame[column.name][row]
        found = "no value" if value is None else repr(value)
        raise InputError(f"{column.name} must be {wanted}, but {_place(places, row)} has {found}.")
    return numbers
