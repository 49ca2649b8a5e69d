"""Use threads so that results do not depend on how many there are."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController

_libraries = cache(ThreadpoolController)  # finding them takes milliseconds
_lock = threading.Lock()
_holders = 0
_first_limit: Any = None


@contextmanager
def one_thread() -> Iterator[None]:
    """Keep linear algebra on one thread, since its last digits depend on how many it has.

    Most libraries have one limit for the process, so only the last thread to leave may lift it.
    """
    global _holders, _first_limit
    with _lock:
        if not _holders:
            _first_limit = _libraries().limit(limits=1)
        _holders += 1
    try:
        with _libraries().limit(limits=1):  # other libraries have one for each thread
            yield
    finally:
        with _lock:
            _holders -= 1
            if not _holders:
                with _first_limit:  # leaving it brings back the limits that it found
                    pass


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
