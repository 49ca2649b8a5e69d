"""What the readers of workbooks have in common."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from olgagents.core.errors import InputError
from olgagents.files.tables.grid import Cell


class Sheet(NamedTuple):
    """A sheet's filled cells, with formulas as their stored results. They may be read lazily."""

    name: str
    visible: bool
    cells: Iterable[Cell]


def no_result(line: int, column: int, sheet: str, path: Path) -> InputError:
    from openpyxl.utils import get_column_letter

    return InputError(
        f"The formula in {get_column_letter(column)}{line} of sheet {sheet!r} in {path} has no "
        "stored result. Open the workbook in a spreadsheet program and save it."
    )
