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
from typing import Any, BinaryIO

from olgagents.core.errors import InputError
from olgagents.core.folders.reserving import storage_errors

SYNC_SECONDS = 1.0


def _checksum(text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(text)


@contextmanager
def appending(path: Path) -> Iterator[Callable[[dict[str, Any]], None]]:
    """Yield a function that adds a record to the journal."""
    with storage_errors(path):
        file = path.open("ab")
    synced = time.monotonic()

    def append(record: dict[str, Any]) -> None:
        nonlocal synced
        text = json.dumps(record, allow_nan=False, separators=(",", ":")).encode()
        with storage_errors(path):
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


def read_journal(file: BinaryIO) -> Iterator[dict[str, Any]]:
    """Yield the records. A last line that was cut short is dropped."""
    for number, line in enumerate(file, 1):
        # After a power cut, what had not reached the disk can read as zeros.
        if not line.endswith(b"\n") or b"\0" in line:
            return
        checksum, _, text = line.rstrip().partition(b" ")
        if checksum != _checksum(text):
            raise InputError(
                f"{Path(file.name).name} is damaged in line {number}. Delete that line, and its "
                "run will be done again."
            )
        yield json.loads(text)
