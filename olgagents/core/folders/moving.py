"""Move a whole save's files into place. It can stop at any point, and be done again."""

import errno
import json
import os
import shutil
from pathlib import Path

from olgagents.core.errors import warn
from olgagents.core.folders.layout import Format


def settle(folder: Path, kind: Format) -> None:
    """Clear drafts away, and put the last whole save in place as far as its files can be moved."""
    clear_away(folder / kind.draft)
    last, saves = kind.last_save(folder), kind.hidden_saves(folder).values()
    if last is not None and last in saves:
        try:
            _move_in(last, folder, kind)
        except OSError as error:
            name = Path(error.filename2 or error.filename or kind.manifest).name
            warn(
                f"The results are saved, but {folder / name} could not be brought up to date "
                f"({error.strerror}). If a program has it open, close it. olgagents reads the new "
                "results meanwhile, and puts them in place when it next writes to the folder."
            )
    for save in saves:
        if not (save / kind.manifest).exists():
            clear_away(save)


def _move_in(last: Path, folder: Path, kind: Format) -> None:
    sync_folder(folder)  # the save must outlast a power cut before anything older is touched
    stale = (listed_files(folder, kind) or set()) - (_listed(last / kind.manifest) or set())
    blocked = []
    for path in [*sorted(last.iterdir()), *(p for p in folder.iterdir() if p.name in stale)]:
        try:
            if path.name in stale:
                path.unlink()
            elif path.name != kind.manifest:
                path.replace(folder / path.name)
        except OSError as error:  # on Windows, a file that is open in Excel
            blocked.append(error)
    for older in kind.hidden_saves(folder).values():
        if older != last:
            # Only its manifest is still needed, as a list of the files in place that are ours.
            for path in older.iterdir():
                if path.name != kind.manifest or not blocked:
                    path.unlink()
            sync_folder(older)
    if blocked:
        raise blocked[0]
    sync_folder(folder)
    (last / kind.manifest).replace(folder / kind.manifest)
    sync_folder(folder)


def listed_files(folder: Path, kind: Format) -> set[str] | None:
    """Return the files that any of the folder's saves wrote, or None if a manifest is damaged."""
    names: set[str] = set()
    for place in (folder, *kind.hidden_saves(folder).values()):
        if (place / kind.manifest).exists():
            if (listed := _listed(place / kind.manifest)) is None:
                return None
            names |= listed
    return names


def _listed(manifest: Path) -> set[str] | None:
    try:
        return set(json.loads(manifest.read_bytes())["files"].keys()) - {manifest.name}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return None


def clear_away(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


def sync_folder(folder: Path) -> None:
    """Make renames in a folder outlast a power cut, where the system offers that."""
    if os.name == "nt":  # it cannot open a folder as a file
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise
    finally:
        os.close(descriptor)
