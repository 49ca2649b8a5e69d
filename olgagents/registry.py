"""Find models and presets by name. A family is imported only when the search reaches it."""

from collections.abc import Iterator
from importlib import import_module

from olgagents.core.errors import InputError, unknown_name
from olgagents.core.model import Model
from olgagents.core.parameters import ModelParameters
from olgagents.core.scenario import Scenario

# Modules with a tuple MODELS.
CATALOGUES = (
    "olgagents.lifecycle.catalogue",
    "olgagents.sunspot.catalogue",
    "olgagents.linear.catalogue",
)


def models() -> Iterator[Model]:
    for catalogue in CATALOGUES:
        yield from import_module(catalogue).MODELS


def model_named(name: str) -> Model:
    for model in models():
        if model.name == name:
            return model
    raise unknown_name("model", name, (model.name for model in models()))


def model_of(parameters: ModelParameters) -> Model:
    for model in models():
        if type(parameters) is model.parameters:
            return model
    raise InputError(f"Expected a model's parameters, not {parameters!r}.")


def is_preset(name: object) -> bool:
    """Whether `named_scenario` knows it."""
    return any(name in (model.name, *model.presets) for model in models())


def named_scenario(name: str) -> Scenario:
    """Return a preset, or else a model at its default parameters."""
    for model in models():
        if preset := model.presets.get(name):
            return Scenario(
                name=name,
                model=model,
                parameters=model.parameters(**preset.changes),
                periods=preset.periods,
                settings=preset.settings,
            )
        if model.name == name:
            return Scenario(name=name, model=model, parameters=model.parameters())
    known = dict.fromkeys(known for model in models() for known in model.presets)
    raise unknown_name("preset", name, known)
