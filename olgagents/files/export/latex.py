"""A frame, or a model's parameters, as a LaTeX table in the style of booktabs."""

import math
import re
import statistics
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError, warn
from olgagents.core.naming import heading
from olgagents.core.parameters import ModelParameters
from olgagents.core.text.signs import SIGNS
from olgagents.files.export.parameters import parameter_rows

PAGE_ROWS = 42  # that fit the page of an article, with a caption
LINE_CHARACTERS = 56  # that surely fit its line
WIDE_LINE_CHARACTERS = 90  # that about fit with one-inch margins
MEANING, VALUE = (40, 0.53), (15, 0.18)  # the characters that fit a share of the line
PARAMETER_DIGITS = 6  # a discount factor needs them
# The columns whose cells may be names from the code.
NAMING = (
    *("variable", "statistic", "parameter", "name", "target", "item", "side", "shock"),
    *("kind", "asset", "case", "economy", "balanced_by"),
)
MOST_DECIMALS = 6
_BOX = r"\parbox[t]"
_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        # After the \\ that ends a row, [ and * would be taken for its options.
        **{character: f"{{{character}}}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        **{character: sign.latex for character, sign in SIGNS.items()},
    }
)
# What pdflatex of TeX Live 2022 accepts with no packages, among Latin letters and common signs.
_NOT_FOR_PDFLATEX = re.compile(
    "[^\x00-\x7f\xa0-ª¬-º¼-ÏÑ-Ýß-ïñ-ýÿ-ăĆ-ďĒ-ėĚ-ĥĨ-ĭİ-ķĹ-ľŁ-ňŌ-ťŨ-űŴ-žƒǍ-ǔȘ-țȲȳẞỲỳ"
    "‐-‖‘’†-•‰₡₤₦₩₫€₱℃№™←-↓ﬀ-ﬆ]"
)


@dataclass
class _Column:
    """`name` is text, and `cells` are LaTeX. The longest has `width` characters in print."""

    name: str
    cells: list[str]
    width: int = 0
    numeric: bool = False

    def name_in_lines(self, most: int) -> list[str]:
        """Break it where that makes the column narrowest, into as few lines as do so."""
        words = self.name.split()
        ways = (
            [" ".join(words[a:b]) for a, b in pairwise((0, *breaks, len(words)))]
            for count in range(most if len(words) < 20 else 1)
            for breaks in combinations(range(1, len(words)), count)
        )
        return min(ways, key=lambda lines: max(self.width, *map(len, lines)))


def to_latex(
    table: pl.DataFrame | ModelParameters,
    *,
    caption: str | None = None,
    label: str | None = None,
    digits: int = 3,
    raw_names: bool = False,
) -> str:
    """Return a frame, such as `run.moments()`, or a model's parameters as a LaTeX table.

    The package's own names become words, such as "Correlation with output". All other text is only
    escaped. Parameters get their symbols and meanings, and those of features that are switched off
    are left out.

    Its first line names the packages that it needs: booktabs, graphicx if it may have to shrink to
    the line, and longtable if it is longer than a page.
    It warns of characters that pdflatex rejects.

    Parameters
    ----------
    caption, label : str, optional
        With either it is a floating `table`, and otherwise a bare `tabular`. The caption is text.
    digits : int
        The significant digits of a column's typical number. The others get as many decimals, or
        more if they are much smaller. Parameters have at least six.
    raw_names : bool
        Keep a frame's names as they are, such as `corr_with_output`.
    """
    if label is not None and not re.fullmatch(r"[\w:.\-/ ]+", label):
        raise InputError(f"A label has only letters, digits and _ : . - /, unlike {label!r}.")
    digits = whole_number("digits", digits, 1, 17)
    if isinstance(table, ModelParameters):
        columns = _parameter_columns(table, max(digits, PARAMETER_DIGITS))
    elif isinstance(table, pl.DataFrame) and table.width:
        columns = [_column(series, digits, raw_names) for series in table]
    else:
        given = "one without columns" if isinstance(table, pl.DataFrame) else type(table).__name__
        raise InputError(
            "Expected a polars frame, such as run.moments(), welfare.newborn or "
            f"estimate.summary(), or run.parameters, not {given}."
        )
    title = [] if caption is None else [rf"\caption{{{_escaped(caption)}}}"]
    texts = (text for column in columns for text in (_escaped(column.name), *column.cells))
    _warn_of_rejected("".join([*title, *texts]))
    title += [] if label is None else [rf"\label{{{label}}}"]
    return _laid_out(columns, title)


def _laid_out(columns: list[_Column], title: list[str]) -> str:
    head, characters = _head(columns)
    body = _rows([column.cells for column in columns])
    aligned = "".join("r" if column.numeric else "l" for column in columns)
    top, bottom = [r"\toprule", *head, r"\midrule"], [*body, r"\bottomrule"]
    if len(body) + sum(_BOX in row for row in body) > PAGE_ROWS:  # a box may take two lines
        first = [*title, r"\\"] * bool(title) + [*top, r"\endfirsthead", *top, r"\endhead"]
        lines = [rf"\begin{{longtable}}{{{aligned}}}", *first, *bottom, r"\end{longtable}"]
        return _with_packages(lines, "longtable")
    lines = [rf"\begin{{tabular}}{{{aligned}}}", *top, *bottom, r"\end{tabular}"]
    wide = characters > LINE_CHARACTERS
    if wide:
        shrink = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
        lines = [r"\noindent" + shrink, *lines[:-1], lines[-1] + "}"]
    if title:
        lines = [r"\begin{table}[htbp]", r"\centering", *title, r"\medskip", *lines, r"\end{table}"]
    return _with_packages(lines, *["graphicx"] * wide)


def _head(columns: list[_Column]) -> tuple[list[str], int]:
    """Return the headings in one row, or more if the table is wide, and its width in characters."""
    for most, room in ((1, LINE_CHARACTERS), (2, WIDE_LINE_CHARACTERS), (3, math.inf)):
        names = [column.name_in_lines(most) for column in columns]
        pairs = zip(columns, names, strict=True)
        characters = sum(max(column.width, *map(len, lines)) + 2 for column, lines in pairs)
        if characters <= room:
            break
    height = max(map(len, names))
    return _rows([[""] * (height - len(n)) + list(map(_escaped, n)) for n in names]), characters


def _rows(columns: Sequence[Sequence[str]]) -> list[str]:
    return [" & ".join(row) + r" \\" for row in zip(*columns, strict=True)]


def _column(series: pl.Series, digits: int, raw_names: bool) -> _Column:
    name = series.name if raw_names else heading(series.name)
    if series.dtype.is_numeric():
        cells = _numbers(series, digits)
        printed = (re.sub(r"\\[a-z]+", "xx", cell).strip("$") for cell in cells)
        return _Column(name, cells, max(map(len, printed), default=0), numeric=True)
    spelt = heading if series.name in NAMING and not raw_names else str
    texts = ["–" if value is None else spelt(str(value)) for value in series]
    return _Column(name, list(map(_escaped, texts)), max(map(len, texts), default=0))


def _boxed(text: str, characters: int, share: float) -> str:
    """Let a text of more than so many `characters` take more lines, within a `share` of one."""
    if len(text) <= characters:
        return _escaped(text)
    return rf"{_BOX}{{{share}\linewidth}}{{\raggedright {_escaped(text)}\strut}}"


def _parameter_columns(parameters: ModelParameters, digits: int) -> list[_Column]:
    """Their widths count for nothing, since the boxes keep them within the line."""
    symbols, meanings, values = [], [], []
    for symbol, meaning, value in parameter_rows(parameters):
        symbols.append(symbol)
        meanings.append(_boxed(meaning, *MEANING))
        values.append(
            _boxed(value, *VALUE) if isinstance(value, str) else _number(value, None, digits)
        )
    return [
        _Column("Symbol", symbols),
        _Column("Meaning", meanings),
        _Column("Value", values, numeric=True),
    ]


def _warn_of_rejected(text: str) -> None:
    if rejected := list(dict.fromkeys(_NOT_FOR_PDFLATEX.findall(text))):
        shown = " ".join(rejected[:12]) + " …" * (len(rejected) > 12)
        warn(
            f"The table has characters that pdflatex rejects without further packages: {shown}. "
            "Compile it with xelatex or lualatex, and a font that has them.",
            stacklevel=3,
        )


def _with_packages(lines: list[str], *packages: str) -> str:
    return "\n".join([rf"% Needs \usepackage{{{','.join(['booktabs', *packages])}}}", *lines, ""])


def _escaped(text: str) -> str:
    printable = (" " if unicodedata.category(c) == "Cc" else c for c in text)
    escaped = " ".join("".join(printable).split()).translate(_ESCAPES)
    return re.sub(r"(?<![^\s(])-(?=\.?\d)", "$-$", escaped)  # as in "-0.2 to 0.4"


def _numbers(series: pl.Series, digits: int) -> list[str]:
    if not series.dtype.is_float():
        return ["--" if v is None else f"${v}$" for v in series]
    decimals = _decimals([abs(v) for v in series if v and math.isfinite(v)], digits)
    return ["--" if v is None else _number(v, decimals, digits) for v in series]


def _decimals(sizes: list[float], digits: int) -> int | None:
    """Return the decimals that suit a column, or None if its numbers need powers of ten."""
    typical = statistics.median_low(sizes) if sizes else 1
    decimals = max(digits - 1 - math.floor(math.log10(typical)), 0)
    return decimals if decimals <= max(MOST_DECIMALS, digits) else None


def _number(value: float, decimals: int | None, digits: int) -> str:
    if not math.isfinite(value):
        return "NaN" if math.isnan(value) else rf"${'-' * (value < 0)}\infty$"
    # A number far below its column's others may lose one digit to their decimals, and no more.
    if decimals is not None and (
        value == 0 or 10 ** (max(digits - 2, 0) - decimals) <= abs(value) < 1e9
    ):
        return f"${value:z.{decimals}f}$"
    mantissa, _, exponent = f"{value:z.{digits}g}".partition("e")
    return rf"${mantissa} \times 10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"
