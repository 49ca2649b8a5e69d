"""Tables of shocks that replace a model's random draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from olgagents.core.errors import InputError, unknown_name
from olgagents.core.timeline import DATE_COLUMNS, LAST_YEAR, Timeline

ShockTable = pl.DataFrame | Mapping[str, Any]
Numbers = NDArray[np.float64]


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
    size_of : str, optional
        Names a column of 0 or 1, which this one gives a size: zero for 0, and positive for 1.
        A table may leave either out.
    """

    name: str
    description: str
    values: tuple[float, ...] | None = None
    default: float | None = None
    first_row_unused: bool = False
    drawn: bool = False
    size_of: str | None = None

    @property
    def optional(self) -> bool:
        """Whether a checked table can lack it."""
        return self.drawn or self.size_of is not None


def leaves_no_luck(table: pl.DataFrame | None, columns: Sequence[ShockColumn]) -> bool:
    """Whether a checked table gives every shock, so that the seed does not matter."""
    return table is not None and all(c.name in table.columns for c in columns if c.drawn)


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
    table: ShockTable,
    columns: Sequence[ShockColumn],
    places: Sequence[str] | None = None,
    period: str = "year",
) -> pl.DataFrame:
    """Return `table` as a frame of any dates and then `columns`, as floats, one row a `period`.

    Only an optional column may be lacking.
    `places` names each row for messages ("line 4 of shocks.csv"); by default its period does.
    """
    frame = _as_frame(table)
    names = [column.name for column in columns]
    for name in frame.columns:
        if name not in [*names, "period", *DATE_COLUMNS]:
            raise unknown_name("shock column", name, names)
    if frame.height == 0:
        raise InputError(f"The shock table has no rows. Give one a period: {', '.join(names)}.")
    if not set(names) & set(frame.columns):
        raise InputError(f"The shock table has none of the columns {', '.join(names)}.")
    if "period" in frame.columns:
        _require(frame["period"], pl.int_range(frame.height, eager=True), "run 0, 1, 2, …", places)
    given = [column for column in columns if column.name in frame.columns or not column.optional]
    shocks = {column.name: _checked(frame, column, places) for column in given}
    for column in given:
        if column.size_of:
            shocks[column.size_of] = _flags(shocks, column.name, column.size_of, places)
    dates = _dates(frame, places, period)
    return pl.DataFrame(dates | {name: shocks[name] for name in names if name in shocks})


def _require(given: pl.Series, due: pl.Series, rule: str, places: Sequence[str] | None) -> None:
    if (wrong := given.cast(pl.Float64, strict=False).ne_missing(due)).any():
        row = int(wrong.arg_true()[0])
        raise InputError(
            f"{given.name.capitalize()}s must {rule} but {_place(places, row)} has {given[row]} "
            f"where {due[row]} belongs."
        )


def _dates(frame: pl.DataFrame, places: Sequence[str] | None, period: str) -> dict[str, pl.Series]:
    given = tuple(name for name in DATE_COLUMNS if name in frame.columns)
    if not given:
        return {}
    due = DATE_COLUMNS[: 1 + (period == "quarter" or (period == "period" and len(given) == 2))]
    if given != due:
        raise InputError(
            f"Each row of the shock table is a {period}, so it is dated by {' and '.join(due)}, "
            f"not by {' and '.join(given)}."
        )
    first = []
    for name, most in zip(given, (LAST_YEAR, 4), strict=False):
        number = frame[name].cast(pl.Float64, strict=False)[0] if _is_plain(frame[name]) else None
        if number is None or number not in range(1, most + 1):
            raise InputError(
                f"{name} must be a whole number from 1 to {most}, but {_place(places, 0)} has "
                f"{frame[name][0]}."
            )
        first.append(int(number))
    dates = Timeline(*first).date(pl.int_range(frame.height, eager=True))
    for name, values in dates.items():
        _require(frame[name], values, "follow one another without a gap,", places)
    return dates


def _is_plain(column: pl.Series) -> bool:
    """A date, say, would be cast to a count of days."""
    return column.dtype.is_numeric() or column.dtype == pl.String


def _flags(
    shocks: Mapping[str, Numbers], size: str, flag: str, places: Sequence[str] | None
) -> Numbers:
    """Return the column `flag` that follows from the column `size`."""
    sizes = shocks[size]
    if (sizes < 0).any():
        row = int((sizes < 0).argmax())
        raise InputError(
            f"{size} is gross, so it cannot be negative: 0.8 is a fall of 20%, and 0 the loss of "
            f"all. But {_place(places, row)} has {sizes[row]:g}."
        )
    flags = (sizes > 0).astype(float)
    if (wrong := shocks.get(flag, flags) != flags).any():
        row = int(wrong.argmax())
        raise InputError(
            f"{flag} = {shocks[flag][row]:g} contradicts {size} = {sizes[row]:g} in "
            f"{_place(places, row)}: beside {size}, {flag} may only say whether that is above 0. "
            f"Leave {flag} out, and it follows."
        )
    return flags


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


def _checked(frame: pl.DataFrame, column: ShockColumn, places: Sequence[str] | None) -> Numbers:
    if column.name not in frame.columns:
        if column.default is None:
            raise InputError(f"The shock table needs a column {column.name}: {column.description}")
        return np.full(frame.height, float(column.default))
    # In NumPy, whose calls cost far less on the single row of a forced shock.
    numbers = frame[column.name].cast(pl.Float64, strict=False).to_numpy().copy()
    if column.first_row_unused:
        numbers[0] = column.values[0] if column.values else 0.0
    allowed = column.values or ()
    if not (valid := np.isin(numbers, allowed) if allowed else np.isfinite(numbers)).all():
        row = int(valid.argmin())
        wanted = " or ".join(f"{value:g}" for value in allowed) or "a finite number"
        value = frame[column.name][row]
        found = "no value" if value is None else repr(value)
        raise InputError(f"{column.name} must be {wanted}, but {_place(places, row)} has {found}.")
    return numbers
