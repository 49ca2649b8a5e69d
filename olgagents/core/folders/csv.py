"""Write a frame as CSV that a spreadsheet opens as it was meant."""

import re
from typing import BinaryIO

import polars as pl

# A spreadsheet would run such text as a formula. An apostrophe before it keeps it text.
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"
_NUMBERS = r"^-[\d.]+(e[+-]?\d+)?$"


def write_csv(table: pl.DataFrame, file: BinaryIO, for_excel: bool = False) -> None:
    text = pl.col(pl.String)
    is_formula = text.str.contains(_FORMULA) & ~text.str.contains(_NUMBERS)
    table = table.with_columns(pl.when(is_formula).then("'" + text).otherwise(text).name.keep())
    table = table.rename(lambda name: f"'{name}" if re.match(_FORMULA, name) else name)
    # Without the mark Excel misreads UTF-8, and with it R may misread the first heading.
    table.write_csv(file, include_bom=for_excel and not _is_ascii(table))


def _is_ascii(table: pl.DataFrame) -> bool:
    beyond = table.select(pl.col(pl.String).str.contains(r"[^\x00-\x7f]").any()).rows()
    return "".join(table.columns).isascii() and not any(map(any, beyond))
