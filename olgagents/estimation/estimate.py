"""Estimate the stock-bubble model on quarterly data, and open a saved estimate."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from olgagents.core.errors import import_extra
from olgagents.core.folders.reading import read_folder
from olgagents.core.folders.reserving import reserve_if_given
from olgagents.core.process.threads import one_thread
from olgagents.core.scenario import Scenario
from olgagents.estimation.chains import no_draws
from olgagents.estimation.folder import ESTIMATE_FORMAT, saved_parts
from olgagents.estimation.plan import (
    DEFAULT_CHAINS,
    DEFAULT_DRAWS,
    DataSource,
    Sampling,
    build_posterior,
)
from olgagents.estimation.result import Estimate
from olgagents.files.scenarios import ScenarioLike, load_scenario
from olgagents.linear.bayes.mode import find_mode
from olgagents.linear.bayes.posterior import Posterior
from olgagents.parallel.pool import Pool, Progress


def estimate(
    data: DataSource,
    scenario: ScenarioLike = "stock-bubble",
    *,
    columns: Mapping[str, str] | None = None,
    start: int | str | None = None,
    end: int | str | None = None,
    without: Sequence[str] = (),
    only: Sequence[str] = (),
    sheet: str | None = None,
    chains: int = DEFAULT_CHAINS,
    draws: int = DEFAULT_DRAWS,
    warmup: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Estimate:
    """Find a posterior mode of the stock-bubble model, and sample the posterior around it.

    The search starts from the scenario's parameters, by default the published mode, and the mode
    that it finds is local. Chains that have not converged raise a `ModelWarning`.
    This needs the extra `estimate`.

    Parameters
    ----------
    data : str, Path, DataFrame, Data or Run
        Quarterly levels: a file or frame, or a run or its folder. For a panel, rows without
        dates or data in logs, give the result of `read_data`.
    scenario : str, Path, Scenario or parameters
        A stock-bubble preset, or a scenario file, whose `[priors]` table changes the priors.
    columns : mapping, optional
        The data's names for the model's series, as in `{"hours": "HOANBS"}`.
    start, end : int or str, optional
        The sample's first and last year or quarter, such as 1975 or "1975Q1"; for a run, its
        periods. By default all the data are used.
    without : sequence of str
        Series to leave out.
    only : sequence of str
        Estimate these parameters alone, and hold the rest at the scenario's values.
    sheet : str, optional
        A workbook's sheet.
    chains, draws : int
        How many chains to run, and how many draws of each to keep. 0 draws stops at the mode.
    warmup : int, optional
        Draws of each chain that tune the sampler and are discarded. By default a quarter of
        `draws`, and at most 5,000.
    seed : int, optional
        By default the scenario's. The result does not depend on `workers`.
    workers : int, optional
        Processes for the chains; by default one a core.
    out : str or Path, optional
        A folder that is kept up to date as the chains grow. `overwrite` lets it replace one.
    progress : callable, optional
        Called with the number of draws made and their total.

    Raises
    ------
    InputError
        If a column is missing, the data are not quarterly or the sample is too short.
    EquilibriumError
        If the model has no unique stable solution at the starting values.
    """
    chosen = load_scenario(scenario)
    sampling = Sampling.checked(chains, draws, warmup, chosen.seed if seed is None else seed)
    Pool(workers)  # refuses a bad count before the search, not after it
    posterior = build_posterior(
        data,
        chosen,
        columns=columns,
        start=start,
        end=end,
        without=without,
        only=only,
        reading={} if sheet is None else {"sheet": sheet},
    )
    with reserve_if_given(out, ESTIMATE_FORMAT, overwrite):
        at_mode = climb(chosen, posterior, sampling, lambda _: None)
        return at_mode.resume(workers=workers, out=out, overwrite=overwrite, progress=progress)


def climb(
    scenario: Scenario, posterior: Posterior, sampling: Sampling, on_step: Callable[[float], object]
) -> Estimate:
    """Find the mode, and return an estimate whose chains have yet to start."""
    if sampling.draws:
        import_extra("emcee", "estimate")
    with one_thread():
        mode = find_mode(posterior, on_step)
    template = replace(scenario, periods=None, shocks=None, seed=sampling.seed)
    return Estimate(template, posterior, mode, sampling, no_draws(posterior))


def load_estimate(folder: str | Path) -> Estimate:
    """Open the folder of an estimation, finished or not. Continue it with `resume`.

    Raises `InputError` if the folder is damaged or of a newer format.
    """
    return Estimate(*read_folder(Path(folder), ESTIMATE_FORMAT, saved_parts))
