"""Open a file by what it holds, whatever its name ends in, and find the table in it."""

import gzip
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from olgagents.core.errors import InputError, unknown_name, warn
from olgagents.files.tables.formats import frames, ods, xls, xlsx
from olgagents.files.tables.formats.delimited import split_text
from olgagents.files.tables.formats.sheet import Sheet
from olgagents.files.tables.grid import MAX_CELLS, Grid, Layout, NoTableError, check_size
from olgagents.files.tables.numbers import is_number
from olgagents.files.text import MAX_BYTES, decode, read_bytes

Table = TypeVar("Table")
Source = str | Path | frames.Frame

_STATA = re.compile(rb"<stata_dta>|[f-s][\x00-\x02]\x01")
_ZIP, _OLE, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"
_MAX_ELEMENTS = 3 * MAX_CELLS  # of XML: a cell, its value and its formula


def read_grids(source: Source, sheet: str | None, layout: Layout) -> dict[str, Grid]:
    """Return a workbook's visible sheets by name, or the one grid of anything else."""
    if isinstance(source, str | os.PathLike):
        content = _unpacked(path := Path(source))
        if content.startswith((_ZIP, _OLE)):
            return _sheet_grids(content, path, sheet, layout)
        grid = _lone_grid(content, path, layout)
    else:
        grid = frames.frame_grid(source)
    if sheet is not None:
        raise InputError(f"{grid.source} is not a workbook, so it has no sheet {sheet!r}.")
    return {"": grid.laid_out(layout)}


def find_table(
    grids: dict[str, Grid], locate: Callable[[Grid], Table], advice: Callable[..., str]
) -> Table:
    """Return what `locate` finds in the one grid where it finds anything.

    `advice` words the choice of a sheet, if several hold a table.
    """
    found, failures = {}, []
    for name, grid in grids.items():
        if grid.rows:
            try:
                found[name] = locate(grid)
            except NoTableError as error:
                failures.append(error)
    if len(found) > 1:
        raise InputError(
            f"There is a table on several sheets: {', '.join(found)}. Choose one, as with "
            f"{advice(sheet=next(iter(found)))}."
        )
    if not found:
        raise failures[0] if failures else InputError(f"{grid.source} is empty.")
    for name, grid in grids.items():
        if name not in found and any(is_number(cell.text) for row in grid.rows for cell in row):
            warn(f"The numbers on {grid.source} do not form such a table, and are left out.")
    return next(iter(found.values()))


def _unpacked(path: Path) -> bytes:
    content = read_bytes(path)
    if content.startswith(_GZIP):
        with _refusing_damage(path, "gzip archive"), gzip.open(io.BytesIO(content)) as archive:
            content = archive.read(MAX_BYTES + 1)
        _check_unpacked(len(content), path)
    return content


def _check_unpacked(size: int, path: Path) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{path} unpacks to more than the limit of {MAX_BYTES // 10**6} MB.")


def _lone_grid(content: bytes, path: Path, layout: Layout) -> Grid:
    if _STATA.match(content):
        with _refusing_damage(path, "Stata file"):
            return frames.stata_grid(content, str(path))
    # Before version 5 there is no signature.
    if re.match(rb"MATLAB [\d.]+ MAT", content) or (path.suffix == ".mat" and b"\0" in content):
        raise InputError(
            f"{path} is a MATLAB file, which is not read. Save its series as CSV, as with "
            "writetable(table(gdp, hours), 'data.csv')."
        )
    return split_text(decode(content, path), str(path), layout.header)


def _sheet_grids(content: bytes, path: Path, wanted: str | None, layout: Layout) -> dict[str, Grid]:
    grids, size, scattered = {}, 0, []
    with _refusing_damage(path, "workbook without a password"):
        sheets = list(_reader(content, path)(content, path))
        for sheet in _chosen(sheets, wanted):
            try:
                grid = Grid.of(sheet.cells, f"sheet {sheet.name!r} in {path}")
                size += sum(map(len, grid.rows))
                grids[sheet.name] = grid.laid_out(layout)
            except NoTableError as error:
                scattered.append(error)
            check_size(size // 2, path)  # two full sheets
    if not grids:
        raise scattered[0] if scattered else InputError(f"{path} has no visible sheet.")
    for failure in scattered:
        warn(f"{failure} The sheet is left out.")
    if wanted is None and (hidden := [sheet.name for sheet in sheets if not sheet.visible]):
        warn(f"The hidden sheets of {path} are left out: {', '.join(hidden)}.")
    return grids


def _chosen(sheets: list[Sheet], wanted: str | None) -> list[Sheet]:
    if wanted is None:
        return [sheet for sheet in sheets if sheet.visible]
    for sheet in sheets:
        if sheet.name.strip().lower() == wanted.strip().lower():
            return [sheet]
    raise unknown_name("sheet", wanted, (sheet.name for sheet in sheets))


def _reader(content: bytes, path: Path) -> Callable[[bytes, Path], Iterable[Sheet]]:
    if content.startswith(_OLE):
        return xls.read_sheets
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts, elements = archive.infolist(), 0
        _check_unpacked(sum(part.file_size for part in parts), path)
        # Counting takes a moment, where parsing up to the limit takes a minute.
        for text in (archive.read(part) for part in parts if part.filename.endswith(".xml")):
            elements += text.count(b"<") - text.count(b"</")
            check_size(max(text.count(b"<c "), elements * MAX_CELLS // _MAX_ELEMENTS), path)
        if "content.xml" in archive.namelist():
            return ods.read_sheets
        if "[Content_Types].xml" in archive.namelist():
            return xlsx.read_sheets
    raise InputError(f"{path} is a zip archive. Unpack it, and give the file with the table.")


@contextmanager
def _refusing_damage(path: Path, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            yield
    except InputError:
        raise
    except Exception as error:  # the libraries pass on whatever their own parsers raise
        raise InputError(
            f"{path} is damaged, or not a {kind} ({str(error)[:200]}). Save the table as CSV."
        ) from error
