"""The economy behind one browser tab. Whatever goes wrong becomes a message, not an exception."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from time import sleep
from typing import Any

from olgagents.core.errors import EquilibriumError, InputError, OlgagentsError
from olgagents.core.run import Run
from olgagents.core.scenario import Scenario
from olgagents.lifecycle.economy import BubbleEconomy

# Playing and clicking come from different threads, and all tabs share the solver's caches.
_SOLVING = threading.Lock()


class Session:
    """What SolaraViz steps, and builds anew on Reset.

    It stands in for the economy, because a `BubbleEconomy` with bad parameters cannot be built,
    and the page needs something to show all the same.

    Parameters
    ----------
    source : Scenario
        A life-cycle scenario.
    form : mapping
        The texts of parameters, and perhaps of `seed`.
    page_is_busy : callable
        Whether the page is being drawn. Steps wait until it is not.

    Attributes
    ----------
    problem : str or None
        Why the economy could not start or go on.
    """

    def __init__(
        self,
        source: Scenario,
        form: Mapping[str, str],
        page_is_busy: Callable[[], bool] = lambda: False,
    ) -> None:
        self.problem: str | None = None
        self._economy: BubbleEconomy | None = None
        self._length = None if source.shocks is None else source.shocks.height
        self._page_is_busy, self._closed = page_is_busy, False
        with _SOLVING, self._explaining():
            self._economy = _build(source, form)

    @property
    def steps(self) -> int:
        """The number of finished years."""
        return 0 if self._economy is None else self._economy.period

    time = steps  # Mesa 3.5's name

    @property
    def out_of_shocks(self) -> bool:
        """Whether the scenario has a shock table, and all of it has been used."""
        return self.steps == self._length

    @property
    def running(self) -> bool:
        """Whether there is a next year. SolaraViz stops playing when there is none."""
        return self.problem is None and not self.out_of_shocks and not self._closed

    def step(self, optimistic: bool | None = None) -> None:
        """Live through a year, with the given sentiment or else with the one that luck brings."""
        # Solara starts a drawing again whenever the data change, and takes no clicks meanwhile.
        # If playing ran ahead of it, it would never finish.
        while self._page_is_busy() and not self._closed:
            sleep(0.01)
        with _SOLVING, self._explaining():
            if self._economy is None or not self.running:
                return
            if optimistic is not None:
                self._economy.force(optimistic=optimistic)
            self._economy.step()

    def close(self) -> None:
        """Stop for good, so that a tab that was closed while playing does not play on."""
        self._closed = True

    def to_run(self) -> Run | None:
        """Return the finished years, or None if the economy could not be built."""
        with _SOLVING:
            return None if self._economy is None else self._economy.to_run()

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except EquilibriumError as error:
            self.problem = f"No equilibrium was found. {error}"
        except OlgagentsError as error:
            self.problem = str(error)
        except Exception as error:  # Solara would put a traceback in place of the whole page
            logging.getLogger(__name__).exception("The economy failed unexpectedly.")
            self.problem = f"Unexpected {type(error).__name__}: {error}. The terminal has details."


def _build(source: Scenario, form: Mapping[str, str]) -> BubbleEconomy:
    changes: dict[str, Any] = {name: text.strip() for name, text in form.items()}
    seed = changes.pop("seed", str(source.seed))
    if not seed.isdecimal():
        raise InputError(f"seed must be a whole number from 0, not {seed!r}.")
    return BubbleEconomy(source.replace(**changes), seed=int(seed), record_agents=False)
