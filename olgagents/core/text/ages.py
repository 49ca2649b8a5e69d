"""What the model and the readers of files both know of ages. The model's count from 1."""

import re
from collections.abc import Sequence
from typing import Any

import polars as pl

AGE_AT_ENTRY = 21  # years old at age 1, in period `born`
# In the textbooks' lives of two or three periods, a period is a generation and not a year.
_STAGES = {2: ("young", "old"), 3: ("young", "middle-aged", "old")}
_AGE = re.compile(r"(?:(of )|at )?age \d+ \((\d+) years old\)|(\d+) years old")
_YEAR = re.compile(r"(?<![\w-])[Yy]ear(?=s?\b)")


def years_old(age: Any) -> Any:
    """Return the years of life at one of the model's ages, or at a column or an array of them."""
    return age + (AGE_AT_ENTRY - 1)


def age_in_words(age: int) -> str:
    return f"age {age} ({years_old(age)} years old)"


def household_in_words(kind: str, age: int) -> str:
    return f"{kind} household of {age_in_words(age)}"


def stages_of(ages: int) -> tuple[str, ...]:
    """Return the names of the ages in a life so short that its periods are no years, or none."""
    return _STAGES.get(ages, ())


def for_life_of(ages: int, text: str) -> str:
    """Return a text about years and ages as it reads in an economy with so many `ages`.

    In a textbook's short life, years become periods, and "21 years old" becomes "young".
    """
    if not (stages := stages_of(ages)):
        return text

    def stage(found: re.Match[str]) -> str:
        index = int(found[2] or found[3]) - AGE_AT_ENTRY
        return "that is " * bool(found[1]) + stages[index] if 0 <= index < ages else found[0]

    text = _AGE.sub(stage, text).replace("age, in years", "age")
    return _YEAR.sub(lambda found: "Period" if found[0] == "Year" else "period", text)


def with_stages(table: pl.DataFrame, ages: int) -> pl.DataFrame:
    """In a textbook's short life, put "young" and "old" in place of a column `years_old`."""
    if not (stages := stages_of(ages)) or "years_old" not in table.columns:
        return table
    names = pl.col("years_old").replace_strict(dict(enumerate(stages, AGE_AT_ENTRY)))
    return table.drop("age", strict=False).with_columns(names).rename({"years_old": "age"})


def looks_like_share_alive(ages: Sequence[int], values: Sequence[float]) -> bool:
    """Whether falling chances start from a lone 1, or are lower by 80 than any population's."""
    if list(values) != sorted(values, reverse=True) or values[0] == values[-1]:
        return False
    too_low = any(value < 0.85 for age, value in zip(ages, values, strict=False) if age <= 80)
    return too_low or values[0] == 1 > values[1]
