"""Read the sheets of an xlsx workbook."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Cell, Grid, check_size, text_cell
from olgagents.files.text import MAX_BYTES


def read_sheets(content: bytes, path: Path) -> dict[str, Grid]:
    """Return the visible sheets by name, with formulas as their stored results."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{path} unpacks to more than {MAX_BYTES // 10**6} MB.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            results, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=stored)
                for stored in (True, False)
            )
            sheets = {}
            for sheet in results.worksheets:
                if sheet.sheet_state == "visible":
                    source = f"sheet {sheet.title!r} in {path}"
                    rows = _rows(sheet, formulas[sheet.title], source)
                    sheets[sheet.title] = Grid.of(rows, source)
            return sheets
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"{path} is damaged, or an archive that is not an xlsx workbook ({error}). "
            "Save the table as xlsx or CSV."
        ) from error


def _rows(results: Any, formulas: Any, source: str) -> Iterator[list[Cell]]:
    # Some programs declare a wrong size, which would cut the table short.
    results.reset_dimensions()
    formulas.reset_dimensions()
    count = 0
    for line, pair in enumerate(zip(results.rows, formulas.rows, strict=True), 1):
        check_size(count := count + len(pair[0]), source)
        cells = []
        for column, (result, formula) in enumerate(zip(*pair, strict=True), 1):
            if result.value is None and formula.data_type == "f" and result.data_type == "n":
                raise InputError(
                    f"The formula in {formula.coordinate} of {source} has no stored result. "
                    "Open the workbook in a spreadsheet program and save it."
                )
            cells.append(_cell(result.value, line, column))
        yield cells


def _cell(value: object, line: int, column: int) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Cell(repr(value).removesuffix(".0"), line, column, number=float(value))
    if isinstance(value, datetime.date):
        return Cell(value.isoformat()[:10], line, column)
    return text_cell("" if value is None else str(value), line, column)
