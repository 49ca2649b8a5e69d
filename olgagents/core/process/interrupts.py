"""Let Ctrl-C wait for the end of a period."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def deferred_interrupt() -> Iterator[Callable[[], None]]:
    """Hold back a first Ctrl-C, and yield a function that raises it. A second one acts at once.

    Raised while numba hands back a result, KeyboardInterrupt would turn into a SystemError.
    """
    pressed: list[int] = []

    def raise_if_pressed() -> None:
        if pressed:
            raise KeyboardInterrupt

    def note(number: int, frame: object) -> None:
        raise_if_pressed()
        pressed.append(number)

    ours_to_handle = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours_to_handle:
        signal.signal(signal.SIGINT, note)
    try:
        yield raise_if_pressed
    finally:
        if ours_to_handle:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    raise_if_pressed()
