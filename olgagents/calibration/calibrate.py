"""Choose parameters so that a model meets targets."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from olgagents.calibration.result import Calibration
from olgagents.calibration.search import Search
from olgagents.calibration.targets import Box, Gauge, finite_number, is_simulated
from olgagents.core.errors import InputError, warn_of
from olgagents.files.data import Data, as_data
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.files.tables.formats.source import Source
from olgagents.parallel.pool import Pool
from olgagents.sweeps.plan import SweepPlan

TOLERANCE = 1e-4


def calibrate(
    scenario: ScenarioLike,
    free: Mapping[str, tuple[float, float]],
    targets: Mapping[str, float] | None = None,
    *,
    data: Data | Source | None = None,
    moments: Iterable[str] | None = None,
    weights: Mapping[str, float] | None = None,
    tolerance: float = TOLERANCE,
    replications: int | None = None,
    periods: int | None = None,
    seed: int | None = None,
    burn_in: int = 0,
    smoothing: float | None = None,
    workers: int | None = None,
    progress: Callable[[int], None] | None = None,
) -> Calibration:
    """Move the `free` parameters, within their bounds, to bring a scenario nearest its targets.

    It minimises the sum of squared misses. A miss is relative to its target, except for a
    correlation or a target of zero. Every trial is simulated with the same shocks.

    Parameters
    ----------
    scenario : str, Path, Scenario or parameters
        As for `load_scenario`. The search starts at its values.
    free : mapping
        Each free parameter's bounds: `{"discount_factor": (0.9, 1.1)}`.
    targets : mapping, optional
        Values of the steady state, such as `hours` or `capital_to_output`, and simulated
        statistics, named as in `output.sd`.
    data : Data, str, Path or DataFrame, optional
        Series whose moments become targets: the result of `read_data`, or something for it to read.
    moments : list of str, optional
        Which of the data's moments to match. By default output's `sd` and `autocorrelation`,
        and `relative_sd`, `autocorrelation` and `corr_with_output` of the other variables.
    weights : mapping, optional
        Multiplies the squared miss of a target; 1 by default.
    tolerance : float
        The largest miss that counts as met.
    replications, periods, seed, burn_in, smoothing, workers
        As for `sweep`. With data, each history is by default as long as the data.
    progress : callable, optional
        `progress(trials)` is called after each trial.

    Returns
    -------
    Calibration
        The nearest fit, also when targets are out of reach: see its `met` and `notes`. A
        life-cycle economy is followed through a boom of 400 years, and `warnings` says if it fails.

    Raises
    ------
    EquilibriumError
        If no point that was tried has an equilibrium.
    """
    box = Box(load_scenario(scenario), free)
    wanted = _numbers("targets", targets)
    if not finite_number("tolerance", tolerance) > 0:
        raise InputError(f"tolerance must be above 0, not {tolerance}.")
    if data is None and moments is not None:
        raise InputError(
            "Moments are taken from data. Give a file, or give their values as targets."
        )
    if data is not None:
        data = as_data(data)
        smoothing = data.smoothing if smoothing is None else smoothing
        if periods is None and box.scenario.shocks is None:
            periods = data.frame.height + burn_in
    plan = None
    if data is not None or any(map(is_simulated, wanted)):
        plan = SweepPlan.checked(
            box.scenario,
            replications=replications,
            periods=periods,
            seed=seed,
            burn_in=burn_in,
            smoothing=smoothing,
        )
    gauge = Gauge(not all(map(is_simulated, wanted)), plan, Pool(workers))
    search = Search(box, gauge, wanted, tolerance, progress)
    if data is not None:
        search.add_data(data, moments)
    result, doubts = search.run(_numbers("weights", weights)), box.scenario.model.doubts
    found = doubts(result.scenario, "The calibrated economy") if doubts else ()
    return replace(result, warnings=warn_of(found))


def _numbers(what: str, given: Mapping[str, float] | None) -> dict[str, float]:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{what} must map names to numbers, not {given!r}.")
    return {str(k): finite_number(f"In {what}, {k}", v) for k, v in (given or {}).items()}
