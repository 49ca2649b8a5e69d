"""Keep the rules that have been found, in memory and on disk. A fault on disk costs only time.

A file is named by all that its rules depend on, to the last bit: the economy, the rules before any
reform, the source code, the libraries' versions and the processor.
"""

import copy
import hashlib
import json
import os
import tempfile
from contextlib import suppress
from dataclasses import astuple
from functools import cache, lru_cache
from pathlib import Path

import llvmlite.binding
import numba
import numpy as np
import platformdirs
import scipy

from olgagents.core.errors import EquilibriumError
from olgagents.lifecycle.expectations.rational.fitted_rules import FittedRules
from olgagents.lifecycle.expectations.rational.problem import Problem
from olgagents.lifecycle.expectations.rational.search import Origins, search

VARIABLE = "OLGAGENTS_CACHE_DIR"  # another folder, or empty for none
MOST_BYTES = 200e6  # beyond which the files that were used longest ago are removed


def find_rules(problem: Problem, origins: Origins) -> FittedRules:
    """Return the rules, or raise an `EquilibriumError`. A failure is remembered in memory only."""
    outcome = outcome_of_search(problem, origins)
    if isinstance(outcome, EquilibriumError):
        raise copy.copy(outcome)
    return outcome


@lru_cache(maxsize=8)
def outcome_of_search(problem: Problem, origins: Origins) -> FittedRules | EquilibriumError:
    folder = os.environ.get(VARIABLE, platformdirs.user_cache_dir("olgagents"))
    if not folder:
        return search(problem, origins)
    key = _key(problem, origins)
    path = Path(folder, "rules", f"{key}.npz")
    if found := _read(path, problem):
        return found
    outcome = search(problem, origins)
    if isinstance(outcome, FittedRules):
        with suppress(OSError, ValueError):
            _write(path, outcome)
            _make_room(path.parent)
    return outcome


@cache
def _code_and_machine() -> list[str]:
    package = Path(__file__).parents[3]
    sources = sorted(
        path for part in ("core", "lifecycle") for path in (package / part).rglob("*.py")
    )
    return [
        hashlib.sha256(b"".join(map(Path.read_bytes, sources))).hexdigest(),
        *(library.__version__ for library in (np, scipy, numba)),
        llvmlite.binding.get_host_cpu_name(),
        *(str(getattr(numba.config, name, None)) for name in ("CPU_NAME", "BOUNDSCHECK")),
    ]


def _key(problem: Problem, origins: Origins) -> str:
    problems = [problem, *(earlier for earlier, _ in origins)]
    facts = [(one.p.model_dump(mode="json"), astuple(one)[1:]) for one in problems]
    text = json.dumps([facts, [fitted.digest for _, fitted in origins], _code_and_machine()])
    return hashlib.sha256(text.encode()).hexdigest()


def _read(path: Path, problem: Problem) -> FittedRules | None:
    # An archive has checksums, and what a damaged one raises depends on where the damage is.
    with suppress(Exception), path.open("rb") as file, np.load(file, allow_pickle=False) as saved:
        arrays = dict(saved)
        name, settings = json.loads(arrays.pop("facts").item())
        if name == path.name:
            with suppress(OSError):
                path.touch()
            return FittedRules.from_saved(arrays, settings, problem.e)
    return None


def _write(path: Path, fitted: FittedRules) -> None:
    """Other processes may read or write the same file meanwhile, so it appears only whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    facts = json.dumps([path.name, fitted.settings()])
    with tempfile.TemporaryDirectory(dir=path.parent) as drafts:
        draft = Path(drafts, path.name)
        np.savez(draft, facts=facts, **fitted.arrays())  # type: ignore[arg-type]
        draft.replace(path)


def _make_room(folder: Path) -> None:
    files, total = {path: path.stat() for path in folder.glob("?" * 64 + ".npz")}, 0
    for path in sorted(files, key=lambda path: -files[path].st_mtime):
        total += files[path].st_size
        if total > MOST_BYTES:
            path.unlink(missing_ok=True)
