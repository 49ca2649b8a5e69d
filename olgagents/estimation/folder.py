"""An estimation on disk: all that is needed to report on it or to continue it."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import polars as pl

from olgagents.core.errors import InputError
from olgagents.core.folders.layout import Format
from olgagents.core.folders.reading import Save
from olgagents.core.folders.writing import write_folder
from olgagents.core.scenario import Scenario
from olgagents.estimation.chains import no_draws
from olgagents.estimation.plan import Sampling, estimable
from olgagents.linear.bayes.mode import Mode
from olgagents.linear.bayes.posterior import Posterior
from olgagents.linear.bayes.priors import Prior
from olgagents.registry import model_named

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ESTIMATE_FORMAT = Format("estimate.json", 2, ("draws.parquet", "observables.parquet"))


class EstimateParts(NamedTuple):
    """`template` gives the model and a name. `chains` has every draw, the warm-up included."""

    template: Scenario
    posterior: Posterior
    mode: Mode
    sampling: Sampling
    chains: pl.DataFrame


def write_estimate(
    folder: Path,
    parts: EstimateParts,
    results: Mapping[str, pl.DataFrame | str],
    figures: "Mapping[str, Figure] | None",
    figure_format: str,
) -> None:
    """Write the parts and `results`, in place of any estimate that the folder holds."""
    template, posterior, mode, sampling, chains = parts
    header = {
        "name": template.name,
        "model": template.model.name,
        "status": "complete" if sampling.is_met_by(chains) else "checkpoint",
        "sampling": asdict(sampling),
        "start": posterior.parameters.model_dump(mode="json"),
        "priors": {  # JSON has no infinity
            name: asdict(prior) | {"sd": None if prior.sd == math.inf else prior.sd}
            for name, prior in posterior.priors.items()
        },
        "mode": {name: np.asarray(part).tolist() for name, part in mode._asdict().items()},
    }
    files = {
        "draws.parquet": chains.sort("chain", "draw"),
        "observables.parquet": posterior.observables,
        **results,
    }
    write_folder(folder, ESTIMATE_FORMAT, header, files, figures, True, figure_format)


def saved_parts(save: Save) -> EstimateParts:
    chains = save.frame("draws.parquet")
    parts = _parts(save.header, chains, save.frame("observables.parquet"))
    fits = chains.is_empty() or chains["chain"].n_unique() == parts.sampling.chains
    if chains.columns != no_draws(parts.posterior).columns or not fits:
        raise InputError(f"{ESTIMATE_FORMAT.manifest} does not describe draws.parquet.")
    return parts


def _parts(
    header: Mapping[str, Any], chains: pl.DataFrame, observables: pl.DataFrame
) -> EstimateParts:
    model, sampling = model_named(header["model"]), Sampling.checked(**header["sampling"])
    parameters = model.parameters(**header["start"])
    template = Scenario(
        name=str(header["name"]), model=model, parameters=parameters, seed=sampling.seed
    )
    priors = {
        name: Prior(**prior | {"sd": math.inf if prior["sd"] is None else prior["sd"]})
        for name, prior in header["priors"].items()
    }
    stored, size = header["mode"], len(priors)
    mode = Mode(
        values=np.array(stored["values"], dtype=float).reshape(size),
        last_gain=float(stored["last_gain"]),
        centre=np.array(stored["centre"], dtype=float).reshape(size),
        covariance=np.array(stored["covariance"], dtype=float).reshape(size, size),
    )
    return EstimateParts(
        template, Posterior(estimable(template), priors, observables), mode, sampling, chains
    )
