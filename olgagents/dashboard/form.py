"""The parameters that the page lets users change."""

from collections.abc import Mapping
from typing import get_args

from olgagents.core.scenario import Scenario
from olgagents.core.shocks import leaves_no_luck
from olgagents.lifecycle.parameters import PROFILES, Parameters

MAIN_PARAMETERS = (
    "bubble_creation",
    "investment_efficiency",
    "optimism_persistence",
    "pessimism_persistence",
    "productive_share",
    "tfp_volatility",
    "risk_aversion",
    "discount_factor",
    "leisure_weight",
    "pension_tax",
    "holdings",
    "allow_borrowing",
    "expectations",
)


def first_entries(scenario: Scenario, changes: Mapping[str, str]) -> dict[str, str]:
    """Return the form's texts: the main parameters, any others that were changed, and the seed.

    Floats are written in full, so that an untouched form gives exactly the scenario.
    """
    parameters = scenario.parameters
    # A profile's text may be a path, and a visitor of the page must not open the server's files.
    changed = [name for name in parameters.changes_from(Parameters()) if name not in PROFILES]
    names = (*MAIN_PARAMETERS, *changed)
    entries = {name: str(getattr(parameters, name)).lower() for name in names} | dict(changes)
    if not leaves_no_luck(scenario.shocks, scenario.model.shock_columns):
        entries["seed"] = str(scenario.seed)
    return entries


def choices_of(name: str) -> list[str]:
    """Return the texts that a parameter can take, or none if it is a number."""
    if name not in Parameters.model_fields:
        return []
    annotation = Parameters.model_fields[name].annotation
    return ["true", "false"] if annotation is bool else list(get_args(annotation))
