"""Changes that a user makes to households' holdings between two years."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.agents.household import ACCOUNTS
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.state import YearEnd


def gifts_since(end: YearEnd, holdings: Array) -> list[str]:
    """Describe the user's changes to `holdings`, (2, 2, S) by next age, since the year closed."""
    closed, width = end.accounts[-2:], holdings.itemsize
    if closed.tobytes()[:-width] == holdings.tobytes()[width:]:  # a year's test, in a microsecond
        return []
    changes = np.roll(holdings, -1) - closed
    return [
        f"period {end.period}: {ACCOUNTS[asset - 2]} of the {KINDS[kind]} household born in "
        f"period {end.period - 1 - index} changed by {changes[asset, kind, index]:+.12g}"
        for asset, kind, index in np.argwhere(changes)
    ]
