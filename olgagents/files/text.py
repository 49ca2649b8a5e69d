"""Read a user's text file, in whatever encoding it was saved."""

import codecs
import os
import re
from pathlib import Path

from olgagents.core.errors import InputError, warn

MAX_BYTES = 200_000_000
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = [f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1259), 874, 932, 936, 949, 950)]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def read_text(path: Path, limit: int = MAX_BYTES) -> str:
    """Return a file's text, without a byte-order mark and with every line ending in \\n."""
    return decode(read_bytes(path, limit), path)


def read_bytes(path: Path, limit: int = MAX_BYTES) -> bytes:
    if os.path.isdir(path):  # noqa: PTH112  it never raises
        raise InputError(f"Cannot read {path}: it is a folder, not a file.")
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from error
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / 10**6:g} MB.")
    return content


def decode(content: bytes, path: Path) -> str:
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = len((content[: error.start].decode(encoding or "utf-8") + " ").splitlines())
        if encoding is not None:
            raise InputError(
                f"{path} starts as {encoding.upper()} text, but line {line} is not. "
                "It is damaged or cut short; save it again as UTF-8."
            ) from None
        text = _from_code_page(content, path, line)
    # Matched from the start of a run of \r only, or a long run would take quadratic time.
    text = re.sub(r"(?<!\r)\r++\n", "\n", text).replace("\r", "\n")
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")  # Ctrl-Z ends files from DOS programs
    if _CONTROL.search(text):
        raise _not_text(path)
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero byte beside each digit and Latin letter.
    even, odd = content[:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 4 + 10 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _from_code_page(content: bytes, path: Path, line: int) -> str:
    from charset_normalizer import from_bytes

    if _CONTROL.search(content.decode("latin-1")):
        raise _not_text(path)
    # Rows of digits say nothing about a code page, and would drown the few lines that do.
    sample = b"\n".join(row for row in content.splitlines() if not row.isascii())
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    best = matches.best()
    # A few words fit many code pages equally well. The Western one is then the likeliest.
    western = any(
        "cp1252" in match.could_be_from_charset and best and match.chaos <= best.chaos + 0.1
        for match in matches
    )
    encoding = "cp1252" if western or best is None else best.encoding
    warn(
        f"{path} is not UTF-8 (see line {line}) and was read in the Windows code page "
        f"{encoding}. If a name looks wrong, save the file as UTF-8."
    )
    return content.decode(encoding, errors="replace")


def _not_text(path: Path) -> InputError:
    return InputError(
        f"{path} is not a text file. Tables may be CSV, TSV, xlsx, xls, ods or Stata's dta, and "
        "scenarios are TOML."
    )
