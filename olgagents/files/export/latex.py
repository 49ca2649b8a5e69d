"""A frame as a LaTeX table in the style of booktabs."""

import math
import re
import statistics
import unicodedata

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError, warn
from olgagents.core.text.signs import SIGNS

PAGE_ROWS = 42  # that fit the page of an article, with a caption
LINE_CHARACTERS = 56  # that surely fit its line
MOST_DECIMALS = 6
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


def to_latex(
    table: pl.DataFrame, *, caption: str | None = None, label: str | None = None, digits: int = 3
) -> str:
    """Return a frame, such as `run.moments()`, as a LaTeX table with every name escaped.

    Its first line names the packages that it needs: booktabs, graphicx if it may have to shrink to
    the line, and longtable if it is longer than a page.
    It warns of characters that pdflatex rejects.

    Parameters
    ----------
    caption, label : str, optional
        With either it is a floating `table`, and otherwise a bare `tabular`. The caption is text.
    digits : int
        The significant digits of a column's typical number. The others get as many decimals, or
        more if they are much smaller.
    """
    if not isinstance(table, pl.DataFrame) or not table.width:
        given = "one without columns" if isinstance(table, pl.DataFrame) else type(table).__name__
        raise InputError(
            "Expected a polars frame, such as run.moments(), welfare.newborn or "
            f"estimate.summary(), not {given}."
        )
    if label is not None and not re.fullmatch(r"[\w:.\-/ ]+", label):
        raise InputError(f"A label has only letters, digits and _ : . - /, unlike {label!r}.")
    digits = whole_number("digits", digits, 1, 17)
    columns = [[_escaped(series.name), *_cells(series, digits)] for series in table]
    head, *body = (" & ".join(row) + r" \\" for row in zip(*columns, strict=True))
    aligned = "".join("r" if dtype.is_numeric() else "l" for dtype in table.dtypes)
    title = [] if caption is None else [rf"\caption{{{_escaped(caption)}}}"]
    title += [] if label is None else [rf"\label{{{label}}}"]
    _warn_of_rejected("".join([*title[: caption is not None], head, *body]))
    top, bottom = [r"\toprule", head, r"\midrule"], [*body, r"\bottomrule"]
    if table.height > PAGE_ROWS:
        first = [*title, r"\\"] * bool(title) + [*top, r"\endfirsthead", *top, r"\endhead"]
        lines = [rf"\begin{{longtable}}{{{aligned}}}", *first, *bottom, r"\end{longtable}"]
        return _with_packages(lines, "longtable")
    lines = [rf"\begin{{tabular}}{{{aligned}}}", *top, *bottom, r"\end{tabular}"]
    wide = sum(max(map(len, column)) + 2 for column in columns) > LINE_CHARACTERS
    if wide:
        shrink = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
        lines = [r"\noindent" + shrink, *lines[:-1], lines[-1] + "}"]
    if title:
        lines = [r"\begin{table}[htbp]", r"\centering", *title, r"\medskip", *lines, r"\end{table}"]
    return _with_packages(lines, *["graphicx"] * wide)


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


def _cells(series: pl.Series, digits: int) -> list[str]:
    if series.dtype.is_float():
        decimals = _decimals([abs(v) for v in series if v and math.isfinite(v)], digits)
        return ["--" if v is None else _number(v, decimals, digits) for v in series]
    whole = series.dtype.is_numeric()
    return ["--" if v is None else f"${v}$" if whole else _escaped(str(v)) for v in series]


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
