"""What the model and the readers of files both know of ages. The model's count from 1."""

from collections.abc import Sequence
from typing import Any

AGE_AT_ENTRY = 21  # years old at age 1, in period `born`


def years_old(age: Any) -> Any:
    """Return the years of life at one of the model's ages, or at a column or an array of them."""
    return age + (AGE_AT_ENTRY - 1)


def age_in_words(age: int) -> str:
    return f"age {age} ({years_old(age)} years old)"


def household_in_words(kind: str, age: int) -> str:
    return f"{kind} household of {age_in_words(age)}"


def looks_like_share_alive(ages: Sequence[int], values: Sequence[float]) -> bool:
    """Whether falling chances start from a lone 1, or are lower by 80 than any population's."""
    if list(values) != sorted(values, reverse=True) or values[0] == values[-1]:
        return False
    too_low = any(value < 0.85 for age, value in zip(ages, values, strict=False) if age <= 80)
    return too_low or values[0] == 1 > values[1]
