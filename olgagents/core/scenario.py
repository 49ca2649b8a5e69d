"""A model with its parameters and run settings: what every command starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import polars as pl

from olgagents.core.checks import check_seed, whole_number
from olgagents.core.errors import InputError, unknown_name
from olgagents.core.model import Model, Observer, Request
from olgagents.core.parameters import ModelParameters
from olgagents.core.run import Run
from olgagents.core.shocks import ShockTable, check_shocks
from olgagents.core.steady import SteadyState

DEFAULT_PERIODS = 500
DEFAULT_RESPONSE_PERIODS = 40
MAX_RESPONSE_PERIODS = 10_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Scenario:
    """A model, its parameters and how to run it. Get one from `load_scenario`.

    Attributes
    ----------
    name : str
        The preset's name, or the file's without its ending.
    parameters : ModelParameters
        The parameters.
    periods, seed : int
        What `run` uses unless told otherwise. `periods` is None if nothing was said.
    shocks : polars.DataFrame or None
        Shocks that replace the random draws.
    """

    name: str
    model: Model
    parameters: ModelParameters
    periods: int | None = None
    seed: int = 0
    shocks: pl.DataFrame | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_seed(self.seed)
        if self.periods is not None:
            whole_number("periods", self.periods, 1, self.model.max_periods)
        for name in self.settings:
            if name not in self.model.settings:
                raise InputError(f"The model {self.model.name} has no setting {name!r}.")

    def replace(self, /, **changes: Any) -> Self:
        """Return the scenario with some parameters changed."""
        return replace(self, parameters=self.parameters.replace(**changes))

    def request(
        self, periods: int | None = None, seed: int | None = None, shocks: ShockTable | None = None
    ) -> Request:
        """Combine the scenario's run settings with those given, and check them."""
        if shocks is None:
            table, periods = self.shocks, self.periods if periods is None else periods
        else:
            table = check_shocks(shocks, self.model.shock_columns)
        if table is not None:
            if periods not in (None, table.height):
                raise InputError(
                    f"The shock table has {table.height} rows and sets the run's length, "
                    f"so periods cannot be {periods}."
                )
            periods = table.height
        periods = DEFAULT_PERIODS if periods is None else periods
        return Request(
            periods=whole_number("periods", periods, 1, self.model.max_periods),
            seed=self.seed if seed is None else check_seed(seed),
            shocks=table,
            settings=self.settings,
        )

    def run(
        self,
        periods: int | None = None,
        *,
        seed: int | None = None,
        shocks: ShockTable | None = None,
        record_agents: bool = True,
        observer: Observer | None = None,
    ) -> Run:
        """Simulate the scenario, for 500 periods unless it or the caller says otherwise.

        Raises an `EquilibriumError`, whose `run` has the finished periods, if the run
        cannot be finished.
        """
        request = self.request(periods, seed, shocks)
        request = replace(request, record_agents=record_agents, observer=observer)
        return self.model.simulate(self.parameters, request)

    def steady_state(self) -> SteadyState:
        """Solve for the steady state."""
        if isinstance(self.model.steady_state, str):
            raise InputError(f"{self.model.name} has no steady state: {self.model.steady_state}")
        return self.model.steady_state(self.parameters)

    def impulse_response(self, shock: str, periods: int = DEFAULT_RESPONSE_PERIODS) -> pl.DataFrame:
        """Return the response to a shock, in percent, one row a period from the impact."""
        respond = self.model.impulse_response
        if isinstance(respond, str):
            raise InputError(f"{self.model.name} has no impulse responses: {respond}")
        if shock not in self.model.responses:
            raise unknown_name("shock", shock, self.model.responses)
        periods = whole_number("periods", periods, 1, MAX_RESPONSE_PERIODS)
        return respond(self.parameters, shock, periods)

    def __repr__(self) -> str:
        return f"Scenario({self.name!r}, model={self.model.name!r}, {self.parameters!r})"
