"""A file that takes each result as it comes, and survives a kill at any moment.

A line is the CRC-32 of a JSON record, a space, and the record.
"""

import json
import os
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from olgagents.core.errors import InputError, StorageError

SYNC_SECONDS = 1.0


def _checksum(text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(text)


@contextmanager
def _reported(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"Could not write {path}: {error.strerror}. Anything saved there before is intact."
        ) from error


@contextmanager
def appending(path: Path) -> Iterator[Callable[[dict[str, Any]], None]]:
    """Yield a function that adds a record to the journal."""
    with _reported(path):
        file = path.open("ab")
    synced = time.monotonic()

    def append(record: dict[str, Any]) -> None:
        nonlocal synced
        text = json.dumps(record, allow_nan=False, separators=(",", ":")).encode()
        with _reported(path):
            file.write(_checksum(text) + b" " + text + b"\n")
            file.flush()
            if time.monotonic() - synced > SYNC_SECONDS:
                os.fsync(file.fileno())
                synced = time.monotonic()

    try:
        yield append
    finally:
        with suppress(OSError):  # only a line whose failure has been reported can be left
            file.close()


def read_journal(path: Path) -> Iterator[dict[str, Any]]:
    """Yield the records. A last line that was cut short is dropped."""
    try:
        with path.open("rb") as file:
            for number, line in enumerate(file, 1):
                if not line.endswith(b"\n"):
                    return
                checksum, _, text = line.rstrip().partition(b" ")
                if checksum != _checksum(text):
                    raise InputError(
                        f"{path} is damaged in line {number}. Delete that line, and its run "
                        "will be done again."
                    )
                yield json.loads(text)
    except OSError as error:
        raise InputError(f"{path.parent} is damaged: {path.name}: {error.strerror}.") from error
