"""Results to standard output; progress and warnings to standard error."""

from __future__ import annotations

import codecs
import errno
import io
import json
import os
import sys
import textwrap
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, Literal, TextIO

import olgagents as olg
from olgagents.core.errors import StorageError
from olgagents.core.text.signs import in_ascii

if TYPE_CHECKING:
    import polars as pl

QUIET_SECONDS = 1.0  # work that ends sooner gets no progress bar
LOG_SECONDS = 10.0
PROSE_WIDTH = 100
COMMAND = "    "  # a line that begins so is to be copied, and is never wrapped
_BARS_ON_SHOW: list[object] = []

# With JSON or LaTeX, standard output gets nothing else.
STYLE: ContextVar[Literal["text", "json", "latex"]] = ContextVar("style", default="text")
# Why standard output failed. It is reported only once the results are saved.
UNPRINTED: list[StorageError] = []


def fall_back_on_plain_signs() -> None:
    """Let a console or a pipe with a narrow code page show λ as lambda, and − as -."""

    def replace(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        return in_ascii(error.object[error.start : error.end]), error.end

    codecs.register_error("plain-signs", replace)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain-signs")


def _as_printed(text: str, stream: TextIO) -> str:
    encoding = stream.encoding or "utf-8"
    return text.encode(encoding, stream.errors or "strict").decode(encoding)


def _width(stream: TextIO) -> int | None:
    """Return the terminal's columns, or None for a file or a pipe."""
    if not stream.isatty():
        return None
    try:
        return os.get_terminal_size(stream.fileno()).columns or 80
    except (OSError, ValueError):
        return 80


def _write(text: str, stream: TextIO) -> None:
    try:
        print(text, file=stream, flush=True)
    except OSError as error:
        # The work goes on unheard. Python flushes once more at its exit, which must not fail.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        reader_left = error.errno in (errno.EPIPE, errno.EINVAL)  # the latter on Windows
        if stream is sys.stdout and not reader_left:
            UNPRINTED.append(StorageError(f"Could not print the results: {error.strerror}."))


def _write_prose(text: str, stream: TextIO) -> None:
    """Break lines between words, since a terminal would break them anywhere, also in a number."""
    if width := _width(stream):
        lines = _as_printed(text, stream).split("\n")
        text = "\n".join(_wrapped(line, min(width, PROSE_WIDTH)) for line in lines)
    _write(text, stream)


def _wrapped(line: str, width: int) -> str:
    if line.startswith(COMMAND):
        return line
    indent = " " * (len(line) - len(line.lstrip().removeprefix("- ")))
    return textwrap.fill(
        line, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def say(text: str = "") -> None:
    """Print words that belong to the result."""
    if STYLE.get() == "text":
        _write_prose(text, sys.stdout)
    elif text:
        tell(text)


def tell(text: str) -> None:
    """Print a remark that is not part of the result."""
    _write_prose(text, sys.stderr)


def wants_json() -> bool:
    return STYLE.get() == "json"


def show_json(value: object) -> None:
    """Print JSON data, in which a frame becomes a list of rows."""
    text = json.dumps(value, allow_nan=False, default=lambda frame: frame.to_dicts())
    no_minus_zero = json.loads(text, parse_float=lambda number: float(number) + 0.0)
    _write(json.dumps(no_minus_zero, indent=1), sys.stdout)


def show_table(
    frame: pl.DataFrame, title: str | None = None, digits: int = 4, keys: int | None = None
) -> None:
    """Print a frame whole, with floats to `digits` significant digits.

    One too wide for the terminal comes in parts, which each repeat the first `keys` columns.
    """
    from olgagents.cli.tables import text_table

    if STYLE.get() == "latex":
        show_latex(frame, title, digits)
        return
    if title:
        say(title)
    width = _width(sys.stdout)
    text = text_table(frame, digits, keys, width, lambda text: _as_printed(text, sys.stdout))
    _write(text, sys.stdout)


def show_latex(table: Any, title: str | None, digits: int = 4) -> None:
    from olgagents.core.naming import with_names_in_words

    caption = title and with_names_in_words(title.strip())
    _write(olg.to_latex(table, caption=caption, digits=digits), sys.stdout)


@contextmanager
def progress(description: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with the amount done. A bar shows the time left.

    Where standard error is not a terminal, a line every ten seconds stands in for the bar.
    """
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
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


def announcing_compilation() -> Any:
    """Say so, once, if a kernel has to be compiled rather than read from the cache."""
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                tell("Compiling the numerical kernels. This takes 10 to 30 seconds, once.")

        def on_end(self, _: object) -> None:
            pass

    return event.install_listener("numba:compile", Announcer())
