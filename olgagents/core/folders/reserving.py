"""Give a folder or file one writer at a time, from before the work starts until it is saved."""

import errno
import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from itertools import takewhile
from pathlib import Path

from olgagents.core.errors import InputError, OlgagentsError, StorageError, warn
from olgagents.core.folders.layout import LOCK, Format, find_folder, numbered
from olgagents.core.folders.moving import clear_away, listed_files, settle, sync_folder

_REPLACE = "Choose another name, or replace it with --overwrite (overwrite=True in Python)."
# This thread's locks, so that a command can hold one around the saves that also take it.
_held: ContextVar[frozenset[Path]] = ContextVar("held", default=frozenset())


class TakenError(InputError):
    """The place holds results, or another command is writing to it."""


@contextmanager
def reserve(folder: Path, kind: Format, overwrite: bool) -> Iterator[Path]:
    """Hold a folder, having refused one that cannot be written or where something would be lost.

    What a killed command left is put in order. A new folder that stays empty is removed again.
    """
    with ExitStack() as stack:
        with _refusing(folder):
            if folder.exists() and not folder.is_dir():
                raise InputError(f"{folder} exists and is not a folder. Choose another name.")
            if folder.resolve() == Path(os.sep).resolve():
                raise InputError(f"{folder} is the root of the file system. Name a folder in it.")
            _mend_format_1(folder)
            stack.enter_context(_locked(folder / LOCK, folder))
            if kind.last_save(folder) and not overwrite:
                raise TakenError(f"{folder} already exists, with results in it. {_REPLACE}")
            ours = listed_files(folder, kind)
            for name in () if ours is None else set(kind.data) - ours:
                if os.path.lexists(folder / name):
                    raise InputError(
                        f"{folder} has a {name} that no {kind.manifest} lists, so it is not ours "
                        "to replace. Move it, or choose another folder."
                    )
            settle(folder, kind)
        yield folder


def reserve_if_given(
    folder: str | Path | None, kind: Format, overwrite: bool
) -> AbstractContextManager[Path | None]:
    return nullcontext() if folder is None else reserve(Path(folder), kind, overwrite)


@contextmanager
def reserve_file(path: Path, overwrite: bool) -> Iterator[Path]:
    """Hold the name of a lone file, as `reserve` holds a folder."""
    with ExitStack() as stack:
        with _refusing(path):
            stack.enter_context(_locked(path.with_name(f".{path.name}.lock"), path))
            if os.path.lexists(path) and not overwrite:
                raise TakenError(f"{path} already exists. {_REPLACE}")
        yield path


def reserve_first(
    stack: ExitStack, places: Iterable[Path], hold: Callable[[Path], AbstractContextManager[Path]]
) -> Path:
    """Hold the first of `places` that is not taken, until `stack` is closed."""
    for place in places:
        with suppress(TakenError):
            return stack.enter_context(hold(place))
    raise TakenError("Every place for the results is taken.")


def unused_places(name: str, ending: str = "") -> Iterator[Path]:
    """Yield those of runs/NAME, runs/NAME-2, … that hold nothing."""
    for stem in numbered(name):
        place = Path("runs", stem + ending)
        with _refusing(place):
            if not (found := find_folder(place)).exists() or (found.is_dir() and _is_unused(found)):
                yield place


def _is_unused(folder: Path) -> bool:
    try:
        return all(path.name == LOCK or path.suffix == ".draft" for path in folder.iterdir())
    except OSError:
        return False


@contextmanager
def _locked(path: Path, place: Path) -> Iterator[None]:
    """Hold the system's lock on `path`, which ends with the process however that ends."""
    from filelock import FileLock, Timeout

    if (key := path.resolve()) in _held.get():
        yield
        return
    if not os.path.lexists(place) and re.search("[\ud800-\udfff]", str(place)):
        raise InputError(
            f"The name {os.fsencode(place)!r} is not text in this system's encoding. Choose one "
            "of plain letters, or use a UTF-8 locale."
        )
    created = list(takewhile(lambda folder: not folder.exists(), key.parents))
    lock = FileLock(key, timeout=0)
    try:
        key.parent.mkdir(parents=True, exist_ok=True)
        for folder in created:
            sync_folder(folder.parent)
        try:
            lock.acquire()
        except Timeout:
            raise TakenError(
                f"Another command is writing to {place}. Wait for it, or choose another name."
            ) from None
        except OSError as error:
            if error.errno not in (errno.ENOLCK, errno.ENOTSUP):
                raise
            message = f"The disk of {place} has no locks, so run one command at a time on it."
            warn(message)
        token = _held.set(_held.get() | {key})
        try:
            yield
        finally:
            _held.reset(token)
            # Removed while it is held, so that nobody can be holding it. Windows refuses that,
            # and there filelock removes it.
            with suppress(OSError):
                key.unlink()
            with suppress(OSError):
                lock.release()
    finally:
        for folder in created:
            with suppress(OSError):
                folder.rmdir()


def _mend_format_1(folder: Path) -> None:
    """Format 1 was drafted beside its folder and swapped in, and a kill could leave either."""
    if (found := find_folder(folder)) != folder:
        found.rename(folder)
    folder = folder.resolve()
    pattern = re.compile(rf"\.{re.escape(folder.name)}\.[a-z0-9_]{{8}}")
    with suppress(OSError):
        for path in folder.parent.iterdir():
            if pattern.fullmatch(path.name) and os.listdir(path) == ["draft"]:  # noqa: PTH208
                clear_away(path)


@contextmanager
def _refusing(place: Path) -> Iterator[None]:
    try:
        yield
    except OlgagentsError:
        raise
    except (OSError, ValueError, RuntimeError) as error:  # also a null byte, or a loop of links
        reason = getattr(error, "strerror", None) or error
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EIO):
            raise _storage_error(place, reason) from error
        raise InputError(f"Cannot write to {place}: {reason}.") from error


@contextmanager
def storage_errors(place: Path) -> Iterator[None]:
    """Report a failure to write as a `StorageError`."""
    try:
        yield
    except OSError as error:
        raise _storage_error(place, error.strerror or error) from error


def _storage_error(place: Path, reason: object) -> StorageError:
    return StorageError(
        f"Could not write {place}: {reason}. Anything saved there before is intact."
    )
