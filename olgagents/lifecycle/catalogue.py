"""The models of this family, as the registry sees them."""

from olgagents.core.model import Model

MODELS: tuple[Model, ...] = ()
