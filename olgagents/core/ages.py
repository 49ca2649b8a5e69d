"""The model's ages, which count from 1, and the years of life that they stand for."""

from typing import Any

AGE_AT_ENTRY = 21  # years old at age 1, in period `born`


def years_old(age: Any) -> Any:
    """Return the years of life at one of the model's ages, or at a column or an array of them."""
    return age + (AGE_AT_ENTRY - 1)


def age_in_words(age: int) -> str:
    return f"age {age} ({years_old(age)} years old)"


def household_in_words(kind: str, age: int) -> str:
    return f"{kind} household of {age_in_words(age)}"
