"""Simulate rational asset bubbles and the business cycles they drive.

The names in `__all__` and those of `olgagents.plots` are the public interface.
"""

from importlib import import_module
from typing import Any

from olgagents.core.version import __version__ as __version__

# Imported on first use, so that the command line starts without numba, Mesa or polars.
_EXPORTS = {
    "core.errors": (
        "BubbleOutgrewError",
        "ConvergenceError",
        "EquilibriumError",
        "InputError",
        "InsolvencyError",
        "MarketClearingError",
        "ModelWarning",
        "NoSteadyStateError",
        "OlgagentsError",
        "StorageError",
    ),
    "core.run": ("Run",),
    "core.scenario": ("Scenario",),
    "files.runs": ("load_run", "resume"),
    "files.scenarios": ("load_scenario", "simulate", "steady_state"),
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'olgagents' has no attribute {name!r}")
    return getattr(import_module(f"olgagents.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
