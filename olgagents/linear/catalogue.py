"""The models of this family, as the registry sees them."""

from collections.abc import Callable
from typing import Any

from olgagents.core.parameters import ModelParameters
from olgagents.linear import growth
from olgagents.linear.stock_bubble import equations, models
from olgagents.linear.system import StateSpace

MODELS = (growth.MODEL, *models.MODELS)

_SOLVERS: dict[type, Callable[[Any], StateSpace]] = {
    growth.MODEL.parameters: growth.solve,
    **{model.parameters: equations.solve for model in models.MODELS},
}


def solve(parameters: ModelParameters) -> StateSpace:
    """Solve the model of this family that the parameters belong to."""
    return _SOLVERS[type(parameters)](parameters)
