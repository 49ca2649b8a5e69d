"""Check what an estimation is asked to do, and gather its data and priors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from olgagents.core.checks import check_seed, whole_number
from olgagents.core.errors import InputError, unknown_name, warn
from olgagents.core.folders.layout import is_folder
from olgagents.core.run import Run
from olgagents.core.scenario import Scenario
from olgagents.estimation import variants
from olgagents.files.data import Data, as_data
from olgagents.files.runs import load_run
from olgagents.files.series import MissingSeriesError
from olgagents.files.tables.formats.source import Source
from olgagents.files.tables.grid import plain_name
from olgagents.linear.bayes.kalman import PERCENT
from olgagents.linear.bayes.observables import Quarter, build_observables
from olgagents.linear.bayes.posterior import Posterior
from olgagents.linear.bayes.priors import Prior, changed_priors
from olgagents.linear.stock_bubble.models import MODELS
from olgagents.linear.stock_bubble.parameters import StockBubbleParameters
from olgagents.registry import model_named

DataSource = Source | Data | Run

DEFAULT_CHAINS = 4
DEFAULT_DRAWS = 40_000
LONGEST_DEFAULT_WARMUP = 5_000
MAX_CHAINS = 256
MAX_DRAWS = 10_000_000


@dataclass(frozen=True)
class Sampling:
    """How many chains to run, and how many draws of each to discard and then to keep."""

    chains: int
    draws: int
    warmup: int
    seed: int

    @classmethod
    def checked(cls, chains: int, draws: int, warmup: int | None, seed: int) -> "Sampling":
        draws = whole_number("draws", draws, 0, MAX_DRAWS)
        warmup = min(draws // 4, LONGEST_DEFAULT_WARMUP) if warmup is None else warmup
        warmup = whole_number("warmup", warmup, 0, MAX_DRAWS)
        return cls(whole_number("chains", chains, 2, MAX_CHAINS), draws, warmup, check_seed(seed))

    @property
    def length(self) -> int:
        """The length of a finished chain."""
        return self.warmup + self.draws if self.draws else 0

    def is_met_by(self, draws: pl.DataFrame) -> bool:
        return draws.height >= self.chains * self.length


def estimable(scenario: Scenario) -> StockBubbleParameters:
    if not isinstance(scenario.parameters, StockBubbleParameters):
        presets = ", ".join(name for model in MODELS for name in model.presets)
        raise InputError(f"{scenario.name} cannot be estimated. These can: {presets}.")
    return scenario.parameters


def build_posterior(
    data: DataSource,
    scenario: Scenario,
    *,
    columns: Mapping[str, str] | None = None,
    start: Quarter = None,
    end: Quarter = None,
    without: Sequence[str] = (),
    only: Sequence[str] = (),
    reading: Mapping[str, Any] | None = None,
) -> Posterior:
    """Return the posterior for `estimate`'s arguments, having checked that it can be climbed.

    `reading` has keywords for `read_data`.
    """
    parameters = estimable(scenario)
    known = variants.observed_series(parameters)
    dropped = _names("series", without, known)
    _names("series", list(columns or {}), known)
    if not (series := [name for name in known if name not in dropped]):
        raise InputError("Every series is left out, so there is nothing to estimate from.")
    priors = _priors(scenario, series, only)
    theirs = {name: (columns or {}).get(name, name) for name in series}
    levels, in_logs = _levels(data, theirs, reading or {})
    observables = build_observables(levels, series, start, end, in_logs)
    posterior = Posterior(_start(parameters, priors, observables), priors, observables)

    # A failure at the start is raised with its reason, where later ones are only counted.
    space = posterior.solution_at(posterior.start)
    if len(space.active_shocks) < len(series):
        raise InputError(
            f"{len(series)} series need as many shocks, but {len(space.active_shocks)} are on "
            f"({', '.join(space.active_shocks)}). Give another shock a volatility, or leave a "
            "series out with --without (without= in Python)."
        )
    posterior.kalman.log_likelihood(space)
    return posterior


def _names(what: str, names: Sequence[str], known: Sequence[str]) -> list[str]:
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in known:
            raise unknown_name(what, name, known)
    return names


def _priors(scenario: Scenario, series: list[str], only: Sequence[str]) -> dict[str, Prior]:
    numeric = [name for name, value in scenario.parameters if isinstance(value, float)]
    defaults = variants.default_priors(estimable(scenario), series)
    priors = changed_priors(defaults, scenario.tables.get("priors", {}), numeric)
    chosen = _names("parameter", only, numeric)
    for name in chosen:
        if name not in priors:
            raise InputError(f"{name} has no prior here. Give it one under [priors] in a scenario.")
    if not priors:
        raise InputError("Every parameter is fixed, so there is nothing to estimate.")
    return {name: prior for name, prior in priors.items() if not chosen or name in chosen}


def _levels(
    data: DataSource, theirs: Mapping[str, str], reading: Mapping[str, Any]
) -> tuple[pl.DataFrame, bool]:
    """Return `period` and the series under the model's names, and whether they are in logs."""
    if isinstance(data, str | Path) and is_folder(Path(data)):
        data = load_run(data)
    if isinstance(data, Run):
        source, frame = f"The run of {data.model}", data.aggregates
        frequency = f"by the {model_named(data.model).period}"
        if given := [f"--{name.replace('_', '-')}" for name in reading if name != "sheet"]:
            raise InputError(f"{', '.join(given)} can only apply to a file, not to a run.")
    else:
        if not isinstance(data, Data):
            data, theirs = _read(data, theirs, reading), {ours: ours for ours in theirs}
        source, frame, frequency = data.source, data.frame, data.frequency
    if frequency not in ("quarterly", "by the quarter"):
        raise InputError(f"{source} is {frequency}, but the model needs quarterly data.")
    if missing := [ours for ours, name in theirs.items() if plain_name(name) not in frame.columns]:
        raise _no_column(source, {ours: theirs[ours] for ours in missing}, frame.columns[1:])
    levels = frame.select("period", **{ours: plain_name(name) for ours, name in theirs.items()})
    return levels, isinstance(data, Data) and data.in_logs


def _read(source: Source, theirs: Mapping[str, str], reading: Mapping[str, Any]) -> Data:
    """Read only the series that are needed, so that a fault in another does not matter."""
    try:
        return as_data(source, theirs, **reading)
    except MissingSeriesError as error:
        if "quarterly" not in error.frequencies:
            found = " and ".join(error.frequencies)
            raise InputError(
                f"{error.source} is {found}, but the model needs quarterly data."
            ) from None
        missing = {ours: theirs[ours] for ours in error.missing}
        raise _no_column(error.source, missing, error.known) from None


def _no_column(source: str, missing: Mapping[str, str], known: Sequence[str]) -> InputError:
    first = next(iter(missing))
    return InputError(
        f"{source} has no column {', '.join(missing.values())}. It has: {', '.join(known)}. Say "
        f"which is which with --column {first}=NAME, or do without by --without {first} "
        "(columns= and without= in Python)."
    )


def _start(
    parameters: StockBubbleParameters, priors: Mapping[str, Prior], observables: pl.DataFrame
) -> StockBubbleParameters:
    """Move the starting values that their priors rule out."""
    moved = {}
    for name, prior in priors.items():
        if prior.allows(value := getattr(parameters, name)):
            continue
        if name == "stock_price_error_volatility" and "stock_price" in observables:
            moved[name] = observables["stock_price"].drop_nulls().to_numpy().std() / PERCENT
        else:
            moved[name] = prior.mean
            message = f"{name} = {value:g} is outside its prior, so it starts at {prior.mean:g}."
            warn(message)
    return parameters.replace(**moved)
