"""Recognise the labels of periods: each on its own, or by the line that it stands in."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from olgagents.files.tables.grid import Cell, Row, plain_name

PERIOD_NAMES = frozenset(
    ("period", "date", "observation_date", "year", "quarter", "month", "time", "time_period")
)
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
ROMAN = ("i", "ii", "iii", "iv")

_Y = r"(?P<year>[12]\d{3})"
_YY = r"(?P<year>[12]\d{3}|\d\d)"
_GAP = r"[-/.:_, ]*"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_NAME = rf"(?P<name>{'|'.join(MONTHS)})[a-z]{{0,6}}"
_TIME = r"(?:[t, ]+\d\d?:\d\d[\d:.]* ?(?:[ap]m)? ?(?:z|utc|[+-][\d:]+)?)?"
_FORMS = [
    re.compile(form, re.ASCII)
    for form in (
        rf"{_Y}(?:[.,]0+)?",
        rf"(?:x|yr?|fy ?){_Y}",  # names for columns, as R's and the World Bank's; fiscal years
        rf"{_Y}[ya]1?",  # Dynare's
        rf"{_Y}{_GAP}(?:m13|q05|a01)",  # the BLS's annual averages
        rf"{_Y}{_GAP}q ?0?(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4]){_GAP}{_YY}",
        rf"(?P<quarter>[1-4])q{_GAP}{_YY}",
        rf"{_Y}{_GAP}(?P<roman>i{{1,3}}|iv)",
        rf"{_Y}{_GAP}[hs](?P<half>[12])",
        rf"{_Y}{_GAP}m(?P<month>\d\d?)",
        rf"{_Y}[-/:](?P<part>\d\d?)",
        rf"(?P<month>\d\d?)[-/]{_Y}",
        rf"{_Y}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
        rf"{_NAME}{_GAP}{_YY}",
        rf"{_Y}(?P<mark>[-/.]) ?(?P<month>\d\d?)(?P=mark) ?(?P<day>\d\d?){_TIME}",
        r"(?P<year>(?:18|19|20)\d\d)(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)",
        rf"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?{_YY}{_TIME}",
        rf"{_DAY}{_GAP}{_NAME}{_GAP}{_YY}{_TIME}",
        rf"{_NAME}{_GAP}{_DAY}[-/., ]+{_YY}{_TIME}",
    )
]
_DECIMAL = re.compile(r"-?\d*\.\d*[1-9]\d*")
_CODE = re.compile(r" \[\w+\]$")  # the World Bank's "2001 [YR2001]"
_LONGEST = 50
_RECENT = r"(1[5-9]\d\d|2[01]\d\d)"
_NUMERIC = re.compile(rf"{_RECENT}([.,]?)(\d*)", re.ASCII)
_FISCAL = re.compile(rf"(?:FY ?)?{_RECENT}[-/–](\d\d|\d{{4}})", re.ASCII)
_LETTERS = {2: "H", 4: "Q", 12: "M"}

Fields = dict[str, str]


@lru_cache(maxsize=2**16)
def period_fields(text: str) -> Fields | None:
    """Return the parts of a label, such as its year and quarter, or None if it is not one."""
    if len(text) > _LONGEST or _DECIMAL.fullmatch(text):
        return None
    text = _CODE.sub("", text).lower().replace("–", "-").removeprefix("'")
    for form in _FORMS:
        if match := form.fullmatch(text):
            return {key: value for key, value in match.groupdict().items() if value}
    return None


def is_period(text: str) -> bool:
    return period_fields(text) is not None


def is_year(text: str) -> bool:
    return len(period_fields(text) or ()) == 1


def stated_frequency(fields: Fields) -> str | None:
    """Return the frequency that a label spells out, or None for months and dates."""
    if "quarter" in fields or "roman" in fields:
        return "quarterly"
    return "semiannual" if "half" in fields else "annual" if len(fields) == 1 else None


def same_periods(line: Row, other: Row) -> bool:
    """Whether each period of `line` has the same in `other`, as far as both spell it out."""
    for one, another in zip(line, other, strict=True):
        if first := period_fields(one.text):
            second = period_fields(another.text) or {}
            shared = (first.keys() & second.keys()) - {"mark"}
            if not shared or any(first[k].lstrip("0") != second[k].lstrip("0") for k in shared):
                return False
    return True


def respelt(line: Row) -> list[Cell]:
    """Rewrite labels that only the whole line explains, such as 2001.25, 200101 or 2001-02."""
    texts = {cell.text for cell in line if cell.text[:1].isdigit() or cell.text[:2] == "FY"}
    spellings = _fiscal_years(texts) or _numeric_periods(texts)
    return [c._replace(text=spellings[c.text]) if c.text in spellings else c for c in line]


def _fiscal_years(texts: Iterable[str]) -> dict[str, str]:
    found = [match for text in texts if (match := _FISCAL.fullmatch(text))]
    if len(found) < 2 or not all(str(int(m[1]) + 1).endswith(m[2]) for m in found):
        return {}
    return {match[0]: match[1] for match in found}


def _numeric_periods(texts: set[str]) -> dict[str, str]:
    """Take the reading under which the numbers are consecutive periods, if there is one."""
    found = [match for text in texts if (match := _NUMERIC.fullmatch(text))]
    if len(found) < max(3, 0.75 * len(texts)):
        return {}
    best, spellings = 0.75 * (len(found) - 1), {}
    for count, read in _READINGS:
        places = {m[0]: (int(m[1]), read(bool(m[2]), m[3])) for m in found}
        if all(1 <= part <= count for _, part in places.values()):
            numbers = sorted(count * year + part for year, part in places.values())
            steps = [later - earlier for earlier, later in pairwise(numbers)]
            if 0 not in steps and steps.count(1) > best:
                best = steps.count(1)
                spellings = {text: f"{y}{_LETTERS[count]}{p}" for text, (y, p) in places.items()}
    return spellings


def _as_written(marked: bool, digits: str) -> int:
    """2001.3, 20013 and 200103 are the third period."""
    return int(digits) if 0 < len(digits) < 3 else 0


def _as_hundredths(marked: bool, digits: str) -> int:
    """A spreadsheet shortens October's 2001.10 to 2001.1."""
    return _as_written(marked, digits.ljust(2, "0")) if marked else 0


def _as_fraction(count: int) -> Callable[[bool, str], int]:
    def read(marked: bool, digits: str) -> int:
        """The part of the year that has gone when the period starts, or at its middle."""
        gone = count * float(f"0.{digits}")
        regular = abs(2 * gone - round(2 * gone)) < 0.15  # months are often rounded to 0.01
        return int(gone + 0.25) + 1 if regular and (marked or not digits) else 0

    return read


_READINGS = [
    *((count, _as_written) for count in (4, 12)),
    (12, _as_hundredths),
    *((count, _as_fraction(count)) for count in (2, 4, 12)),
]


def period_line(lines: Sequence[Row], index: int) -> tuple[list[Cell], set[int]]:
    """Return the labels of a line, and the lines that give them: years may have quarters beside."""
    cells = respelt(lines[index])
    for beside in (index + 1, index - 1):
        if 0 <= beside < len(lines) and (joined := _with_parts(cells, lines[beside])):
            return joined, {index, beside}
    return cells, {index}


def _with_parts(years: Row, parts: Row) -> list[Cell] | None:
    rows = [row for row, cell in enumerate(years) if is_year(cell.text)]
    if not rows:
        return None
    headings = {plain_name(cell.text) for cell in parts[: rows[0]]}
    letter = "Q" if headings & {"quarter", "qtr"} else "M" if "month" in headings else "?"
    if len({years[row].text for row in rows}) < len(rows):  # else q may well be a series
        letter = "Q" if "q" in headings else "M" if "m" in headings else letter
    joined, year = list(years), ""
    for row in range(rows[0], len(years)):
        year = years[row].text or year  # a merged cell gives the year once
        part = re.sub(r"^(\d+)(\.0)?$", rf"{letter}\1", parts[row].text)
        if part and is_year(year) and is_period(label := f"{year.removesuffix('.0')} {part}"):
            joined[row] = years[row]._replace(text=label)
    changed = [row for row in range(len(years)) if joined[row] != years[row]]
    return (
        joined
        if 2 * len(changed) > len(rows) and len({parts[r].text for r in changed}) > 1
        else None
    )
