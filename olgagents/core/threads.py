"""Use threads so that results do not depend on how many there are."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

Result = TypeVar("Result")

_libraries = cache(ThreadpoolController)  # finding them takes milliseconds


def one_thread() -> AbstractContextManager[object]:
    """Keep linear algebra on one thread, since its last digits depend on how many it has."""
    return _libraries().limit(limits=1)


def in_threads(function: Callable[[slice], Result], count: int) -> list[Result]:
    """Share `range(count)` among NUMBA_NUM_THREADS threads, and return each share's result.

    Results do not depend on the number of threads if every item is worked out by itself.
    """
    from numba import config

    threads = max(min(getattr(config, "NUMBA_NUM_THREADS", 1), count), 1)
    shares = [slice(count * i // threads, count * (i + 1) // threads) for i in range(threads)]
    if threads == 1:
        return [function(shares[0])]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, shares))
