"""Set olgagents up in .venv, if that has not been done, and run a command there.

    python3 launch.py run     any olgagents command, with its options
    python3 launch.py test    the tests, but for those of `-m slow`; further options go to pytest

It needs only Python 3.11 or later and a way to reach the package index.
"""

import contextlib
import hashlib
import os
import signal
import subprocess
import sys
import venv
from collections.abc import Iterator
from pathlib import Path

PROJECT = Path(__file__).resolve().parent
ENVIRONMENT = PROJECT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRA_FOR = {"test": "dev", "dashboard": "dashboard", "estimate": "estimate"}


def extra_for(words: "list[str]") -> "str | None":
    on_cluster = any(word.partition("=")[0] == "--scheduler" for word in words)
    return EXTRA_FOR.get(words[0], "cluster" if on_cluster else None)


def install(extra: "str | None") -> None:
    """Install the project with an extra, unless this pyproject.toml has been installed so."""
    stamp = ENVIRONMENT / f"installed-{extra or 'core'}"
    wanted = hashlib.sha256((PROJECT / "pyproject.toml").read_bytes() + bytes(PROJECT)).hexdigest()
    stamps = [stamp, ENVIRONMENT / "installed-dev"]
    if PYTHON.exists() and any(path.exists() and path.read_text() == wanted for path in stamps):
        return
    print(f"Installing olgagents into {ENVIRONMENT}. This happens once.", file=sys.stderr)
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    except (OSError, subprocess.CalledProcessError, SystemExit):
        sys.exit("Could not create .venv. On Debian or Ubuntu, install python3-venv first.")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    if subprocess.call([*pip, f".[{extra}]" if extra else "."], cwd=PROJECT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)


@contextlib.contextmanager
def one_at_a_time() -> "Iterator[None]":
    """Keep launchers that start together from installing into .venv at once."""
    with Path(__file__).open("rb") as this_file:
        with contextlib.suppress(ImportError, OSError):  # Windows and some disks have no flock
            import fcntl

            fcntl.flock(this_file, fcntl.LOCK_EX)
        yield


def hand_over(command: "list[str]") -> int:
    """Become the command, so that whatever stops the launcher stops the command."""
    if os.name != "nt":  # there, exec starts a second process and gives the prompt back at once
        os.execv(command[0], command)
    # Ctrl-C is for the command, which saves its finished periods before it ends.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is the first that an old Python runs)
        sys.exit(f"olgagents needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    words = sys.argv[1:] or ["--help"]
    # As an exception, a kill makes subprocess stop pip too.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    with one_at_a_time():
        install(extra_for(words))
    if words[0] == "test":
        os.chdir(PROJECT)
        # A file stays with one worker, so its fixtures and kernels are built once.
        options = ["-n", "2", "--dist", "loadfile", "-m", "not slow"]
        return hand_over([str(PYTHON), "-m", "pytest", *options, *words[1:]])
    return hand_over([str(PYTHON), "-m", "olgagents", *words])


if __name__ == "__main__":
    sys.exit(main())
