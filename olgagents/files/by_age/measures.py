"""Tell what a column by age measures: from the user, its heading, the title or its numbers."""

import re

from olgagents.core.errors import InputError
from olgagents.core.text.ages import looks_like_share_alive
from olgagents.files.by_age.series import Chosen, Series
from olgagents.files.tables.choices import in_braces
from olgagents.files.tables.grid import plain_name

_EARNINGS = re.compile(r"(?<!l)earn|wage|income|salar|pay(_|$)|efficien|productiv")
_COUNTS = re.compile(r"(^|_)(number|count|earners|\w*payers|recipients)(_|$)")
_DERIVED = re.compile(
    r"(^|_)(gap|diff[a-z]*|ln|log|ratio|share|percent|change|growth|bill|tax(es)?$)(_|$)"
)
_QUALIFIER = re.compile(r"_(of|per|for|before|after|net|in|with)_.*")  # as in income before tax
_AVERAGE = re.compile(
    r"([a-z]+ly_|annual_)?(median|mean|average)(_([a-z]+ly|annual|(an?|per)_[a-z]+|eur|gbp|usd))*"
)

# A life table's columns, in order of preference.
MEANINGS = {
    "l": "survivors",
    "q": "the chance of dying",
    "p": "the chance of surviving",
    "m": "death rates",
}
_RATES = r"death_?rate|(central|specific)_mortality|force_of_mort|sterberate|taux_de_mort"
_CHANCE = r"prob|chance|wahrscheinl"
# The first match says what a heading is. Actuaries write x for men and y for women.
_HEADINGS = (
    ("l", r"(^|_)l_?[xy]?(_|$)"),
    ("l", rf"^(?!.*({_CHANCE})).*(survivors|surviving|lives|alive|überlebende$|survivants)"),
    ("q", r"(^|_)n?\d*_?q_?[xy]?(_|$)|(prob|chance).*(death|dying)|death.*prob|sterbewahrscheinl"),
    ("m", rf"(^|_)n?\d*_?m_?x(_|$)|{_RATES}"),
    ("q", r"mortality"),
    ("p", r"(^|_)n?\d*_?p_?x?(_|$)|surviv"),
)
# L, Lx or L(x), with a capital. In LX the capital says nothing.
_YEARS_LIVED = re.compile(
    r"(?<![A-Za-z])n?L([_ (.]?x(?![a-z])|(?![\w'’]|[ (.]X)|_(?!X))|(?i:person.years|years.lived)"
)
_SAYS_CHANCE = re.compile(rf"(^|_)n?\d*_?[pq]_?x?(_|$)|{_CHANCE}")
_HOLDS = re.compile(r"n?([lqpm])x?(?: per (10{2,6}))?")
_WHAT_IT_HOLDS = (
    f'Say so, as in {in_braces(holds="q")}: "q" for the chance of dying, "p" for that of '
    'surviving, "l" for survivors or "m" for death rates.'
)
# Falling numbers that start lower may be life expectancies or percentages.
_SMALLEST_COHORT = 1000


def earnings_columns(series: list[Series], holds: str | None) -> list[Series]:
    """Return the columns that may be earnings. One headed just "Median" is among them."""
    if holds is not None:
        raise InputError("holds says what a life table's column is. Leave it out for earnings.")

    def says(words: re.Pattern[str], one: Series) -> bool:
        return bool(words.search(_QUALIFIER.sub("", one.measure)))

    amounts = [one for one in series if not says(_COUNTS, one)] or series
    levels = [one for one in amounts if not says(_DERIVED, one) and "%" not in one.heading]
    averages = [one for one in levels if _AVERAGE.fullmatch(one.measure)]
    if any(_EARNINGS.search(one.measure) for one in levels):
        return [one for one in levels if _EARNINGS.search(one.measure) or one in averages]
    return levels if averages else amounts


def life_columns(series: list[Series], holds: str | None) -> list[Series]:
    for kind in MEANINGS if holds is None else [_stated(holds)[0]]:
        if found := [one for one in series if _kind_by_heading(one) == kind]:
            return found
    return series


def _stated(holds: str) -> tuple[str, int]:
    text = re.sub(r"^death[ _]rates?", "m", holds.strip().replace(",", ""))
    if not (match := _HOLDS.fullmatch(text)):
        raise InputError(f"A column cannot hold {holds[:60]!r}. {_WHAT_IT_HOLDS}")
    return match[1], int(match[2] or 1)


def _kind_by_heading(series: Series | Chosen) -> str | None:
    kinds = (kind for kind, words in _HEADINGS if re.search(words, series.measure))
    return None if _YEARS_LIVED.search(series.heading) else next(kinds, None)


def life_measure(chosen: Chosen, banded: bool) -> tuple[str, int]:
    """Say whether the series is l, q, p or m, and per how many people it is given."""
    if chosen.holds is not None:
        return _stated(chosen.holds)
    kind = _kind(chosen)
    # Without its 0, 1, 5, a table that lists every fifth age may be a sample of single years.
    sample = chosen.table.abridged and not {0, 1, 5} <= {band.first for band in chosen.table.bands}
    says_band = r"(^|_)(n|\d+)_?[pq]_?x" if sample else _SAYS_CHANCE
    if banded and kind in "qp" and not re.search(says_band, chosen.measure):
        raise InputError(
            f"{chosen.source} has bands of ages, and may be a yearly rate or a chance over the "
            f"whole band. For the second, give {in_braces(holds=kind)}, and for yearly death rates "
            'holds = "m".'
        )
    return kind, 1


def _kind(chosen: Chosen) -> str:
    kind, entries, context = _kind_by_heading(chosen), chosen.sexes[0], plain_name(chosen.context)
    numbers = [entry.value for entry in entries]
    unheaded = not chosen.measure.strip("_0123456789")
    falling = numbers == sorted(numbers, reverse=True)
    titled_rates = re.search(rf"{_RATES}|(^|_)mx(_|$)", context)
    if (unheaded or kind == "p") and falling and numbers[0] >= _SMALLEST_COHORT:
        kind = None if re.search(r"person_years|years_lived", context) else "l"
    elif kind in (None, "q") and titled_rates and not _SAYS_CHANCE.search(chosen.measure):
        vague = unheaded or kind or re.search(r"value|rate", chosen.measure)
        kind = "m" if vague and not re.search(rf"{_CHANCE}|qx", context) else None
    elif unheaded and numbers[0] < numbers[-1] <= 1:
        # Without women beside it, m may be the men's or death rates.
        kind = None if chosen.heading == "m" and len(chosen.table.columns) == 1 else "q"
    if kind is None:
        raise InputError(f"Cannot tell what {chosen.source} holds. {_WHAT_IT_HOLDS}")
    ages = [entry.band.first for entry in entries]
    if kind == "p" and "surviv" in chosen.measure and looks_like_share_alive(ages, numbers):
        raise InputError(
            f"{chosen.source} looks like the share still alive at each age. If so, give "
            f'{in_braces(holds="l")}. If it is the chance of living on, give holds = "p".'
        )
    return kind
