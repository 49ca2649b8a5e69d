"""Read the sheets of an xls workbook, Excel's format before 2007."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from olgagents.files.tables.formats.sheet import Sheet
from olgagents.files.tables.grid import Cell, check_size, value_cell


def read_sheets(content: bytes, path: Path) -> Iterator[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), on_demand=True, ragged_rows=True
    )
    size = 0
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        size += sum(map(sheet.row_len, range(sheet.nrows)))
        check_size(size, path)
        yield Sheet(sheet.name, not sheet.visibility, _cells(sheet, book.datemode))


def _cells(sheet: Any, epoch: int) -> Iterator[Cell]:
    import xlrd

    meanings = {
        xlrd.XL_CELL_DATE: lambda days: xlrd.xldate_as_datetime(days, epoch),
        xlrd.XL_CELL_BOOLEAN: bool,
        xlrd.XL_CELL_ERROR: xlrd.error_text_from_code.__getitem__,
    }
    for row in range(sheet.nrows):
        pairs = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
        for column, (kind, value) in enumerate(pairs, 1):
            if value != "":
                meant = meanings[kind](value) if kind in meanings else value
                yield value_cell(meant, row + 1, column)
