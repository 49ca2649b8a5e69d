"""Open a file by what it holds, whatever its name ends in, and find the table in it."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from olgagents.core.errors import InputError, unknown_name
from olgagents.files.tables.delimited import split_text
from olgagents.files.tables.grid import Grid
from olgagents.files.tables.workbook import read_sheets
from olgagents.files.text import decode, read_bytes

Table = TypeVar("Table")


class NoTableError(InputError):
    """A grid holds nothing like the table that is sought, as on a sheet of notes."""


def find_table(
    path: Path, locate: Callable[[Grid], Table], remedy: str, sheet: str | None = None
) -> Table:
    """Return what `locate` finds in a text file, or in the one sheet where it finds anything.

    `remedy` tells the user what to do if several sheets hold a table.
    """
    found, failures = {}, []
    for name, grid in _grids(path, sheet).items():
        if grid.rows:
            try:
                found[name] = locate(grid)
            except NoTableError as error:
                failures.append(error)
    if len(found) > 1:
        raise InputError(f"{path} has a table on several sheets: {', '.join(found)}. {remedy}")
    if not found:
        raise InputError(str(failures[0]) if failures else f"{path} is empty.")
    return next(iter(found.values()))


def _grids(path: Path, sheet: str | None) -> dict[str, Grid]:
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{path} is an old xls workbook, or one with a password. Save it as xlsx or CSV."
        )
    if not content.startswith(b"PK\x03\x04"):
        if sheet is not None:
            raise InputError(f"{path} is not a workbook, so it has no sheet {sheet!r}.")
        return {"": split_text(decode(content, path), str(path))}
    sheets = read_sheets(content, path)
    if sheet is None:
        return sheets
    for name, grid in sheets.items():
        if name.strip().lower() == sheet.strip().lower():
            return {name: grid}
    raise unknown_name("sheet", sheet, sheets)
