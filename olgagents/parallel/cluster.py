"""Run numbered jobs on a Dask cluster. Everything travels over the network; no disk is shared."""

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from itertools import islice
from pkgutil import resolve_name
from typing import Any, TypeVar

from olgagents.core.errors import InputError, OlgagentsError, import_extra
from olgagents.core.version import __version__

Result = TypeVar("Result")

CONNECT_SECONDS = 10.0
WORKERLESS_SECONDS = 60.0  # how long a cluster may be without any worker
POLL_SECONDS = 1.0
BATCH_SECONDS = 0.5  # long enough to hide the scheduler's overhead, short enough to lose
BATCHES_PER_THREAD = 3
INSTALL = f"Install olgagents {__version__} where the scheduler and each of its workers run."


def map_on_cluster(
    function: Callable[[int], Result], jobs: Iterable[int], address: str
) -> Generator[Result, None, None]:
    """Yield results as they finish. The scheduler gives a lost worker's jobs to the others."""
    distributed = import_extra("distributed", "cluster")
    with _connect(distributed, address) as client:
        try:
            _check_workers(client)
            yield from _feed(client, function, iter(jobs))
        except distributed.KilledWorker as error:
            raise OlgagentsError(
                "One job ended several of the cluster's workers, perhaps for lack of memory."
            ) from error
        except (OSError, CancelledError) as error:
            raise OlgagentsError(f"Lost the Dask scheduler at {address}.") from error


def _connect(distributed: Any, address: str) -> Any:
    hint = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
    if not isinstance(address, str) or not address.strip():
        raise InputError(f"The scheduler's address cannot be {address!r}. {hint}")
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}. {hint}") from error


def _check_workers(client: Any) -> None:
    """Ask before sending any job: a worker that cannot load one shuts down."""
    answers = client.run(resolve_name, "olgagents:__version__", on_error="return")
    for address, answer in answers.items():
        if isinstance(answer, ImportError):
            raise InputError(f"The worker at {address} cannot import olgagents. {INSTALL}")


def _feed(client: Any, function: Callable[[int], Result], jobs: Iterator[int]) -> Iterator[Result]:
    """Keep a few batches in flight for each worker, so that memory does not grow with the jobs."""
    pending: set[Any] = set()
    size, staffed = 1, time.monotonic()
    while True:
        if threads := sum(client.nthreads().values()):
            staffed = time.monotonic()
        elif time.monotonic() - staffed > WORKERLESS_SECONDS:
            raise OlgagentsError(
                f"The Dask scheduler has had no worker for {WORKERLESS_SECONDS:g} s. "
                f"Start one with: dask worker {client.scheduler.address} --nthreads 1"
            )
        while len(pending) < BATCHES_PER_THREAD * max(threads, 1):
            if not (batch := list(islice(jobs, size))):
                break
            pending.add(client.submit(_run_batch, __version__, function, batch, pure=False))
        if not pending:
            return
        for future in _finished(pending):
            try:
                results, seconds = _collect(future)
            except TimeoutError:  # its worker died holding the result, so it is being done again
                continue
            pending.remove(future)
            size = max(1, min(2 * size, int(BATCH_SECONDS * len(results) / max(seconds, 1e-6))))
            yield from results


def _finished(futures: set[Any]) -> list[Any]:
    """Wait a little for some futures. Dask's own `wait` needs the user's default client."""
    deadline = time.monotonic() + POLL_SECONDS
    while not (done := [f for f in futures if f.done()]) and time.monotonic() < deadline:
        time.sleep(0.01)
    return done


def _collect(future: Any) -> tuple[list[Any], float]:
    try:
        return future.result(timeout=POLL_SECONDS)
    except (ImportError, RuntimeError) as error:
        if isinstance(error, ImportError) or "deserialization" in str(error):
            raise InputError(f"The cluster cannot load the jobs. {INSTALL}") from error
        raise


def _run_batch(
    version: str, function: Callable[[int], Result], batch: list[int]
) -> tuple[list[Result], float]:
    if version != __version__:
        raise InputError(
            f"A worker has olgagents {__version__} and this machine has {version}. "
            "Install the same version on all of them."
        )
    start = time.perf_counter()
    return [function(job) for job in batch], time.perf_counter() - start
