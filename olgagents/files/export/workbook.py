"""Frames as the sheets of an Excel workbook."""

import io
import math
import re
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import polars as pl
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from olgagents.core.errors import InputError, warn
from olgagents.core.folders.layout import numbered

# Excel's limits. A sheet has one more row, for the headings.
SHEET_ROWS = 1_048_575
SHEET_COLUMNS = 16_384
CELL_CHARACTERS = 32_767
NAME_CHARACTERS = 31
EXACT_INTEGERS = 10**15


def workbook(tables: Mapping[str, pl.DataFrame]) -> bytes:
    """Return a workbook with a sheet for each table, and further sheets for a long one."""
    for name, table in tables.items():
        _check(name, table)
    content = _Open()
    # xlsxwriter removes its temporary files only if all goes well.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        options = {"constant_memory": True, "use_zip64": True, "tmpdir": folder}
        book = xlsxwriter.Workbook(content, options)
        try:
            _add_sheets(book, tables)
            book.close()
        except (OSError, FileCreateError) as error:
            cause = error if isinstance(error, OSError) else error.args[0]
            where = f"in the temporary folder {Path(folder).parent} (TMPDIR can name another)"
            raise OSError(cause.errno, f"{cause.strerror} {where}") from None
        finally:
            for sheet in book.worksheets():
                with suppress(OSError):  # a full disk cannot take the rest of its buffer
                    sheet.row_data_fh.close()
    return content.getvalue()


class _Open(io.BytesIO):
    """After a failure, xlsxwriter's archive still writes to its file when it is collected."""

    def close(self) -> None:
        pass


def _add_sheets(book: Any, tables: Mapping[str, pl.DataFrame]) -> None:
    bold, taken = book.add_format({"bold": True}), set[str]()
    for name, table in tables.items():
        parts = list(table.iter_slices(SHEET_ROWS)) or [table]
        names = [_sheet_name(name, taken) for _ in parts]
        if len(parts) > 1:
            warn(
                f"The table {name} has {table.height:,} rows, and a sheet holds "
                f"{SHEET_ROWS:,}. It goes on over {len(parts)} sheets: {', '.join(names)}.",
                stacklevel=3,
            )
        for sheet, part in zip(names, parts, strict=True):
            _fill(book.add_worksheet(sheet), part, bold)


def _check(name: str, table: pl.DataFrame) -> None:
    lengths = table.select(pl.col(pl.String).str.len_chars().max()).to_dicts()
    for column, length in lengths[0].items() if lengths else ():
        if (length or 0) > CELL_CHARACTERS:
            raise InputError(
                f"In the table {name}, {column} has a text of {length:,} characters, and a cell "
                f"holds {CELL_CHARACTERS:,}. Export it as csv or dta."
            )
    if table.width > SHEET_COLUMNS:
        raise InputError(f"The table {name} has more columns than a sheet. Export it as csv.")


def _sheet_name(table: str, taken: set[str]) -> str:
    stem = re.sub(r"\W", "_", table)
    stem = "history_table" if stem.lower() == "history" else stem  # Excel keeps that for itself
    names = numbered(stem, " ({})", NAME_CHARACTERS)
    name = next(name for name in names if name.lower() not in taken)
    taken.add(name.lower())
    return name


def _fill(sheet: Any, table: pl.DataFrame, bold: Any) -> None:
    sheet.freeze_panes(1, 0)
    for place, series in enumerate(table):
        longest = series.str.len_chars().max() if series.dtype == pl.String else None
        width = max(len(series.name), longest if isinstance(longest, int) else 0, 10)
        sheet.set_column(place, place, min(width, 60) + 2)
        _write_text(sheet, 0, place, series.name, bold)
    for row, values in enumerate(table.iter_rows(), 1):
        for place, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, place, value)
            elif _is_exact_number(value):
                sheet.write_number(row, place, value + 0)
            elif value is not None:
                _write_text(sheet, row, place, str(value))


def _is_exact_number(value: object) -> bool:
    if isinstance(value, float):
        return math.isfinite(value)
    return isinstance(value, int) and abs(value) < EXACT_INTEGERS


def _write_text(sheet: Any, row: int, place: int, text: str, style: Any = None) -> None:
    """Write text that becomes neither a formula nor a link."""
    if text.startswith("<r>"):  # xlsxwriter would paste it in as the XML of rich text
        sheet.write_rich_string(row, place, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, place, text, style)
