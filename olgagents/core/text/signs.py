"""The signs beyond ASCII that the package prints, and what stands for them where they cannot."""

import unicodedata
from typing import NamedTuple


class Sign(NamedTuple):
    plain: str
    latex: str


SIGNS = {
    "−": Sign("-", "$-$"),
    "–": Sign("-", "--"),
    "─": Sign("-", "---"),
    "≥": Sign(">=", r"$\geq$"),
    "≤": Sign("<=", r"$\leq$"),
    "≠": Sign("!=", r"$\neq$"),
    "≈": Sign("~", r"$\approx$"),
    "±": Sign("+/-", r"$\pm$"),
    "×": Sign("x", r"$\times$"),
    "·": Sign("*", r"$\cdot$"),
    "→": Sign("->", r"$\to$"),
    "√": Sign("sqrt ", r"$\surd$"),
    "½": Sign("1/2", "1/2"),
    "∝": Sign("~", r"$\propto$"),
    "©": Sign("(c)", r"\copyright{}"),
    "∞": Sign("inf", r"$\infty$"),
    "…": Sign("...", r"\dots{}"),
    "′": Sign("'", "$'$"),
    "″": Sign("''", "$''$"),
    "°": Sign("o", r"$^\circ$"),
    "“": Sign('"', "``"),
    "”": Sign('"', "''"),
    "ℓ": Sign("l", r"$\ell$"),
    "ϕ": Sign("phi", r"$\phi$"),
    "ϵ": Sign("epsilon", r"$\epsilon$"),
    "ϑ": Sign("theta", r"$\vartheta$"),
    "∂": Sign("d", r"$\partial$"),
    "\N{COMBINING TILDE}": Sign("~", r"\llap{\~{}}"),
    "\N{COMBINING CIRCUMFLEX ACCENT}": Sign("-hat", r"\llap{\^{}}"),
    "\N{COMBINING MACRON}": Sign("-bar", r"\llap{\={}}"),
}


def _greek(letter: str) -> Sign:
    name = unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")  # Unicode's spelling
    name = name.capitalize() if letter.isupper() else name.lower()
    return Sign(name, f"$\\{name}$")


SIGNS |= {letter: _greek(letter) for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}


def in_ascii(text: str) -> str:
    """Return plain signs for `text`. A character that has none keeps its number, as \\u4e2d."""
    return "".join(map(_in_ascii, text))


def _in_ascii(character: str) -> str:
    if character in SIGNS:
        return SIGNS[character].plain
    parts = [c for c in unicodedata.normalize("NFKD", character) if not unicodedata.combining(c)]
    bare = "".join(SIGNS[part].plain if part in SIGNS else part for part in parts)
    return bare if bare and bare.isascii() else character.encode("unicode_escape").decode()
