"""Recognise the labels of ages: each on its own, or by the others in its table."""

import re
from functools import lru_cache
from itertools import pairwise
from statistics import mode
from typing import NamedTuple

OLDEST = 999  # stands for the end of an open band

# Words around an age, the prefixes of Eurostat and R, a float's decimals and dotted leaders.
_PADDING = re.compile(
    r"years?( of age)?|yrs?|old\b|(?<![a-z])(jahre?n?|ans?|a[ñn]os?|ann[io]|jaar|år)\b"
    r"|^age[ds]?|^(de|von|da) |^y_?(?=[\dgl])|^x(?=\d)|\.0+\b|^\.+(?=.*year)|[.…']+$|^'"
)
_BAND = re.compile(r"(\d{1,3})(?: ?(?:[-–—−‑_aà]|to|through|bis(?: unter)?|tot) ?(\d{1,3}))?")
_INTERVAL = re.compile(r"([(\[])(\d{1,3}), ?(\d{1,3})([)\]])")
_FROM = re.compile(
    r"(\d{1,3}) ?(?:\+|plus|(?:and|or|&|und|u\.|oder|et|ou|y|e|o|of|en) \w+)"
    r"|(?:>=?|≥|ge|over) ?(\d{1,3})"
)
_UP_TO = re.compile(
    r"(\d{1,3}) (?:and|or|&|und|et|ou|y|o|e) (?:under|below|less|younger|jünger|moins|men?os?)"
)
_UNDER = re.compile(r"(?:<|lt|under|below|less than|unter|moins d[e'’]|menos de) ?(\d{1,3})")


class Band(NamedTuple):
    """The ages from `first` to `last`, in years of life."""

    first: int
    last: int

    @property
    def width(self) -> int:
        return self.last - self.first + 1

    def __str__(self) -> str:
        if self.last == OLDEST:
            return f"{self.first} and over"
        return f"{self.first} to {self.last}" if self.width > 1 else str(self.first)


@lru_cache(maxsize=2**12)
def band_of(label: str) -> Band | None:
    """Return the ages that a label such as 25, 25-34, "65 and over" or Y_LT1 stands for."""
    text = " ".join(_PADDING.sub("", label[:60].lower()).split()).strip("_ ")
    if match := _BAND.fullmatch(text):
        band = Band(int(match[1]), int(match[2] or match[1]))
    elif match := _INTERVAL.fullmatch(text):
        band = Band(int(match[2]) + (match[1] == "("), int(match[3]) - (match[4] == ")"))
    elif match := _UP_TO.fullmatch(text):
        band = Band(0, int(match[1]))
    elif match := _FROM.fullmatch(text):
        band = Band(int(match[1] or match[2]), OLDEST)
    elif match := _UNDER.fullmatch(text):
        band = Band(0, int(match[1]) - 1)
    else:
        return None
    return band if band.width > 0 else None


def without_shared_ends(bands: list[Band]) -> list[Band]:
    """Life tables write 20-25 and 25-30 for what others call 20-24 and 25-29."""
    starts = {band.first for band in bands}
    closed = {band for band in bands if band.width > 1 and band.last < OLDEST}
    sharing = {band for band in closed if band.last in starts}
    if 2 * len(sharing) < len(closed):
        return bands
    sharing |= {band for band in closed if band.last + 1 not in starts}  # the last of them
    return [Band(band.first, band.last - 1) if band in sharing else band for band in bands]


def abridged(bands: list[Band]) -> list[Band]:
    """An abridged table lists only the first age of each band: 0, 1, 5, 10 and so on."""
    closed = {band for band in bands if band.last < OLDEST}
    starts = sorted(band.first for band in closed)
    later = [age for age in starts if age >= 5]
    if len(later) < 3 or any(age % 5 for age in later) or any(band.width > 1 for band in closed):
        return bands
    # No band is wider than is usual, so that a missing row stays a gap.
    step = mode(after - age for age, after in pairwise(later))
    ends = {age: min(after, age + step) for age, after in pairwise([*starts, OLDEST])}
    return [Band(band.first, ends[band.first] - 1) if band in closed else band for band in bands]
