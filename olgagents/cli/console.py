"""Results to standard output; progress and warnings to standard error."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from olgagents.core.display import as_text

if TYPE_CHECKING:
    import polars as pl
    from rich.console import Console

QUIET_SECONDS = 1.0  # work that ends sooner gets no progress bar
LOG_SECONDS = 10.0
_BARS_ON_SHOW: list[object] = []


def _console(stderr: bool = False) -> Console:
    from rich.console import Console

    # No markup: names and paths are the user's text.
    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 160
    return console


def say(text: str = "") -> None:
    print(text)


def tell(text: str) -> None:
    """Print a remark that is not part of the result."""
    print(text, file=sys.stderr)


def show_json(value: object) -> None:
    print(json.dumps(value, indent=1, allow_nan=False))


def show_table(frame: pl.DataFrame, title: str | None = None, digits: int = 4) -> None:
    """Print a frame whole, with floats to `digits` significant digits."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    if title:
        say(title)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for name, dtype in frame.schema.items():
        numeric = dtype.is_numeric()
        table.add_column(Text(name), justify="right" if numeric else "left", overflow="fold")
    for row in frame.iter_rows():
        cells = (f"{v:.{digits}g}" if isinstance(v, float) else as_text(v) for v in row)
        table.add_row(*map(Text, cells))
    _console().print(table)


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the amount done. A bar shows the time left.

    Where standard error is not a terminal, a line every ten seconds stands in for the bar.
    """
    from rich.progress import Progress

    console = _console(stderr=True)
    start = time.monotonic()
    due = start + (QUIET_SECONDS if console.is_terminal else LOG_SECONDS)
    bar = Progress(console=console, transient=True, redirect_stdout=False)
    task = bar.add_task(description, total=total)
    first_done: int | None = None

    def advance(done: int) -> None:
        nonlocal due, first_done, start
        if first_done is None:  # start-up and compilation say nothing about the pace
            first_done, start = done, time.monotonic()
            due = due if console.is_terminal else start + LOG_SECONDS
        if (now := time.monotonic()) < due:
            return
        if console.is_terminal:
            if not _BARS_ON_SHOW:  # one inside another would garble both
                _BARS_ON_SHOW.append(bar)
                bar.start()
            bar.update(task, completed=done)
        else:
            left = (now - start) * (total - done) / max(done - first_done, 1)
            tell(f"{description}: {done:,} of {total:,}, about {left:.0f} s left")
        due = now + (0.1 if console.is_terminal else LOG_SECONDS)

    try:
        yield advance
    finally:
        if bar.live.is_started:
            _BARS_ON_SHOW.remove(bar)
            bar.stop()


def announce_compilation() -> None:
    """Say so, once, if a kernel has to be compiled rather than read from the cache."""
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                tell("Compiling the numerical kernels. This can take half a minute, once.")

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Announcer())
