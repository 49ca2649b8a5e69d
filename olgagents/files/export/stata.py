"""A frame as a Stata data set."""

import io
import re

import polars as pl

from olgagents.core.errors import warn
from olgagents.core.folders.layout import numbered

VERSION = 118  # Stata 14, the first with Unicode
NAME_CHARACTERS = 32
LABEL_CHARACTERS = 80
LONGS = 2_147_483_620  # above it come Stata's missing values
EXACT_INTEGERS = 2**53


def data_set(name: str, table: pl.DataFrame) -> bytes:
    """Return the .dta file. A column whose name Stata refuses keeps that name as its label."""
    names = _variable_names(table.columns)
    if renamed := [(old, new) for old, new in names.items() if old != new]:
        warn(
            f"Stata does not take {len(renamed):,} of the names in {name}, so {renamed[0][0]} is "
            f"{renamed[0][1]}{', and so on' * (len(renamed) > 1)}. The labels have the full names."
        )
    variables = pl.DataFrame([_variable(name, series) for series in table]).rename(names)
    content = io.BytesIO()
    variables.to_pandas().to_stata(
        content,
        write_index=False,
        version=VERSION,
        data_label=name[:LABEL_CHARACTERS],
        variable_labels={new: old[:LABEL_CHARACTERS] for old, new in names.items()},
    )
    return content.getvalue()


def _variable_names(columns: list[str]) -> dict[str, str]:
    from pandas.io.stata import StataParser

    reserved = StataParser().RESERVED_WORDS
    names = {
        name: name
        for name in columns
        if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]{0,31}", name) and name not in reserved
    }
    for name in (name for name in columns if name not in names):
        stem = re.sub(r"[^A-Za-z0-9_]", "_", name)
        stem = f"_{stem}" if stem in reserved or not re.match("[A-Za-z_]", stem) else stem
        tried = numbered(stem, "_{}", NAME_CHARACTERS)
        names[name] = next(new for new in tried if new not in names.values())
    return {name: names[name] for name in columns}


def _variable(table: str, series: pl.Series) -> pl.Series:
    """Give a column a type that Stata has, and that loses nothing."""
    if series.null_count() == len(series) and series.dtype != pl.String:
        return series.cast(pl.Float64)
    if series.dtype.is_integer() or series.dtype == pl.Boolean:
        ends = series.cast(pl.Int128).abs().max()
        largest = ends if isinstance(ends, int) else 0
        if largest <= EXACT_INTEGERS:
            return series.cast(pl.Float64 if series.has_nulls() or largest > LONGS else pl.Int32)
    if not series.dtype.is_float():
        return series.cast(pl.String).fill_null("")
    too_large = series.is_not_nan() & (series.abs() >= 2.0**1023)
    if lost := too_large.sum():
        message = f"Stata has no infinity, so {lost:,} of {series.name} in {table} are missing."
        warn(message, stacklevel=3)
    return series.set(too_large.fill_null(False), None)
