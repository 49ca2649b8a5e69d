"""When to save work that is still going on."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

CHECKPOINT_SECONDS = 5.0


class SavePace:
    """Spaces saves a few seconds apart, and to a tenth of the time as they grow longer."""

    def __init__(self, first_after: float = CHECKPOINT_SECONDS) -> None:
        self._next = time.monotonic() + first_after

    @property
    def due(self) -> bool:
        return time.monotonic() >= self._next

    @contextmanager
    def saving(self) -> Iterator[None]:
        start = time.monotonic()
        yield
        now = time.monotonic()
        self._next = now + max(CHECKPOINT_SECONDS, 9 * (now - start))
