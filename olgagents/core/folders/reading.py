"""Open a folder's last whole save, even while the next is being written."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import polars as pl
from polars.exceptions import PolarsError
from pydantic import ValidationError

from olgagents.core.checks import check_plain_data
from olgagents.core.errors import InputError
from olgagents.core.folders.layout import FIRST_SEALED_VERSION, LOCK, Format, find_folder, seal_of

Result = TypeVar("Result")

MAX_MANIFEST_BYTES = 200_000_000
ATTEMPTS = 20


class _DamagedError(InputError):
    def __init__(self, folder: Path, reason: str) -> None:
        super().__init__(f"{folder} is damaged: {reason}.")

    def __reduce__(self) -> tuple[Any, ...]:  # to come back from a worker process
        return InputError, self.args


@dataclass(frozen=True)
class Save:
    """One whole save: what its manifest says, and its files."""

    folder: Path
    place: Path
    header: dict[str, Any]

    def has(self, name: str) -> bool:
        return name in self.header["files"]

    def open(self, name: str) -> BinaryIO:
        for place in (self.place, find_folder(self.folder)):  # the order in which files move
            try:
                return (place / name).open("rb")
            except FileNotFoundError:
                continue
        raise _DamagedError(self.folder, f"{name} is missing")

    def content(self, name: str) -> bytes:
        """Return a file that the manifest lists, if it is as it was written."""
        with self.open(name) as file:
            content = file.read()
        if hashlib.sha256(content).hexdigest() != self.header["files"][name]:
            raise _DamagedError(self.folder, f"{name} has changed since it was saved")
        return content

    def frame(self, name: str) -> pl.DataFrame:
        return pl.read_parquet(self.content(name))

    def json(self, name: str) -> Any:
        return _parsed(self.content(name))


def read_folder(folder: Path, kind: Format, build: Callable[[Save], Result]) -> Result:
    """Return what `build` makes of the last whole save. Any fault becomes an `InputError`."""
    for _ in range(ATTEMPTS):
        found = _manifest(folder, kind)
        try:
            return _built(folder, kind, found, build)
        except InputError:
            if _manifest(folder, kind) == found:  # else a writer has moved on, so look again
                raise
    raise InputError(f"{folder} is being written too fast to be opened. Try again later.")


def _manifest(folder: Path, kind: Format) -> tuple[Path, bytes] | None:
    for _ in range(ATTEMPTS):
        if (place := kind.last_save(folder)) is None:
            return None
        try:
            with (place / kind.manifest).open("rb") as file:
                return place, file.read(MAX_MANIFEST_BYTES)
        except FileNotFoundError:  # it has just been moved into place
            continue
        except OSError as error:
            raise InputError(f"Cannot open {folder}: {error.strerror}.") from error
    return None


def _built(
    folder: Path, kind: Format, found: tuple[Path, bytes] | None, build: Callable[[Save], Result]
) -> Result:
    if found is None:
        raise InputError(f"Cannot open {folder}: {_why_missing(folder, kind)}.")
    save = Save(folder, found[0], _header(folder, kind, found[1]))
    try:
        return build(save)
    except _DamagedError:
        raise
    except OSError as error:
        raise InputError(f"Cannot open {folder}: {error.strerror}.") from error
    except KeyError as error:
        raise _DamagedError(folder, f"{kind.manifest} is incomplete ({error})") from error
    except (InputError, ValidationError) as error:
        raise _DamagedError(folder, fault(error)) from error
    except (TypeError, ValueError, AttributeError, ArithmeticError, PolarsError) as error:
        raise _DamagedError(folder, f"cannot use {kind.manifest} ({fault(error)})") from error


def fault(error: Exception) -> str:
    """Say in a line what is wrong with stored data."""
    if not isinstance(error, ValidationError):
        return str(error).rstrip(".")
    problem = error.errors()[0]
    name = ".".join(map(str, problem["loc"]))
    if problem["type"] == "missing":
        return f"it is incomplete, lacking {name}"
    return f"its {name} is of the wrong kind ({problem['msg']})"


def _why_missing(folder: Path, kind: Format) -> str:
    try:
        if (folder / LOCK).exists():
            return "its command was stopped before its first save, or has yet to make it"
        return f"it has no {kind.manifest}" if folder.exists() else "it does not exist"
    except OSError as error:
        return str(error.strerror)


def _header(folder: Path, kind: Format, content: bytes) -> dict[str, Any]:
    try:
        header = _parsed(content)
        if kind.first_was_unnumbered and "checksum" not in header:
            header = {"format_version": 1} | header
        too_new = header["format_version"] > kind.version
    except (ValueError, KeyError, TypeError) as error:
        raise _DamagedError(folder, f"cannot read {kind.manifest} ({fault(error)})") from error
    if too_new:
        raise InputError(
            f"{folder} has format version {header['format_version']}, newer than this olgagents "
            f"reads ({kind.version}). Upgrade olgagents to open it."
        )
    sealed = "checksum" in header or header["format_version"] >= FIRST_SEALED_VERSION
    if sealed and header.get("checksum") != seal_of(header):
        raise InputError(
            f"In {folder}, {kind.manifest} has changed since it was saved, so it may no longer "
            "describe the results. Undo the edit. Other parameters need a new run, or a reform."
        )
    return dict(header)


def _parsed(content: bytes) -> Any:
    try:
        return check_plain_data(json.loads(content))
    except RecursionError:
        raise InputError("It is nested too deeply.") from None
