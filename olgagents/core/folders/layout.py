"""Where a folder's last whole save is.

A save is written to a hidden draft inside the folder. Renaming the draft makes it whole, and its
files are then moved into place one by one, the manifest last. So the newest hidden save that
still has its manifest is the last whole one, and each of its files is either there or in place.
"""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import count
from pathlib import Path
from typing import Any

LOCK = ".olgagents.lock"
FIRST_SEALED_VERSION = 2


class FigureFormats(StrEnum):
    png = "png"
    pdf = "pdf"
    svg = "svg"


@dataclass(frozen=True)
class Format:
    """A kind of result: its manifest, its newest version, and the files that it is opened from."""

    manifest: str
    version: int
    data: tuple[str, ...] = ()
    first_was_unnumbered: bool = False  # whether manifests of version 1 lack their number

    @property
    def draft(self) -> str:
        return f".{self.manifest}.draft"

    def save_name(self, number: int) -> str:
        return f".{self.manifest}.save-{number}"

    def hidden_saves(self, folder: Path) -> dict[int, Path]:
        """Return the saves that have not been cleared away, by number, oldest first."""
        prefix = self.save_name(0).removesuffix("0")
        found = {path.name.removeprefix(prefix): path for path in folder.glob(f"{prefix}*")}
        return dict(sorted((int(n), path) for n, path in found.items() if n.isdecimal()))

    def last_save(self, folder: Path) -> Path | None:
        """Return the place that has the manifest of the last whole save, if there is one."""
        try:
            folder = find_folder(folder)
            places = [*reversed(self.hidden_saves(folder).values()), folder]
            return next((place for place in places if (place / self.manifest).is_file()), None)
        except (OSError, ValueError):
            return None


def find_folder(folder: Path) -> Path:
    """Return the folder, or the hidden name under which a kill left one of format 1."""
    if os.path.lexists(folder):
        return folder
    backup = folder.parent / f".{folder.name}.previous"
    return backup if os.path.isdir(backup) else folder  # noqa: PTH112  it never raises


def is_folder(path: Path) -> bool:
    """Whether `path` names a folder, and so results and not a file of data."""
    return os.path.isdir(find_folder(path))  # noqa: PTH112  it never raises


def numbered(stem: str, mark: str = "-{}", longest: int | None = None) -> Iterator[str]:
    """Yield `stem`, and then it with the `mark` of 2, 3, … A long stem gives way to the mark."""
    for number in count(1):
        ending = "" if number == 1 else mark.format(number)
        yield stem[: None if longest is None else longest - len(ending)] + ending


def seal_of(header: Mapping[str, Any]) -> str:
    """Return a checksum of what a manifest says, however it is indented or ordered."""
    content = {key: value for key, value in header.items() if key != "checksum"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
