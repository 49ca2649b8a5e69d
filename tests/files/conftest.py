import csv
import io
import re

import openpyxl
import pytest


def _written(rows, form):
    if form.endswith("across"):
        width = max(map(len, rows))
        rows = list(zip(*([*row, *[""] * (width - len(row))] for row in rows), strict=True))
    if form.startswith("xlsx"):
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(content)
        return content.getvalue()
    if form == "semicolons":
        rows = [[re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", str(cell)) for cell in row] for row in rows]
    delimiter = {"semicolons": ";", "tabs": "\t"}.get(form, ",")
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    return text.getvalue().encode()


@pytest.fixture
def saved(tmp_path):
    """Save text as it is, or rows with commas, semicolons, tabs or as xlsx, perhaps across."""

    def save(content, form="commas"):
        path = tmp_path / ("table.xlsx" if form.startswith("xlsx") else "table.csv")
        path.write_bytes(content.encode() if isinstance(content, str) else _written(content, form))
        return path

    return save
