"""The economy behind one browser tab. Whatever goes wrong becomes a message, not an exception."""

import logging
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from olgagents.core.errors import EquilibriumError, OlgagentsError
from olgagents.core.run import Run
from olgagents.core.scenario import Scenario
from olgagents.dashboard.form import Entries, edited, read_reform, read_scenario
from olgagents.lifecycle.economy import BubbleEconomy

MOST_YEARS = 2000  # every household's past is kept, at about 40 kB a year


class Problem(NamedTuple):
    """What became of an action that was not carried out, and why."""

    outcome: str
    reason: str


@dataclass(frozen=True)
class Session:
    """A tab's economy at one moment.

    It never changes: each action works on a branch of the economy, and returns a new session. So an
    action that fails or is stopped loses nothing, and threads need no lock.

    Attributes
    ----------
    source : Scenario
        The life-cycle scenario that the command was given.
    entries : mapping
        The texts of the parameters that the run started with.
    economy : BubbleEconomy or None
        None until a `reset` succeeds, and so are the two runs.
    steady, run : Run or None
        The economy before its first year, and now.
    problem : Problem or None
        That of the action that led here.
    """

    source: Scenario
    entries: Entries
    economy: BubbleEconomy | None = None
    steady: Run | None = None
    run: Run | None = None
    problem: Problem | None = None

    @property
    def years_left(self) -> int:
        """How many more years it can live through."""
        if self.run is None:
            return 0
        table = self.source.shocks
        return (MOST_YEARS if table is None else min(table.height, MOST_YEARS)) - self.run.periods

    def reset(self, edits: Entries) -> Self:
        """Start again, from the steady state of the entries with the `edits`."""
        try:
            entries = {**self.entries, **edited(self.entries, edits)}
            economy = BubbleEconomy(read_scenario(self.source, entries))
            steady = economy.simulate(0)  # which finds rational households' rules, and may fail
        except Exception as error:
            kept = " The run on show is kept." if self.run else ""
            return self._failed(error, f"The economy cannot start with these parameters.{kept}")
        return type(self)(self.source, entries, economy, steady, steady)

    def step(self, years: int = 1, optimistic: bool | None = None) -> Self:
        """Live through `years`, with the given sentiment or else with the one that luck brings."""
        if self.economy is None:
            return self
        economy = self.economy.branch()
        try:
            for _ in range(min(years, self.years_left)):
                if optimistic is not None:
                    economy.force(optimistic=optimistic)
                economy.step()
        except Exception as error:
            # Years that were finished are kept, but not the forcing of the one that was not.
            finished = self.step(economy.period - self.economy.period, optimistic)
            return finished._failed(
                error,
                "The next year cannot be finished. The run is kept: you can force a year, change "
                "the policy, or change the parameters and press Reset.",
            )
        return self._with(economy)

    def reform(self, edits: Entries) -> Self:
        """Announce the change of policy that `edits` of its form ask for."""
        if self.economy is None:
            return self
        economy = self.economy.branch()
        try:
            notice, changes = read_reform(economy.parameters, edits)
            economy.reform(notice, **changes)
            if self.years_left:
                economy.branch().step()  # a trial, since a reform cannot be taken back
        except Exception as error:
            return self._failed(error, "The policy was not changed, and the run is kept.")
        return self._with(economy)

    def _with(self, economy: BubbleEconomy) -> Self:
        return replace(self, economy=economy, run=economy.to_run(), problem=None)

    def _failed(self, error: Exception, outcome: str) -> Self:
        return replace(self, problem=Problem(outcome, explain(error)))


def explain(error: Exception) -> str:
    """Return an error's message for the page. One that is a fault of ours is also logged."""
    if isinstance(error, EquilibriumError):
        return f"No equilibrium was found. {error}"
    if isinstance(error, OlgagentsError):
        return str(error)
    logging.getLogger(__name__).error("The dashboard failed unexpectedly.", exc_info=error)
    return f"Unexpected {type(error).__name__}: {error}. The terminal has details."
