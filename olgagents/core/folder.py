"""Write a folder of results so that a crash or a full disk never damages what was there."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from olgagents.core.errors import InputError, StorageError

Writer = Callable[[Path], object]


def _backup_of(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.previous")


def find_folder(folder: Path) -> Path:
    """Return where a folder's contents are: its backup, if a kill came in the midst of a swap."""
    backup = _backup_of(folder.resolve())
    return backup if not folder.exists() and backup.is_dir() else folder


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def check_destination(folder: Path, manifest: str, overwrite: bool) -> None:
    """Refuse a destination that would lose something or cannot be written."""
    try:
        existing = find_folder(folder)
        if existing.exists():
            if not existing.is_dir():
                raise InputError(f"{folder} exists and is not a folder. Choose another name.")
            if not overwrite:
                raise InputError(
                    f"{folder} already exists. Choose another folder, or replace it with "
                    "--overwrite (overwrite=True in Python)."
                )
            if any(existing.iterdir()) and not (existing / manifest).is_file():
                raise InputError(f"{folder} has no {manifest}, so it is not ours to replace.")
        parent = next(path for path in folder.resolve().parents if path.exists())
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}.") from error
    if not parent.is_dir() or not os.access(parent, os.W_OK | os.X_OK):
        raise InputError(f"Cannot write to {folder}: {parent} is not a writable folder.")


def write_folder(
    folder: Path,
    manifest: str,
    header: Mapping[str, Any],
    files: Mapping[str, Writer],
    overwrite: bool = False,
) -> None:
    """Write `files` and a JSON `manifest` beside `folder`, then swap them into its place.

    The manifest is `header` plus each file's checksum. Files that the user added to the
    old folder are carried over.
    """
    check_destination(folder, manifest, overwrite)
    folder = folder.resolve()
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=f".{folder.name}.", dir=folder.parent) as scratch:
            draft = Path(scratch, "draft")
            draft.mkdir()
            for name, write in files.items():
                write(draft / name)
            content = {**header, "files": {name: checksum(draft / name) for name in files}}
            text = json.dumps(content, indent=1, allow_nan=False)
            (draft / manifest).write_text(text + "\n", encoding="utf-8")
            for path in draft.iterdir():
                with path.open("rb+") as file:
                    os.fsync(file.fileno())
            _carry_over(find_folder(folder), draft, manifest)
            _swap(draft, folder)
    except OSError as error:
        reason = error.strerror or error
        raise StorageError(
            f"Could not write {folder}: {reason}. Anything saved there before is intact."
        ) from error


def _carry_over(old: Path, draft: Path, manifest: str) -> None:
    if not (old / manifest).is_file():
        return
    try:
        ours = set(json.loads((old / manifest).read_bytes())["files"])
    except (ValueError, KeyError, TypeError):  # a damaged manifest: keep whatever may be the user's
        ours = set()
    for path in old.iterdir():
        if path.name in ours or (draft / path.name).exists():
            continue
        if path.is_dir() and not path.is_symlink():
            shutil.copytree(path, draft / path.name, symlinks=True)
        else:
            shutil.copy2(path, draft / path.name, follow_symlinks=False)


def _swap(draft: Path, folder: Path) -> None:
    backup = _backup_of(folder)
    if folder.exists():
        shutil.rmtree(backup, ignore_errors=True)
        folder.rename(backup)
    try:
        draft.rename(folder)
    except BaseException:
        if backup.exists() and not folder.exists():
            backup.rename(folder)
        raise
    shutil.rmtree(backup, ignore_errors=True)


def read_manifest(folder: Path, manifest: str, newest_format: int) -> dict[str, Any]:
    """Read a folder's manifest, refusing one that is missing, damaged or too new."""
    path = find_folder(folder) / manifest
    if not path.is_file():
        reason = f"it has no {manifest}" if folder.exists() else "it does not exist"
        raise InputError(f"Cannot open {folder}: {reason}.")
    try:
        header = json.loads(path.read_bytes())
        too_new = header["format_version"] > newest_format
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder} is damaged: cannot read {manifest} ({error}).") from error
    if too_new:
        raise InputError(
            f"{folder} has format version {header['format_version']}, newer than this olgagents "
            f"reads ({newest_format}). Upgrade olgagents to open it."
        )
    return header


def verified_file(folder: Path, header: Mapping[str, Any], name: str) -> Path:
    """Return the path of a file that the manifest lists, if it is as it was written."""
    path = find_folder(folder) / name
    if not path.is_file():
        raise InputError(f"{folder} is damaged: {name} is missing.")
    if checksum(path) != header["files"][name]:
        raise InputError(f"{folder} is damaged: {name} has changed since it was saved.")
    return path
