"""Read the sheets of an OpenDocument workbook.

A sheet ends in a million repeats of an empty row, and the libraries for the format write out
repeats before anything can count them.
"""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, iterparse

from olgagents.files.tables.formats.sheet import Sheet, no_result
from olgagents.files.tables.grid import Cell, check_size, value_cell

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}" for part in ("table", "office", "text")
)


def read_sheets(content: bytes, path: Path) -> Iterator[Sheet]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive, archive.open("content.xml") as source:
        name, line, size = "", 1, 0
        cells: list[Cell] = []
        for event, element in iterparse(source, ("start", "end")):
            if element.tag == f"{_TABLE}table" and event == "start":
                name, line, cells = element.get(f"{_TABLE}name", ""), 1, []
            elif element.tag == f"{_TABLE}table":
                yield Sheet(name, True, cells)
            elif element.tag == f"{_TABLE}table-row" and event == "end":
                lines = _repeated(element, "rows", line)
                for columns, value in _values(element, line, name, path):
                    check_size(size := size + len(lines) * len(columns), path)
                    cells += (
                        value_cell(value, down, across) for down in lines for across in columns
                    )
                line = lines.stop
                element.clear()


def _repeated(element: Element, what: str, first: int) -> range:
    return range(first, first + int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _values(row: Element, line: int, sheet: str, path: Path) -> Iterator[tuple[range, object]]:
    """Yield each value of a row, with the columns that hold it."""
    columns = range(1)
    for cell in row:
        columns = _repeated(cell, "columns", columns.stop)
        kind = cell.get(f"{_OFFICE}value-type")
        text = " ".join(map(_text, cell.findall(f"{_TEXT}p")))
        if kind in ("float", "percentage", "currency") and not text.startswith("#"):
            yield columns, float(cell.attrib[f"{_OFFICE}value"])
        elif kind == "date":
            yield columns, cell.attrib[f"{_OFFICE}date-value"][:10]
        elif kind == "boolean":
            yield columns, cell.attrib[f"{_OFFICE}boolean-value"]
        elif text:
            yield columns, text
        elif f"{_TABLE}formula" in cell.attrib and kind is None and len(cell) == 0:
            raise no_result(line, columns.start, sheet, path)


def _text(element: Element) -> str:
    if element.tag == f"{_TEXT}s":  # blanks, which may be an indent
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 100)
    return "".join([element.text or "", *(_text(part) + (part.tail or "") for part in element)])
