"""Make a year all or nothing."""

from collections.abc import Iterator
from contextlib import contextmanager

import mesa
import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError
from olgagents.lifecycle.agents.clock import set_clock
from olgagents.lifecycle.agents.cohorts import Cohorts
from olgagents.lifecycle.agents.treasury import Treasury
from olgagents.lifecycle.records.recorder import Recorder
from olgagents.lifecycle.year import ASSETS


@contextmanager
def all_or_nothing(
    model: mesa.Model, cohorts: Cohorts, treasury: Treasury, recorder: Recorder, seed: int
) -> Iterator[Array]:
    """Yield the households' holdings, and put everything back if the year is not finished."""
    holdings, mark, last = None, recorder.mark(), recorder.last
    try:
        treasury.open_year(seed)
        yield (holdings := cohorts.open_year(seed, last.accounts))
    except BaseException as error:
        if isinstance(error, EquilibriumError):
            error.args = (recorder.worded(str(error)),)
        if holdings is not None and cohorts.period != last.period - 1:
            accounts = np.concatenate([last.accounts[:-ASSETS], np.roll(holdings, -1, axis=2)])
            payments = last.government.payments
            cohorts.undo_year(last.period - 1, last.prices, last.population, accounts, payments)
        treasury.undo_year(last.government)
        recorder.rewind(mark)
        set_clock(model, last.period)
        raise
    finally:
        cohorts.pause()
