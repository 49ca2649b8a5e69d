"""The errors and warnings that olgagents raises on purpose."""

from __future__ import annotations

import difflib
import importlib
import os
import shlex
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from olgagents.core.run import Run


class OlgagentsError(Exception):
    """Base of every error below."""


class InputError(OlgagentsError, ValueError):
    """A parameter, option or file cannot be used. The command line exits with 2."""


class StorageError(OlgagentsError, OSError):
    """Results could not be written. What was saved before is intact."""


class EquilibriumError(OlgagentsError, RuntimeError):
    """No equilibrium was found. The command line exits with 1.

    Attributes
    ----------
    outcome : str
        A short label for the kind of failure, as sweeps record it.
    period : int or None
        The period that could not be finished, if the failure came during a run.
    run : Run or None
        The periods that were finished.
    """

    outcome: ClassVar[str] = "no equilibrium"

    def __init__(self, message: str, *, period: int | None = None, run: Run | None = None) -> None:
        super().__init__(message)
        self.period = period
        self.run = run


class NoSteadyStateError(EquilibriumError):
    """The parameters admit no steady state of the kind asked for."""

    outcome = "no steady state"


class ConvergenceError(EquilibriumError):
    """A solver gave up. An equilibrium may or may not exist."""

    outcome = "not converged"


class MarketClearingError(EquilibriumError):
    """What the agents did does not add up to what the solver found."""

    outcome = "market did not clear"


class InsolvencyError(EquilibriumError):
    """A household has no plan with positive consumption."""

    outcome = "insolvency"


class ChoiceError(EquilibriumError):
    """One of your own households, or your government, chose something impossible."""

    outcome = "impossible choice"


class BubbleOutgrewError(EquilibriumError):
    """The bubble is too large for any path that the solver can trace back to the steady state."""

    outcome = "bubble outgrew the economy"


class FiscalError(EquilibriumError):
    """The government's policy cannot be carried out: no possible or stable path goes with it."""

    outcome = "impossible policy"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a run. `run` holds the finished periods."""

    def __init__(self, run: Run) -> None:
        super().__init__()
        self.run = run


class ModelWarning(UserWarning):
    """The result stands, but something about it needs the user's attention."""


def warn(message: str, stacklevel: int = 2) -> None:
    """Raise a `ModelWarning`, by default at our caller's caller."""
    warnings.warn(message, ModelWarning, stacklevel=stacklevel + 1)


def warn_of(texts: Iterable[str]) -> tuple[str, ...]:
    """Warn of each text, and return them."""
    found = tuple(texts)
    for text in found:
        warn(text, stacklevel=3)
    return found


@contextmanager
def recording_warnings() -> Iterator[Callable[[], str | None]]:
    """Show none, as in a worker. Yield a function that gives each `ModelWarning` once, by line."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", ModelWarning)
        yield lambda: "\n".join(dict.fromkeys(str(one.message) for one in caught)) or None


def unknown_name(what: str, name: str, known: Iterable[str]) -> InputError:
    """Build the error for a misspelt name, suggesting the nearest known one."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(name).lower(), choices, n=1)
    hint = f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(choices)}."
    return InputError(f"Unknown {what} {name!r}. {hint}")


def import_extra(module: str, extra: str) -> ModuleType:
    """Import a module of an optional extra, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise InputError(
            f"This needs the {extra!r} extra ({error}). Install it with:\n"
            f"    {install_command(extra)}"
        ) from error


def install_command(extra: str) -> str:
    """Return the command that adds an extra to this very Python, which may be a clone's .venv."""
    clone = Path(__file__).parents[2]
    in_clone = (clone / "pyproject.toml").is_file() and (clone / "launch.py").is_file()
    target = ["--editable", f"{clone}[{extra}]"] if in_clone else [f"olgagents[{extra}]"]
    return shell_command(sys.executable, "-m", "pip", "install", *target)


def shell_command(*words: str | Path) -> str:
    """Return a command for the user to copy, with each word quoted as their shell needs."""
    join = subprocess.list2cmdline if os.name == "nt" else shlex.join
    return join(list(map(str, words)))
