"""Call a function on many numbered jobs: in this process, on local workers, or on a cluster."""

import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import joblib

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError, OlgagentsError
from olgagents.core.process.threads import one_thread

Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # called with the jobs done and their total

MAX_WORKERS = 1024

# Warning filters belong to the process, so a worker's threads take turns. A job may start others.
_turn = threading.RLock()


@dataclass(frozen=True)
class Pool:
    """Where jobs run: on `workers` local processes (None: all cores), or on a Dask cluster."""

    workers: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole_number("workers", self.workers, 1, MAX_WORKERS)
            if self.scheduler is not None:
                raise InputError("Give workers or scheduler, not both: a cluster has its workers.")

    def map(
        self, function: Callable[[int], Result], jobs: Iterable[int], count: int
    ) -> Generator[Result, None, None]:
        """Yield the results of `count` jobs as they finish. Closing it stops the rest."""
        job = partial(_single_threaded, function)
        workers = min(self.workers or joblib.cpu_count(), count)
        if self.scheduler is not None and count:
            from olgagents.parallel.cluster import map_on_cluster

            yield from map_on_cluster(job, jobs, self.scheduler)
        elif workers > 1:
            yield from _map_on_processes(job, jobs, workers)
        else:
            yield from map(job, jobs)


def _single_threaded(function: Callable[[int], Result], job: int) -> Result:
    with _turn, one_thread():
        return function(job)


def _map_on_processes(
    function: Callable[[int], Result], jobs: Iterable[int], workers: int
) -> Generator[Result, None, None]:
    # loky starts fresh interpreters. A fork after polars has run can hang.
    pool = joblib.Parallel(
        workers,
        backend="loky",
        return_as="generator_unordered",
        initializer=_exit_with_parent,
        max_nbytes=None,  # arrays in shared files are read-only, for which kernels compile again
    )
    with _deaf_to_ctrl_c():
        results = pool(joblib.delayed(function)(job) for job in jobs)
    try:
        for result in results:  # noqa: UP028  `yield from` would close it before the filter is set
            yield result
    except BrokenProcessPool as error:
        raise OlgagentsError(
            "A worker process died, perhaps for lack of memory. Try fewer workers."
        ) from error
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib remarks on the jobs it cancels
            results.close()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """Workers started in here ignore Ctrl-C, and leave it to this process to stop them quietly."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _exit_with_parent() -> None:
    """A process that is killed cannot stop its workers, so each keeps watch for itself."""
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        if os.name == "nt":  # getppid stays the same there, but loky gives a handle to wait on
            parent.join()
        else:
            while os.getppid() == parent.pid:
                time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
