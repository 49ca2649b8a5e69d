"""Scenarios from presets, parameters and TOML files."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, overload

import polars as pl
import tomli_w

from olgagents.core.dates import needs_calendar
from olgagents.core.errors import InputError, unknown_name
from olgagents.core.parameters import ModelParameters
from olgagents.core.run import Run
from olgagents.core.scenario import OWN_CLASSES, Scenario, check_own_class
from olgagents.core.steady import SteadyState
from olgagents.core.timeline import without_dates
from olgagents.files.shocks import read_shocks
from olgagents.files.toml import read_toml
from olgagents.registry import model_named, model_of, named_scenario

FORMAT_VERSION = 1
RUN_OPTIONS = ("seed", "shocks", "record_agents", "observer")

ScenarioLike = str | Path | Scenario | ModelParameters


def load_scenario(
    source: ScenarioLike = "baseline",
    /,
    *,
    household_class: type | None = None,
    government_class: type | None = None,
    reforms: Sequence[Mapping[str, Any]] | None = None,
    **changes: Any,
) -> Scenario:
    """Return the scenario for a preset's name, a TOML file or a model's parameters.

    Keywords change parameters, or the `horizon`: `load_scenario("elastic", risk_aversion=3)`.
    `household_class` and `government_class` are your own subclasses, for every run of the scenario.
    `reforms` take the place of a file's dated ones: `[{"at": 10, "population_growth": 0}]`.
    """
    scenario = changed_scenario(source, changes)
    for key, given in zip(OWN_CLASSES, (household_class, government_class), strict=True):
        if given is not None:
            own: dict[str, Any] = {key: check_own_class(scenario.model, key, given)}
            scenario = replace(scenario, **own)
    if reforms is None:
        return scenario
    if "reforms" not in scenario.model.settings or not (read := scenario.model.read_settings):
        raise InputError(f"The model {scenario.model.name} has no reforms.")
    settings = read(scenario.parameters, {**scenario.settings, "reforms": reforms}, Path())
    return replace(scenario, settings=settings)


def changed_scenario(source: ScenarioLike, changes: Mapping[str, Any]) -> Scenario:
    """Return a scenario with other parameters, and any other settings of its solver."""
    if isinstance(source, Scenario):
        scenario = source
    elif isinstance(source, ModelParameters):
        model = model_of(source)
        scenario = Scenario(name=model.name, model=model, parameters=source)
    elif not isinstance(source, str | Path):
        raise InputError(f"Expected a preset's name, a file or parameters, not {source!r}.")
    elif isinstance(source, Path) or Path(source).suffix or Path(source).name != source:
        return _read_scenario(Path(source), changes)
    else:
        scenario = named_scenario(source)
    return _with_changes(scenario, changes)


def _with_changes(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    solver = {
        name: int(value) if isinstance(value, str) and re.fullmatch(r"\d{1,18}", value) else value
        for name, value in changes.items()
        if name in scenario.model.settings
    }
    parameters = {name: value for name, value in changes.items() if name not in solver}
    return replace(scenario.replace(**parameters), settings={**scenario.settings, **solver})


def simulate(
    source: ScenarioLike = "baseline",
    periods: int | None = None,
    *,
    household_class: type | None = None,
    government_class: type | None = None,
    **options: Any,
) -> Run:
    """Run a preset, a scenario file or a model's parameters.

    Keywords are those of `Scenario.run` and of `load_scenario`, so any parameter is one:
    `simulate("us", 100, seed=1, pension_tax=0.01)`.
    """
    of_the_run = {name: options.pop(name) for name in RUN_OPTIONS if name in options}
    scenario = load_scenario(
        source, household_class=household_class, government_class=government_class, **options
    )
    return scenario.run(periods, **of_the_run)


@overload
def steady_state(
    source: ScenarioLike = ..., *, all: Literal[False] = False, **changes: Any
) -> SteadyState: ...
@overload
def steady_state(
    source: ScenarioLike = ..., *, all: Literal[True], **changes: Any
) -> list[SteadyState]: ...
def steady_state(
    source: ScenarioLike = "baseline", *, all: bool = False, **changes: Any
) -> SteadyState | list[SteadyState]:
    """Solve for the steady state of a model's parameters, a preset or a scenario file.

    Keywords change parameters: `steady_state("us", pension_tax=0.01)`. It needs no guess, and
    raises `NoSteadyStateError` with the reason if there is none.

    With `all=True` it returns a list of the life-cycle economy's steady states, by the savers'
    return. Each says whether it is `stable`: whether the economy comes back to it after a small
    change in wealth or in the bubble.
    """
    scenario = load_scenario(source, **changes)
    return scenario.steady_state(all=True) if all else scenario.steady_state()


def scenario_text(scenario: Scenario) -> str:
    """Return a scenario as TOML, with every parameter spelt out. A shock table is left out."""
    content: dict[str, Any] = {"format_version": FORMAT_VERSION, "model": scenario.model.name}
    if scenario.periods is not None:
        content["periods"] = scenario.periods
    content |= {"seed": scenario.seed, **scenario.settings}
    content["parameters"] = scenario.parameters.model_dump(mode="json", exclude_none=True)
    return tomli_w.dumps(content | dict(scenario.tables))


def scenario_to_json(scenario: Scenario) -> dict[str, Any]:
    # Other dates change no result, and a sweep that was begun without them is still the same one.
    shocks = scenario.shocks
    if shocks is not None and not needs_calendar(scenario.settings):
        shocks = without_dates(shocks)
    return {
        "name": scenario.name,
        "model": scenario.model.name,
        "parameters": scenario.parameters.model_dump(mode="json"),
        "settings": dict(scenario.settings),
        "periods": scenario.periods,
        "seed": scenario.seed,
        "shocks": None if shocks is None else shocks.to_dict(as_series=False),
        **{key: scenario.class_names.get(key) for key in OWN_CLASSES},
    }


def scenario_from_json(content: Mapping[str, Any]) -> Scenario:
    model = model_named(content["model"])
    own: dict[str, Any] = {k: str(content[k]) for k in OWN_CLASSES if content.get(k) is not None}
    return Scenario(
        model=model,
        parameters=model.parameters(**model.parameters.located(content["parameters"], None)),
        shocks=None if content["shocks"] is None else pl.DataFrame(content["shocks"]),
        **own,
        **{key: content[key] for key in ("name", "settings", "periods", "seed")},
    )


def _read_scenario(path: Path, changes: Mapping[str, Any]) -> Scenario:
    content = read_toml(path)
    if changes:
        # Together, since how a table is read and scaled depends on the other parameters.
        with suppress(InputError):  # below, the error is told apart as the file's or a change's
            return _build(dict(content), path, changes)
    try:
        scenario = _build(content, path, {})
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    return _with_changes(scenario, changes)


def _build(content: dict[str, Any], path: Path, changes: Mapping[str, Any]) -> Scenario:
    version = content.pop("format_version", FORMAT_VERSION)
    if version != FORMAT_VERSION:
        raise InputError(
            f"format_version is {version!r}, but this olgagents reads {FORMAT_VERSION}. "
            "Upgrade olgagents to open it."
        )
    if not isinstance(content.get("model"), str):
        raise InputError('The key model must name a model or a preset, as in model = "baseline".')
    base = named_scenario(content.pop("model"))
    model = base.model
    known = ("periods", "seed", "shocks", "parameters", *model.settings, *model.tables)
    for key, value in content.items():
        if key not in known and key in model.parameters.model_fields:
            raise InputError(f"{key} is a parameter, so it belongs under [parameters].")
        if key not in known:
            raise unknown_name("key", key, known)
        if key in ("parameters", *model.tables) and not isinstance(value, Mapping):
            raise InputError(f"{key} must be a table, headed [{key}].")
    shocks = content.get("shocks")
    if not isinstance(shocks, str | Mapping | None):
        raise InputError('shocks must name a file, as in shocks = "shocks.csv".')
    own = model.parameters.located(content.get("parameters", {}), path.parent)
    scenario = base.replace(**own | {k: v for k, v in changes.items() if k not in model.settings})
    settings = {**base.settings, **{k: content[k] for k in model.settings if k in content}}
    if model.read_settings:
        settings = model.read_settings(scenario.parameters, settings, path.parent)
    scenario = replace(
        scenario,
        name=path.stem.encode(errors="replace").decode(),  # a file's name need not be text
        periods=content.get("periods", None if shocks else base.periods),
        seed=content.get("seed", 0),
        shocks=None
        if shocks is None
        else read_shocks(shocks, model.shock_columns, model.period, path.parent),
        settings=settings,
        tables={key: content[key] for key in model.tables if key in content},
    )
    return _with_changes(scenario, {k: v for k, v in changes.items() if k in model.settings})
