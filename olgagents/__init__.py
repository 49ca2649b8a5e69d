"""Simulate rational asset bubbles and the business cycles they drive.

The names in `__all__` and those of `olgagents.plots` are the public interface.
"""

from olgagents import plots as plots
from olgagents.core.lazy import lazy_exports
from olgagents.core.version import __version__ as __version__

_EXPORTS = {
    "lifecycle.parameters": ("Parameters",),
    "lifecycle.economy": ("BubbleEconomy",),
    "lifecycle.household": ("Household",),
    "core.run": ("Run",),
    "core.scenario": ("Scenario",),
    "files.scenarios": ("load_scenario", "simulate", "steady_state"),
    "files.runs": ("load_run", "resume"),
    "files.data": ("read_data", "compare_moments"),
    "lifecycle.life": ("inspect_household",),
    "lifecycle.expectations": ("expected_path",),
    "lifecycle.ledger": ("bubble_ledger", "burst_losses", "bubble_episodes"),
    "lifecycle.distribution": ("by_age", "gini", "lorenz_curve"),
    "lifecycle.welfare": ("cohort_gains",),
    "ensembles.welfare": ("welfare",),
    "ensembles.reforms": ("reform",),
    "ensembles.accuracy": ("accuracy",),
    "ensembles.sweeps": ("sweep", "load_sweep"),
    "ensembles.calibration": ("calibrate",),
    "ensembles.existence": ("existence_map",),
    "linear.statistics": ("population_moments", "variance_decomposition"),
    "ensembles.estimation": ("estimate", "load_estimate"),
    "core.errors": (
        "OlgagentsError",
        "InputError",
        "StorageError",
        "EquilibriumError",
        "NoSteadyStateError",
        "InsolvencyError",
        "BubbleOutgrewError",
        "ConvergenceError",
        "MarketClearingError",
        "ModelWarning",
    ),
}
__all__, __getattr__, __dir__ = lazy_exports(__name__, _EXPORTS)
