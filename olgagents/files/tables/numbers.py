"""Read numbers, with the decimal mark that the table as a whole uses."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from olgagents.core.errors import InputError, warn
from olgagents.files.tables.grid import Cell, Grid, Row

MISSING = frozenset(
    ("", "na", "n/a", "n.a.", "#n/a", "#na", "(na)", "<na>", "nan", "nd", "null", "none", ":")
)
_PATTERNS = {
    mark: re.compile(
        rf"[+-]?((\d+|[1-9]\d{{0,2}}(?P<group>[{group} '’])\d{{3}}((?P=group)\d{{3}})*)"
        rf"([{mark}]\d*)?|[{mark}]\d+)(e[+-]?\d{{1,3}})?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_SIGNS = str.maketrans("−–", "--", "$€£¥")
_SIMPLE = re.compile(r"-?\d{1,99}(\.\d+)?", re.ASCII)
# Eurostat's letters come in this order, as in "988.3 bp". Others bracket theirs: "988.3(P)".
_FLAG = re.compile(r" (?!bn$)(?=.)b?c?d?e?f?n?p?r?s?u?z?$| ?(\([a-zA-Z]\)|\[[a-zA-Z]\])$")


def is_missing(text: str) -> bool:
    if text[-1:].isdigit():
        return False
    text = _unflagged(text).lower()
    return text.strip(".-–—…") == "" or text in MISSING


def is_number(text: str) -> bool:
    return _number(text, ".") is not None or _number(text, ",") is not None


def counts_rows(cells: Row) -> bool:
    """Whether cells count 0, 1, 2, … or 1, 2, 3, …."""
    first = int(cells[0].text == "1")
    return all(cell.text == str(number) for number, cell in enumerate(cells, first))


def numbers_rows(name: str, cells: Row) -> bool:
    """Whether a column has the row numbers of pandas or R, under a name that they give it."""
    named = re.fullmatch(r"unnamed_0.*|row_?(names?|id|num(ber)?)|", name)
    return named is not None and all(re.fullmatch(r"\d+([.,]0)?", cell.text) for cell in cells)


def _unflagged(text: str) -> str:
    return text if text[-1:].isdigit() else _FLAG.sub("", text) or text


def _number(text: str, mark: str) -> float | None:
    """Return the value of `text` if `mark` is the decimal mark, or None if it has none."""
    if mark == "." and _SIMPLE.fullmatch(text):  # nearly every cell
        return float(text)
    text = _unflagged(text).lower().translate(_SIGNS).strip().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):  # a negative number, to accountants
        text = f"-{text[1:-1].strip()}"
    digits = text.removesuffix("%").strip()
    if not (match := _PATTERNS[mark].fullmatch(digits)):
        return None
    plain = digits.replace(match["group"] or " ", "").replace(mark, ".")
    if text.endswith("%"):
        return None if "e" in plain else float(f"{plain}e-2")
    return value if math.isfinite(value := float(plain)) else None


def read_numbers(
    grid: Grid, columns: Mapping[str, Sequence[Cell]], beside: Iterable[Cell] = ()
) -> dict[str, list[float | None]]:
    """Return the values of named series of cells, with None where one is missing.

    Where they leave the decimal mark in doubt, the cells `beside` them may settle it.
    """
    mark = _decimal_mark(grid, columns, beside)

    def value(name: str, cell: Cell) -> float | None:
        if is_missing(cell.text):
            return None
        number = _number(cell.text, mark) if cell.number is None else cell.number
        if number is None:
            raise InputError(
                f"{name} must be a number, but {grid.place_of(cell)} has {cell.text[:60]!r}."
            )
        return number

    numbers = {name: [value(name, cell) for cell in cells] for name, cells in columns.items()}
    flagged = [c for cells in columns.values() for c in cells if _unflagged(c.text) != c.text]
    if flagged:
        warn(
            f"Flags were dropped from {len(flagged):,} cells, such as {flagged[0].text!r} on "
            f"{grid.place_of(flagged[0])}. They may mark estimates, or breaks in a series."
        )
    return numbers


def _decimal_mark(grid: Grid, columns: Mapping[str, Sequence[Cell]], beside: Iterable[Cell]) -> str:
    """Find the mark from cells that allow only one reading, such as 0,25 or 1234.5."""
    proofs: dict[str, Cell] = {}
    doubtful: dict[str, Cell] = {}
    for name, cells in columns.items():
        for cell in cells:
            # Once a point is proved, only a comma can say more.
            if cell.number is None and (
                "," in cell.text or ("." in cell.text and "." not in proofs)
            ):
                marks = [mark for mark in ".," if _number(cell.text, mark) is not None]
                if len(marks) == 1:
                    proofs.setdefault(marks[0], cell)
                elif marks:
                    doubtful.setdefault(name, cell)
    if len(proofs) == 2:
        point, comma = proofs["."], proofs[","]
        raise InputError(
            f"Decimal marks are mixed: {grid.place_of(point)} has {point.text!r}, but "
            f"{grid.place_of(comma)} has {comma.text!r}. Use one throughout."
        )
    if proofs or not doubtful:
        return next(iter(proofs), ".")
    return _mark_shown_by(beside) or _customary_mark(grid, columns, doubtful)


def _mark_shown_by(cells: Iterable[Cell]) -> str | None:
    texts = {cell.text for cell in cells if cell.number is None and is_number(cell.text)}
    marks = [mark for mark in ".," if all(_number(text, mark) is not None for text in texts)]
    if len(marks) == 1:
        return marks[0]
    # Those who put a dollar or pound sign first set off thousands with commas.
    in_money = any(text.startswith(("$", "£")) for text in texts)
    return "." if in_money and not any("." in text for text in texts) else None


def _customary_mark(
    grid: Grid, columns: Mapping[str, Sequence[Cell]], doubtful: Mapping[str, Cell]
) -> str:
    """Decide for a table in which every mark is followed by three digits, as in 1,234."""
    first = next(iter(doubtful.values()))
    seen = {mark for name in doubtful for c in columns[name] for mark in ".," if mark in c.text}
    if seen == {"."} and grid.delimiter in (",", " "):
        return "."
    for name, cell in doubtful.items():
        # Beside a bare 987, the two readings of 1,234 differ by more than a change of unit.
        plain = (c for c in columns[name] if not re.search("[.,]", c.text) or c.number is not None)
        if any(_number(c.text, ".") for c in plain):
            raise InputError(
                f"{name} is ambiguous: {grid.place_of(cell)} has {cell.text!r}, whose mark may "
                "set off decimals or thousands. Save the numbers without thousands separators, "
                "or with a fourth decimal."
            )
    mark = "," if grid.delimiter == ";" and "," in seen else "."
    if seen != {"," if grid.delimiter == ";" else "."}:
        warn(
            f"{first.text!r} on {grid.place_of(first)} was read as {_number(first.text, mark):g}, "
            "and others like it. No number there shows whether the mark is for decimals or "
            "thousands."
        )
    return mark
