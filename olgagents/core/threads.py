"""Use threads so that results do not depend on how many there are."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController

_libraries = cache(ThreadpoolController)  # finding them takes milliseconds


def one_thread() -> AbstractContextManager[object]:
    """Keep linear algebra on one thread, since its last digits depend on how many it has."""
    return _libraries().limit(limits=1)


def in_threads(function: Callable[[slice], None], count: int) -> None:
    """Share `range(count)` among NUMBA_NUM_THREADS threads, and wait for them.

    Results do not depend on the number of threads if every item is worked out by itself.
    """
    from numba import config

    threads = max(min(getattr(config, "NUMBA_NUM_THREADS", 1), count), 1)
    shares = [slice(count * i // threads, count * (i + 1) // threads) for i in range(threads)]
    if threads == 1:
        function(shares[0])
        return
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(function, shares))  # reading the results raises their errors
