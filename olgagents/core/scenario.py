"""A model with its parameters and run settings: what every command starts from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, Self, overload

import polars as pl

from olgagents.core.checks import check_seed, whole_number
from olgagents.core.errors import EquilibriumError, InputError, unknown_name, warn
from olgagents.core.model import Model, Observer, Request
from olgagents.core.parameters import ModelParameters
from olgagents.core.run import Run, dated
from olgagents.core.shocks import ShockTable, check_shocks
from olgagents.core.steady import SteadyState

DEFAULT_PERIODS = 500
DEFAULT_RESPONSE_PERIODS = 40
MAX_RESPONSE_PERIODS = 10_000
# The keywords for a user's own classes, and how messages speak of each and of the model's own.
OWN_CLASSES = {
    "household_class": ("households are", "the plain ones"),
    "government_class": ("government is", "the plain one"),
}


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
        Shocks that replace the random draws, with their `year` if they have dates.
    household_class, government_class : type, str or None
        Your own subclasses of `Household` and `Government`. A scenario from a saved sweep has only
        their names.
    """

    name: str
    model: Model
    parameters: ModelParameters
    periods: int | None = None
    seed: int = 0
    shocks: pl.DataFrame | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    household_class: type | str | None = None
    government_class: type | str | None = None

    def __post_init__(self) -> None:
        check_seed(self.seed)
        if self.periods is not None:
            whole_number("periods", self.periods, 1, self.model.max_periods)
        for name in self.settings:
            if name not in self.model.settings:
                raise InputError(f"The model {self.model.name} has no setting {name!r}.")

    @property
    def household_name(self) -> str | None:
        """The name of `household_class`, which is all that is saved of it."""
        return self.class_names.get("household_class")

    @property
    def class_names(self) -> dict[str, str]:
        """The names of your own classes, by their keywords."""
        given = {key: own for key in OWN_CLASSES if (own := getattr(self, key)) is not None}
        return {key: own.__name__ if isinstance(own, type) else own for key, own in given.items()}

    def own_households(self) -> type | None:
        """Return `household_class`, or raise an `InputError` if only its name is known."""
        return self._own("household_class")

    def own_government(self) -> type | None:
        """Return `government_class`, or raise an `InputError` if only its name is known."""
        return self._own("government_class")

    def _own(self, key: str) -> type | None:
        own: type | str | None = getattr(self, key)
        if isinstance(own, str):
            raise class_needed("scenario", key, own)
        return own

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
            table = check_shocks(shocks, self.model.shock_columns, period=self.model.period)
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
            settings=self.settings,
            household_class=self.own_households(),
            government_class=self.own_government(),
        ).following(table)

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
        simulate, timeline = partial(self.model.simulate, self.parameters), request.timeline
        try:
            return request.carry_out(simulate, lambda run: dated(run, timeline))
        except EquilibriumError as error:
            error.args = (timeline.annotate(str(error)),)
            raise

    @overload
    def steady_state(self, *, all: Literal[False] = False) -> SteadyState: ...
    @overload
    def steady_state(self, *, all: Literal[True]) -> list[SteadyState]: ...
    def steady_state(self, *, all: bool = False) -> SteadyState | list[SteadyState]:
        """Solve for the steady state, or for a list of `all` of them, as `steady_state` does."""
        if isinstance(self.model.steady_state, str):
            raise InputError(f"{self.model.name} has no steady state: {self.model.steady_state}")
        if self.household_class:
            warn(
                "This is the steady state of households that follow their advice. An economy of "
                f"{self.household_name} starts there, and may move away."
            )
        if name := self.class_names.get("government_class"):
            warn(
                f"This is the steady state of the parameters alone. Under {name} the economy "
                "starts there, and may move away."
            )
        if not all:
            return self.model.steady_state(self.parameters)
        if self.model.every_steady_state is None:
            raise InputError(
                f"{self.model.name} has no search for all steady states. Only the life-cycle "
                "economy has."
            )
        return list(self.model.every_steady_state(self.parameters))

    def impulse_response(
        self, shock: str, periods: int = DEFAULT_RESPONSE_PERIODS, *, by_age: bool = False
    ) -> pl.DataFrame:
        """Return the response to a shock, in percent, one row a period from the impact.

        The log-linear models give log points, and rational households a mean over futures.
        `by_age` gives a row for each `kind` and `age` instead, with its `consumption` in percent
        and its `wealth` in percent of output per person.
        """
        respond = self.model.response_by_age if by_age else self.model.impulse_response
        if respond is None:
            raise InputError(f"{self.model.name} has no households of different ages.")
        if isinstance(respond, str):
            raise InputError(f"{self.model.name} has no impulse responses: {respond}")
        if names := " and ".join(self.class_names.values()):
            raise InputError(
                f"An economy of {names} has no known steady state to respond from. "
                "Compare a branch that has the shock with one that has not."
            )
        if shock not in self.model.responses:
            raise unknown_name("shock", shock, self.model.responses)
        periods = whole_number("periods", periods, 1, MAX_RESPONSE_PERIODS)
        return respond(self.parameters, shock, periods)

    def __repr__(self) -> str:
        own = "".join(f", {key}={name}" for key, name in self.class_names.items())
        return f"Scenario({self.name!r}, model={self.model.name!r}, {self.parameters!r}{own})"


def check_own_class(model: Model, key: str, given: object) -> type | None:
    """Return a user's class for one of the `OWN_CLASSES`, or None for the model's own."""
    plain = getattr(model, key)
    if given is None or given is plain:
        return None
    if plain is None:
        raise InputError(f"{model.name} has no household agents, so it takes no {key}.")
    if not (isinstance(given, type) and issubclass(given, plain)):
        raise InputError(f"{key} must be a subclass of {plain.__name__}, not {given!r}.")
    return given


def class_needed(what: str, key: str, name: object) -> InputError:
    return InputError(
        f"The {what}'s {OWN_CLASSES[key][0]} of the class {name!r}, and a file holds no code. To "
        f"go on, give that class again in Python, as {key}=..."
    )
