"""Keep linear algebra on one thread, since its last digits depend on how many it has."""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController

_libraries = cache(ThreadpoolController)  # finding them takes milliseconds


def one_thread() -> AbstractContextManager[object]:
    return _libraries().limit(limits=1)
