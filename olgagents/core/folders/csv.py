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
    beyond_ascii = table.select(text.str.contains(r"[^\x00-\x7f]").any()).rows()
    marked = any(map(any, beyond_ascii)) or not "".join(table.columns).isascii()
    table.write_csv(file, include_bom=marked and for_excel)
