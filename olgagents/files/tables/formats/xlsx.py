"""Read the sheets of an xlsx workbook."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from olgagents.files.tables.formats.sheet import Sheet, no_result
from olgagents.files.tables.grid import Cell, value_cell


def read_sheets(content: bytes, path: Path) -> Iterator[Sheet]:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, keep_links=False)
    for sheet in book.worksheets:
        yield Sheet(sheet.title, sheet.sheet_state == "visible", _cells(book, sheet, path))


def _cells(book: Any, sheet: Any, path: Path) -> Iterator[Cell]:
    # openpyxl's public rows fill in every empty place up to the farthest cell, as calamine does.
    # Its parser gives only the cells that the file has.
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            unset = cell["value"] is None and cell["data_type"] == "n"
            if unset and element.find(FORMULA_TAG) is not None:
                raise no_result(cell["row"], cell["column"], sheet.title, path)
            return cell

    with sheet._get_source() as source:
        formats = book.epoch, book._date_formats, book._timedelta_formats
        for _, row in Parser(source, sheet._shared_strings, True, *formats).parse():
            for cell in row:
                if cell["value"] is not None:
                    yield value_cell(cell["value"], cell["row"], cell["column"])
