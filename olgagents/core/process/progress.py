"""Let long work deep inside a model show its progress, where a command has a bar for it."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from contextvars import ContextVar

# Given a description and a total, it yields a function to call with the amount done.
Bar = Callable[[str, int], AbstractContextManager[Callable[[int], None]]]


def _silent(description: str, total: int) -> AbstractContextManager[Callable[[int], None]]:
    return nullcontext(lambda done: None)


BAR: ContextVar[Bar] = ContextVar("bar", default=_silent)
