"""Save results into a folder, whole or not at all. The folder and the user's files stay put."""

from __future__ import annotations

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import polars as pl

from olgagents.core.errors import unknown_name
from olgagents.core.folders.csv import write_csv
from olgagents.core.folders.layout import FigureFormats, Format, numbered, seal_of
from olgagents.core.folders.moving import clear_away, listed_files, settle, sync_folder
from olgagents.core.folders.reserving import reserve, reserve_file, storage_errors
from olgagents.core.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    Content = pl.DataFrame | Figure | str | bytes | Callable[[BinaryIO], None]


def write_folder(
    folder: Path,
    kind: Format,
    header: Mapping[str, Any],
    files: Mapping[str, Content],
    figures: Mapping[str, Figure] | None,
    overwrite: bool,
    figure_format: str = "png",
) -> None:
    """Save `files`, `figures` and a manifest: `header` with versions and checksums.

    A frame is written as its name's ending says, as Parquet or CSV. A function writes its own file.
    """
    if figure_format not in FigureFormats.__members__:
        raise unknown_name("figure format", figure_format, FigureFormats.__members__)
    drawn = {f"{name}.{figure_format}": figure for name, figure in (figures or {}).items()}
    files = {**files, **drawn}
    with reserve(folder, kind, overwrite), storage_errors(folder):
        # Not tempfile's: on Windows its private access list would stay with the files.
        draft = folder / kind.draft
        try:
            draft.mkdir()
            taken = _users_files(folder, kind)
            checksums = {}
            for name, content in files.items():
                free = _free_name(name, taken)
                checksums[free] = _write(draft / free, content, folder / free)
            versions = {"format_version": kind.version, "package_version": __version__}
            if figure_format != "png":  # for whatever resumes the work, if it drew nothing yet
                header = {**header, "figure_format": str(figure_format)}
            # Through JSON and back, so that the seal is that of what a reader will see.
            manifest = json.loads(json.dumps({**versions, **header, "files": checksums}))
            text = json.dumps(manifest | {"checksum": seal_of(manifest)}, indent=1, allow_nan=False)
            _write(draft / kind.manifest, text + "\n", folder / kind.manifest)
            sync_folder(draft)
            draft.rename(folder / kind.save_name(max(kind.hidden_saves(folder), default=0) + 1))
        finally:
            clear_away(draft)
        settle(folder, kind)


def write_file(path: Path, content: Content, overwrite: bool) -> None:
    """Save a lone file, whole or not at all."""
    draft = path.with_name(f".{path.name}.draft")
    with reserve_file(path, overwrite), storage_errors(path):
        try:
            _write(draft, content, path)
            draft.replace(path)
        finally:
            with suppress(OSError):
                draft.unlink()
        sync_folder(path.parent)


def _users_files(folder: Path, kind: Format) -> set[str]:
    ours = listed_files(folder, kind)
    if ours is None:  # the manifest is damaged, and the user has asked to replace its results
        return set()
    # Windows and macOS take names that differ in case for the same.
    return {path.name.lower() for path in folder.iterdir() if path.name not in ours}


def _free_name(name: str, taken: set[str]) -> str:
    stem, dot, ending = name.rpartition(".")
    names = (f"{new}{dot}{ending}" for new in numbered(stem))
    return next(name for name in names if name.lower() not in taken)


def _write(path: Path, content: Content, replaced: Path) -> str:
    """Write through to the disk, with the mode of the file to be replaced. Return the checksum."""
    # The libraries get an open file, since polars cannot take every name that a folder can have.
    with path.open("wb") as file:
        try:
            write_content(content, file, replaced.suffix[1:])
        except pl.exceptions.PolarsError as error:  # its way to report a full disk
            raise OSError(str(error).rpartition("IO error: ")[2]) from error
        file.flush()
        os.fsync(file.fileno())
    with path.open("rb") as file:
        checksum = hashlib.file_digest(file, "sha256").hexdigest()
    with suppress(OSError):
        shutil.copymode(replaced, path)
    return checksum


def write_content(content: Content, file: BinaryIO, ending: str) -> None:
    if isinstance(content, str | bytes):
        file.write(content.encode() if isinstance(content, str) else content)
    elif isinstance(content, pl.DataFrame):
        (write_csv if ending == "csv" else pl.DataFrame.write_parquet)(content, file)
    elif callable(content):
        content(file)
    else:
        content.savefig(file, format=ending)
