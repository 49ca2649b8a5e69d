"""Parse a user's TOML file, within limits that keep the parser quick and small."""

import re
import tomllib
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

from olgagents.core.checks import MAX_NESTING, check_plain_data
from olgagents.core.errors import InputError
from olgagents.files.text import read_text

# Lists of numbers are cheap to parse, and yearly reforms of a profile have many.
MAX_BYTES = 10_000_000
MAX_BESIDE_NUMBERS = 250_000
_LISTED_NUMBER = re.compile(r"(?<=[\s\[,])-?\d++(?:\.\d++)?(?:e[+-]?\d++)?,\s*+")
# tomllib's memory grows with the square of a key's parts.
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?:\.{_KEY_PART}){{{2 * MAX_NESTING}}}")


def require_readable(text: str, what: str = "As a file, the scenario") -> None:
    """Refuse TOML that is too large to be read."""
    if len(text.encode()) > MAX_BYTES or len(_LISTED_NUMBER.sub("", text)) > MAX_BESIDE_NUMBERS:
        raise InputError(
            f"{what} is too large: the most is {MAX_BYTES // 10**6} MB, of which "
            f"{MAX_BESIDE_NUMBERS // 1000} kB may be other than lists of numbers."
        )


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_BYTES)
    require_readable(text, str(path))
    # Text pasted from a page brings blanks and invisible marks that TOML does not know.
    stand_ins = {"Zs": " ", "Cf": ""}
    plain = text.translate({ord(c): stand_ins.get(unicodedata.category(c), c) for c in set(text)})
    try:
        if _LONG_KEY.search(text) or _LONG_KEY.search(plain):
            raise InputError("It has a key of too many dotted parts.")
        with suppress(tomllib.TOMLDecodeError):
            return dict(check_plain_data(tomllib.loads(text + "\n")))
        return dict(check_plain_data(tomllib.loads(plain + "\n")))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {_explained(str(error), plain)}.") from None
    except InputError as error:
        reason = str(error)
    except RecursionError:
        reason = "It is nested too deeply."
    except ValueError:  # Python's own limit on digits
        reason = "It has an integer of too many digits."
    raise InputError(f"Cannot read {path}. {reason}")


def _explained(message: str, text: str) -> str:
    lines = text.removesuffix("\n").split("\n")
    if place := re.search(r"line (\d+), column (\d+)", message):
        line, column = (int(number) - 1 for number in place.groups())
        found = "".join(lines[line : line + 1])[column : column + 1]
        if not found.isascii():
            return f"{message}, where it has a {unicodedata.name(found, 'stray sign').lower()}"
    return message.replace("at end of document", f"at line {len(lines)}, the last")
