"""What a run must remember, beside its frames, to go on exactly as if it had not stopped."""

from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np
from pydantic import TypeAdapter

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.folders.reading import fault
from olgagents.core.run import Run
from olgagents.lifecycle.agents.household import ACCOUNTS
from olgagents.lifecycle.expectations.extended_path.first_year import Legacy
from olgagents.lifecycle.luck import Luck
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.prices import Terms
from olgagents.lifecycle.schedule import Schedule

MODEL_NAME = "lifecycle"
_TEXTS = TypeAdapter(list[str])


class Closing(NamedTuple):
    """The end of the last finished year. It is replaced whole, so an interrupt cannot tear it."""

    period: int  # the number of finished periods
    legacy: Legacy
    terms: Terms
    books: Array  # (accounts, 2, S)
    path: Array  # that year's unknowns, which are the next year's guess


def gifts_since(closing: Closing, holdings: Array) -> list[str]:
    """Describe the user's changes to `holdings`, (2, 2, S) by next age, since the year closed."""
    closed, width = closing.books[-2:], holdings.itemsize
    if closed.tobytes()[:-width] == holdings.tobytes()[width:]:  # a year's test, in a microsecond
        return []
    changes = np.roll(holdings, -1) - closed
    return [
        f"period {closing.period}: {ACCOUNTS[asset - 2]} of the {KINDS[kind]} household born in "
        f"period {closing.period - 1 - index} changed by {changes[asset, kind, index]:+.12g}"
        for asset, kind, index in np.argwhere(changes)
    ]


class Memory(NamedTuple):
    closing: Closing
    luck: Luck
    warnings: dict[str, str]
    interventions: list[str]

    def as_state(self) -> dict[str, Any]:
        """Return JSON data. Floats survive JSON to the bit."""
        _, legacy, terms, books, path = self.closing
        return {
            "legacy": legacy._asdict(),
            "terms": terms._asdict(),
            "households": dict(zip(ACCOUNTS, books.tolist(), strict=True)),
            "path": path.tolist(),
            "luck": asdict(self.luck),
            "warnings": dict(self.warnings),
        }


def lifecycle_parameters(run: Run) -> Parameters:
    """Return a run's parameters, refusing a run of a model without households."""
    if not isinstance(run, Run):
        raise InputError(f"Expected a Run, such as economy.to_run(), not {type(run).__name__}.")
    if not isinstance(run.parameters, Parameters):
        raise InputError(
            f"This needs a run of the life-cycle economy: {run.model} has no household agents."
        )
    return run.parameters


def recall(run: Run) -> tuple[Schedule, Memory]:
    parameters = lifecycle_parameters(run)
    state: Any = run.state
    try:
        schedule = Schedule.from_settings(parameters, run.settings)
        books = np.array([state["households"][name] for name in ACCOUNTS])
        legacy, terms = Legacy(**state["legacy"]), Terms(**state["terms"])
        closing = Closing(run.periods, legacy, terms, books, np.array(state["path"]))
        luck = Luck(**state["luck"])
        interventions = _TEXTS.validate_python(run.settings["interventions"])
        memory = Memory(closing, luck, dict(state["warnings"]), interventions)
    except (KeyError, TypeError) as error:
        raise InputError(f"The run is damaged: its state is incomplete ({error}).") from error
    except ValueError as error:
        raise InputError(f"The run is damaged: in its settings, {fault(error)}.") from error
    if books.shape[2] != parameters.ages or closing.path.shape[1] != schedule.horizon:
        raise InputError("The run is damaged: its state does not fit its ages and horizon.")
    return schedule, memory
