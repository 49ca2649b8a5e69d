"""The parameters as a paper lists them: symbol, meaning and value."""

import re
from typing import Any, NamedTuple

from olgagents.core.naming import heading, is_own_name, meaning_and_symbol, phrase
from olgagents.core.parameters import ModelParameters, in_brief
from olgagents.core.text.signs import SIGNS

_MATHEMATICS = str.maketrans(
    {sign: f"{s.latex.strip('$')} " for sign, s in SIGNS.items() if s.latex.startswith("$")}
    | {"*": "^*", **{c: f"\\{c}" for c in "%&#"}}
)


class Row(NamedTuple):
    symbol: str  # in LaTeX
    meaning: str
    value: float | str


def parameter_rows(parameters: ModelParameters) -> list[Row]:
    """Return a row for each parameter in use, from the start of its description."""
    rows = []
    for name, field in type(parameters).model_fields.items():
        if not _is_off(parameters, name):
            meaning, symbol = meaning_and_symbol(parameters.worded(field.description or ""))
            meaning = re.sub(r"^Sd\b", "Standard deviation", meaning) or heading(name)
            rows.append(Row(_in_mathematics(symbol), meaning, _value(parameters.plain(name))))
    return rows


def _is_off(parameters: ModelParameters, name: str) -> bool:
    """Whether it is a switch left alone, is 0 or none by default, or is of a shock that is off.

    A model names any others in a property `switched_off`.
    """
    value, default = getattr(parameters, name), type(parameters).model_fields[name].default
    shock = re.fullmatch(r"(\w+)_(persistence|volatility)", name)
    return bool(
        (value == default and (isinstance(value, bool) or not value))
        or (shock and getattr(parameters, f"{shock[1]}_volatility", None) == 0)
        or name in getattr(parameters, "switched_off", ())
    )


def _value(value: Any) -> float | str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return value
    text = in_brief(value)
    return "US" if text == "us" else phrase(text) if is_own_name(text) else text


def _in_mathematics(symbol: str) -> str:
    """What follows a letter is its subscript, as in τl, K0, λ₁ and ρ(am)."""

    def subscript(found: re.Match[str]) -> str:
        index = found[2].strip("()").translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789"))
        plain = len(index) == 1 and index.isascii()
        return f"{found[1]}_{index}" if plain else f"{found[1]}_{{{index}}}"

    symbol = re.sub(r"([^\W\d_])(\(\w+\)|[^\W_]+)", subscript, symbol)
    symbol = re.sub("(.)\N{COMBINING MACRON}", r"\\bar{\1}", symbol).translate(_MATHEMATICS)
    return symbol and "$" + re.sub(r"(\\[A-Za-z]+ (?=[A-Za-z]))| ", r"\1", symbol) + "$"
